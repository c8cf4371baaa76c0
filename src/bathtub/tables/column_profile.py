"""What the cells of a column look like. Each property is worked out once, when first needed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats, Indices
from bathtub.tables.cells import dates
from bathtub.tables.cells.durations import Durations, parse_durations, unit_in_header, unit_named
from bathtub.tables.cells.numbers import is_filled, parse_numbers
from bathtub.tables.cells.text import label_keys, yes_or_no
from bathtub.tables.header_words import meanings

T = TypeVar("T")

# These sizes are judgements: large enough to show a column's habits, and small enough to be quick.
_BLOCKS, _BLOCK_ROWS = 25, 160
_MOST_JUDGED = 200
_EXAMPLES = 3
# A sample with fewer filled cells than this is topped up with the first cells of the column.
_FEWEST_VALUES, _EXTRA_VALUES = 5, 50
# Results for a longer column are not cached, because they would fill the memory.
_MOST_CACHED_ROWS = 500_000

# The shares below are judgements too. Real columns hold slips and notes, so none asks for all
# the cells. A share of one half, written in place, only means "most cells".
_LEAST_DATE_SHARE = 0.001  # Below this, a column of placeholders has no real date to read.
_MOST_DURATIONS_AMONG_CLOCKS = 0.1  # Cells such as "45 min" show durations, not times of day.
_LEAST_CLOCK_SHARE = 0.7
_LEAST_BARE_NUMBER_SHARE = 0.8
# A column of durations may hold many remarks beside its figures.
_LEAST_SHARE_WITH_DIGITS = 0.4
_LEAST_SHARE_STARTING_WITH_DIGITS = 0.2
_MOST_UNREAD_DURATIONS = 0.6
_LEAST_SHARE_OF_DIGITS_OR_OK = 0.8
_MOST_ANSWER_SPELLINGS = 4  # Two ways to write yes, and two to write no.
_NEARLY_ALL = 0.95
# Order numbers end in a digit and seldom repeat. Ten rows or fewer may all differ by chance.
_LEAST_CODE_SHARE = 0.9
_MOST_DISTINCT_BY_CHANCE = 10
_MOST_DISTINCT_SHARE_OF_REPEATING_LABELS = 0.8
# One label in twenty may come with a second label of the other column, as a slip.
_MOST_LABELS_WITH_ONE_LABEL = 1.05
_NUMBER = r"^-?[\d\s.,']+$"
_LIKE_A_DATE = r"\d\D{1,12}\d.*\d|[^\W\d]{3}.*\d{2}|^\d{5}(?:[.,]\d+)?$|^(?:19|20)\d{6}"
_LIKE_A_DURATION = r"^.{0,6}\d"
_NO_DATE = r"^[0.:/ -]+$|^0+[-/.]\d+[-/.]\d+|^(?:1899|190[04])-"
_LIKE_A_CLOCK = r"(?i)^\D{0,2}\d+ ?[:h]|\d ?[ap]\.?m|^\d{3,6}z?$|^0[.,]\d{4}| \d+:\d\d"
_DOTTED_DATE = r"\d\.\d\d?\.\d\d(?:\d\d)?(?: |$)"
_MEASURED = r"^-?\d+[.,]\d+$|^\d+:\d\d|^\d+[-/]\d+[-/]\d{2,4}(?:[ T]|$)"


def sample_rows(count: int) -> Indices:
    """Return the positions of the rows to look at in a table of `count` rows.

    A small table gives every row. A large one gives blocks of neighbouring rows, from top to
    bottom. Blocks show how one row follows another, and cannot fall into step with a repeating
    pattern.
    """
    if count <= _BLOCKS * _BLOCK_ROWS:
        return np.arange(count)
    firsts = np.linspace(0, count - _BLOCK_ROWS, _BLOCKS).astype(int)
    return np.asarray(np.add.outer(firsts, np.arange(_BLOCK_ROWS)).ravel())


@dataclass(frozen=True, eq=False)
class Profile:
    """One column of a table, and what its cells look like.

    `leaf` is the column's header as typed on the lowest header row, and is empty if there is none.
    `rows` are the positions of the sampled rows, and `decimal` is the file's decimal mark.
    """

    index: int
    header: str
    leaf: str
    cells: pl.Series = field(repr=False)
    rows: Indices = field(repr=False)
    decimal: str | None = None
    _cache: dict[Any, Any] = field(default_factory=dict, repr=False)

    def once(self, key: Any, work: Callable[[], T]) -> T:
        """Return the result of `work`, which is run only the first time that `key` is asked for."""
        if key not in self._cache:
            self._cache[key] = work()
        result: T = self._cache[key]
        return result

    def once_if_short(self, key: Any, work: Callable[[], T]) -> T:
        """Return the result of `work`, cached as by `once` unless the column is very long."""
        return self.once(key, work) if len(self.cells) <= _MOST_CACHED_ROWS else work()

    @cached_property
    def meanings(self) -> frozenset[str]:
        """The meanings of the words in the header."""
        return frozenset(meanings(self.header) if self.leaf else ())

    @cached_property
    def unit(self) -> str | None:
        """The unit of time that the header names."""
        return unit_in_header(self.header) if self.leaf else None

    @cached_property
    def sample(self) -> pl.Series:
        """The cells of the sampled rows, with null for a blank, a dash, N/A or the like."""
        cells = self.cells.gather(self.rows)
        return cells.set(~is_filled(cells), None)

    @cached_property
    def values(self) -> pl.Series:
        """The filled cells of the sample, plus the column's first filled cells if they are few."""
        values = self.sample.drop_nulls()
        if len(values) < _FEWEST_VALUES and len(self.rows) < len(self.cells):
            first = self.cells.drop_nulls().head(_EXTRA_VALUES)
            values = pl.concat([values, first.filter(is_filled(first))])
        return values

    @cached_property
    def filled(self) -> float:
        """The share of the sampled cells that are filled."""
        return self.sample.count() / max(len(self.sample), 1)

    @cached_property
    def codes(self) -> Indices:
        """A number for each sampled cell, shared by spellings of one label. A blank is −1."""
        return (label_keys(self.sample).rank("dense").cast(pl.Int64).fill_null(0) - 1).to_numpy()

    @cached_property
    def distinct(self) -> int:
        """The number of different labels in the sample."""
        return max(int(self.codes.max(initial=-1)) + 1, min(len(self.values), 1))

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        """The most frequent texts with their counts, ties in alphabetical order."""
        counts = self.values.alias("text").value_counts()
        return counts.sort("count", "text", descending=[True, False]).head(_MOST_JUDGED).rows()

    @property
    def examples(self) -> tuple[str, ...]:
        """The first few different cells, to show to people."""
        return tuple(self.values.head(_MOST_JUDGED).unique(maintain_order=True).head(_EXAMPLES))

    def share(self, pattern: str) -> float:
        """Return the share of the filled cells that match, judged on a few hundred cells."""
        texts, search = self._judged_texts, re.compile(pattern).search
        return self.once(pattern, lambda: sum(map(bool, map(search, texts))) / max(len(texts), 1))

    @cached_property
    def _judged_texts(self) -> list[str]:
        # An odd step cannot keep to one of two alternating kinds of row.
        return self.values.gather_every(len(self.values) // _MOST_JUDGED | 1).to_list()

    def share_that(self, test: Callable[[str], object]) -> float:
        """Return the share of the cells that pass `test`, judged on the commonest texts."""

        def work() -> float:
            passing = sum(count for text, count in self.commonest if test(text))
            return passing / max(sum(count for _, count in self.commonest), 1)

        return self.once(test, work)

    def _share_marked(self, mask: pl.Series) -> float:
        return float(mask.sum()) / max(len(self.values), 1)

    @cached_property
    def is_date(self) -> bool:
        """Whether most cells are dates, or Excel's day numbers (see `is_bare_number`)."""
        # Exports write a missing date as 00/00/0000 or as Excel's day zero. Such cells don't count.
        real_share = 1 - self.share(_NO_DATE)
        if not real_share or self.share(_LIKE_A_DATE) < max(real_share / 2, _LEAST_DATE_SHARE):
            return False
        if len(self.values) > self.sample.count():
            # The column is so sparse that cells from outside the sample were added.
            return (
                dates.parse_dates(self.values).values.count() >= real_share * len(self.values) / 2
            )
        enough = max(real_share * len(self.values) / 2, 1)
        return any(self.dates(order).values.count() >= enough for order in dates.ORDERS)

    @cached_property
    def is_clock(self) -> bool:
        """Whether the cells are times of day. A column that is all midnight does not count."""
        if self.share(_LIKE_A_CLOCK) < 0.5 or self.is_date:
            return False
        if self.share(r"(?i)^\d+ ?(?:mi?n|s|j|d)") > _MOST_DURATIONS_AMONG_CLOCKS:
            return False
        hours = self.clock_hours[~np.isnan(self.clock_hours)]
        return len(hours) >= _LEAST_CLOCK_SHARE * len(self.values) and bool(hours.any())

    @cached_property
    def is_bare_number(self) -> bool:
        """Whether the cells are numbers with no unit, and not dates such as 14.03.25."""
        return self.share(_NUMBER) >= _LEAST_BARE_NUMBER_SHARE and self.share(_DOTTED_DATE) < 0.5

    @cached_property
    def is_number(self) -> bool:
        """Whether most cells are numbers, with or without a currency."""
        if self.share(r"\d") < 0.5:
            return False
        return self._share_marked(parse_numbers(self.values, self.decimal).unread) <= 0.5

    @cached_property
    def is_duration(self) -> bool:
        """Whether the cells can be read as durations. Bare numbers can."""
        if self.share(r"\d") < _LEAST_SHARE_WITH_DIGITS:
            # Where most days say "OK", the few figures still make a column of durations.
            named = bool(self.unit or "duration" in self.meanings)
            digits_or_ok = r"(?i)\d|^(?:ok|r\.?a\.?s\.?|n.ant)$"
            return named and self.share(digits_or_ok) >= _LEAST_SHARE_OF_DIGITS_OR_OK
        if self.share(_LIKE_A_DURATION) < _LEAST_SHARE_STARTING_WITH_DIGITS:
            return False  # Sentences with a figure in them, which would be slow to parse.
        return int(self.durations.unread.sum()) <= _MOST_UNREAD_DURATIONS * self.sample.count()

    @cached_property
    def is_label(self) -> bool:
        """Whether most cells are names or codes, and not decimals, times or dates."""
        return bool(len(self.values)) and self.share(_MEASURED) < 0.5

    @cached_property
    def is_answer(self) -> bool:
        """Whether every cell says yes or no."""
        return 0 < self.distinct <= _MOST_ANSWER_SPELLINGS and all(
            yes_or_no(text) is not None for text, _ in self.commonest
        )

    @cached_property
    def is_unit(self) -> bool:
        """Whether every cell names a unit of time."""
        return bool(self.commonest) and all(unit_named(text) for text, _ in self.commonest)

    @cached_property
    def is_wordy(self) -> bool:
        """Whether most cells hold a letter."""
        return self.share(r"[^\W\d_]") >= 0.5

    @cached_property
    def is_whole(self) -> bool:
        """Whether nearly all cells are whole numbers that are not negative."""
        return self.share(r"^\d+(?:[.,]0+)?$") >= _NEARLY_ALL

    @cached_property
    def is_counter(self) -> bool:
        """Whether nearly every row has a different code, as order numbers do."""
        if self.share(r"^\S*\d$") <= _LEAST_CODE_SHARE:
            return False
        return self.distinct > _MOST_DISTINCT_BY_CHANCE and not self.repeats

    @cached_property
    def counts_up(self) -> bool:
        """Whether the cells are whole numbers that go up by one, like row numbers."""
        steps = np.diff(self.numbers[~np.isnan(self.numbers)]) if self.is_whole else np.zeros(0)
        return len(steps) >= 2 and bool((steps == 1).mean() >= _NEARLY_ALL)

    @cached_property
    def repeats(self) -> bool:
        """Whether there are several labels, and they come back on other rows."""
        return 2 <= self.distinct <= _MOST_DISTINCT_SHARE_OF_REPEATING_LABELS * len(self.values)

    @cached_property
    def words(self) -> float:
        """The mean number of words in a cell."""
        counts = [len(re.findall(r"[\w\u0300-\u036f]{2,}", text)) for text, _ in self.commonest]
        return float(np.average(counts, weights=[n for _, n in self.commonest])) if counts else 0.0

    def dates(self, order: str) -> dates.Dates:
        """Return the sample read as dates, with day and month in that `order`."""
        return self.once(("dates", order), lambda: dates.parse_dates(self.sample, order))

    @cached_property
    def clock_hours(self) -> Floats:
        """The sample as hours since midnight."""
        return np.asarray(dates.parse_clock_times(self.sample)[0].cast(pl.Float64) / 3600)

    @cached_property
    def durations(self) -> Durations:
        return parse_durations(self.sample, self.decimal, self.unit)

    @cached_property
    def numbers(self) -> Floats:
        """The sample's bare numbers, with NaN for any other cell."""
        return self.durations.number.to_numpy()


def determines(finer: Profile, coarser: Profile) -> bool:
    """Return whether each label of `finer` nearly always comes with one label of `coarser`."""
    return labels_within(coarser, finer) <= _MOST_LABELS_WITH_ONE_LABEL


def labels_within(inner: Profile, outer: Profile) -> float:
    """Return how many labels of `inner` come with one label of `outer`, on average."""
    both = (inner.codes >= 0) & (outer.codes >= 0)
    pairs = np.unique(outer.codes[both] * (inner.distinct + 1) + inner.codes[both])
    return len(pairs) / len(np.unique(outer.codes[both])) if both.any() else np.inf


def repetition(column: Profile) -> float:
    """Return 0 if all the filled cells differ, and nearer to 1 the more their values repeat."""
    return 1 - column.distinct / max(len(column.values), 1)
