"""Counting a task's failures since its issue, and the forecast for the time that the log covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bathtub.core.arrays import Flags, Floats, Indices
from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.results import workings
from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.follow.log_faults import LogFaults
from bathtub.history.time.clock import day_number

# A time with no stop of any kind is taken for a missing export if it is this long, and if the
# plant's usual pace would have put so many stops in it. Chance gives that once in 3,000 gaps.
_SHORTEST_SILENCE_DAYS, _STOPS_MISSING_IN_SILENCE = 14.0, 8.0
# Judgements: late entries and corrections move a past count by no more than this share, or by one
# failure. A larger change comes from merged labels or from another reading of the log.
_MOST_RECOUNT_SHARE, _MOST_RECOUNT_FAILURES = 0.15, 1
# The pace of the plant's other faults is drawn toward 1, as if so many more had come as expected.
_STEADY_FAILURES = 5.0


@dataclass(frozen=True, slots=True, eq=False)
class Tally:
    """The failures of one fault over some time, and the number that was forecast for that time."""

    events: Indices
    expected: float
    days: float  # the longest that one of the machines was watched
    expected_a_day: float  # from now on, on the machines that are still in service


@dataclass(frozen=True, eq=False)
class FailureCounter:
    """Counts the failures of a log up to `end`, in days since 1970."""

    faults: LogFaults
    end: float
    _paces: dict[float, float] = field(default_factory=dict)

    @cached_property
    def silences(self) -> Floats:
        """The start and the end of each time in which nothing was recorded, as rows."""
        assert self.faults.recorded is not None
        start, end = self.faults.recorded
        days = workings(self.faults.log).stops.wall / 24
        days = days[(days >= start) & (days <= end)]
        edges = np.concatenate([[start], np.unique(days), [end]])
        usual_gap = (end - start) / max(len(edges) - 2, 1)
        longest = max(_SHORTEST_SILENCE_DAYS, _STOPS_MISSING_IN_SILENCE * usual_gap)
        first = np.flatnonzero(np.diff(edges) > longest)
        return np.column_stack([edges[first], edges[first + 1]])

    def silent_days(self, start: float) -> float:
        """Return the days since `start` in which nothing was recorded."""
        return float(np.diff(self.silences.clip(start, max(self.end, start))).sum())

    def days_watched(self, assets: Indices, start: Floats | float, end: float) -> Floats:
        """Return each machine's days in service between two times, less the silences."""
        days = self.faults.days_in_service(assets, start, end)
        earliest = np.asarray(start, float).min(initial=np.inf)
        for first, last in self.silences[self.silences[:, 1] > earliest]:
            days -= self.faults.days_in_service(assets, np.maximum(start, first), min(last, end))
        return np.asarray(np.maximum(days, 0))

    def failures(self, baseline: Baseline, assets: Indices) -> Indices:
        """Return all the log's failures that the baseline is about, on those machines."""
        events = self.faults.failures_of(baseline.label, assets)
        return events[self.faults.are_in_mode(events, baseline.mode)] if baseline.mode else events

    def tally(self, baseline: Baseline, starts: Mapping[str, float]) -> Tally:
        """Return the tally on the machines in `starts`, each from the time given there."""
        faults = self.faults
        places = faults.machines_named(starts)
        rates = np.array([baseline.failures_a_year[name] for name in starts], float) / YEAR_DAYS
        is_in_log = places >= 0
        assets, rates = places[is_in_log], rates[is_in_log]
        since = np.array(list(starts.values()), float)[is_in_log]
        days = self.days_watched(assets, since, self.end)

        start_of_asset = np.full(len(faults.names), np.inf)
        start_of_asset[assets] = since
        events = self.failures(baseline, assets)
        when, where = faults.event_days[events], faults.event_assets[events]
        # The log's last row may be a failure, but the end of a month belongs to the next month.
        assert faults.recorded is not None
        is_by_end = when <= self.end if self.end >= faults.recorded[1] else when < self.end
        is_here = workings(faults.log).gone_at[assets] == np.inf
        return Tally(
            events=events[(when >= start_of_asset[where]) & is_by_end],
            expected=float(rates @ days),
            days=float(days.max(initial=0)),
            expected_a_day=float(rates @ is_here),
        )

    def reads_as_before(self, baseline: Baseline) -> bool:
        """Say whether the log still gives about the failures that the forecast was made from.

        A log that no longer goes back so far cannot tell, and is trusted if it has the machines.
        """
        assets = self.faults.machines_named(baseline.failures_a_year)
        assets = assets[assets >= 0]
        if not len(assets):
            return False
        if baseline.first_day is None or baseline.last_day is None:
            return True
        assert self.faults.recorded is not None
        first, end = day_number(baseline.first_day), day_number(baseline.last_day) + 1
        days = self.faults.event_days[self.failures(baseline, assets)]
        change = int(((days >= first) & (days < end)).sum()) - baseline.failures_before
        if first < self.faults.recorded[0]:
            change = max(change, 0)
        return abs(change) <= max(
            _MOST_RECOUNT_FAILURES, _MOST_RECOUNT_SHARE * baseline.failures_before
        )

    def others_of(self, baselines: Sequence[Baseline]) -> Flags:
        """Mark the events that are failures which none of the `baselines` is about."""
        is_other = self.faults.groups.events.failed.copy()
        for baseline in baselines:
            assets = self.faults.machines_named(baseline.failures_a_year)
            is_other[self.failures(baseline, assets)] = False
        return is_other

    def pace(self, is_other: Flags, start: float) -> float:
        """Return the rate of the other failures since `start`, over their rate in the year before.

        Less work, or less care in recording, lowers all the faults of a plant together.
        """
        if start not in self._paces:
            assets, days = np.arange(len(self.faults.names)), self.faults.event_days[is_other]
            before = self.days_watched(assets, start - YEAR_DAYS, start).sum()
            since = self.days_watched(assets, start, self.end).sum()
            earlier = ((days >= start - YEAR_DAYS) & (days < start)).sum()
            later = ((days >= start) & (days <= self.end)).sum()
            expected = earlier * since / before if before else later
            self._paces[start] = float((later + _STEADY_FAILURES) / (expected + _STEADY_FAILURES))
        return self._paces[start]
