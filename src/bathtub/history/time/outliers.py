"""Slips of the pen that would move every figure: a stray date, or a stop far too long.

Both show in the same way: as a few values that a gap cuts off from all the others.
"""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.core.arrays import Flags, Floats, or_zero
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import FAILURE
from bathtub.roles.doubts import Doubt

# The limits below are judgements, which separate a slip from what a real plant does.

# Fewer dates have no bulk to stray from.
_FEWEST_DATES = 6
# Strays are few: at each end, one row in 20, or else two rows, or one row in a log of few days.
_ROWS_PER_STRAY = 20
_FEWEST_DAYS_FOR_TWO_STRAYS = 12
# A silence cuts rows off only if chance would leave it once in 10^5 logs, and if it is several
# times any gap in the middle of the log, since real stops come in bursts.
_CHANCE_EXPONENT = 5
_TIMES_USUAL_GAP = 3
# A silence moves the figures too little to matter if it is under two weeks, or if it is under
# both a tenth of the log and half a year.
_SHORTEST_GAP_DAYS = 14
_SPANS_PER_HARMLESS_GAP = 10
_HALF_YEAR_DAYS = 183
# Below this many rows, a long silence may be real, so the user is asked.
_SURE_FROM = 100

# A stop is out of all measure if it lasts a week, and ten times as long as the ordinary stops.
_SHORTEST_LONG_STOP = 7 * 24.0
_TIMES_LONGER = 10
# Such stops are rare: two lengths, or one in 100, with four ordinary stops for each long stop.
_STOPS_PER_LONG_LENGTH = 100
_ORDINARY_PER_LONG_STOP = 4
# A stop that ends over a month after the log may have a mistyped end.
_LEAST_HOURS_AFTER_LOG = 30 * 24
# One day with a failure during a long stop may be part of the repair. Two show a running machine.
_FEWEST_DAYS_FAILING = 2

_ANSWERS = [(name, {"outliers": name}) for name in ("exclude", "keep")]


@dataclass(frozen=True, slots=True)
class Bulk:
    """The span in which nearly all the stops begin. All four figures are in wall hours."""

    first: float
    last: float
    usual_gap: float  # the longest gap between stops in the middle of the log
    far: float  # a longer silence is no accident


def without_slips(
    entries: Entries, asked: tuple[bool, bool], audit: Audit
) -> tuple[Entries, Bulk | None]:
    """Return (the entries with false lengths removed and strays marked, the bulk of their dates).

    `asked` says whether --from and --to are given. A log with too few dates has no bulk.
    """
    if np.isnan(entries.at).all():
        return entries, None
    bulk = _find_bulk(entries.wall)
    if entries.tbf is None:
        entries = _without_false_lengths(entries, bulk, audit)
    if bulk is not None:
        entries = _with_strays(entries, bulk, asked, audit)
    return entries, bulk


def _find_bulk(wall: Floats) -> Bulk | None:
    """Return the bulk of the dates: from their middle outward, up to a gap too long for chance.

    If n days with stops fall at random, a silence at one end that is r times the rest of the log
    has a chance of (1 + r)^(1 − n).
    """
    dates = wall[~np.isnan(wall)] if np.isnan(wall).any() else wall  # The test only saves a copy.
    if len(dates) < _FEWEST_DATES:
        return None
    first_day = np.floor(dates.min() / 24)
    rows_per_day = np.bincount((dates / 24 - first_day).astype(np.intp))
    days = np.flatnonzero(rows_per_day)
    rows_so_far = np.cumsum(rows_per_day[days])
    few_rows = len(dates) // _ROWS_PER_STRAY
    most_strays = max(few_rows, 2 if len(days) >= _FEWEST_DAYS_FOR_TWO_STRAYS else 1)
    # The bulk runs from days[low] to days[high]. It starts without the rows that could be strays.
    low, high = rows_so_far.searchsorted([most_strays, len(dates) - most_strays - 1], "right")
    gaps = np.diff(days)
    usual_gap = float(gaps[low:high].max(initial=1))
    unlikely_ratio = 10 ** (_CHANCE_EXPONENT / max(len(days) - 1, few_rows, 1)) - 1

    def far_days() -> float:
        """Return the longest silence that is believed beside the bulk as it now stands."""
        span = float(days[high] - days[low])
        harmless = min(span / _SPANS_PER_HARMLESS_GAP, _HALF_YEAR_DAYS)
        return max(unlikely_ratio * span, _TIMES_USUAL_GAP * usual_gap, harmless)

    while True:
        longest_gap = max(far_days(), _SHORTEST_GAP_DAYS)
        if low > 0 and gaps[low - 1] <= longest_gap:
            low -= 1
        elif high < len(gaps) and gaps[high] <= longest_gap:
            high += 1
        else:
            break
    return Bulk(
        first=(first_day + days[low]) * 24,
        last=(first_day + days[high] + 1) * 24,
        usual_gap=usual_gap * 24,
        far=far_days() * 24,
    )


def far_too_long(length: Floats) -> Flags:
    """Mark the few longest stops, if each lasts a week or more, and ten times any other stop."""
    no_stop = np.zeros(len(length), bool)
    if not np.fmax.reduce(length) >= _SHORTEST_LONG_STOP:  # Only for speed.
        return no_stop
    known = length[length > 0]
    most_lengths = max(len(known) // _STOPS_PER_LONG_LENGTH, 2)
    # Take distinct lengths, so that the rows of one stop, one for each part, count once.
    longest = np.unique(known)[::-1][: most_lengths + 1]
    longer, shorter = longest[:-1], longest[1:]
    above_a_gap = (longer >= _TIMES_LONGER * shorter) & (longer >= _SHORTEST_LONG_STOP)
    if not above_a_gap.any():
        return no_stop
    too_long = length >= longer[above_a_gap][-1]
    ordinary_count = len(known) - too_long.sum()
    return too_long if ordinary_count >= _ORDINARY_PER_LONG_STOP * too_long.sum() else no_stop


def _without_false_lengths(entries: Entries, bulk: Bulk | None, audit: Audit) -> Entries:
    """Return the entries without the lengths that cannot be believed.

    A stop is suspect if it is far too long, or ends long after the log. A suspect stop takes the
    length in the duration column, if that is far shorter. Otherwise its length becomes unknown,
    if its asset goes on failing meanwhile.
    """
    suspect = too_long = far_too_long(entries.length)
    if bulk is not None:
        long_after = bulk.last + max(bulk.far, _LEAST_HOURS_AFTER_LOG)
        outlasts_log = entries.wall + or_zero(entries.length) > long_after
        suspect = too_long | (outlasts_log & (entries.wall < bulk.last))
    if not suspect.any():
        return entries
    stated = entries.stated if entries.stated is not None else np.full(len(entries), np.nan)
    stated_is_shorter = stated < entries.length / _TIMES_LONGER
    goes_on_failing = _days_failing_during(entries, suspect) >= _FEWEST_DAYS_FAILING
    is_false = suspect & (goes_on_failing | stated_is_shorter)

    def details(entry: int) -> dict[str, float]:
        return {"hours": float(entries.length[entry])}

    audit.flag("long-stop", entries, too_long & ~is_false, details=details)
    audit.flag("false-length", entries, is_false, details=details)
    if not is_false.any():
        return entries
    if (is_false & ~stated_is_shorter).any():
        rows, hours = entries.row[is_false].tolist(), float(entries.length[is_false].max())
        audit.doubts.append(Doubt("long-stop", _ANSWERS, {"rows": rows, "hours": hours}))
    end_wall = None if entries.end_wall is None else np.where(is_false, np.nan, entries.end_wall)
    length = np.where(is_false, np.where(stated_is_shorter, stated, np.nan), entries.length)
    ttr = entries.ttr
    if ttr is not None:
        # The repair time of such a stop stays only if it fits in the new length.
        ttr = np.where(is_false & ~(ttr <= length), np.nan, ttr)
    return replace(entries, length=length, end_wall=end_wall, ttr=ttr)


def _days_failing_during(entries: Entries, chosen: Flags) -> Floats:
    """Return, for each `chosen` stop, on how many days its asset fails during that stop.

    The first and the last day of the stop do not count. The other entries get 0.
    """
    is_failure = np.isin(entries.asset, entries.asset[chosen]) & (entries.kind == FAILURE)
    first_day = np.floor(entries.at / 24)
    last_day = np.floor((entries.at + or_zero(entries.length)) / 24)
    # Shift the days of each asset clear of the others, so that one sorted array serves them all.
    shift = entries.asset * (np.nanmax(last_day) - np.nanmin(first_day) + 2)
    failure_days = np.unique((shift + first_day)[is_failure & ~np.isnan(first_day)])
    up_to_first_day = failure_days.searchsorted((shift + first_day)[chosen], "right")
    before_last_day = failure_days.searchsorted((shift + last_day)[chosen])
    days = np.zeros(len(entries))
    days[chosen] = before_last_day - up_to_first_day
    return days


def _with_strays(entries: Entries, bulk: Bulk, asked: tuple[bool, bool], audit: Audit) -> Entries:
    """Mark the rows that are dated outside the bulk, on the sides where no option sets the window.

    An early stop that lasts into the bulk is no stray: it was under way when the log opened.
    If a second column dates all the strays inside the bulk, they move to those days instead,
    whatever dates are asked for.
    """
    early, late = entries.wall < bulk.first, entries.wall >= bulk.last
    if early.any():  # Only for speed.
        early &= entries.wall + or_zero(entries.length) < bulk.first
    stray = early | late
    if not stray.any():
        return entries
    if entries.other_day is not None:
        other_day = entries.other_day.wall[entries.in_table(np.flatnonzero(stray))]
        if ((other_day >= bulk.first) & (other_day < bulk.last)).all():
            audit.flag("stray-dates", entries, stray, column=entries.other_day.header)
            shift = np.zeros(len(entries))
            shift[stray] = other_day - np.floor(entries.wall[stray] / 24) * 24
            return replace(entries, wall=entries.wall + shift, at=entries.at + shift)
    from_is_given, to_is_given = asked
    stray = (early & (not from_is_given)) | (late & (not to_is_given))
    if not stray.any():
        return entries
    audit.flag("stray-dates", entries, stray, column=None)
    if len(entries) < _SURE_FROM and entries.tbf is None:
        audit.doubts.append(Doubt("stray-dates", _ANSWERS, {"rows": entries.row[stray].tolist()}))
    return replace(entries, stray=stray)
