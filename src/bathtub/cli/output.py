"""The options that every command shares, and the delivery of its result."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from bathtub.cli import terminal
from bathtub.commands.calling import of_output
from bathtub.commands.registry import Delivery
from bathtub.core.atomic_files import write_together
from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES
from bathtub.core.option_specs import N_, choice, choices, flag, option
from bathtub.core.results import Result
from bathtub.report import seal
from bathtub.report.builders import build_document, json_document, lang_of, printed_document
from bathtub.report.language import Translator

REPORT_FORMATS = ("html", "pdf", "docx", "xlsx")
CHART_FORMATS = ("svg", "png")
TABLE_FORMATS = ("csv", "parquet")
# People type into these files, so an existing one is never replaced.
EDITABLE = ("fmeca.xlsx", "plan.xlsx", "study.toml", "wordings.xlsx")

LangOption = Annotated[
    str | None,
    of_output(
        option(
            "--lang",
            "|".join(LANGUAGES),
            N_("Language. By default, that of the computer."),
            choice(*LANGUAGES),
        )
    ),
]
JsonFlag = Annotated[bool, of_output(flag("--json", N_("Print the figures as JSON.")))]
OutOption = Annotated[
    str | None, of_output(option("--out", "DIR", N_("The folder in which to write the files.")))
]


@dataclass(frozen=True)
class Output:
    """The options that say where, in what formats and in what language a result is delivered."""

    out: OutOption = None
    formats: Annotated[
        tuple[str, ...],
        of_output(
            option(
                "--format",
                "html,pdf,docx,xlsx",
                N_("Formats of the report (default: html). svg and png export its charts."),
                choices(*REPORT_FORMATS, *CHART_FORMATS, *TABLE_FORMATS),
            )
        ),
    ] = ()
    lang: LangOption = None
    json: JsonFlag = False


def deliver(delivery: Delivery, output: Output, words: Sequence[str]) -> None:
    """Write a result's files, then print its summary or its JSON.

    `words` are the command line, which the report and the JSON record.
    """
    result = delivery.result
    titles: dict[str, Any] = dict(delivery.report or {})
    stored_lang = titles.pop("lang", None)
    lang = lang_of(result, output.lang or stored_lang)
    formats = output.formats or ("html",)
    export_by_format = {Path(name).suffix[1:]: name for name in delivery.exports}
    _check_formats(formats, export_by_format)
    folder = _output_folder(delivery, output)

    report_formats = [name for name in formats if name not in export_by_format] if folder else []
    command = _recorded_command(words, result)
    # The terminal names options by their flags, so its summary is not that of the report.
    on_screen = None if output.json else replace(build_document(result, lang), command=command)
    written: list[Path] = []
    if folder is not None:
        exports = [export_by_format[name] for name in formats if name in export_by_format]
        makers = {**delivery.files, **{name: delivery.exports[name] for name in exports}}
        contents = {name: make(lang) for name, make in makers.items()}
        if report_formats:
            from bathtub.report.publish import render_files, titled

            document = replace(printed_document(result, lang), command=command)
            contents = {**render_files(titled(document, **titles), report_formats), **contents}
        contents = {unused_name(folder, name): content for name, content in contents.items()}
        written = write_all(folder, contents, delivery.inputs)

    if output.json:
        figures = {**json_document(result, lang, delivery.key), "command": command}
        if written and delivery.notes:
            notes = [{**note.to_dict(), "message": note.message(lang)} for note in delivery.notes]
            figures["findings"] = [*figures.get("findings", ()), *notes]
        print(json.dumps(figures, indent=2, allow_nan=False))
    elif on_screen is not None:
        terminal.print_summary(on_screen)
        announce(written, lang)
        for note in delivery.notes:
            terminal.say("")
            terminal.print_glued(terminal.console(), terminal.glued(note.message(lang)))


def _check_formats(formats: Sequence[str], export_formats: Collection[str]) -> None:
    """Refuse a table format, such as csv, unless it is among the command's `export_formats`."""
    for name in formats:
        if name in TABLE_FORMATS and name not in export_formats:
            allowed = (*REPORT_FORMATS, *CHART_FORMATS, *export_formats)
            raise Refusal("bad-choice", option="--format", value=name, choices=allowed)


def _output_folder(delivery: Delivery, output: Output) -> Path | None:
    """Return the folder in which to write the files, or None to write no file."""
    if output.out is not None:
        return Path(output.out)
    if output.json:
        return None
    if delivery.folder is None and output.formats:
        return Path("bathtub-report")
    return delivery.folder


def _recorded_command(words: Sequence[str], result: Result) -> tuple[str, ...]:
    """Return the command line that will give this result again on any later day.

    A plan starts next month by default, so its start is added as --plan-start.
    """
    plan = getattr(result, "plan", result)
    if words[0] in ("study", "plan") and hasattr(plan, "tasks") and "--plan-start" not in words:
        return (*words, "--plan-start", plan.start.isoformat())  # type: ignore[union-attr]
    return tuple(words)


def unused_name(folder: Path, name: str) -> str:
    """Return `name`, or a numbered name such as plan-2.xlsx if that file must not be replaced.

    A file that someone may have edited or signed is never replaced.
    """
    path, number = folder / name, 1
    while _may_hold_edits(path, name):
        number += 1
        path = (folder / name).with_stem(f"{Path(name).stem}-{number}")
    return path.relative_to(folder).as_posix()


def _may_hold_edits(path: Path, name: str) -> bool:
    """Return whether someone may have changed the file at `path`. `name` is without any number."""
    if name in EDITABLE:
        return path.exists()
    try:
        return path.suffix in seal.SEALED and not seal.is_untouched(path.read_bytes())
    except (OSError, ValueError):
        return False  # The file is absent, or else writing to it will report the problem.


def write_all(
    folder: Path, contents: Mapping[str, bytes], inputs: Sequence[str | None] = ()
) -> list[Path]:
    """Write files into a folder, and return their paths. Refuse if one would replace an input."""
    input_paths = {Path(name).resolve() for name in inputs if name}
    for name in contents:
        path = (folder / name).resolve()
        # If the log is a folder, a file written there would be read as part of the log next time.
        is_in_input_folder = path.parent in input_paths and path.parent.is_dir()
        if path in input_paths or is_in_input_folder:
            raise Refusal("output-is-input", file=str(folder / name))
    write_together({folder / name: content for name, content in contents.items()})
    return [folder / name for name in contents]


def announce(written: Sequence[Path], lang: str) -> None:
    """Print the path of each file written. For charts and examples, print only their folder."""
    t = Translator(lang)
    places = (
        path.parent if path.parent.name in ("charts", "examples") else path for path in written
    )
    for place in dict.fromkeys(places):
        terminal.say(t("Written: {path}", path=str(place)))
