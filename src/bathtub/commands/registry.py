"""The commands, each declared by `@command` in a module of this package."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from bathtub import commands
from bathtub.core.results import Result

if TYPE_CHECKING:
    from bathtub.inputs.settings.read_settings import ReportChoices


@dataclass(frozen=True, slots=True)
class Delivery:
    """A result, and the files that go with it. Each is made by a function of the language.

    Without `folder`, files are written only when asked for. `files` go beside every report;
    `exports` are those whose extension `--format` must name. None may replace one of the `inputs`.
    The JSON has the result under `key`, if there is one, and `report` is the title block.
    """

    result: Result
    folder: Path | None = None
    key: str | None = None
    inputs: Sequence[str | None] = ()
    files: Mapping[str, Callable[[str], bytes]] = field(default_factory=dict)
    exports: Mapping[str, Callable[[str], bytes]] = field(default_factory=dict)
    report: "ReportChoices | None" = None


@dataclass(frozen=True, slots=True)
class Page:
    """A form of the web app. `examples` lists its options, each with what stands there at first.

    `names` gives a field's name, where that is not the option's.
    """

    slug: str
    title: str
    examples: Mapping[str, str]
    names: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Declared:
    """The parameters of `run` are its options. `place` orders the help and the pages."""

    name: str
    summary: str
    place: int
    run: Callable[..., Delivery | None]
    pages: tuple[Page, ...]


Run = TypeVar("Run", bound=Callable[..., Delivery | None])

_declared: dict[str, Declared] = {}


def command(name: str, summary: str, *pages: Page, place: int = 50) -> Callable[[Run], Run]:
    """Its module imports the library inside the function, so that help stays quick."""

    def declare(run: Run) -> Run:
        _declared[name] = Declared(name, summary, place, run, pages)
        return run

    return declare


def all_commands() -> dict[str, Declared]:
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    ordered = sorted(_declared.values(), key=lambda declared: (declared.place, declared.name))
    return {declared.name: declared for declared in ordered}


def folder_for(path: str, suffix: str) -> Path:
    """Where a command writes by default: `historique.xlsx` gives `historique-study`, here."""
    return Path(f"{'bathtub' if path == '-' else Path(path).resolve().stem}-{suffix}")
