"""Findings, refusals and questions in words.

Each module of this package has `MESSAGES`, which maps a code to its sentence. The sentence is a
text with placeholders for the values, or a function if the choice of words depends on the values.
Besides its own values, a finding's sentence gets `rows` and `asset`. A refusal's sentence gets
`rows`, `column` and `file`, and those three are also written in front of it.

docs/codes.md shows the longest text that is written in a function's own body.
"""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from bathtub.core.findings import Finding, Refusal
from bathtub.core.questions import Choice, Question
from bathtub.core.results import Part
from bathtub.report.language import Translator

Values = Mapping[str, Any]
Messages = Mapping[str, str | Callable[[Translator, Values], str]]


def describe(item: Finding | Refusal | Question | Choice, lang: str = "en") -> str:
    """Return a finding, a refusal, a question or a choice in words, in the language `lang`."""
    t = Translator(lang)
    if isinstance(item, Finding):
        return _finding_in_words(t, item)
    if isinstance(item, Refusal):
        return _refusal_in_words(t, item)
    # Imported here, because that module imports this one.
    from bathtub.report.wording.question_messages import choice_in_words, question_in_words

    return question_in_words(t, item) if isinstance(item, Question) else choice_in_words(t, item)


def _finding_in_words(t: Translator, finding: Finding) -> str:
    """Return the finding's sentence, with running times in the unit of the log's clock."""
    t.unit = finding.values.get("unit", "h")
    rows = rows_by_part(finding.rows, finding.values)
    return _sentence(t, finding.code, {"rows": rows, "asset": finding.asset, **finding.values})


def _refusal_in_words(t: Translator, refusal: Refusal) -> str:
    """Return the refusal's sentence, after the file, the rows and the column that it is about."""
    rows = rows_by_part(refusal.rows, refusal.values)
    place_values = {"rows": rows, "column": refusal.column, "file": refusal.file}
    text = _sentence(t, refusal.code, {**place_values, **refusal.values})
    place_words = [
        refusal.file,
        refusal.rows and t.format_field(rows, "rows"),
        refusal.column and t("column {column:q}", column=refusal.column),
    ]
    place = ", ".join(words for words in place_words if words)
    return t("{place}: {text}", place=place, text=text) if place else text


def rows_by_part(
    rows: Sequence[int], values: Values
) -> Sequence[int] | Mapping[str, Sequence[int]]:
    """Return the row numbers as the user sees them in a spreadsheet.

    A log that joins several sheets or files, listed in `values["parts"]`, numbers its rows straight
    through. The result then maps each part's name to the row numbers within that part.
    """
    parts: Sequence[Part] = values.get("parts", ())
    if not parts or not rows:
        return rows
    rows_of_part: dict[str, list[int]] = {}
    for row in rows:
        part = next(part for part in reversed(parts) if part.offset <= row)
        rows_of_part.setdefault(part.label, []).append(row - part.offset)
    return rows_of_part


def _sentence(t: Translator, code: str, values: Values) -> str:
    """Return the sentence of a code, translated and filled in with the values."""
    message = all_messages()[code]
    return t(message, **values) if isinstance(message, str) else message(t, values)


@cache
def all_messages() -> Messages:
    """Return the sentence of each code, gathered from every module of this package."""
    return {
        code: message
        for module in pkgutil.walk_packages(__path__, f"{__name__}.")
        if not module.ispkg
        for code, message in import_module(module.name).MESSAGES.items()
    }
