"""The options that every command shares, and the delivery of its result."""

import json
from collections.abc import Mapping, Sequence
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
from bathtub.report.builders import build_document, json_document, lang_of
from bathtub.report.language import Translator

REPORT_FORMATS = ("html", "pdf", "docx", "xlsx")
CHART_FORMATS = ("svg", "png")
TABLE_FORMATS = ("csv", "parquet")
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
    str | None, of_output(option("--out", "DIR", N_("Folder for the files written.")))
]


@dataclass(frozen=True)
class Output:
    out: OutOption = None
    formats: Annotated[
        tuple[str, ...],
        of_output(
            option(
                "--format",
                "html,pdf,docx,xlsx",
                N_("Formats of the report. svg and png export its charts."),
                choices(*REPORT_FORMATS, *CHART_FORMATS, *TABLE_FORMATS),
            )
        ),
    ] = ()
    lang: LangOption = None
    json: JsonFlag = False


def deliver(delivery: Delivery, output: Output, words: Sequence[str]) -> None:
    """Write the files, then print the summary or the JSON, which writes none unasked."""
    result, folder = delivery.result, delivery.folder
    titles: dict[str, Any] = dict(delivery.report or {})
    stored_lang = titles.pop("lang", None)
    lang = lang_of(result, output.lang or stored_lang)
    exported = {Path(name).suffix[1:]: (name, make) for name, make in delivery.exports.items()}
    formats = output.formats or ("html",)
    for name in formats:
        if name in TABLE_FORMATS and name not in exported:
            allowed = (*REPORT_FORMATS, *CHART_FORMATS, *exported)
            raise Refusal("bad-choice", option="--format", value=name, choices=allowed)
    if output.out is not None:
        folder = Path(output.out)
    elif output.json:
        folder = None
    elif folder is None and output.formats:
        folder = Path("bathtub-report")

    rendered = [name for name in formats if name not in exported] if folder else []
    command = _command(words, result)
    document = None
    if rendered or not output.json:
        document = replace(build_document(result, lang), command=command)
    written: list[Path] = []
    if folder is not None:
        makers = {**delivery.files, **dict(exported[name] for name in formats if name in exported)}
        contents = {name: make(lang) for name, make in makers.items()}
        if document is not None and rendered:
            from bathtub.report.publish import render_files, titled

            contents = {**render_files(titled(document, **titles), rendered), **contents}
        contents = {unused_name(folder, name): content for name, content in contents.items()}
        written = write_all(folder, contents, delivery.inputs)

    if output.json:
        print(
            json.dumps(
                {**json_document(result, lang, delivery.key), "command": command},
                indent=2,
                allow_nan=False,
            )
        )
    elif document is not None:
        terminal.print_summary(document)
        announce(written, lang)


def _command(words: Sequence[str], result: Result) -> tuple[str, ...]:
    """A plan starts next month unless told otherwise, so its start is always recorded."""
    plan = getattr(result, "plan", result)
    if words[0] in ("study", "plan") and hasattr(plan, "tasks") and "--plan-start" not in words:
        return (*words, "--plan-start", plan.start.isoformat())  # type: ignore[union-attr]
    return tuple(words)


def unused_name(folder: Path, name: str) -> str:
    """The name, or else a numbered one: what people have typed or signed is never replaced."""
    path, number = folder / name, 1
    while _may_hold_edits(path, name):
        number += 1
        path = (folder / name).with_stem(f"{Path(name).stem}-{number}")
    return path.relative_to(folder).as_posix()


def _may_hold_edits(path: Path, name: str) -> bool:
    if name in EDITABLE:
        return path.exists()
    try:
        return path.suffix in seal.SEALED and not seal.is_untouched(path.read_bytes())
    except (OSError, ValueError):
        return False  # It is absent, or writing will say what is wrong with it.


def write_all(
    folder: Path, contents: Mapping[str, bytes], inputs: Sequence[str | None] = ()
) -> list[Path]:
    """Write files into a folder, unless one of them is an input."""
    read = {Path(name).resolve() for name in inputs if name}
    for name in contents:
        # A file written into a folder that is the log would be read as part of it next time.
        path = (folder / name).resolve()
        if path in read or (path.parent in read and path.parent.is_dir()):
            raise Refusal("output-is-input", file=str(folder / name))
    write_together({folder / name: content for name, content in contents.items()})
    return [folder / name for name in contents]


def announce(written: Sequence[Path], lang: str) -> None:
    """Say what was written. Charts and examples are named by their folder."""
    t = Translator(lang)
    places = (
        path.parent if path.parent.name in ("charts", "examples") else path for path in written
    )
    for place in dict.fromkeys(places):
        terminal.say(t("Written: {path}", path=str(place)))
