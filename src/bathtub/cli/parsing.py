"""From the words of a command line to what was typed for each option, and back."""

import argparse
from collections.abc import Iterator, Sequence

from bathtub.commands.calling import Typed
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import Option


def parse(declared: Sequence[Option], words: Sequence[str]) -> Typed:
    """Values stay text, so that a bad one can be refused in the user's language."""
    named = {spec.name: spec for spec in declared if not spec.is_argument}
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    for spec in named.values():
        action = "store_true" if spec.is_flag else "append"
        parser.add_argument(spec.name, action=action, dest=spec.name)
    cut = words.index("--") if "--" in words else len(words)
    try:
        found, rest = parser.parse_known_args(list(_attached(words[:cut], named)))
    except argparse.ArgumentError as error:
        raise Refusal("option-needs-value", option=error.argument_name) from error
    if unknown := [word for word in rest if word.startswith("-") and word != "-"]:
        raise Refusal("unknown-option", option=unknown[0].partition("=")[0])
    rest += words[cut + 1 :]

    typed: dict[str, Sequence[str]] = {}
    for spec in declared:
        if spec.is_argument:
            taken = len(rest) if spec.many else 1
            values, rest = rest[:taken], rest[taken:]
        else:
            values = vars(found)[spec.name]
        if values:
            typed[spec.name] = () if spec.is_flag else values if spec.many else values[-1:]
    if rest:
        raise Refusal("extra-argument")
    return typed


def _attached(words: Sequence[str], named: dict[str, Option]) -> Iterator[str]:
    """Each value joined to its option, or argparse would take "-0,5" for another option."""
    left = iter(words)
    for word in left:
        value = next(left, None) if word in named and not named[word].is_flag else None
        yield word if value is None else f"{word}={value}"


def words_of(declared: Sequence[Option], typed: Typed) -> list[str]:
    """The arguments, then the options that bear on the result."""
    words = []
    for spec in sorted(declared, key=lambda spec: not spec.is_argument):
        if spec.name not in typed or spec.of_output:
            continue
        if spec.is_flag:
            words.append(spec.name)
        for value in typed[spec.name]:
            if not spec.is_argument:
                words += [spec.name, value]
            else:
                words.append(f"./{value}" if value.startswith("-") and value != "-" else value)
    return words
