"""A Nevada chart: a row for each shipment, with its quantity and its returns in each period.

The periods are those of the calendar, with a blank triangle below, or the ages of the units, with
that triangle on the right.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from bathtub.core.arrays import Array
from bathtub.core.findings import Finding
from bathtub.inputs.lives.life_table import LivesRead
from bathtub.life.samples import one_sample
from bathtub.tables.cells.dates import MONTH_NUMBERS, ORDERS, parse_dates
from bathtub.tables.cells.numbers import Numbers, parse_numbers
from bathtub.tables.cells.text import fold, words
from bathtub.tables.table import Table

# Two headers with a digit, such as T1 and T2, are common in tables that are no chart.
_FEWEST_PERIODS = 3
# Months are counted from the year 0, so a count below this one comes from a month with no year.
_FIRST_DATED_MONTH = 12 * 1900
_NO_COUNT = ("-", "–", "—", "*", "/", "x")


class _Ages(NamedTuple):
    """The age of the units in each cell of the chart.

    `ends` is their age at the end of the cell's period, or NaN if that period has not come yet.
    `halves` says that returns begin in the period of shipment, whose middle is then age zero.
    `period` is the length of a period.
    """

    ends: Array
    halves: bool = False
    period: int = 1


def read_nevada(table: Table, findings: list[Finding]) -> LivesRead | None:
    """Return the lives in a Nevada chart, or None if the table is not such a chart."""
    if not table.headed and len(table) > 1:
        first = tuple(cell or "" for cell in table.cells.row(0))
        table = replace(
            table, headers=first, leaves=first, cells=table.cells[1:], rows=table.rows[1:]
        )
    periods = [index for index, header in enumerate(table.leaves) if _names_a_period(header)]
    if len(periods) < 2 or np.ptp(periods) >= len(periods) or len(table) < 2:
        return None
    months = _months([table.leaves[index] for index in periods])
    counts = _counts(table, periods, certain=months is not None)
    if counts is None:
        return None
    shipped, returns = counts
    ages = _ages(table, periods, months, returns)
    ends, returns = ages.ends, np.nan_to_num(returns)
    still_sound = np.nan_to_num(shipped, nan=-1) - returns.sum(axis=1)
    wrong = (
        (still_sound < 0) | ((returns != 0) & ~(ends > 0)).any(axis=1) | np.isnan(ends).all(axis=1)
    )
    wrong |= ((returns < 0) | (returns % 1 > 0)).any(axis=1) | (still_sound % 1 > 0)
    if wrong.any():
        raise table.refusal("bad-nevada", rows=table.rows_where(wrong))
    observed, last_age = ends > 0, np.nanmax(ends, axis=1)
    watched = last_age > 0
    lives = one_sample(
        np.append(ends[observed], last_age[watched]),
        np.arange(observed.sum() + watched.sum()) < observed.sum(),
        np.append(returns[observed], still_sound[watched]),
        np.append(np.maximum(ends[observed] - ages.period, 0), np.full(watched.sum(), np.nan)),
    )
    totals = {"shipped": float(shipped.sum()), "returned": float(returns.sum())}
    findings.append(Finding("nevada-read", "info", values={**totals, "halves": ages.halves}))
    if rows := table.rows_where(last_age > ages.period * observed.sum(axis=1)):
        findings.append(Finding("nevada-gap", rows=tuple(rows)))
    if rows := table.rows_where(~watched):
        findings.append(Finding("zero-suspensions", "info", rows=tuple(rows)))
    monthly = months is not None or all(
        {*words(table.headers[index])} & {"month", "mois"} for index in periods
    )
    return LivesRead(lives, None, "mo" if monthly else None)


def _names_a_period(header: str) -> bool:
    return bool(re.search(r"\d", header) or set(words(header)) & MONTH_NUMBERS.keys())


def _counts(table: Table, periods: Sequence[int], *, certain: bool) -> tuple[Array, Array] | None:
    """Return the quantity shipped on each row and the returns in each cell, or None.

    `certain` says that the periods are headed by months. Then the quantity may be in any column,
    and a cell that is no number is refused. Otherwise the table is a chart only if the quantity is
    just before the periods and every cell is a number.
    """

    def read(index: int) -> Numbers:
        cells = table.column(index).replace(_NO_COUNT, [None] * len(_NO_COUNT))
        return parse_numbers(cells, table.decimal)

    if not certain and (len(periods) < _FEWEST_PERIODS or not periods[0]):
        return None
    columns = {index: read(index) for index in periods}
    returns = np.column_stack([numbers.values.to_numpy() for numbers in columns.values()])
    shipped_columns = [periods[0] - 1]
    if certain:
        nearest = [*reversed(range(periods[0])), *range(periods[-1] + 1, len(table.headers))]
        returned = np.nansum(returns, axis=1)
        shipped_columns = [
            index for index in nearest if (read(index).values.to_numpy() > returned).mean() >= 0.5
        ]
    if not shipped_columns or np.isnan(returns).all():
        return None
    columns[shipped_columns[0]] = read(shipped_columns[0])
    for index, numbers in columns.items():
        if numbers.unread.any() and not certain:
            return None
        table.refuse_cells("not-a-figure", index, numbers.unread)
    return columns[shipped_columns[0]].values.to_numpy(), returns


def _ages(table: Table, periods: Sequence[int], months: Array | None, returns: Array) -> _Ages:
    """Return the ages, from the rows' labels if they name periods, or else from the blank cells."""
    names = [fold(table.leaves[index]) for index in periods]
    for index in range(len(table.headers)):
        if index in periods:
            continue
        labels = table.column(index).fill_null("").to_list()
        if months is not None and (sent := _months(labels)) is not None:
            period = int(np.gcd.reduce(np.diff(months))) or 1
            return _ages_since(_in_the_year_before(sent, months), months, returns, period)
        known = np.array([fold(label) in names for label in labels])
        if months is None and index < periods[0] - 1 and known.mean() >= 0.5:
            sent = np.full(len(labels), np.nan)
            sent[known] = [names.index(fold(label)) for label in np.array(labels)[known]]
            # The oldest shipment, at either end, comes before the first period of returns.
            oldest = -1 if known[0] else 0
            sent[oldest] = np.nan_to_num(sent[oldest], nan=-1)
            return _ages_since(sent, np.arange(len(names)), returns, 1)
    row, column = np.meshgrid(*map(np.arange, returns.shape), indexing="ij")
    blank, coming = np.isnan(returns), row + column >= returns.shape[1]
    if blank[coming].all() and not blank[column < row].all():
        return _Ages(np.where(coming & (column > 0), np.nan, np.where(coming, 0, column + 1.0)))
    return _Ages(column - row + 1.0)


def _ages_since(sent: Array, periods: Array, returns: Array, period: int) -> _Ages:
    """Return the ages, from the period in which each row was `sent` and that of each column."""
    ends = (periods - sent[:, None]).astype(float)
    has_its_column = sent.min() == periods.min()
    first = returns[sent.argmin(), periods.argmin()]
    halves = bool((has_its_column and not np.isnan(first)) or (returns[ends == 0] > 0).any())
    return _Ages(ends + period / 2 * halves, halves, period)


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
