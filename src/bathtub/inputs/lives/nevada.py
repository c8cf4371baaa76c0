"""A Nevada chart: a row for each shipment, with its quantity and its returns in each period.

The periods are those of the calendar, with a blank triangle below, or the ages of the units, with
that triangle on the right. A chart with a column for each shipment is turned round first.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, Flags
from bathtub.core.findings import Finding
from bathtub.inputs.lives.life_table import LivesRead
from bathtub.inputs.lives.nevada_blanks import Blanks, Shipment, blanks_in
from bathtub.life.samples import Lives, one_sample
from bathtub.tables.cells.dates import MONTH_NUMBERS, ORDERS, parse_dates
from bathtub.tables.cells.numbers import Numbers, parse_numbers
from bathtub.tables.cells.text import fold, words
from bathtub.tables.table import Table

# Two headers with a digit, such as T1 and T2, are common in tables that are no chart.
_FEWEST_PERIODS = 3
# Months are counted from the year 0, so a count below this one comes from a month with no year.
_FIRST_DATED_MONTH = 12 * 1900
_NO_COUNT = ("-", "–", "—", "*", "/", "x")
# A longer table is not tried as a chart with a row for each period: this is 20 years of weeks.
_MOST_PERIODS = 1040
# Beside its periods, such a chart has the quantities, and perhaps totals returned and remaining.
_MOST_OTHER_ROWS = 3
_TOTAL_WORDS = frozenset({"total", "totals", "totaux", "sum", "somme", "cumul"})
# With one of these words, a label such as "Shipped in 2024" names no period.
_SHIPPED_WORDS = frozenset({"shipped", "sold", "quantity", "livres", "vendus", "quantite"})
_MONTH_WORDS = frozenset({"month", "months", "mois", "mis"})
_AGE_WORDS = _MONTH_WORDS | {
    *("age", "week", "weeks", "quarter", "quarters", "year", "years"),
    *("semaine", "semaines", "trimestre", "trimestres", "an", "ans", "annee", "annees"),
}


class _Ages(NamedTuple):
    """The age of the units in each cell of the chart.

    `ends` is their age at the end of the cell's period, or NaN if that period has not come yet.
    `dates` is the place of that period in the calendar. `halves` says that returns begin in the
    period of shipment, whose middle is then age zero. `period` is the length of every period, or of
    each. `by_age` says that the headers are ages.
    """

    ends: Array
    dates: Array
    halves: bool = False
    period: int | Array = 1
    by_age: bool = False


class Chart(NamedTuple):
    """A checked Nevada chart. `table` has a row for each shipment, even if the file is `turned`."""

    table: Table
    turned: bool
    periods: Sequence[int]
    shipped: Array
    returns: Array
    ages: _Ages
    blanks: Blanks
    unit: str | None

    def lives(self, observed: Flags) -> Lives:
        """Return the lives, if these are the cells that were observed."""
        ends, last_age = self.ages.ends, self._last_ages(observed)
        watched = last_age > 0
        starts = np.maximum(ends - self.ages.period, 0)
        return one_sample(
            np.append(ends[observed], last_age[watched]),
            np.arange(observed.sum() + watched.sum()) < observed.sum(),
            np.append(self.returns[observed], (self.shipped - self.returns.sum(axis=1))[watched]),
            np.append(starts[observed], np.full(watched.sum(), np.nan)),
        )

    def read(self, blanks: str, findings: list[Finding]) -> LivesRead:
        """Return the lives under one value of `--blanks`, and add the findings on the reading."""
        observed, ages = self.blanks.observed[blanks], self.ages
        last_age = self._last_ages(observed)
        as_zero, unobserved = observed & self.blanks.blank, (ages.ends > 0) & ~observed
        values = {
            "shipped": float(self.shipped.sum()),
            "returned": float(self.returns.sum()),
            "halves": ages.halves,
            "turned": self.turned,
            "by_age": ages.by_age,
        }
        findings.append(Finding("nevada-read", "info", values=values))
        if as_zero.any() or unobserved.any():
            values = {"zero": int(as_zero.sum()), "unobserved": int(unobserved.sum())}
            findings.append(Finding("nevada-blanks", "info", values=values))
        if rows := self._rows(last_age > (ages.period * observed).sum(axis=1)):
            findings.append(Finding("nevada-gap", rows=rows))
        if rows := self._rows(last_age == 0):
            findings.append(Finding("zero-suspensions", "info", rows=rows))
        headers = np.array(self.table.leaves)[self.periods]
        shipments = [
            Shipment(
                label,
                int(self.shipped[row]),
                int(self.returns[row].sum()),
                float(last_age[row]),
                tuple(headers[as_zero[row]].tolist()),
                tuple(headers[(unobserved | np.isnan(ages.ends))[row]].tolist()),
            )
            for row, label in enumerate(self._labels())
        ]
        return LivesRead(self.lives(observed), None, self.unit, shipments=shipments)

    def _last_ages(self, observed: Flags) -> Array:
        return np.asarray(np.where(observed, self.ages.ends, 0).max(axis=1))

    def _rows(self, shipments: Flags) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.table.rows_where(shipments)))

    def _labels(self) -> list[str]:
        """Return the name of each shipment, or else the number of its row."""
        for index in range(self.periods[0]):
            if not np.array_equal(_numbers(self.table, index).values.to_numpy(), self.shipped):
                return self.table.column(index).fill_null("").to_list()
        return [str(row) for row in self.table.rows]


def chart_in(table: Table) -> Chart | None:
    """Return the Nevada chart in a table, or None if the table is not such a chart."""
    if not table.headed and len(table) > 1:
        first = tuple(cell or "" for cell in table.cells.row(0))
        table = replace(
            table, headers=first, leaves=first, cells=table.cells[1:], rows=table.rows[1:]
        )
    turned = _turned_round(table)
    table = table if turned is None else turned
    periods = [index for index, header in enumerate(table.leaves) if _names_a_period(header)]
    if len(periods) < 2 or np.ptp(periods) >= len(periods) or len(table) < 2:
        _refuse_unlabelled_chart(table)
        return None
    months = _months([table.leaves[index] for index in periods])
    counts = _counts(table, periods, certain=months is not None or turned is not None)
    if counts is None:
        _refuse_unlabelled_chart(table)
        return None
    shipped, cells = counts
    monthly = all({*words(table.headers[index])} & _MONTH_WORDS for index in periods)
    ages = _ages(table, periods, months, cells, monthly)
    ends, returns = ages.ends, np.nan_to_num(cells)
    still_sound = np.nan_to_num(shipped, nan=-1) - returns.sum(axis=1)
    wrong = (
        (still_sound < 0) | ((returns != 0) & ~(ends > 0)).any(axis=1) | np.isnan(ends).all(axis=1)
    )
    wrong |= ((returns < 0) | (returns % 1 > 0)).any(axis=1) | (still_sound % 1 > 0)
    if wrong.any() and turned is not None:
        raise table.refusal("bad-nevada-column", names=table.column(0).filter(wrong).to_list())
    if wrong.any():
        raise table.refusal("bad-nevada", rows=table.rows_where(wrong))
    blanks = blanks_in(shipped, cells, ends, ages.dates)
    unit = "mo" if monthly or months is not None else None
    return Chart(table, turned is not None, periods, shipped, returns, ages, blanks, unit)


def _refuse_unlabelled_chart(table: Table) -> None:
    """Refuse a table that has the figures of a chart with a column for each shipment.

    Its first row exceeds all the others together, and these end in a triangle of blanks. Read as a
    table of lives, its first column would give a law that means nothing.
    """
    if not 2 < len(table) <= _MOST_PERIODS:
        return
    read = [_numbers(table, index).values.to_numpy() for index in range(len(table.headers))]
    columns = [values for values in read if not np.isnan(values[0])]
    if len(columns) < _FEWEST_PERIODS:
        return
    shipped, *others = np.column_stack(columns)
    returns = np.array(others)
    if (shipped > np.nansum(returns, axis=0)).all() and np.isnan(returns[-1]).any():
        raise table.refusal("nevada-unlabelled", rows=[int(table.rows[0])])


def _turned_round(table: Table) -> Table | None:
    """Return the table with a row for each shipment if it has a column for each, or else None.

    Such a table has the periods down its first or last column, and one other row whose quantities
    exceed the returns.
    """
    if not 2 < len(table) <= _MOST_PERIODS or len(table.headers) < 3:
        return None
    side = 0 if _numbers(table, 0).unread.any() else len(table.headers) - 1
    labels = table.column(side).fill_null("").to_list()
    is_period = np.array(
        [_names_a_period(label) and not {*words(label)} & _SHIPPED_WORDS for label in labels]
    )
    if is_period.sum() < 2 or is_period.all():
        return None
    columns = [
        index
        for index in range(len(table.headers))
        if index != side
        and not {*words(table.headers[index])} & _TOTAL_WORDS
        and _numbers(table, index).values.is_not_null().any()
    ]
    read = [_numbers(table, index) for index in columns]
    if len(read) < 2:
        return None
    cells = np.column_stack([numbers.values.to_numpy() for numbers in read])
    exceeding = (cells > np.nansum(cells[is_period], axis=0)).sum(axis=1)
    quantities = int(exceeding.argmax())
    if exceeding[quantities] <= len(columns) / 2 or (~is_period).sum() > _MOST_OTHER_ROWS:
        return None
    rows = [quantities, *np.flatnonzero(is_period).tolist()]
    for index, numbers in zip(columns, read, strict=True):
        unread = np.asarray(numbers.unread) & np.isin(np.arange(len(table)), rows)
        table.refuse_cells("not-a-figure", index, unread)
    headers = ("", "", *(labels[row] for row in rows[1:]))
    turned = [
        [table.leaves[index] for index in columns],
        *([table.cells[row, index] for index in columns] for row in rows),
    ]
    frame = pl.DataFrame([pl.Series(str(at), texts, pl.String) for at, texts in enumerate(turned)])
    numbers_of_rows = np.full(len(columns), table.rows[quantities])
    return replace(table, headers=headers, leaves=headers, cells=frame, rows=numbers_of_rows)


def _numbers(table: Table, index: int) -> Numbers:
    cells = table.column(index).replace(_NO_COUNT, [None] * len(_NO_COUNT))
    return parse_numbers(cells, table.decimal)


def _names_a_period(header: str) -> bool:
    return bool(re.search(r"\d", header) or set(words(header)) & MONTH_NUMBERS.keys())


def _counts(table: Table, periods: Sequence[int], *, certain: bool) -> tuple[Array, Array] | None:
    """Return the quantity shipped on each row and the returns in each cell, or None.

    `certain` says that the table is surely a chart, as when months head the periods. Then the
    quantity may be in any column, and a cell that is no number is refused. Otherwise the table is a
    chart only if the quantity is just before the periods and every cell is a number.
    """
    if not certain and (len(periods) < _FEWEST_PERIODS or not periods[0]):
        return None
    columns = {index: _numbers(table, index) for index in periods}
    returns = np.column_stack([numbers.values.to_numpy() for numbers in columns.values()])
    shipped_columns = [periods[0] - 1]
    if certain:
        nearest = [*reversed(range(periods[0])), *range(periods[-1] + 1, len(table.headers))]
        returned = np.nansum(returns, axis=1)
        shipped_columns = [
            index
            for index in nearest
            if (_numbers(table, index).values.to_numpy() > returned).mean() >= 0.5
        ]
    if not shipped_columns or np.isnan(returns).all():
        return None
    columns[shipped_columns[0]] = _numbers(table, shipped_columns[0])
    for index, numbers in columns.items():
        if numbers.unread.any() and not certain:
            return None
        table.refuse_cells("not-a-figure", index, numbers.unread)
    return columns[shipped_columns[0]].values.to_numpy(), returns


def _ages(
    table: Table, periods: Sequence[int], months: Array | None, returns: Array, monthly: bool
) -> _Ages:
    """Return the ages, from the rows' labels if they name periods, or else from the blank cells."""
    names = [fold(table.leaves[index]) for index in periods]
    sent_months = None
    for index in range(len(table.headers)):
        if index in periods:
            continue
        labels = table.column(index).fill_null("").to_list()
        if months is not None and (sent := _months(labels)) is not None:
            period = int(np.gcd.reduce(np.diff(months))) or 1
            return _ages_since(_in_the_year_before(sent, months), months, returns, period)
        if monthly and sent_months is None:
            sent_months = _months(labels)
        known = np.array([fold(label) in names for label in labels])
        if months is None and index < periods[0] - 1 and known.mean() >= 0.5:
            sent = np.full(len(labels), np.nan)
            sent[known] = [names.index(fold(label)) for label in np.array(labels)[known]]
            # The oldest shipment, at either end, comes before the first period of returns.
            oldest = -1 if known[0] else 0
            sent[oldest] = np.nan_to_num(sent[oldest], nan=-1)
            return _ages_since(sent, np.arange(len(names)), returns, 1)
    row, column = np.meshgrid(*map(np.arange, returns.shape), indexing="ij")
    blank, empty = np.isnan(returns), np.nan_to_num(returns) == 0
    below, right = column < row, row + column >= returns.shape[1]
    headers = [table.leaves[index] for index in periods]
    names_ages = months is None and all({*words(header)} & _AGE_WORDS for header in headers)
    triangle = any(cells[right].all() and not cells[below].all() for cells in (blank, empty))
    begins_at_once = not empty[below].all() and blank[1:, 0].mean() <= 0.5
    if triangle or (names_ages and begins_at_once):
        # With no blank at all, it is zeros that fill the periods still to come.
        written = ~blank if blank.any() else ~empty
        return _ages_in_headers(headers if names_ages else [], sent_months, written)
    return _Ages(column - row + 1.0, column)


def _ages_in_headers(names: Sequence[str], sent: Array | None, written: Flags) -> _Ages:
    """Return the ages of a chart by age, whose `written` cells have a figure.

    `names` are the headers, if they state ages. `sent` is the month of each shipment, if it is
    known and the ages are months. Otherwise one shipment leaves in each period.
    """
    shipments, count = written.shape
    ends = np.arange(1.0, count + 1)
    stated = np.array([float(re.findall(r"\d+", f"0 {name}")[-1]) for name in names])
    if len(stated) and (np.diff(stated) > 0).all() and stated[0] <= np.diff(stated).max():
        ends = stated
    halves = bool(ends[0] == 0)
    ends = ends + halves / 2
    if sent is None:
        lengths = (written * np.arange(1, count + 1)).max(axis=1)
        order = np.arange(shipments)
        dates = (order[::-1] if lengths[-1] > lengths[0] else order)[:, None] + np.arange(count)
    else:
        dates = (sent - sent.min())[:, None] + ends
    # The chart is taken to run at least until its oldest shipment reaches the last column.
    coming = dates > dates[written].max(initial=dates[:, -1].min())
    ages = np.where(coming, np.where(np.arange(count) > 0, np.nan, 0), ends)
    return _Ages(ages, dates, halves, np.diff(ends, prepend=0), by_age=True)


def _ages_since(sent: Array, periods: Array, returns: Array, period: int) -> _Ages:
    """Return the ages, from the period in which each row was `sent` and that of each column."""
    ends = (periods - sent[:, None]).astype(float)
    has_its_column = sent.min() == periods.min()
    first = returns[sent.argmin(), periods.argmin()]
    halves = bool((has_its_column and not np.isnan(first)) or (returns[ends == 0] > 0).any())
    return _Ages(ends + period / 2 * halves, np.broadcast_to(periods, ends.shape), halves, period)


def _in_the_year_before(sent: Array, months: Array) -> Array:
    """Return the months of shipment, on the same count as the `months` of the returns.

    If either has no year, shipments are taken to begin in the twelve months before returns do.
    """
    if min(sent.min(), months.min()) >= _FIRST_DATED_MONTH:
        return sent
    return np.asarray(sent + 12 * ((months.min() - sent.min()) // 12))


def _months(texts: Sequence[str]) -> Array | None:
    """Return the number of each month, or None unless all the texts are months.

    Months count from the year 0, or from the first month's January if there is no year.
    """
    named = [_month(text) for text in texts]
    if None not in named:
        months = np.array(named)
        if months.min() >= 12:
            return months
        # With no year, each month is the nearest of that name to the one before.
        steps = (np.diff(months) + 5) % 12 - 5
        return np.asarray(months[0] % 12 + np.append(0, np.cumsum(steps)))
    if any(re.fullmatch(r"[\d\s.,]+", text) and text.count(".") < 2 for text in texts):
        return None
    for order in ORDERS:
        days = parse_dates(pl.Series(texts, dtype=pl.String), order).values
        months = (12 * days.dt.year() + days.dt.month() - 1).to_numpy()
        if not days.has_nulls() and len(set(months)) == days.n_unique():
            return months
    return None


def _month(text: str) -> int | None:
    """Return the months since the year 0 for `juil.-24`, `2024-07` or `07/2024`, or None.

    A month with no year is in the year 0.
    """
    parts = re.findall(r"\d+|\D+", " ".join(words(text)))
    parts = [word for part in parts for word in part.split()]
    years = [part for part in parts if part.isdigit() and len(part) == 4]
    others = [part for part in parts if part not in years]
    names = [MONTH_NUMBERS[part] for part in others if part in MONTH_NUMBERS]
    digits = [int(part) for part in others if part.isdigit()]
    if len(names) == 1 and len(years + digits) <= 1:
        year = int(years[0]) if years else 2000 + digits[0] if digits else 0
        return 12 * year + names[0] - 1
    if len(years) == len(digits) == len(others) == 1 and 1 <= digits[0] <= 12:
        return 12 * int(years[0]) + digits[0] - 1
    return None
