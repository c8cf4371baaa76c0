"""Rows of a sheet that are no data: totals, and formulas dragged below the last entry."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats
from bathtub.core.findings import Finding
from bathtub.tables.cells.dates import A_DATE
from bathtub.tables.cells.durations import parse_durations
from bathtub.tables.table import Table

_TOTALS = r"(?:sous[- ]|sub[- ]?|grand )?tota(?:l|ux|ls|les|is)|somme|sum|suma|soma|cumul"
_MEANS = r"moyennes?|average|mean|m[eé]dia|promedio|mtbf|mttr"
_SUMMARY = rf"(?i)(?-u:\b)(?:{_TOTALS}|{_MEANS})(?-u:\b)"
_BARE_SUMMARY = re.compile(rf"(?i)\W*(?:{_TOTALS}|{_MEANS})(?: g[eé]n[eé]ral| geral)?\W*")
# What a formula shows when the cells that it reads are empty.
_IDLE = r"(?i)^(?:[-0.,:%€$ ]+|#.*|false|faux|falso|(?:1899|1900)-.*|.*[/.](?:1899|1900)\b.*)$"
_MOST_SUBTOTALS = 20_000
_NESTED_BLOCKS = 100
_NAMES = {"order", "notification", "asset", "machine", "code"}
_ROUNDING = 0.002
_NEARLY = 0.2
_MANY_ROWS = 30


def without_totals(table: Table, leading: pl.Series) -> Table:
    """A row labelled as a total goes if it adds up. `leading` is each row's first filled cell.

    "Total power loss" is a cause and "Moyenne tension" a circuit, so the label alone never decides.
    A total that does not add up goes only if it cannot be data, and is pointed out either way.
    """
    worded = ((leading < "0") | (leading > ":")).arg_true()  # Most rows begin with their date.
    named = worded.filter(leading.gather(worded).str.contains(_SUMMARY))
    suspects = pl.concat([named, _undated(table)]).unique().sort()
    if len(suspects):
        dated = table.cells[suspects].select(pl.any_horizontal(pl.all().str.contains(A_DATE)))
        suspects = suspects.filter(~dated.to_series().fill_null(False))
    if not len(suspects):
        return table
    figures = _figures(table)
    usual, full = np.quantile(_filled_cells(table.cells.head(200)), [0.5, 0.75]).tolist()
    labelled = [profile.is_wordy and not profile.is_date for profile in table.profiles]
    summary, stale, kept = np.zeros(len(table), bool), list[int](), list[int]()
    sums = _Sums(figures)
    unlabelled = []
    for at in suspects:
        cells = table.cells.row(at)
        if at not in named:
            missing_cells = full - sum(map(bool, cells))
            # No stop equals the sum of dozens of others by chance, whatever its label.
            exact = sums.misfit(at, False, _MANY_ROWS) <= 1e-9
            if exact or _is_subtotal(leading[at], missing_cells, sums.misfit(at, False, 1)):
                summary[at] = True
                sums.leave_out(at)
                unlabelled.append(at)
            continue
        bare = _BARE_SUMMARY.fullmatch(leading[at]) is not None
        mean = re.search(rf"(?i)\b(?:{_MEANS})\b", leading[at]) is not None
        sparse = sum(cell is not None for cell in cells) < usual
        misfit = sums.misfit(at, mean, fewest=1 if bare or sparse else 2)
        misplaced = not labelled[cells.index(leading[at])]
        empty = sparse and np.isnan(figures[at]).all()
        if misfit <= _ROUNDING or misplaced or (bare and (sparse or misfit <= _NEARLY)):
            summary[at] = True
            sums.leave_out(at)
            if misfit > _ROUNDING and not (mean or empty):
                stale.append(int(table.rows[at]))
        elif bare:
            kept.append(int(table.rows[at]))
    if unlabelled == [len(table) - 1]:
        summary[-1] = False  # One such row may be a stop, so a log weighs it and warns.
    sound = tuple(row for row in table.rows_where(summary) if row not in stale)
    findings = (
        Finding("total-rows", "info", rows=sound),
        Finding("total-mismatch", rows=tuple(stale)),
        Finding("total-kept", rows=tuple(kept)),
    )
    table = table.without(pl.Series(summary), "total")
    return replace(table, findings=(*table.findings, *(f for f in findings if f.rows)))


def _undated(table: Table) -> pl.Series:
    """The rows that lack the date which most rows have."""
    top = table.cells.head(50)
    dated = [at for at, c in enumerate(top) if c.str.contains(A_DATE).sum() >= len(top) / 3]
    fullest = min((table.column(at) for at in dated), key=pl.Series.null_count, default=None)
    if fullest is None or fullest.null_count() > _MOST_SUBTOTALS:
        return pl.Series(dtype=pl.UInt32)
    return fullest.is_null().arg_true()


def _is_subtotal(leading: str, missing_cells: float, misfit: float) -> bool:
    """SAP stars its subtotals or leaves them bare. Odoo heads each group with its size."""
    marked = re.fullmatch(r"\*+( .*)?|.* \(\d+\)", leading) is not None
    return (marked and missing_cells >= 1) or (missing_cells >= 2 and misfit <= _ROUNDING)


class _Sums:
    """The sums of the rows above a given one, less the totals already found among them."""

    def __init__(self, figures: Floats) -> None:
        self._figures = figures
        # Shape (rows + 1, 2, columns): what is known above each row, summed and counted.
        steps = np.stack([np.nan_to_num(figures), ~np.isnan(figures)], axis=1)
        self._above = np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])
        self._left_out = np.zeros_like(self._above[0])
        self._blocks = [np.zeros_like(self._left_out)]

    def leave_out(self, at: int) -> None:
        self._blocks.append(self._above[at] - self._left_out)
        self._left_out += self._above[at + 1] - self._above[at]

    def misfit(self, at: int, mean: bool, fewest: int) -> float:
        """How far a row is, at best, from summing up its last blocks, all above it or all below."""
        starts = np.array([self._blocks[0], *self._blocks[-_NESTED_BLOCKS:]])
        below = self._above[-1] - self._above[at + 1]
        total, count = np.vstack([self._above[at] - self._left_out - starts, [below]]).swapaxes(
            0, 1
        )
        with np.errstate(all="ignore"):
            misfit = np.abs((total / count if mean else total) / self._figures[at] - 1)
        # A mean is shown with few digits.
        known = misfit[(count >= fewest) & np.isfinite(misfit)]
        return float(known.min(initial=np.inf)) / (5 if mean else 1)


def _figures(table: Table) -> Floats:
    """Shape (rows, columns of figures). 1:30 counts as 1.5."""
    columns = [np.full(len(table), np.nan)]
    for profile in table.profiles:
        # The number of an order or of a machine adds up to nothing.
        if profile.is_duration and not profile.meanings & _NAMES:
            read = parse_durations(profile.cells, table.decimal)
            columns.append(read.number.fill_null(read.spelled).to_numpy())
    return np.column_stack(columns)


def _filled_cells(cells: pl.DataFrame) -> Floats:
    """How many cells of each row hold more than an idle formula."""
    telling = (~pl.all().str.contains(_IDLE)).fill_null(False)
    return cells.select(pl.sum_horizontal(telling)).to_series().cast(pl.Float64).to_numpy()


def without_idle_formulas(table: Table) -> Table:
    """The last rows go if half of their cells are empty or zero, and the rest fixed or counting.

    In a list of lives, such rows can be suspensions. So they go only if they lack the date that the
    rows above have, or hold nothing but the number of the row.
    """
    top = table.cells.head(3)
    first, last = _filled_cells(top), _filled_cells(table.cells.tail(2))
    if len(table) < 4 or last.max() > first.max() / 2:
        return table
    count = int(np.argmin(_filled_cells(table.cells)[::-1] <= last.max()))
    if not count:
        return table
    dated = any(column.str.contains(A_DATE).all() for column in top if column.count())
    for profile in table.profiles:
        cells = profile.cells.tail(count)
        cells = cells.filter(~cells.str.contains(_IDLE))
        numbering = profile.counts_up and len(table.headers) > 2
        if len(cells) and not (
            len(cells) == count and _is_mechanical(cells) and (dated or numbering)
        ):
            return table
    mask = np.arange(len(table)) >= len(table) - count
    finding = Finding("idle-formulas", "info", rows=table.rows_where(mask))
    table = table.without(pl.Series(mask), "blank")
    return replace(table, findings=(*table.findings, finding))


def _is_mechanical(cells: pl.Series) -> bool:
    """Whether cells hold no date, and either never change or count up by one."""
    if cells.str.contains(A_DATE).any():
        return False
    numbers = cells.str.extract(r"(\d{1,9})\D*$").cast(pl.Int64, strict=False)
    return cells.n_unique() == 1 or bool(numbers.diff().slice(1).eq_missing(1).all())
