"""From the words of a command line to what was typed for each option, and back."""

import argparse
from collections.abc import Iterator, Sequence

from bathtub.commands.calling import Typed
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import Option


def parse(declared: Sequence[Option], words: Sequence[str]) -> Typed:
    """Return the texts typed for each option and argument. `words` follow the command's name.

    Values stay as text, so that a bad value can later be refused in the user's language.
    """
    named = {spec.name: spec for spec in declared if not spec.is_argument}
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    for spec in named.values():
        action = "store_true" if spec.is_flag else "append"
        parser.add_argument(spec.name, action=action, dest=spec.name)
    # Every word after "--" is an argument, even if it starts with a dash.
    end_of_options = words.index("--") if "--" in words else len(words)
    option_words = words[:end_of_options]
    try:
        parsed, rest = parser.parse_known_args(list(_with_values_attached(option_words, named)))
    except argparse.ArgumentError as error:
        raise Refusal("option-needs-value", option=error.argument_name) from error
    if unknown := [word for word in rest if word.startswith("-") and word != "-"]:
        raise Refusal("unknown-option", option=unknown[0].partition("=")[0])
    rest += words[end_of_options + 1 :]

    typed: dict[str, Sequence[str]] = {}
    for spec in declared:
        if spec.is_argument:
            count = len(rest) if spec.many else 1
            values, rest = rest[:count], rest[count:]
        else:
            values = vars(parsed)[spec.name]
        if not values:
            continue
        if spec.is_flag:
            typed[spec.name] = ()
        else:
            # If an option that takes one value is repeated, the last value counts.
            typed[spec.name] = values if spec.many else values[-1:]
    if rest:
        raise Refusal("extra-argument")
    return typed


def _with_values_attached(words: Sequence[str], named: dict[str, Option]) -> Iterator[str]:
    """Yield the words, with each option and its value joined as `--limit=-0,5`.

    Otherwise argparse would take a value such as "-0,5" for another option.
    """
    remaining = iter(words)
    for word in remaining:
        takes_value = word in named and not named[word].is_flag
        value = next(remaining, None) if takes_value else None
        yield word if value is None else f"{word}={value}"


def words_of(declared: Sequence[Option], typed: Typed) -> list[str]:
    """Return the words to record: the arguments, then the options that affect the result."""
    words = []
    for spec in sorted(declared, key=lambda spec: not spec.is_argument):
        if spec.name not in typed or spec.of_output:
            continue
        if spec.is_flag:
            words.append(spec.name)
        for value in typed[spec.name]:
            if not spec.is_argument:
                words += [spec.name, value]
            elif value.startswith("-") and value != "-":
                words.append(f"./{value}")  # A file named "-x" must not look like an option.
            else:
                words.append(value)
    return words
