"""What the wording of a preventive task says: its kind of work, and who asks for it."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, Literal, NamedTuple

from bathtub.tables.cells.text import words

Work = Literal[
    "exchange", "overhaul", "check", "test", "lubrication", "cleaning", "adjustment", "other"
]
RENEWING_WORK: tuple[Work, ...] = ("exchange", "overhaul")
"""The kinds of work that leave a part as good as new."""


class WorkSaid(NamedTuple):
    """The kind of `work` of a task. `is_single` is false if the task asks for other work too."""

    work: Work
    is_single: bool


def work_in(text: str) -> WorkSaid:
    """Return the kind of work that the first verb of a task asks for."""
    data, plain = _data(), " ".join(words(text))
    places: dict[Work, int] = {
        work: match.start()
        for work, entries in data["work"].items()
        if (match := _pattern(entries).search(plain))
    }
    work = min(places, key=places.__getitem__) if places else "other"
    # "Check the tightening" and "test and inspect" ask for one thing, but an exchange stands apart.
    is_single = not places.keys() & RENEWING_WORK or len(places) == 1
    if work in RENEWING_WORK and _has(data["conditions"], plain):
        return WorkSaid("check", is_single=True)
    is_of_lubricant = _has(data["lubricants"], plain) and not _has(data["lubricated_parts"], plain)
    return WorkSaid("lubrication" if work == "exchange" and is_of_lubricant else work, is_single)


def required_by(text: str) -> str | None:
    """Return "law", "safety" or "maker" if the words of a task show that it is required."""
    plain = " ".join(words(text))
    return next((who for who, entries in _data()["required"].items() if _has(entries, plain)), None)


def trade_named(text: str) -> str:
    """Return Bathtub's code for a trade that it knows, such as "mechanic", or else the text."""
    plain, trades = " ".join(words(text)), _data()["trades"]
    return next((code for code, names in trades.items() if _pattern(names).fullmatch(plain)), text)


def objects_in(text: str) -> str:
    """Return a task without its first verb, and without words such as "condition".

    What is left names the things that are worked on. The lexicon would take "grease" for one.
    """
    data = _data()
    verbs = _pattern(", ".join(data["work"].values()))
    aspects = _pattern(", ".join([data["aspects"], *map(data["required"].get, ("law", "maker"))]))
    kept, has_verb = [], False
    for token in re.split(r"(\W+)", text):
        plain = " ".join(words(token))
        if not has_verb and verbs.fullmatch(plain):
            has_verb = True
            kept.append(",")
        elif not aspects.fullmatch(plain):
            kept.append(token)
    return "".join(kept)


def _has(entries: str, plain: str) -> bool:
    return _pattern(entries).search(plain) is not None


@cache
def _pattern(entries: str) -> re.Pattern[str]:
    """Return the pattern that finds any entry of a list, as whole words."""
    choices = "|".join(entry.strip().replace("*", r"\w*") for entry in entries.split(","))
    return re.compile(rf"\b(?:{choices})\b")


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads((files("bathtub.taxonomy") / "task_words.toml").read_text("utf-8"))
