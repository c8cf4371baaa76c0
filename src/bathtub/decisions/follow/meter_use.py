"""How much a machine has been used, from the readings of one of its meters.

The use is the meter's own figure until the meter rolls over or is replaced, and then goes on
rising. Tasks are due by use, so that a new meter moves none of them.
"""

import datetime as dt
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bathtub.decisions.follow.records import MeterAnswer, MeterReading, key_of
from bathtub.history.time.meters import MOST_IN_AN_HOUR

# A judgement: a quarter evens out weekends and holidays, and still follows a change of pace.
RECENT_DAYS = 90
# An estimate that lies further ahead than this says nothing, and the date is left unknown.
_FURTHEST_ESTIMATE_DAYS = 36_525
# A reading may be taken at any hour of its day, and may be written down a day late.
_DATE_SLACK_DAYS = 2


class MeterKey(NamedTuple):
    """What tells a meter from the others. `name` is empty for a machine's only meter in a unit."""

    asset: str
    unit: str
    name: str = ""


@dataclass(frozen=True, slots=True)
class LoggedReading(MeterReading):
    """A reading from a `row` of the log.

    With `is_sum`, the value is the sum of the running times that the log gives up to that row. No
    real meter shows that figure, so it is never mixed with the readings of one.
    """

    row: int = 0
    is_sum: bool = False


class MeterQuestion(NamedTuple):
    """Two readings in a row between which a meter fell, or rose faster than is possible."""

    earlier: MeterReading
    later: MeterReading

    @property
    def key(self) -> str:
        """The key of the answer. It outlasts a renaming, but not a corrected reading."""
        values = [(reading.date, float(reading.value)) for reading in self]
        return key_of(self.later.unit, self.later.name, *values)

    @property
    def is_fall(self) -> bool:
        return self.later.value < self.earlier.value


@dataclass(frozen=True, slots=True)
class Meter:
    """The `readings` of a meter that count, in order, and the `uses` that they stand for.

    `daily_use` is the recent use in a day, if it is known. `answered` lists the questions that
    were settled. While a `question` is open, the meter has no readings that count.
    """

    readings: Sequence[MeterReading] = ()
    uses: Sequence[float] = ()
    daily_use: float | None = None
    question: MeterQuestion | None = None
    answered: Sequence[MeterQuestion] = ()

    def bounds(self, date: dt.date, value: float | None = None) -> tuple[float, float]:
        """Return the least and the most that the use can have been on a date.

        `value` picks one of several readings of that date.
        """
        first, after = self._places(date)
        if first == after:
            least = self.uses[first - 1] if first else -math.inf
            return least, self.uses[first] if first < len(self.uses) else math.inf
        matches = (place for place in range(first, after) if self.readings[place].value == value)
        use = self.uses[next(matches, after - 1)]
        return use, use

    def use_on(self, date: dt.date, value: float | None = None) -> float:
        """Return the best estimate of the use on a date. The meter must have a reading.

        Before the first reading nothing is known, and the use is taken as that of that reading.
        """
        least, most = self.bounds(date, value)
        if least in (most, -math.inf):
            return most
        place, _ = self._places(date)
        days = (date - self.readings[place - 1].date).days
        if most == math.inf:
            return least + days * (self.daily_use or 0)
        return least + (most - least) * days / self._days_before(place)

    def date_of(self, use: float) -> tuple[dt.date | None, bool]:
        """Return (the first day by which the use is reached, whether that day is an estimate)."""
        place = bisect_left(self.uses, use)
        if place < len(self.uses) and (place == 0 or self.uses[place] == use):
            return self.readings[place].date, False
        to_go = use - self.uses[place - 1]
        if place < len(self.uses):
            days = to_go * self._days_before(place) / (self.uses[place] - self.uses[place - 1])
        elif not self.daily_use or (days := to_go / self.daily_use) > _FURTHEST_ESTIMATE_DAYS:
            return None, True
        # The rounding keeps an error in the last binary digit from adding a whole day.
        return self.readings[place - 1].date + dt.timedelta(math.ceil(round(days, 6))), True

    def shown(self, use: float) -> float:
        """Return the figure that the meter shows at that use, or showed."""
        place = max(bisect_right(self.uses, use) - 1, 0)
        return self.readings[place].value + (use - self.uses[place])

    def _places(self, date: dt.date) -> tuple[int, int]:
        """Return (the place of the first reading from that date on, that of the first after it)."""
        return (
            bisect_left(self.readings, date, key=_date_of),
            bisect_right(self.readings, date, key=_date_of),
        )

    def _days_before(self, place: int) -> int:
        return (self.readings[place].date - self.readings[place - 1].date).days


def meter_key(reading: MeterReading) -> MeterKey:
    """Return the key of the meter that a reading was taken from."""
    return MeterKey(reading.asset, reading.unit, reading.name)


def is_sum(reading: MeterReading) -> bool:
    """Return whether the value is a sum of the log's running times, which no meter shows."""
    return isinstance(reading, LoggedReading) and reading.is_sum


def meter_of(readings: Iterable[MeterReading], answers: Mapping[str, MeterAnswer]) -> Meter:
    """Return the meter that gave these readings. `answers` are under the keys of their questions.

    Sums of running times stand in for a meter that was never read. Once it is read, they only give
    its daily use, until it has two dates of its own.
    """
    distinct = {(reading.date, reading.value, is_sum(reading)): reading for reading in readings}
    in_order = [distinct[key] for key in sorted(distinct)]
    sums = [reading for reading in in_order if is_sum(reading)]
    kept: list[MeterReading] = []
    uses: list[float] = []
    answered: list[MeterQuestion] = []
    for reading in [reading for reading in in_order if not is_sum(reading)] or sums:
        answer = None
        while kept and _is_doubtful(question := MeterQuestion(kept[-1], reading)):
            answer = answers.get(question.key)
            if answer is None or not fits(answer, question):
                return Meter(question=question, answered=answered)
            answered.append(question)
            if answer.cause != "earlier_slip":
                break
            del kept[-1], uses[-1]
            answer = None
        if answer and answer.cause == "later_slip":
            continue
        offset = uses[-1] - kept[-1].value if kept else 0.0
        if answer and answer.cause != "both_right":
            offset += answer.old_end - answer.new_start
        kept.append(reading)
        uses.append(reading.value + offset)
    daily_use = _daily_use(kept, uses)
    if daily_use is None:
        daily_use = _daily_use(sums, [reading.value for reading in sums])
    return Meter(kept, uses, daily_use, None, answered)


def fits(answer: MeterAnswer, question: MeterQuestion) -> bool:
    """Return whether an answer explains the two readings without any use running backwards."""
    if answer.cause in ("rollover", "replacement"):
        return answer.old_end >= question.earlier.value and answer.new_start <= question.later.value
    return not (answer.cause == "both_right" and question.is_fall)


def _is_doubtful(question: MeterQuestion) -> bool:
    """Return whether a meter fell, or gained more than its unit allows in the time."""
    earlier, later = question
    hours = 24 * ((later.date - earlier.date).days + _DATE_SLACK_DAYS)
    most = hours * MOST_IN_AN_HOUR.get(later.unit, math.inf)
    return not is_sum(later) and not 0 <= later.value - earlier.value <= most


def _daily_use(readings: Sequence[MeterReading], uses: Sequence[float]) -> float | None:
    """Return the use in a day, over the last readings that span `RECENT_DAYS`, or else over all."""
    if not readings:
        return None
    ages = [(readings[-1].date - reading.date).days for reading in readings]
    first = max((place for place, age in enumerate(ages) if age >= RECENT_DAYS), default=0)
    return (uses[-1] - uses[first]) / ages[first] if ages[first] else None


def _date_of(reading: MeterReading) -> dt.date:
    return reading.date
