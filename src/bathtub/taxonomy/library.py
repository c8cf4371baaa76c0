"""What is typically done for each kind of component, read from library/*.toml."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Literal

from bathtub.tables import stored_files
from bathtub.tables.cells.text import words

Detection = Literal[
    "visual", "listen", "touch", "temperature", "vibration", "measure", "test", "none"
]
Trade = Literal["mechanic", "electrician"]
OTHER = "other"


@dataclass(frozen=True, slots=True)
class Text:
    """A site may write in one language only."""

    en: str = ""
    fr: str = ""

    def message(self, lang: str = "en") -> str:
        if lang == "fr" and self.fr:
            return self.fr.replace("'", "’").replace(" ;", "\u00a0;").replace(" :", "\u00a0:")
        return self.en or self.fr


@dataclass(frozen=True, slots=True)
class TypicalTask:
    """`warning_days` is the P-F interval, 0 for none; for a hidden function, the test interval."""

    text: Text
    modes: tuple[str, ...] = ()
    ages: bool = False
    detection: Detection = "visual"
    warning_days: float = 60
    minutes: float = 15
    level: int = 2
    running: bool = False


@dataclass(frozen=True, slots=True)
class Kind:
    """The first of `tasks` serves any mode that none lists.

    An assembly, which is overhauled rather than exchanged, has no `exchange_minutes`. `words` are
    a site's own names for the kind.
    """

    tasks: tuple[TypicalTask, ...]
    trade: Trade = "mechanic"
    exchange_minutes: float = 60
    consumable: bool = False
    hidden: bool = False
    safety: bool = False
    words: tuple[str, ...] = ()

    def task_for(self, mode: str | None) -> TypicalTask:
        return next((task for task in self.tasks if mode in task.modes), self.tasks[0])


@dataclass(frozen=True, slots=True)
class Mode:
    effect: Text
    diagnosis: Text


@dataclass(frozen=True, slots=True)
class Library:
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    modes: Mapping[str, Mode] = field(default_factory=dict)

    def with_(self, own: "Library") -> "Library":
        """A kind or a mode of `own` replaces the one of that name."""
        return Library({**self.kinds, **own.kinds}, {**self.modes, **own.modes})

    def named(self, label: str) -> str | None:
        """The kind whose own words stand in a label."""
        said = f" {' '.join(words(label))} "
        listed = ((name, own) for name, kind in self.kinds.items() for own in kind.words)
        return next((name for name, own in listed if f" {' '.join(words(own))} " in said), None)


@cache
def typical() -> Library:
    whole = Library()
    for path in sorted((files("bathtub.taxonomy") / "library").iterdir(), key=lambda p: p.name):
        data = tomllib.loads(path.read_text("utf-8"))
        whole = whole.with_(stored_files.convert(data, Library, path.name))
    return whole
