"""What a log is read from: every sheet of its files, and the table that they make together."""

import io
import os
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from bathtub.findings import Finding, Refusal
from bathtub.history import joining
from bathtub.history.propose.columns import Look, look_at, merit
from bathtub.history.recipe import Recipe
from bathtub.roles.doubts import Doubt
from bathtub.tables import limits
from bathtub.tables.read import (
    Input,
    name_of,
    named_stream,
    read_bytes,
    read_table,
    read_tables,
    sheets_named,
)
from bathtub.tables.table import Table
from bathtub.tables.vocabulary import is_known

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"),
    *(".htm", ".html", ".mht", ".mhtml", ".xml"),
)
_CLOSE_MERIT = 2.0


@dataclass(frozen=True, slots=True, eq=False)
class Selection:
    """The log's table, the sheets that are no part of it, and any that might be the log instead."""

    table: Table
    others: tuple[Table, ...] = ()
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True, eq=False)
class Sources:
    """`name` is that of the file, the folder or the files. `register` is a file of its own."""

    name: str
    tables: tuple[Table, ...]
    findings: tuple[Finding, ...] = ()
    register: Table | None = None
    _selections: dict[str | None, Selection] = field(default_factory=dict)

    def select(self, sheet: str | None) -> Selection:
        """The sheets named, or else the one most like a log with those that continue it."""
        if sheet not in self._selections:
            self._selections[sheet] = self._select(sheet)
        return self._selections[sheet]

    @cached_property
    def _looks(self) -> dict[Table, Look]:
        return {table: look_at(table) for table in self.tables}

    def _select(self, sheet: str | None) -> Selection:
        wanted = self.tables if sheet is None else sheets_named(self.tables, sheet)
        findings, doubts = list(self.findings), list[Doubt]()
        if sheet is not None and not any(table.source.sheet for table in self.tables):
            findings.append(Finding("option-unused", values={"options": [f"--sheet {sheet}"]}))
        members = list(wanted)
        if len(wanted) > 1:
            looks = [self._looks[table] for table in wanted]
            main = max(looks, key=lambda look: (look.merit, len(look.table)))
            if sheet is None:
                looks = [look for look in looks if look is main or _continues(look, main)]
                members = [look.table for look in looks]
                doubts = self._doubts(main, members)
        table = members[0] if len(members) == 1 else joining.join(looks, main, self.name)
        others = tuple(other for other in self.tables if other not in members)
        if sheet is None and len(self.tables) > 1:
            findings += self._findings(table, members, others)
        return Selection(replace(table, findings=(*findings, *table.findings)), others, (*doubts,))

    def _doubts(self, main: Look, members: Sequence[Table]) -> list[Doubt]:
        rivals = [
            table.source.sheet
            for table, look in self._looks.items()
            if table not in members and table.source.sheet and not table.hidden
            if look.merit >= main.merit - _CLOSE_MERIT
        ]
        used = " + ".join(dict.fromkeys(table.source.sheet or "" for table in members))
        answers = [(name, {"sheet": name}) for name in (used, *rivals[:3])]
        return [Doubt("sheet", answers)] if rivals and used else []

    def _findings(
        self, table: Table, members: Sequence[Table], others: Sequence[Table]
    ) -> list[Finding]:
        findings = []
        files = {member.source.name for member in members}
        if sheets := [other.source.sheet for other in self.tables if other.source.sheet]:
            read = [member.source.sheet for member in members if member.source.sheet]
            values = {"read": list(dict.fromkeys(read)), "sheets": list(dict.fromkeys(sheets))}
            if read:
                findings.append(Finding("sheet-chosen", "info", values=values))
        if len(files) > 1:
            findings.append(Finding("files-joined", "info", values={"files": sorted(files)}))
        if unread := sorted({other.source.name for other in others} - files):
            findings.append(Finding("files-left-out", values={"files": unread}))
        return findings


def _continues(look: Look, main: Look) -> bool:
    same_file = look.table.source.name == main.table.source.name
    return not look.table.hidden and joining.belongs_with(look, main, same_file)


def load_sources(source: Input | Sequence[Input], options: Recipe) -> Sources:
    """A file, a frame, a folder of files, or several of those."""
    given = list(source) if isinstance(source, list | tuple) else [source]
    if not given:
        raise Refusal("missing-option", option="LOG")
    tables, findings = list[Table](), list[Finding]()
    for file, in_folder in ((f, f is not own) for own in given for f in _files_of(own)):
        try:
            read, notes = read_tables(file, is_known, options.encoding, merit, options.sheet)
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
    return Sources(name, tuple(tables), tuple(findings), register)


def is_file_name(register: str | None) -> bool:
    """--register takes a file or a sheet."""
    return register is not None and register.lower().endswith(TABLE_SUFFIXES)


def _files_of(source: Input) -> list[Input]:
    """A folder stands for its tables, in the order of their names. Excel's ~$ files are locks."""
    if name_of(source).lower().endswith(".zip"):
        return _unzipped(source)
    if not isinstance(source, str | os.PathLike) or source in ("-", ""):
        return [source]
    try:
        if not Path(source).is_dir():
            return [source]
        found = [path for path in Path(source).iterdir() if path.name[0] not in "~."]
    except OSError as error:
        raise Refusal("cannot-read", file=str(source)) from error
    return sorted(p for p in found if p.suffix.lower() in TABLE_SUFFIXES and p.is_file())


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
                if name.lower().endswith(TABLE_SUFFIXES) and name[0] not in "~."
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
