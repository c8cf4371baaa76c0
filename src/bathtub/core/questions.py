"""What Bathtub asks when a second reading of a file would change the figures."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bathtub.core.results import Result, wording

Keywords = Mapping[str, Any]
"""Keywords of the function that read the file, such as {"units": {"downtime": "min"}}."""

Figures = Mapping[str, float | None]
"""The main figures of a reading, by name."""

# The flags that are not spelled as their keyword.
FLAGS = {
    "columns": "column",
    "units": "unit",
    "types": "type",
    "assets": "asset",
    "start": "from",
    "end": "to",
    "same_columns": "same-column",
}


@dataclass(frozen=True, slots=True)
class Outcome:
    """What an answer is `about`, its short `name`, and the `figures` that it gives."""

    about: str
    name: str
    figures: Figures


@dataclass(frozen=True, slots=True)
class Choice(Result):
    """One answer. Give `keywords` to the function that read the file, or `options` to a command."""

    keywords: Keywords
    _workings: Outcome = field(repr=False)

    @property
    def options(self) -> tuple[str, ...]:
        return options_of(self.keywords)

    def label(self, lang: str = "en") -> str:
        """The answer and the figures that it gives, in "en" or "fr"."""
        return wording[0](self, lang)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {"label": self.label(lang), "options": list(self.options)}


@dataclass(frozen=True, slots=True)
class Question(Result):
    """`about` says what is in doubt. In a result, the first of `choices` is the one used."""

    about: str
    choices: tuple[Choice, ...]
    _workings: Mapping[str, Any] = field(repr=False)  # what its sentence names

    def message(self, lang: str = "en") -> str:
        """The question as a sentence, in "en" or "fr"."""
        return wording[0](self, lang)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {
            "about": self.about,
            "message": self.message(lang),
            "choices": [choice.to_dict(lang) for choice in self.choices],
        }


def options_of(keywords: Keywords) -> tuple[str, ...]:
    """The words of a command line that say the same."""
    words = []
    for keyword, value in keywords.items():
        flag = "--" + FLAGS.get(keyword, keyword).replace("_", "-")
        if isinstance(value, Mapping):
            value = [f"{key}={item}" for key, item in value.items()]
        for text in value if isinstance(value, list | tuple) else [value]:
            words += [flag] if text is True else [flag, str(text)]
    return tuple(words)


def typed(words: Sequence[str]) -> str:
    """As one types them. Double quotes work in every shell of Windows, macOS and Linux."""
    plain = re.compile(r"[\w./:=,+-]+")
    return " ".join(w if plain.fullmatch(w) else '"' + w.replace('"', '\\"') + '"' for w in words)


def answered(keywords: Keywords, answer: Keywords) -> dict[str, Any]:
    """The keywords with an answer added. A mapping such as `columns` keeps its other entries."""
    merged = dict(keywords)
    for name, value in answer.items():
        nested = isinstance(value, Mapping)
        merged[name] = {**(keywords.get(name) or {}), **value} if nested else value
    return merged
