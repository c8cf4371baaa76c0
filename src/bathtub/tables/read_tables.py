"""From a path, a stream or a frame to one table. The content tells the format, not the name."""

import hashlib
import io
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from bathtub.core import checks
from bathtub.core.findings import Finding, Refusal
from bathtub.core.proposals import Sheet
from bathtub.core.results import Source
from bathtub.tables import limits, stored_files
from bathtub.tables.cells.text import fold
from bathtub.tables.formats import archives, frames, markup, workbook
from bathtub.tables.formats.delimited import read_delimited
from bathtub.tables.header_rows import Recognise
from bathtub.tables.layout import Rate, lay_out
from bathtub.tables.table import Grid, Table

Input: TypeAlias = Any
"""A path ("-" is standard input), a binary file, or a pandas or Polars frame."""


def with_decimal(table: Table, decimal: str | None) -> Table:
    """Return the table with the decimal mark that the user names: "comma" or "point"."""
    if decimal is None:
        return table
    marks = {"comma": ",", "point": "."}
    return replace(table, decimal=marks[checks.one_of("--decimal", decimal, marks)])


def read_table(
    source: Input,
    recognise: Recognise,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    merit: Callable[[Table], float] | None = None,
    totals: bool = True,
) -> Table:
    """Return one table: the sheet named, or else the sheet with the highest `merit`.

    `recognise` says whether a text is a known header. Without `merit`, the sheet with the most
    known headers wins. `totals` is false for a table that cannot have summary rows.
    """
    tables, findings = read_tables(source, recognise, encoding, merit, sheet, totals)
    rate = merit or (lambda table: sum(map(recognise, table.headers)))
    names = [table.source.sheet for table in tables]
    if sheet is not None and not names[0]:
        findings.append(Finding("option-unused", values={"options": [f"--sheet {sheet}"]}))
    if sheet is not None:
        tables = sheets_named(tables, sheet)
    best = max(tables, key=lambda table: (rate(table), len(table))) if tables[1:] else tables[0]
    if len(tables) > 1:
        values = {"read": [best.source.sheet], "sheets": names}
        findings.append(Finding("sheet-chosen", "info", values=values))
    return replace(best, findings=(*findings, *best.findings))


def read_tables(
    source: Input,
    recognise: Recognise,
    encoding: str | None = None,
    merit: Rate | None = None,
    wanted: str | None = None,
    totals: bool = True,
) -> tuple[list[Table], list[Finding]]:
    """Return a table for each sheet that has rows, and the findings.

    A sheet that cannot be read gives a finding. It gives a refusal if it is the `wanted` sheet, or
    if no other sheet can be read.
    """
    name = name_of(source)
    tables, unread = [], dict[str, Refusal]()
    try:
        data = read_bytes(source) if is_file(source) else None
        with ThreadPoolExecutor(1) as pool:
            digest = pool.submit(lambda: None if data is None else hashlib.sha256(data).hexdigest())
            for grid in [frames.read_frame(source)] if data is None else _grids(data, encoding):
                if isinstance(grid, tuple):
                    unread[grid[0]] = grid[1]
                    continue
                try:
                    tables.append(lay_out(grid, Source(name), recognise, totals, merit))
                except Refusal as refusal:
                    unread[grid.name or ""] = refusal
        unreadable = {
            sheet: refusal for sheet, refusal in unread.items() if refusal.code != "no-rows"
        }
        if wanted in unread or not tables:
            raise unread.get(wanted or "") or next(iter(unreadable.values()), Refusal("no-rows"))
    except Refusal as refusal:
        refusal.file = refusal.file or name
        raise
    except MemoryError as error:
        raise Refusal("out-of-memory", file=name) from error
    findings = [
        Finding("sheet-unread", values={"sheet": sheet, "refusal": refusal})
        for sheet, refusal in unreadable.items()
        if wanted is None
    ]
    if encoding and tables[0].typed:
        findings.append(Finding("option-unused", values={"options": [f"--encoding {encoding}"]}))
    sha256 = digest.result()
    return [
        replace(table, source=replace(table.source, sha256=sha256)) for table in tables
    ], findings


def _grids(data: bytes, encoding: str | None) -> Iterable[Grid | tuple[str, Refusal]]:
    """Return the grid of each sheet, or the sheet's name and refusal if it cannot be read."""
    if data.startswith(archives.GZIP_MAGIC):
        data = archives.gunzip(data)
    if data.startswith(workbook.MAGIC):
        return workbook.read_sheets(data)
    if data.startswith(frames.PARQUET_MAGIC):
        return [frames.read_parquet(data)]
    if not limits.text_fits_in_memory(len(data)):
        raise Refusal("out-of-memory")
    if markup.is_markup(data):
        return markup.read_markup(data, encoding)
    return [read_delimited(data, encoding)]


def sheets_named(tables: Sequence[Table], wanted: str) -> list[Table]:
    """Return the tables that `wanted` names. It is one name, or several joined by +.

    A name is that of a sheet, of a file with no sheets, or FILE!SHEET. If no name mentions a file,
    all the files that have no sheets are returned too.
    """
    sheets = list(dict.fromkeys(table.source.sheet for table in tables if table.source.sheet))

    def find(name: str) -> list[Table]:
        exact = [table for table in tables if name in (table.source.sheet, full_name(table))]
        alike = (
            table for table in tables if fold(table.source.sheet or "") == (fold(name) or None)
        )
        return exact or list(alike)

    for names in ([wanted], wanted.split(" + "), [name.strip() for name in wanted.split("+")]):
        if all(matches := [find(name) for name in names]):
            break
    else:
        if sheets:
            raise tables[0].refusal("no-such-sheet", sheet=wanted, sheets=sheets)
        return list(tables)
    named = {table for matching in matches for table in matching}
    by_file = any(full_name(table) in names for table in named)
    return [table for table in tables if table in named or not (table.source.sheet or by_file)]


def like_sheets(members: Sequence[Table], others: Sequence[Table]) -> list[Table]:
    """Return the visible sheets among `others` that have the same headers as one of `members`."""

    def names(table: Table) -> frozenset[str]:
        return frozenset(fold(leaf) for leaf in table.leaves if leaf)

    known = {names(table) for table in members} - {frozenset()}
    return [table for table in others if not table.hidden and names(table) in known]


def offered_sheets(tables: Sequence[Table], read: Sequence[Table]) -> tuple[Sheet, ...]:
    """Return the sheets to offer to the user: those `read` first, then the longest.

    A single table leaves no choice, and gives nothing.
    """
    names = [table.source.sheet for table in tables]
    sheets = [
        Sheet(
            name if name and names.count(name) == 1 and all(names) else full_name(table),
            len(table),
            tuple(filter(None, table.leaves)),
            any(other.source == table.source for other in read),
        )
        for name, table in zip(names, tables, strict=True)
    ]
    sheets.sort(key=lambda sheet: (not sheet.is_read, 0 if sheet.is_read else -sheet.rows))
    return tuple(sheets) if len(sheets) > 1 else ()


def full_name(table: Table) -> str:
    """Return FILE!SHEET, or FILE alone: a unique name of the table, which `sheets_named` takes."""
    return "!".join(filter(None, (table.source.name, table.source.sheet)))


def read_stored(
    source: Input,
    kind: str,
    recognise: Recognise,
    sheet: str | None = None,
    merit: Callable[[Table], float] | None = None,
    encoding: str | None = None,
) -> tuple[Table, Mapping[str, Mapping[str, str]]]:
    """Return a table, and the content of its key sheet.

    The key is empty unless the file is a workbook of this `kind` that Bathtub wrote.
    """
    if not is_file(source):
        return read_table(source, recognise), {}
    name, data = name_of(source), read_bytes(source)
    key = stored_files.read_key(data, name, kind)
    our_headers = set(key.get("columns", {}).values())
    if key:
        recognise, merit = (
            our_headers.__contains__,
            lambda table: len(our_headers & set(table.headers)),
        )
    table = read_table(
        named_stream(data, name),
        recognise,
        sheet=sheet,
        encoding=encoding,
        merit=merit,
        totals=not key,
    )
    if key:
        table = replace(
            table,
            findings=tuple(finding for finding in table.findings if finding.code != "sheet-chosen"),
        )
    return table, key


def named_stream(data: bytes, name: str) -> io.BytesIO:
    stream = io.BytesIO(data)
    stream.name = name
    return stream


def is_file(source: Input) -> bool:
    """Return whether the source is a path or a stream, and not a data frame."""
    return isinstance(source, str | os.PathLike | io.IOBase) or callable(
        getattr(type(source), "read", None)
    )


def name_of(source: Input) -> str:
    """Return the name of a source, without its folder."""
    if isinstance(source, str | os.PathLike):
        return "stdin" if source == "-" else Path(source).name or str(source)
    name = getattr(source, "name", None) if is_file(source) else None
    return Path(name).name if isinstance(name, str) else "data"


def read_bytes(source: Input, most: int = limits.FILE_BYTES) -> bytes:
    """Return all the bytes of a file or a stream. Refuse one that has more than `most` bytes."""
    too_large = Refusal("file-too-large", file=name_of(source), megabytes=most // 10**6)
    data: bytes | str
    if source == "-" or hasattr(source, "read"):
        stream = sys.stdin.buffer if source == "-" else source
        chunks, size = [], 0
        while size <= most and (chunk := stream.read(1 << 24)):
            chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
            size += len(chunk)
        data = b"".join(chunks)
    else:
        path = Path(source)
        try:
            if path.stat().st_size > most:
                raise too_large
            data = path.read_bytes()
        except FileNotFoundError as error:
            raise Refusal("no-such-file", file=str(source)) from error
        except (OSError, ValueError) as error:
            raise Refusal("cannot-read", file=str(source)) from error
    if len(data) > most:
        raise too_large
    return data
