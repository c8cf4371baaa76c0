"""Which builder makes the document of each result, and the JSON form of a result."""

import pkgutil
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, get_type_hints

from bathtub.core.findings import Finding, Refusal
from bathtub.core.origin import origin_of
from bathtub.core.results import Result
from bathtub.report import sections
from bathtub.report.document import Document
from bathtub.report.language import Translator, choose_lang
from bathtub.report.remedies import remedies_in, spelled_by

if TYPE_CHECKING:
    from bathtub.report.printed_settings import PrintedSettings

Builder = TypeVar("Builder", bound=Callable[[Any, Translator], Document])

_builders: dict[type, Callable[[Any, Translator], Document]] = {}


def reports(build: Builder) -> Builder:
    """Register a function of `report.sections` as the builder of one type of result.

    That type is the annotation of the function's first argument.
    """
    _builders[next(iter(get_type_hints(build).values()))] = build
    return build


def _builder(kind: type) -> Callable[[Any, Translator], Document]:
    """Return the function that builds the document of a result of type `kind`.

    Sections are imported until one registers it. To save time, the modules named like the result
    are tried first.
    """
    likely_names = (kind.__name__.lower(), kind.__module__.rpartition(".")[2])
    modules = pkgutil.walk_packages(sections.__path__, f"{sections.__name__}.")

    def is_unlikely(name: str) -> bool:
        return name.rpartition(".")[2].removesuffix("_report") not in likely_names

    for name in sorted((module.name for module in modules), key=is_unlikely):
        if kind not in _builders:
            import_module(name)
    if kind not in _builders:
        raise TypeError(f"{kind.__name__} has no report")
    return _builders[kind]


def lang_of(result: Result, asked: str | None = None) -> str:
    """Return the language of a report: the one asked, else the computer's, else the file's."""
    return choose_lang(asked, origin_of(result).language)


def build_document(result: Result, lang: str | None = None) -> Document:
    """Return the document of a result, with its sources and command.

    If a file was read, the summary starts with how it was read, and ends with the open questions.
    """
    return _built(result, lang, None)


def printed_document(result: Result, lang: str | None = None) -> Document:
    """Return the document of a result for a file that people read: HTML, PDF, Word or Excel.

    Its sentences name settings in plain words, and its last page says how each one is typed.
    """
    from bathtub.report.printed_settings import PrintedSettings

    settings = PrintedSettings()
    in_print = partial(spelled_by, settings)
    with in_print():
        document = _built(result, lang, settings)
    body = document.body
    # The body and the sheets are built later, when a writer first asks for them.
    return replace(
        document,
        body=cache(in_print()(body)) if callable(body) else body,
        sheets=in_print()(document.sheets),
        closing=partial(settings.tables, Translator(document.lang)),
    )


def _built(result: Result, lang: str | None, settings: "PrintedSettings | None") -> Document:
    build, origin = _builder(type(result)), origin_of(result)
    source: Any = getattr(result, "log", result)
    is_log = type(source).__name__ == "Log"
    unit = source.unit if is_log or hasattr(source, "tasks") else "h"
    t = Translator(lang_of(result, lang), unit)
    document = replace(
        build(result, t), unit=unit, sources=origin.sources, command=origin.command.words
    )
    if origin.read is None:
        return document
    from bathtub.report.sections.common import opening_section

    lines = (
        opening_section.of_log(source, t) if is_log else opening_section.of_table(origin.read, t)
    )
    questions = [
        opening_section.question_table(question, t, settings) for question in origin.read.questions
    ]
    return replace(document, summary=[*lines, *document.summary, *questions])


def json_document(result: Result, lang: str, key: str | None = None) -> dict[str, Any]:
    """Return what `--json` prints: the figures (under `key`, if any), findings and questions."""
    figures = result.to_dict()
    figures.pop("findings", None)
    figures.pop("questions", None)
    findings: tuple[Finding, ...] = getattr(result, "findings", ())
    plan = getattr(result, "plan", result)
    for task_json, task in zip(
        figures.get("plan", figures).get("tasks", ()), getattr(plan, "tasks", ()), strict=True
    ):
        task_json |= {"basis": task.basis(lang), "instruction": task.instruction(lang)}
    sheet = getattr(result, "fmeca", result)
    for item_json, item in zip(
        figures.get("fmeca", figures).get("items", ()), getattr(sheet, "items", ()), strict=True
    ):
        item_json["proposal"] = item.proposal and item.proposal.to_dict(lang)
    actions = getattr(result, "actions", ()) if "actions" in figures else ()
    for action_json, action in zip(figures.get("actions", ()), actions, strict=True):
        action_json |= {"basis": action.basis(lang), "instruction": action.instruction(lang)}
    if highlights := getattr(result, "highlights", ()):
        from bathtub.report.sections.plant.highlights_section import sentence

        log: Any = getattr(result, "log", None)
        for highlight_json, highlight in zip(figures["highlights"], highlights, strict=True):
            highlight_json["message"] = sentence(log, highlight, Translator(lang))
    read = origin_of(result).read
    reading = read.reading.to_dict() if read and read.reading else {}
    if reading and key != "log" and "items" not in figures:
        reading = {"state": reading["state"]}
    return {
        **({key: figures} if key else figures),
        **({"reading": reading} if reading else {}),
        "findings": [
            {**Result.to_dict(item), **_message_and_remedies(item, lang)} for item in findings
        ],
        "questions": [question.to_dict(lang) for question in getattr(result, "questions", ())],
    }


def refusal_document(refusal: Refusal, lang: str) -> dict[str, Any]:
    """Return what `--json` prints for a refusal."""
    return {
        "refusal": {"code": refusal.code, **_message_and_remedies(refusal, lang)},
        **({"reading": refusal.reading.to_dict()} if refusal.reading else {}),
        "findings": [],
        "questions": [question.to_dict(lang) for question in refusal.questions],
    }


def _message_and_remedies(item: Finding | Refusal, lang: str) -> dict[str, Any]:
    """Return the JSON fields that give a finding's sentence and the options that it advises."""
    advised = remedies_in(lambda: item.message(lang))
    return {
        "message": item.message(lang),
        "remedies": [{"option": remedy.flag, "value": remedy.value or None} for remedy in advised],
    }
