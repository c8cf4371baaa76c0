"""What a log is read from: every sheet of its files, folders and archives."""

import io
import os
import zipfile
import zlib
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from bathtub.core.findings import Finding, Refusal
from bathtub.history.recipe import Recipe
from bathtub.tables import limits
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


@dataclass(frozen=True, eq=False)
class Sources:
    """`name` is that of the file, the folder or the files. `register` is a file of its own.

    `rate` says how much a table looks like a log, to find its header row.
    """

    name: str
    tables: tuple[Table, ...]
    rate: Rate
    findings: tuple[Finding, ...] = ()
    register: Table | None = None
    _remembered: OrderedDict[Hashable, Any] = field(default_factory=OrderedDict)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """The result of `work`, kept so that the next recipe with the same step gets it back."""
        result: T = self._remembered.pop(key) if key in self._remembered else work()
        self._remembered[key] = result
        while len(self._remembered) > _MOST_REMEMBERED:
            self._remembered.popitem(last=False)
        return result


def load_sources(source: Input | Sequence[Input], options: Recipe, rate: Rate) -> Sources:
    """A file, a frame, a folder of files, or several of those."""
    given = list(source) if isinstance(source, list | tuple) else [source]
    if not given:
        raise Refusal("missing-option", option="LOG")
    tables, findings = list[Table](), list[Finding]()
    for file, in_folder in ((f, f is not own) for own in given for f in _files_of(own)):
        try:
            read, notes = read_tables(file, is_known, options.encoding, rate, options.sheet)
        except Refusal as refusal:
            if not in_folder or refusal.code not in ("no-rows", "empty-file", "not-a-table"):
                raise
            read, notes = [], [Finding("file-unread", values={"refusal": refusal})]
        tables += _named_apart(read, tables)
        findings += notes
    name = " + ".join(map(name_of, given[:3])) + ("…" if len(given) > 3 else "")
    if not tables:
        raise Refusal("no-logs", file=name)
    register = None
    if is_file_name(options.register):
        register = read_table(options.register, is_known, encoding=options.encoding)
    return Sources(name, tuple(tables), rate, tuple(findings), register)


def is_file_name(register: str | None) -> bool:
    """--register takes a file or a sheet."""
    return register is not None and register.lower().endswith(TABLE_SUFFIXES)


def _files_of(source: Input) -> list[Input]:
    """A folder stands for its tables and those of its subfolders, in the order of their names."""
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
    for path in sorted(folder.iterdir()):
        if _is_hidden(path.name):
            continue
        if path.is_dir() and not path.is_symlink():
            if not any((path / name).exists() for name in _WRITTEN_BY_BATHTUB):
                yield from _tables_in(path)
        elif path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
            yield path


def _is_hidden(name: str) -> bool:
    """Excel's ~$ files are locks, and macOS adds a folder of its own to archives."""
    return name[0] in "~." or name == "__MACOSX"


def _unzipped(source: Input) -> list[Input]:
    """An archive stands for a folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(source))) as archive:
            members = [(PurePosixPath(item.filename).name, item) for item in archive.infolist()]
            if sum(item.file_size for _, item in members) > limits.UNPACKED_BYTES:
                raise Refusal("workbook-too-large", megabytes=limits.UNPACKED_BYTES // 10**6)
            return [
                named_stream(archive.read(item), name)
                for name, item in sorted(members, key=lambda member: member[1].filename)
                if name.lower().endswith(TABLE_SUFFIXES)
                and not any(map(_is_hidden, PurePosixPath(item.filename).parts))
            ]
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
        raise Refusal("damaged-file", file=name_of(source)) from error


def _named_apart(new: Sequence[Table], old: Sequence[Table]) -> list[Table]:
    """Files of two folders may have one name."""
    taken, number = {table.source.name for table in old}, 1
    name = first = new[0].source.name if new else ""
    while name in taken:
        number += 1
        name = f"{first} ({number})"
    return [t if name == first else replace(t, source=replace(t.source, name=name)) for t in new]
