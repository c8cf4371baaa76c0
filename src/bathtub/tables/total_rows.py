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
_IDENTIFIERS = {"order", "notification", "asset", "machine", "code"}
# These caps keep the search quick: on the undated rows, and on the subtotals under one total.
_MOST_SUBTOTALS = 20_000
_NESTED_BLOCKS = 100
# A misfit is the relative gap between a row's figure and the sum of other rows. These judgements
# separate an exact sum, a sum of rounded figures, and a total that was not brought up to date.
_EXACT, _ROUNDING, _NEARLY = 1e-9, 0.002, 0.2
# A mean is shown with few digits, so it may be this many times further off than a sum.
_MEAN_SLACK = 5
# No stop equals the sum of this many others by chance.
_MANY_ROWS = 30
# A subtotal with no label leaves at least this many of the usual cells empty.
_FEWEST_MISSING_CELLS = 2
# The first rows show how many cells a row usually fills, and which columns hold dates.
_WIDTH_SAMPLE_ROWS, _DATE_SAMPLE_ROWS = 200, 50
# The first rows of a column of dates may be mostly group headings, so one date in three is enough.
_ROWS_PER_DATE = 3
# Idle formulas are suspected by comparing this many rows at the top and at the bottom.
_TOP_ROWS, _BOTTOM_ROWS = 3, 2


def without_totals(table: Table, leading: pl.Series) -> Table:
    """Return the table with its rows of totals set aside. `leading` is each row's first text.

    "Total power loss" is a cause and "Moyenne tension" a circuit, so the label alone never decides.
    A row labelled as a total goes if it adds up. If it does not add up, it goes only if it cannot
    be data, and a finding points it out either way.
    """
    suspects, labelled = _suspects(table, leading)
    if not len(suspects):
        return table
    figures = _figures(table)
    filled_cells = _filled_cells(table.cells.head(_WIDTH_SAMPLE_ROWS))
    usual_width, full_width = np.quantile(filled_cells, [0.5, 0.75]).tolist()
    holds_labels = [profile.is_wordy and not profile.is_date for profile in table.profiles]
    sums = _Sums(figures)
    is_total = np.zeros(len(table), bool)
    mismatched_rows: list[int] = []
    doubtful_rows: list[int] = []
    unlabelled_totals = []
    for position in suspects:
        cells, label = table.cells.row(position), leading[position]
        if position not in labelled:
            missing_cells = full_width - sum(map(bool, cells))
            exact = sums.misfit(position, mean=False, fewest=_MANY_ROWS) <= _EXACT
            misfit = 0.0 if exact else sums.misfit(position, mean=False, fewest=1)
            if exact or _is_subtotal(label, missing_cells, misfit):
                is_total[position] = True
                sums.leave_out(position)
                unlabelled_totals.append(position)
            continue
        bare_label = _BARE_SUMMARY.fullmatch(label) is not None
        mean = re.search(rf"(?i)\b(?:{_MEANS})\b", label) is not None
        sparse = sum(cell is not None for cell in cells) < usual_width
        misfit = sums.misfit(position, mean, fewest=1 if bare_label or sparse else 2)
        misplaced = not holds_labels[cells.index(label)]
        empty = sparse and np.isnan(figures[position]).all()
        if misfit <= _ROUNDING or misplaced or (bare_label and (sparse or misfit <= _NEARLY)):
            is_total[position] = True
            sums.leave_out(position)
            if misfit > _ROUNDING and not (mean or empty):
                mismatched_rows.append(int(table.rows[position]))
        elif bare_label:
            doubtful_rows.append(int(table.rows[position]))
    if unlabelled_totals == [len(table) - 1]:
        is_total[-1] = False  # A single last row may be a stop. The log's reader warns of it.
    matching_rows = tuple(row for row in table.rows_where(is_total) if row not in mismatched_rows)
    findings = (
        Finding("total-rows", "info", rows=matching_rows),
        Finding("total-mismatch", rows=tuple(mismatched_rows)),
        Finding("total-kept", rows=tuple(doubtful_rows)),
    )
    table = table.without(pl.Series(is_total), "total")
    return replace(table, findings=(*table.findings, *(f for f in findings if f.rows)))


def _suspects(table: Table, leading: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the positions of the rows that may be totals, and of the rows labelled as totals.

    A row may be a total if it has no date, and either has such a label or lacks the usual date.
    """
    # Most rows begin with their date, so texts that begin with a digit are skipped.
    worded = ((leading < "0") | (leading > ":")).arg_true()
    labelled = worded.filter(leading.gather(worded).str.contains(_SUMMARY))
    suspects = pl.concat([labelled, _undated(table)]).unique().sort()
    if len(suspects):
        dated = table.cells[suspects].select(pl.any_horizontal(pl.all().str.contains(A_DATE)))
        suspects = suspects.filter(~dated.to_series().fill_null(False))
    return suspects, labelled


def _undated(table: Table) -> pl.Series:
    """Return the positions of the rows that are blank in the fullest column of dates."""
    top = table.cells.head(_DATE_SAMPLE_ROWS)
    dated = [
        index
        for index, cells in enumerate(top)
        if cells.str.contains(A_DATE).sum() >= len(top) / _ROWS_PER_DATE
    ]
    fullest = min((table.column(index) for index in dated), key=pl.Series.null_count, default=None)
    if fullest is None or fullest.null_count() > _MOST_SUBTOTALS:
        return pl.Series(dtype=pl.UInt32)
    return fullest.is_null().arg_true()


def _is_subtotal(leading: str, missing_cells: float, misfit: float) -> bool:
    """Return whether a row with no word such as "Total" is a subtotal.

    SAP marks its subtotals with stars, or leaves them unmarked. Odoo heads each group with its
    size.
    """
    marked = re.fullmatch(r"\*+( .*)?|.* \(\d+\)", leading) is not None
    return (marked and missing_cells >= 1) or (
        missing_cells >= _FEWEST_MISSING_CELLS and misfit <= _ROUNDING
    )


class _Sums:
    """Running sums of the columns of figures, which skip the rows found to be totals."""

    def __init__(self, figures: Floats) -> None:
        self._figures = figures
        # Shape (rows + 1, 2, columns): the sum and the count of the figures above each row.
        steps = np.stack([np.nan_to_num(figures), ~np.isnan(figures)], axis=1)
        self._above = np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])
        self._left_out = np.zeros_like(self._above[0])
        self._block_starts = [np.zeros_like(self._left_out)]

    def leave_out(self, position: int) -> None:
        """Record that a row is a total. Later sums skip the row, and a new block starts below."""
        self._block_starts.append(self._above[position] - self._left_out)
        self._left_out += self._above[position + 1] - self._above[position]

    def misfit(self, position: int, mean: bool, fewest: int) -> float:
        """Return the smallest relative gap between a row's figure and a sum that it may stand for.

        The sums tried are those of the last blocks above the row, of all the rows above, and of
        all the rows below. Each needs at least `fewest` figures. With `mean`, means are tried.
        """
        starts = np.array([self._block_starts[0], *self._block_starts[-_NESTED_BLOCKS:]])
        above = self._above[position] - self._left_out - starts
        below = self._above[-1] - self._above[position + 1]
        total, count = np.vstack([above, [below]]).swapaxes(0, 1)
        with np.errstate(all="ignore"):
            gaps = np.abs((total / count if mean else total) / self._figures[position] - 1)
        usable_gaps = gaps[(count >= fewest) & np.isfinite(gaps)]
        return float(usable_gaps.min(initial=np.inf)) / (_MEAN_SLACK if mean else 1)


def _figures(table: Table) -> Floats:
    """Return the figures that could be summed, in shape (rows, columns). 1:30 counts as 1.5."""
    columns = [np.full(len(table), np.nan)]
    for profile in table.profiles:
        # The number of an order or of a machine adds up to nothing.
        if profile.is_duration and not profile.meanings & _IDENTIFIERS:
            read = parse_durations(profile.cells, table.decimal)
            columns.append(read.number.fill_null(read.spelled).to_numpy())
    return np.column_stack(columns)


def _filled_cells(cells: pl.DataFrame) -> Floats:
    """Return how many cells of each row hold more than the result of an idle formula."""
    telling = (~pl.all().str.contains(_IDLE)).fill_null(False)
    return cells.select(pl.sum_horizontal(telling)).to_series().cast(pl.Float64).to_numpy()


def without_idle_formulas(table: Table) -> Table:
    """Return the table without last rows that hold only formulas dragged below the data.

    Such rows have at most half as many filled cells as the first rows, and those cells are constant
    or count up. In a list of lives they could be suspensions. So they go only if they lack the date
    that the rows above have, or hold nothing but the number of the row.
    """
    top = table.cells.head(_TOP_ROWS)
    filled_at_top, filled_at_bottom = (
        _filled_cells(top),
        _filled_cells(table.cells.tail(_BOTTOM_ROWS)),
    )
    if len(table) <= _TOP_ROWS or filled_at_bottom.max() > filled_at_top.max() / 2:
        return table
    count = int(np.argmin(_filled_cells(table.cells)[::-1] <= filled_at_bottom.max()))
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
    """Return whether the cells hold no date, and either never change or count up by one."""
    if cells.str.contains(A_DATE).any():
        return False
    numbers = cells.str.extract(r"(\d{1,9})\D*$").cast(pl.Int64, strict=False)
    return cells.n_unique() == 1 or bool(numbers.diff().slice(1).eq_missing(1).all())
