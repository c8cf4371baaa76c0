"""Load the sources of a log: every sheet of its files, folders and archives."""

import os
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any, TypeVar

from bathtub.core.findings import Finding, Refusal
from bathtub.history.recipe import Recipe
from bathtub.tables.formats import archives
from bathtub.tables.header_words import is_known
from bathtub.tables.layout import Rate
from bathtub.tables.read_tables import (
    Input,
    name_of,
    named_stream,
    read_bytes,
    read_table,
    read_tables,
)
from bathtub.tables.table import Table

if TYPE_CHECKING:
    from bathtub.history.recorded.recorded_stop import Recorded

T = TypeVar("T")

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"),
    *(".htm", ".html", ".mht", ".mhtml", ".xml"),
)
# A subfolder that holds one of these is the output of an earlier run, and no part of the log.
_WRITTEN_BY_BATHTUB = (
    *(f"report.{kind}" for kind in ("html", "pdf", "docx", "xlsx")),
    *("cleaned.csv", "fmeca.xlsx", "plan.xlsx"),
)
# Enough for every step of a recipe, under the few recipes that questions try.
_MOST_REMEMBERED = 24
# The name of the sources goes into titles, so it must stay short.
_MOST_NAMES_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Sources:
    """The tables that a log is read from.

    `name` is the name of the file, the folder or the files. `register` is the asset register, if
    that is a separate file. `rate` scores how much a table looks like a log, which serves to find
    its header row. `recorded` holds the stops that were recorded in the app: no guess rests on
    them, and `apply` adds them.
    """

    name: str
    tables: tuple[Table, ...]
    rate: Rate
    findings: tuple[Finding, ...] = ()
    register: Table | None = None
    recorded: "Recorded | None" = None
    _remembered: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """Return the result of `work`, and remember it under `key` for the next recipe."""
        result: T = self._remembered.pop(key) if key in self._remembered else work()
        self._remembered[key] = result
        while len(self._remembered) > _MOST_REMEMBERED:
            self._remembered.popitem(last=False)
        return result


def load_sources(source: Input | Sequence[Input], options: Recipe, rate: Rate) -> Sources:
    """Read the tables of a file, a frame, a folder of files, or several of those.

    A file inside a folder that holds no table gives a finding instead of a refusal.
    """
    inputs = list(source) if isinstance(source, list | tuple) else [source]
    if not inputs:
        raise Refusal("missing-option", option="LOG")
    tables, findings = list[Table](), list[Finding]()
    files = ((file, file is not item) for item in inputs for file in _files_of(item))
    for file, in_folder in files:
        try:
            new_tables, notes = read_tables(file, is_known, options.encoding, rate, options.sheet)
        except Refusal as refusal:
            if not in_folder or refusal.code not in ("no-rows", "empty-file", "not-a-table"):
                raise
            new_tables, notes = [], [Finding("file-unread", values={"refusal": refusal})]
        tables += _named_apart(new_tables, tables)
        findings += notes
    name = " + ".join(map(name_of, inputs[:_MOST_NAMES_SHOWN])) + (
        "…" if len(inputs) > _MOST_NAMES_SHOWN else ""
    )
    if not tables:
        raise Refusal("no-logs", file=name)
    register = None
    if is_file_name(options.register):
        register = read_table(options.register, is_known, encoding=options.encoding)
    return Sources(name, tuple(tables), rate, tuple(findings), register)


def is_file_name(register: str | None) -> bool:
    """Return whether the value of --register names a file, and not a sheet."""
    return register is not None and register.lower().endswith(TABLE_SUFFIXES)


def _files_of(source: Input) -> list[Input]:
    """Return the files that a source stands for: those of a folder or an archive, or itself."""
    if name_of(source).lower().endswith(".zip"):
        return _unzipped(source)
    if not isinstance(source, str | os.PathLike) or source in ("-", ""):
        return [source]
    try:
        if not Path(source).is_dir():
            return [source]
        return list(_tables_in(Path(source)))
    except OSError as error:
        raise Refusal("cannot-read", file=str(source)) from error


def _tables_in(folder: Path) -> Iterator[Path]:
    """Yield the table files of a folder and of its subfolders, in the order of their names."""
    for path in sorted(folder.iterdir()):
        if _is_hidden(path.name):
            continue
        if path.is_dir() and not path.is_symlink():
            if not any((path / name).exists() for name in _WRITTEN_BY_BATHTUB):
                yield from _tables_in(path)
        elif path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
            yield path


def _is_hidden(name: str) -> bool:
    """Return whether to skip a file: Excel's ~$ locks, dot files and macOS's archive folder."""
    return name[0] in "~." or name == "__MACOSX"


def _unzipped(source: Input) -> list[Input]:
    """Return the table files of a zip archive as streams, in the order of their names."""

    def is_table(path: str) -> bool:
        is_hidden = any(map(_is_hidden, PurePosixPath(path).parts))
        return path.lower().endswith(TABLE_SUFFIXES) and not is_hidden

    try:
        members = archives.unzip(read_bytes(source), is_table)
    except Refusal as refusal:
        refusal.file = refusal.file or name_of(source)
        raise
    return [named_stream(members[path], PurePosixPath(path).name) for path in sorted(members)]


def _named_apart(new: Sequence[Table], old: Sequence[Table]) -> list[Table]:
    """Return the `new` tables of a file, with a number added to its name if `old` has that name.

    Files of two folders may have the same name.
    """
    taken = {table.source.name for table in old}
    number = 1
    name = first = new[0].source.name if new else ""
    while name in taken:
        number += 1
        name = f"{first} ({number})"
    return [
        table if name == first else replace(table, source=replace(table.source, name=name))
        for table in new
    ]
