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
    from bathtub.core.findings import Finding
    from bathtub.inputs.settings.read_settings import ReportChoices


@dataclass(frozen=True, slots=True)
class Delivery:
    """What a command returns: its result, and the files to write with the report.

    `files` and `exports` map a file's name to a function that takes a language and returns the
    file's content.
    """

    result: Result
    folder: Path | None = None  # the default folder; with None, files are written only on request
    key: str | None = None  # if set, the JSON has the result under this key
    inputs: Sequence[str | None] = ()  # the paths that were read, which no output may replace
    # These are written beside every report.
    files: Mapping[str, Callable[[str], bytes]] = field(default_factory=dict)
    # These are written only if --format names their extension.
    exports: Mapping[str, Callable[[str], bytes]] = field(default_factory=dict)
    report: "ReportChoices | None" = None  # the report's language and title block
    notes: Sequence["Finding"] = ()  # what the user must know of the files, said after their names


@dataclass(frozen=True, slots=True)
class Page:
    """A form of the web app that runs a command."""

    slug: str  # the form's name in its address
    title: str
    examples: Mapping[str, str]  # each option that has a field, with the text shown there at first
    # The name of an option's field, where it differs from the name of the option.
    names: Mapping[str, str] = field(default_factory=dict)
    # Each role of --column that has a field for its header, with the label of that field.
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Declared:
    """A command, as `@command` declares it."""

    name: str
    summary: str  # its line in the help, not yet translated
    place: int  # a command with a lower place comes first, in the help and in the app
    run: Callable[..., Delivery | None]  # the parameters of this function declare the options
    pages: tuple[Page, ...]


Run = TypeVar("Run", bound=Callable[..., Delivery | None])

_declared: dict[str, Declared] = {}


def command(name: str, summary: str, *pages: Page, place: int = 50) -> Callable[[Run], Run]:
    """Return a decorator that registers a function as a command. `Declared` explains the arguments.

    The function should import the library inside its body, so that --help stays quick.
    """

    def declare(run: Run) -> Run:
        _declared[name] = Declared(name, summary, place, run, pages)
        return run

    return declare


def all_commands() -> dict[str, Declared]:
    """Import every module of this package, and return the commands by name, in the help's order."""
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    ordered = sorted(_declared.values(), key=lambda declared: (declared.place, declared.name))
    return {declared.name: declared for declared in ordered}


def folder_for(path: str, suffix: str) -> Path:
    """Return a command's default output folder, inside the current folder.

    The input `data/log.xlsx` and the suffix `study` give `log-study`.
    """
    stem = "bathtub" if path == "-" else Path(path).resolve().stem
    return Path(f"{stem}-{suffix}")
