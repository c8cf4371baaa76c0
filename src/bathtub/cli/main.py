"""The entry point: find the command, parse its options, and turn a refusal into exit code 2."""

import atexit
import errno
import gc
import io
import json
import os
import sys
from collections.abc import Mapping, Sequence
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
# Why writing to standard output may fail.
_OUTPUT_CLOSED = (errno.EPIPE, errno.EBADF)
_DISK_FULL = (errno.ENOSPC, errno.EFBIG)
# Imports make many objects and no garbage, so a command starts sooner with fewer collections.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
# A command that delivers a result ends soon, so its garbage can wait. A usual study makes fewer.
_OBJECTS_BETWEEN_COLLECTIONS_IN_A_SHORT_RUN = 500_000
# The text of an error may hold a whole table. Its start is enough to report it.
_LONGEST_ERROR_TEXT = 200


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # Our matrices are small. OpenBLAS would start a thread for each core, which only spins.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python would go through every object once more on exit, only to free what ends with it anyway.
    atexit.register(gc.freeze)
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
        if isinstance(error, OSError) and error.errno in (*_OUTPUT_CLOSED, *_DISK_FULL):
            return _give_up_on_stdout(error, t)
        if os.environ.get("BATHTUB_DEBUG"):
            raise
        text = t(
            "Bathtub has met an internal error ({fault}). Please report it; BATHTUB_DEBUG=1 "
            "shows the details.",
            fault=repr(error)[:_LONGEST_ERROR_TEXT],
        )
        print_error(text)
        return FAILED
    return code


def _run_or_refuse(words: list[str], t: Translator) -> int:
    """Run a command line, print its refusal if there is one, and return the exit code."""
    try:
        _run(words, t)
    except Refusal as refusal:
        _print_refusal(refusal, words, t)
        return REFUSED
    except MemoryError:
        _print_refusal(Refusal("out-of-memory"), words, t)
        return REFUSED
    return 0


def _give_up_on_stdout(error: OSError, t: Translator) -> int:
    """Stop writing to standard output after `error`, and return the exit code.

    A closed pipe is a success: a program such as `head` has read enough. A full disk is a refusal.
    """
    # Python would try once more, on its way out, to write what is left.
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno in _OUTPUT_CLOSED:
        return 0
    print_error(
        t("Standard output cannot be written. Free some disk space, or send the output elsewhere.")
    )
    return REFUSED


def _print_refusal(refusal: Refusal, words: Sequence[str], t: Translator) -> None:
    """Print a refusal on standard error, then its JSON under --json, or else its questions."""
    print_error(describe(refusal, t.lang))
    if "--json" in words:
        from bathtub.report.builders import refusal_document

        command = _without_output_options(words)
        document = {**refusal_document(refusal, t.lang), "command": command}
        print(json.dumps(document, indent=2))
    else:
        for question in refusal.questions:
            print_question(question, t.lang, options=True)


def _without_output_options(words: Sequence[str]) -> list[str]:
    """Return a command line without --out, --format, --lang, --json and their values.

    This does not use the parser, because a refused command line may be one that does not parse.
    """
    output_options = {spec.name: spec for spec in calling.declared(Output)}
    other_words = []
    remaining = iter(words)
    for word in remaining:
        if word.partition("=")[0] not in output_options:
            other_words.append(word)
        elif word in output_options and not output_options[word].is_flag:
            next(remaining, None)  # The next word is this option's value.
    return other_words


def _run(words: list[str], t: Translator) -> None:
    """Print the version or the help, or else run the command and deliver its result."""
    if words == ["--version"]:
        print(f"bathtub {__version__}")
        return
    commands = all_commands()
    # A name may have two words, as "calc life" has.
    name = next((name for name in commands if name.split() == words[: len(name.split())]), None)
    if name is None:
        _list_commands(commands, words, t)
        return
    chosen = commands[name]
    option_words = words[len(name.split()) :]
    declared = options_of_command(chosen)
    if "--help" in option_words or "-h" in option_words:
        from bathtub.cli.help import print_options

        print_options(name, chosen.summary, declared, t)
        return
    typed = parse(declared, option_words)
    if _delivers(chosen):
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS_IN_A_SHORT_RUN)
    check_processor()
    output = calling.call(Output, typed, calling.Invocation())
    invocation = InTerminal([*name.split(), *words_of(declared, typed)], output)
    delivery = calling.call(chosen.run, typed, invocation)
    if delivery is not None:
        deliver(delivery, output, invocation.words)


def _list_commands(commands: Mapping[str, Declared], words: list[str], t: Translator) -> None:
    """Answer a command line that names no command: list the commands, or refuse an unknown name.

    After the word "calc", only the calculators are listed.
    """
    prefix = "calc " if words[:1] == ["calc"] else ""
    summaries = {
        name: command.summary for name, command in commands.items() if name.startswith(prefix)
    }
    rest = words[1:] if prefix else words
    if rest and not rest[0].startswith("-"):
        raise Refusal("unknown-command", value=prefix + rest[0], commands=", ".join(summaries))
    from bathtub.cli.help import print_commands

    print_commands(summaries, t)


def options_of_command(chosen: Declared) -> list[Option]:
    """Return a command's options, with those of `Output` if the command delivers a result."""
    return [*calling.declared(chosen.run), *(calling.declared(Output) if _delivers(chosen) else ())]


def _delivers(chosen: Declared) -> bool:
    """Say whether a command delivers a result, as `study` does and `serve` does not."""
    return chosen.run.__annotations__["return"] is Delivery


def _lang_asked(words: Sequence[str]) -> str | None:
    """Return the language given with --lang, or None.

    This does not use the parser, because the help and the parser's refusals need the language.
    """
    line = " ".join(words).lower().replace("--lang=", "--lang ")
    return next((lang for lang in LANGUAGES if f"--lang {lang}" in line), None)
