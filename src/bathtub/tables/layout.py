"""From a grid to a table: titles, one or two header rows, merged cells, totals and blank rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import polars as pl

from bathtub.core.findings import Finding, Refusal
from bathtub.core.results import Source
from bathtub.tables import limits, total_rows
from bathtub.tables.cells.durations import DISTANCES, unit_named
from bathtub.tables.cells.split_dates import with_whole_dates
from bathtub.tables.cells.text import fold
from bathtub.tables.table import Grid, Table, letter, text_frame

Recognise = Callable[[str], bool]
"""Whether a text is a header that the caller knows."""

Rate = Callable[[Table], float]
"""The score of a table's best reading."""

Row = Sequence[str | None]

_SEARCHED_ROWS = 60
_TRIED_ROWS = 200
_CLOSE_MERIT = 3.0
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/'TZ+-]*(\s*[a-zA-Z]{1,3}\s*\d*\s*[a-zA-Z]{0,3})?")
_WEAK_LEAVES = {"date", "heure", "time", "hora", "fecha", "data", "jour", "debut", "fin", "start"}
_WEAK_LEAVES |= {"end", "duree", "duration", "code", "type", "libelle", "designation"}
_DITTOS = ['"', "〃", "''", "”", "»", "idem", "Idem", "IDEM", "ditto", "Ditto", "ídem"]
_SPACES = " \t\r\n\u00a0\u202f\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True, slots=True)
class _Header:
    """The first and last header row. With no header, the last is the row before the first."""

    first: int
    last: int
    merit: float = 0.0


def lay_out(
    grid: Grid,
    source: Source,
    recognise: Recognise,
    totals: bool = True,
    rate: Rate | None = None,
    header_row: int | None = None,
) -> Table:
    """The table under `header_row`, or else under the likely header that `rate` likes best."""
    cells = grid.cells.select(_trimmed(name, grid.typed) for name in grid.cells.columns)
    _check_lengths(cells)
    if cells.height == 1 and cells.width > 2 and all(map(_is_figure, filter(None, cells.row(0)))):
        cells = text_frame([cells.row(0)])
    if header_row is not None:
        stated = _Header(header_row - 1, header_row - 1)
        return _under(stated, cells, grid, source, recognise, totals)
    candidates = _header_rows(cells.head(_SEARCHED_ROWS).rows(), grid, recognise)

    def worth(header: _Header) -> float:
        top = cells.head(header.last + _TRIED_ROWS)
        try:
            table = _under(header, top, grid, source, recognise, totals=False)
        except Refusal:
            return -np.inf
        return header.merit + (rate(table) / 4 if rate else 0)

    header = max(candidates, key=worth) if len(candidates) > 1 else candidates[0]
    return _under(header, cells, grid, source, recognise, totals)


def _under(
    header: _Header,
    cells: pl.DataFrame,
    grid: Grid,
    source: Source,
    recognise: Recognise,
    totals: bool,
) -> Table:
    first, last, top = header.first, header.last, cells.head(header.last + 1).rows()
    headed = last >= first
    headers, leaves = _names(top[first : last + 1], cells.width, recognise)
    body = _fill_merged(cells, grid, last + 1)[last + 1 :]
    if body.is_empty():
        raise Refusal("no-rows")
    above = tuple(index + 1 for index in range(first) if any(top[index]))
    table = Table(
        source=replace(source, sheet=grid.name),
        headers=headers,
        leaves=leaves,
        cells=body,
        rows=np.arange(last + 2, cells.height + 1),
        typed=grid.typed,
        decimal=_decimal_mark(body, grid),
        headed=headed,
        set_aside={
            "title": above,
            "blank": tuple(row for row in range(1, first + 1) if row not in above),
            "header": tuple(range(first + 1, last + 2)),
        },
        findings=grid.findings,
        hidden=grid.hidden,
        merged_down=_merged_down(grid, headers, last + 1),
        grid=replace(grid, cells=cells),
    )
    table = _drop_empty_columns(_set_aside(table, top[first : last + 1], totals))
    table = with_whole_dates(table)
    if not len(table):
        raise Refusal("no-rows")
    return _check_overflow(table) if headed and not grid.typed else table


def _trimmed(name: str, typed: bool) -> pl.Expr:
    """A text file has lost its invisible marks already, and plain trimming is much quicker."""
    text = pl.col(name).str.strip_chars(_SPACES if typed else None)
    return pl.when(text != "").then(text)


def _check_lengths(cells: pl.DataFrame) -> None:
    for column in cells:
        if (column.str.len_bytes().max() or 0) > limits.CELL_CHARACTERS:  # type: ignore[operator]
            rows = (column.str.len_chars() > limits.CELL_CHARACTERS).arg_true() + 1
            if len(rows):
                raise Refusal("cell-too-long", rows=rows.to_list(), most=limits.CELL_CHARACTERS)


def _is_figure(cell: str | None) -> bool:
    return cell is not None and (cell.lower() in ("nan", "n/a") or bool(_FIGURE.fullmatch(cell)))


def _header_rows(top: Sequence[Row], grid: Grid, recognise: Recognise) -> list[_Header]:
    """The likeliest header, and up to two that come close."""
    filled = [[cell for cell in row if cell] for row in top]
    figures = [sum(map(_is_figure, row)) for row in filled]
    known = [sum(len(cell) < 80 and recognise(cell) for cell in set(row)) for row in filled]
    if not any(filled):
        raise Refusal("no-rows")
    for index, row in enumerate(filled):
        # Among words that are known as headers, figures are the months or years of more columns.
        named = known[index] >= max(3, 0.6 * (len(row) - figures[index]))
        if named and not any(_same_pattern(top[index], row) for row in top[index + 1 : index + 4]):
            figures[index] = 0
    usual = Counter(len(row) for row in filled if row).most_common(1)[0][0]
    data = next((i for i, row in enumerate(filled) if figures[i] and len(row) >= usual), len(top))

    def merit(index: int) -> float:
        width = min(len(filled[index]), usual)
        touching = index + 1 < len(top) and figures[index + 1] > 0
        # A header does not come back among its column's values, unless the whole row does.
        below = [row for row in top[index + 1 :] if row != top[index]]
        echoes = sum(
            any(row[at] == cell for row in below)
            for at, cell in enumerate(top[index])
            if cell and not _is_figure(cell)
        )
        return known[index] + 2 * width / usual - 2 * figures[index] - echoes + 0.1 * touching

    candidates = [
        index
        for index, row in enumerate(filled)
        if figures[index] <= len(row) / 3 and row and (index <= data or known[index] > 1)
    ]
    candidates = [index for index in candidates if not figures[index] or known[index]]
    # A header that comes again below some data, even a wider one, must not discard that data.
    candidates = [
        index
        for index in candidates
        if not any(
            any(figures[earlier:index]) and repeats_header(top[index], top[earlier])
            for earlier in candidates
            if earlier < index and len(filled[earlier]) >= len(filled[index]) / 2
        )
    ]
    if not candidates:
        start = next(index for index, row in enumerate(filled) if row)
        return [_Header(start, start - 1)]
    merits = {index: merit(index) for index in candidates}
    headers: list[_Header] = []
    for best in sorted(candidates, key=lambda index: -merits[index])[:3]:
        first = last = best
        if best + 2 < len(top) and not figures[best + 1] and _completes(top, best, recognise):
            last += 1
        elif best and not figures[best - 1] and _groups(top[best - 1], top[best], best - 1, grid):
            first -= 1
        first, last = _whole_depth(top, first, last, figures, grid)
        apart = all(last < other.first or first > other.last for other in headers)
        if apart and merits[best] >= max(merits.values()) - _CLOSE_MERIT:
            headers.append(_Header(first, last, merits[best]))
    return headers


def _whole_depth(
    top: Sequence[Row], first: int, last: int, figures: Sequence[int], grid: Grid
) -> tuple[int, int]:
    """A header goes as far as its merged cells do, and as far as letters are stacked under it."""
    tall = Counter(
        (a[0], b[0]) for a, b in grid.merged if a[0] < b[0] and a[0] <= last and b[0] >= first
    )
    for (upper, lower), columns in tall.items():
        if columns > 1 and lower + 1 < len(top) and not any(figures[upper : lower + 1]):
            first, last = min(first, upper), max(last, lower)
    while last + 2 < len(top) and _is_stacked(top[last + 1]) and not top[last + 1][0]:
        last += 1
    return first, last


def _is_stacked(cells: Row) -> bool:
    """Whether the filled cells are single letters, as when a narrow column is headed downward."""
    letters = [cell for cell in cells if cell]
    return len(letters) > 1 and all(len(cell) == 1 and cell.isalpha() for cell in letters)


def repeats_header(row: Row, header: Row) -> bool:
    """Whether a row holds no figure, and at least half of its cells are names of that header."""
    cells, names = [cell for cell in row if cell], {fold(name) for name in header if name}
    echoes = len({fold(cell) for cell in cells} & names)
    return echoes >= max(len(cells) / 2, 2) and not any(map(_is_figure, cells))


def _same_pattern(row: Row, other: Row) -> bool:
    """Whether two rows have their figures in the same columns, as rows of data do."""
    pairs = [(_is_figure(a), _is_figure(b)) for a, b in zip(row, other, strict=True) if a and b]
    return bool(pairs) and all(a == b for a, b in pairs)


def _completes(top: Sequence[Row], index: int, recognise: Recognise) -> bool:
    """Whether the next row holds units, or the lower level of this header."""
    lower = [cell for cell in top[index + 1] if cell and cell != "-"]
    if not lower:
        return any(top[index + 1])
    if all(_is_unit(cell) or cell in "€$£" or cell[0] in "([" for cell in lower):
        return True
    under_blank = any(b and not a for a, b in zip(top[index], top[index + 1], strict=True))
    return under_blank and len(lower) > 1 and sum(map(recognise, lower)) >= len(lower) / 2


def _groups(upper: Row, lower: Row, index: int, grid: Grid) -> bool:
    """Whether a row names groups of the columns below it, rather than being a title."""
    spanning = any(a[0] == index and a[1] > 0 for a, _ in grid.merged)
    over_blank = any(a and not b for a, b in zip(upper, lower, strict=True))
    named = [cell for cell in upper if cell]
    return bool(named) and (spanning or len(named) > 1 or (over_blank and not upper[0]))


def _names(
    rows: Sequence[Row], width: int, recognise: Recognise
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    cleaned = [[" ".join((cell or "").split()).strip("-") for cell in row] for row in rows] or [
        [""] * width
    ]
    upper, lower = cleaned[0], cleaned[-1]
    if len(cleaned) > 2:
        upper, lower = _two_levels(cleaned)
    repeats = Counter(map(fold, lower))
    headers: list[str] = []
    leaves, group = [], ""
    for above, leaf in zip(upper, lower, strict=True):
        group = above or group
        vague = repeats[fold(leaf)] > 1 or fold(leaf) in _WEAK_LEAVES or _is_unit(leaf)
        joined = len(rows) > 1 and leaf and (vague or (above and not recognise(leaf)))
        name = f"{group} {leaf}".strip() if joined and group != leaf else leaf or above
        leaves.append(leaf or above)
        base, copy = name or letter(len(headers)), 1
        name = base
        while name in headers:
            copy += 1
            name = f"{base} ({copy})"
        headers.append(name)
    return tuple(headers), tuple(leaves)


def _two_levels(rows: Sequence[Sequence[str]]) -> tuple[list[str], list[str]]:
    """From a deep header, each column's lowest name, and the names above it run together."""
    upper, lower = [], []
    for column in zip(*rows, strict=True):
        names = [name for name in column if name]
        letters = len(list(takewhile(lambda name: len(name) == 1, reversed(names))))
        cut = -max(letters, 1)
        upper.append(" ".join(names[:cut]))
        lower.append("".join(names[cut:]))
    return upper, lower


def _is_unit(cell: str) -> bool:
    return bool(unit_named(cell)) or fold(cell) in (*DISTANCES, "miles")


def _fill_merged(cells: pl.DataFrame, grid: Grid, first_row: int) -> pl.DataFrame:
    """A cell merged downward holds for each of its rows."""
    sources: dict[int, np.ndarray] = {}
    for (top, left), (bottom, _) in grid.merged:
        if first_row <= top < bottom and top < cells.height and left < cells.width:
            sources.setdefault(left, np.arange(cells.height))[top : bottom + 1] = top
    return cells.with_columns(cells.to_series(at).gather(rows) for at, rows in sources.items())


def _merged_down(grid: Grid, headers: Sequence[str], first_row: int) -> dict[str, dict[int, int]]:
    found: dict[str, dict[int, int]] = {}
    for (top, left), (bottom, _) in grid.merged:
        if first_row <= top < bottom and left < len(headers):
            rows = range(top + 2, min(bottom + 1, grid.cells.height) + 1)
            found.setdefault(headers[left], {}).update(dict.fromkeys(rows, top + 1))
    return found


def _set_aside(table: Table, header: Sequence[Row], totals: bool) -> Table:
    names = table.cells.columns
    leading = table.cells.select(pl.coalesce(names)).to_series()
    marks = leading.to_frame("cell").select(
        blank=pl.col("cell").is_null(),
        header=pl.col("cell").is_in([next(filter(None, row), "") for row in header]),
        rule=pl.col("cell").str.contains(r"^(?:[-=_]{3,}|\*{6,}|```\w*)$"),
    )
    if marks["header"].any():
        same = [
            pl.all_horizontal(pl.col(n).eq_missing(c) for n, c in zip(names, row, strict=True))
            for row in header
        ]
        marks = marks.with_columns(header=table.cells.select(pl.any_horizontal(same)).to_series())
    for name, reason in (("blank", "blank"), ("rule", "blank"), ("header", "header")):
        mask = marks[name].fill_null(False)
        if mask.any():
            table, marks = table.without(mask, reason), marks.filter(~mask)
            leading = leading.filter(~mask)
    table = _resolve_dittos(table)
    if not totals or not len(table):
        return table
    return total_rows.without_idle_formulas(total_rows.without_totals(table, leading))


def _resolve_dittos(table: Table) -> Table:
    """A ditto mark stands for the cell above it. Only tables kept by hand have any."""
    marked = pl.all().is_in(_DITTOS)
    if len(table) > limits.ROWS_KEPT_BY_HAND or not len(table):
        return table
    rows = table.rows_where(table.cells.select(pl.any_horizontal(marked)).to_series())
    if not rows:
        return table
    columns = []
    for column in table.cells:
        own = np.where(column.is_in(_DITTOS).fill_null(False), 0, np.arange(len(column)))
        columns.append(column.gather(np.maximum.accumulate(own)))
    finding = Finding("ditto-marks", "info", rows=rows)
    return replace(table, cells=pl.DataFrame(columns), findings=(*table.findings, finding))


def _drop_empty_columns(table: Table) -> Table:
    """Only those at the right with no header, so that letters still name the others."""
    width = len(table.headers)
    while width > 1 and not table.leaves[width - 1] and table.column(width - 1).is_null().all():
        width -= 1
    cells = table.cells[:, :width]
    return replace(table, headers=table.headers[:width], leaves=table.leaves[:width], cells=cells)


def _check_overflow(table: Table) -> Table:
    """Cells beyond the last header mean that a separator inside a cell shifted the rest."""
    if table.leaves[-1] or not any(table.leaves):
        return table
    last = max(index for index, leaf in enumerate(table.leaves) if leaf)
    beyond = table.cells[:, last + 1 :].select(pl.any_horizontal(pl.all().is_not_null()))
    finding = Finding("extra-cells", rows=table.rows_where(beyond.to_series()))
    return replace(table, findings=(*table.findings, finding))


def _decimal_mark(body: pl.DataFrame, grid: Grid) -> str | None:
    if grid.typed:
        return "."
    sample = pl.concat(column.alias("") for column in body.head(500))
    marks = [
        mark
        for mark in ",."
        if sample.str.contains(rf"^-?(\d+[{mark}](\d{{1,2}}|\d{{4,}})|0[{mark}]\d+)$").any()
    ]
    # A file cut at commas writes its decimals with points, unless it shows otherwise.
    return marks[0] if len(marks) == 1 else "." if grid.separator == "," and not marks else None
