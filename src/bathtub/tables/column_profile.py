"""What the cells of a column look like. Each question is put once, and only if it is asked."""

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

_BLOCKS, _BLOCK_ROWS = 25, 160
_MOST_JUDGED = 200
_MOST_KEPT = 500_000
_NUMBER = r"^-?[\d\s.,']+$"
_LIKE_A_DATE = r"\d\D{1,12}\d.*\d|[^\W\d]{3}.*\d{2}|^\d{5}(?:[.,]\d+)?$|^(?:19|20)\d{6}"
_LIKE_A_DURATION = r"^.{0,6}\d"
_NO_DATE = r"^[0.:/ -]+$|^0+[-/.]\d+[-/.]\d+|^(?:1899|190[04])-"
_MEASURED = r"^-?\d+[.,]\d+$|^\d+:\d\d|^\d+[-/]\d+[-/]\d{2,4}(?:[ T]|$)"


def sample_rows(count: int) -> Indices:
    """Every row of a small table, or blocks of neighbouring rows from its top to its bottom.

    Blocks keep what one row says of the next, and cannot fall into step with a repeating pattern.
    """
    if count <= _BLOCKS * _BLOCK_ROWS:
        return np.arange(count)
    firsts = np.linspace(0, count - _BLOCK_ROWS, _BLOCKS).astype(int)
    return np.asarray(np.add.outer(firsts, np.arange(_BLOCK_ROWS)).ravel())


@dataclass(frozen=True, eq=False)
class Profile:
    """One column. `leaf` is its header as typed on the lowest header row: empty if it has none."""

    index: int
    header: str
    leaf: str
    cells: pl.Series = field(repr=False)
    rows: Indices = field(repr=False)
    decimal: str | None = None
    _known: dict[Any, Any] = field(default_factory=dict, repr=False)

    def once(self, key: Any, work: Callable[[], T]) -> T:
        """What `work` finds of this column, kept under `key` for the next reading that asks."""
        if key not in self._known:
            self._known[key] = work()
        found: T = self._known[key]
        return found

    def once_if_short(self, key: Any, work: Callable[[], T]) -> T:
        """The same for work on the whole column, unless keeping it would fill the memory."""
        return self.once(key, work) if len(self.cells) <= _MOST_KEPT else work()

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset(meanings(self.header) if self.leaf else ())

    @cached_property
    def unit(self) -> str | None:
        """The unit of time that the header names."""
        return unit_in_header(self.header) if self.leaf else None

    @cached_property
    def sample(self) -> pl.Series:
        """The cells of `rows`, null where they say nothing."""
        cells = self.cells.gather(self.rows)
        return cells.set(~is_filled(cells), None)

    @cached_property
    def values(self) -> pl.Series:
        """The filled cells of the sample. A sparse column adds its first ones."""
        values = self.sample.drop_nulls()
        if len(values) < 5 and len(self.rows) < len(self.cells):
            first = self.cells.drop_nulls().head(50)
            values = pl.concat([values, first.filter(is_filled(first))])
        return values

    @cached_property
    def filled(self) -> float:
        return self.sample.count() / max(len(self.sample), 1)

    @cached_property
    def codes(self) -> Indices:
        """A number for each label of the sample, whatever its spelling, and −1 for a blank."""
        return (label_keys(self.sample).rank("dense").cast(pl.Int64).fill_null(0) - 1).to_numpy()

    @cached_property
    def distinct(self) -> int:
        return max(int(self.codes.max(initial=-1)) + 1, min(len(self.values), 1))

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        """The most frequent texts with their counts, ties in alphabetical order."""
        counts = self.values.alias("text").value_counts()
        return counts.sort("count", "text", descending=[True, False]).head(_MOST_JUDGED).rows()

    @property
    def examples(self) -> tuple[str, ...]:
        """Its first three different cells, to show to people."""
        return tuple(self.values.head(_MOST_JUDGED).unique(maintain_order=True).head(3))

    def share(self, pattern: str) -> float:
        """The share of the filled cells that match, judged on a few hundred of them."""
        texts, search = self._few_texts, re.compile(pattern).search
        return self.once(pattern, lambda: sum(map(bool, map(search, texts))) / max(len(texts), 1))

    @cached_property
    def _few_texts(self) -> list[str]:
        # An odd step cannot keep to one of two alternating kinds of row.
        return self.values.gather_every(len(self.values) // _MOST_JUDGED | 1).to_list()

    def share_that(self, test: Callable[[str], object]) -> float:
        """The share of the rows that pass, among those with one of the commonest texts."""

        def work() -> float:
            passing = sum(count for text, count in self.commonest if test(text))
            return passing / max(sum(count for _, count in self.commonest), 1)

        return self.once(test, work)

    def _share(self, mask: pl.Series) -> float:
        return float(mask.sum()) / max(len(self.values), 1)

    @cached_property
    def is_date(self) -> bool:
        """Excel's serial numbers pass too: `is_bare_number` tells them apart."""
        real = 1 - self.share(_NO_DATE)
        if not real or self.share(_LIKE_A_DATE) < max(real / 2, 0.001):
            return False
        if len(self.values) > self.sample.count():
            return dates.parse_dates(self.values).values.count() >= real * len(self.values) / 2
        enough = max(real * len(self.values) / 2, 1)
        return any(self.dates(order).values.count() >= enough for order in dates.ORDERS)

    @cached_property
    def is_clock(self) -> bool:
        """Times of day. A column that says midnight throughout was not filled in."""
        spelled = self.share(
            r"(?i)^\D{0,2}\d+ ?[:h]|\d ?[ap]\.?m|^\d{3,6}z?$|^0[.,]\d{4}| \d+:\d\d"
        )
        if spelled < 0.5 or self.is_date or self.share(r"(?i)^\d+ ?(?:mi?n|s|j|d)") > 0.1:
            return False
        hours = self.clock_hours[~np.isnan(self.clock_hours)]
        return len(hours) >= 0.7 * len(self.values) and bool(hours.any())

    @cached_property
    def is_bare_number(self) -> bool:
        return self.share(_NUMBER) >= 0.8 and self.share(r"\d\.\d\d?\.\d\d(?:\d\d)?(?: |$)") < 0.5

    @cached_property
    def is_number(self) -> bool:
        """Prices too."""
        if self.share(r"\d") < 0.5:
            return False
        return self._share(parse_numbers(self.values, self.decimal).unread) <= 0.5

    @cached_property
    def is_duration(self) -> bool:
        if self.share(r"\d") < 0.4:
            # Where most days say "OK", the few figures still make a column of durations.
            named = bool(self.unit or "duration" in self.meanings)
            return named and self.share(r"(?i)\d|^(?:ok|r\.?a\.?s\.?|n.ant)$") >= 0.8
        if self.share(_LIKE_A_DURATION) < 0.2:
            return False  # Sentences with a figure in them, which would be slow to parse.
        return int(self.durations.unread.sum()) <= 0.6 * self.sample.count()

    @cached_property
    def is_label(self) -> bool:
        return bool(len(self.values)) and self.share(_MEASURED) < 0.5

    @cached_property
    def is_answer(self) -> bool:
        """Yes or no."""
        return 0 < self.distinct <= 4 and all(
            yes_or_no(text) is not None for text, _ in self.commonest
        )

    @cached_property
    def is_unit(self) -> bool:
        return bool(self.commonest) and all(unit_named(text) for text, _ in self.commonest)

    @cached_property
    def is_wordy(self) -> bool:
        return self.share(r"[^\W\d_]") >= 0.5

    @cached_property
    def is_whole(self) -> bool:
        """Whole numbers, none negative."""
        return self.share(r"^\d+(?:[.,]0+)?$") >= 0.95

    @cached_property
    def is_counter(self) -> bool:
        """Whether each row has a code of its own."""
        return self.share(r"^\S*\d$") > 0.9 and self.distinct > max(0.8 * len(self.values), 10)

    @cached_property
    def counts_up(self) -> bool:
        """Whether whole numbers go up by one, as those of the rows do."""
        steps = np.diff(self.numbers[~np.isnan(self.numbers)]) if self.is_whole else np.zeros(0)
        return len(steps) >= 2 and bool((steps == 1).mean() >= 0.95)

    @cached_property
    def repeats(self) -> bool:
        """Whether several labels each come back."""
        return 2 <= self.distinct <= 0.8 * len(self.values)

    @cached_property
    def words(self) -> float:
        """The mean number of words in a cell."""
        counts = [len(re.findall(r"[\w\u0300-\u036f]{2,}", text)) for text, _ in self.commonest]
        return float(np.average(counts, weights=[n for _, n in self.commonest])) if counts else 0.0

    def dates(self, order: str) -> dates.Dates:
        """The sample as dates."""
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
        """The sample's bare numbers."""
        return self.durations.number.to_numpy()


def determines(finer: Profile, coarser: Profile) -> bool:
    """Whether each label of one column nearly always comes with the same label of the other."""
    return labels_within(coarser, finer) <= 1.05


def labels_within(inner: Profile, outer: Profile) -> float:
    """How many labels of `inner` come with one label of `outer`, on average."""
    both = (inner.codes >= 0) & (outer.codes >= 0)
    pairs = np.unique(outer.codes[both] * (inner.distinct + 1) + inner.codes[both])
    return len(pairs) / len(np.unique(outer.codes[both])) if both.any() else np.inf


def repetition(column: Profile) -> float:
    """From 0, where each filled cell has a value of its own, toward 1 as the values come back."""
    return 1 - column.distinct / max(len(column.values), 1)
