"""The entry point: find the command, parse its options, and turn a refusal into exit code 2."""

import errno
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from bathtub.cli import serve, shortcut, template  # noqa: F401  (they declare their commands)
from bathtub.cli.interview import InTerminal
from bathtub.cli.output import Output, deliver
from bathtub.cli.parsing import parse, words_of
from bathtub.cli.terminal import print_error, print_question
from bathtub.commands import calling
from bathtub.commands.registry import Declared, Delivery, all_commands
from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES
from bathtub.core.option_specs import Option
from bathtub.core.processor import check_processor
from bathtub.report import remedies
from bathtub.report.language import Translator, choose_lang
from bathtub.report.wording import describe
from bathtub.version import __version__

FAILED = 1
REFUSED = 2
INTERRUPTED = 130
_UNREAD = (errno.EPIPE, errno.EBADF)
_UNWRITABLE = (errno.ENOSPC, errno.EFBIG)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line and give its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    # Imports make many objects and no garbage: fewer collections start a command sooner.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="replace")
    t = Translator(choose_lang(_lang_asked(words)))
    try:
        with remedies.spelled_by(remedies.as_flag):
            code = _run_or_refuse(words, t)
        if sys.stdout is not None:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (*_UNREAD, *_UNWRITABLE):
            return _without_stdout(error, t)
        if os.environ.get("BATHTUB_DEBUG"):
            raise
        text = t(
            "Bathtub has met a fault of its own ({fault}). Please report it; BATHTUB_DEBUG=1 "
            "shows the details.",
            fault=repr(error)[:200],
        )
        print_error(text)
        return FAILED
    return code


def _run_or_refuse(words: list[str], t: Translator) -> int:
    try:
        _run(words, t)
    except Refusal as refusal:
        _refuse(refusal, words, t)
        return REFUSED
    return 0


def _without_stdout(error: OSError, t: Translator) -> int:
    """A reader that has seen enough, as `head` has, is no fault. A full disk is a refusal."""
    # Python would try once more, on its way out, to write what is left.
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno in _UNREAD:
        return 0
    print_error(t("Standard output cannot be written. Free some space, or send it elsewhere."))
    return REFUSED


def _refuse(refusal: Refusal, words: Sequence[str], t: Translator) -> None:
    print_error(describe(refusal, t.lang))
    if "--json" in words:
        from bathtub.report.builders import refusal_document

        document = {**refusal_document(refusal, t.lang), "command": _without_output(words)}
        print(json.dumps(document, indent=2))
    else:
        for question in refusal.questions:
            print_question(question, t.lang, options=True)


def _without_output(words: Sequence[str]) -> list[str]:
    """For a refusal, whose words may not parse."""
    of_output = {spec.name: spec for spec in calling.declared(Output)}
    kept, left = [], iter(words)
    for word in left:
        if word.partition("=")[0] not in of_output:
            kept.append(word)
        elif word in of_output and not of_output[word].is_flag:
            next(left, None)
    return kept


def _run(words: list[str], t: Translator) -> None:
    if words == ["--version"]:
        print(f"bathtub {__version__}")
        return
    commands = all_commands()
    name = next((key for key in commands if key.split() == words[: len(key.split())]), None)
    if name is None:
        group = "calc " if words[:1] == ["calc"] else ""
        listed = {key: own.summary for key, own in commands.items() if key.startswith(group)}
        rest = words[bool(group) :]
        if rest and not rest[0].startswith("-"):
            raise Refusal("unknown-command", value=group + rest[0], commands=", ".join(listed))
        from bathtub.cli.help import print_commands

        print_commands(listed, t)
        return
    chosen, rest = commands[name], words[len(name.split()) :]
    declared = options_of_command(chosen)
    if "--help" in rest or "-h" in rest:
        from bathtub.cli.help import print_options

        print_options(name, chosen.summary, declared, t)
        return
    typed = parse(declared, rest)
    check_processor()
    output = calling.call(Output, typed, calling.Invocation())
    invocation = InTerminal([*name.split(), *words_of(declared, typed)], output)
    delivery = calling.call(chosen.run, typed, invocation)
    if delivery is not None:
        deliver(delivery, output, invocation.words)


def options_of_command(chosen: Declared) -> list[Option]:
    """Its own, and those of the output if it gives a result."""
    delivers = chosen.run.__annotations__["return"] is Delivery
    return [*calling.declared(chosen.run), *(calling.declared(Output) if delivers else ())]


def _lang_asked(words: Sequence[str]) -> str | None:
    """The language is needed before parsing, for help and for refusals of the options."""
    line = " ".join(words).lower().replace("--lang=", "--lang ")
    return next((lang for lang in LANGUAGES if f"--lang {lang}" in line), None)
