"""Findings and refusals in words.

Each module here has `MESSAGES`, from a code to its sentence: a message whose placeholders are the
values, or a function where the sentence depends on them. A finding's sentence also gets `rows` and
`asset`, and a refusal's `rows`, `column` and `file`. A refusal's place is put in front of it.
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
    """A finding, a refusal, a question or a choice in words, in "en" or "fr"."""
    t = Translator(lang)
    if isinstance(item, Question | Choice):
        from bathtub.report.wording import question_messages

        return (
            question_messages.ask(t, item)
            if isinstance(item, Question)
            else question_messages.offer(t, item)
        )
    if isinstance(item, Finding):
        rows = placed(item.rows, item.values)
        t.unit = item.values.get("unit", "h")
        return _sentence(t, item.code, {"rows": rows, "asset": item.asset, **item.values})
    rows = placed(item.rows, item.values)
    where = {"rows": rows, "column": item.column, "file": item.file}
    text = _sentence(t, item.code, {**where, **item.values})
    place = [
        item.file,
        item.rows and t.format_field(rows, "rows"),
        item.column and t("column {column:q}", column=item.column),
    ]
    named = ", ".join(part for part in place if part)
    return t("{place}: {text}", place=named, text=text) if named else text


def placed(rows: Sequence[int], values: Values) -> Sequence[int] | Mapping[str, Sequence[int]]:
    """In a log of several parts, each part's own row numbers under its name."""
    parts: Sequence[Part] = values.get("parts", ())
    if not parts or not rows:
        return rows
    found: dict[str, list[int]] = {}
    for row in rows:
        part = next(part for part in reversed(parts) if part.offset <= row)
        found.setdefault(part.label, []).append(row - part.offset)
    return found


def _sentence(t: Translator, code: str, values: Values) -> str:
    message = all_messages()[code]
    return t(message, **values) if isinstance(message, str) else message(t, values)


@cache
def all_messages() -> Messages:
    """The sentences of every module in this package."""
    return {
        code: message
        for module in pkgutil.iter_modules(__path__)
        for code, message in import_module(f"{__name__}.{module.name}").MESSAGES.items()
    }
