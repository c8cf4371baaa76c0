"""Slips of the pen that would move every figure: a stray date, or a stop far too long.

Both are told the same way: a few values, cut off from all the others by a gap.
"""

from dataclasses import dataclass, replace

import numpy as np

from bathtub.core.arrays import Flags, Floats, or_zero
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import FAILURE
from bathtub.roles.doubts import Doubt

_FEWEST_DATES, _FEWEST_LENGTHS = 6, 5
_SHORTEST_GAP_DAYS, _HALF_YEAR_DAYS = 14, 183
_SHORTEST_LONG_STOP = 7 * 24.0
_TIMES_LONGER = 10
# Below this many rows, a long silence may be real, so it is asked about.
_SURE_FROM = 100


@dataclass(frozen=True, slots=True)
class Bulk:
    """Where nearly all stops begin, in wall hours. Beyond `far`, a silence is no accident."""

    first: float
    last: float
    usual_gap: float
    far: float


def without_slips(
    entries: Entries, asked: tuple[bool, bool], audit: Audit
) -> tuple[Entries, Bulk | None]:
    """`asked` says whether --from and --to are given."""
    if np.isnan(entries.at).all():
        return entries, None
    bulk = _find_bulk(entries.wall)
    if entries.tbf is None:
        entries = _without_false_lengths(entries, bulk, audit)
    return entries if bulk is None else _with_strays(entries, bulk, asked, audit), bulk


def _find_bulk(wall: Floats) -> Bulk | None:
    """From the middle of the dates outward, until a gap that chance would not leave.

    If n days with stops fall at random, a silence at one end of r times the rest has a chance of
    (1 + r)^(1 − n). We ask for one in 100,000, and for three times any gap in the middle, since
    real stops come in bursts. A silence under a tenth of the rest and under half a year moves
    too little to matter.
    """
    known = wall[~np.isnan(wall)] if np.isnan(wall).any() else wall
    if len(known) < _FEWEST_DATES:
        return None
    origin = np.floor(known.min() / 24)
    counts = np.bincount((known / 24 - origin).astype(np.intp))
    days = np.flatnonzero(counts)
    before = np.cumsum(counts[days])
    few = max(len(known) // 20, 2 if len(days) >= 12 else 1)
    low, high = before.searchsorted([few, len(known) - few - 1], "right")
    gaps = np.diff(days)
    usual = float(gaps[low:high].max(initial=1))
    times = 10 ** (5 / max(len(days) - 1, len(known) // 20, 1)) - 1

    def far() -> float:
        span = float(days[high] - days[low])
        return max(times * span, 3 * usual, min(span / 10, _HALF_YEAR_DAYS))

    while True:
        reach = max(far(), _SHORTEST_GAP_DAYS)
        if low > 0 and gaps[low - 1] <= reach:
            low -= 1
        elif high < len(gaps) and gaps[high] <= reach:
            high += 1
        else:
            break
    return Bulk((origin + days[low]) * 24, (origin + days[high] + 1) * 24, usual * 24, far() * 24)


def far_too_long(length: Floats) -> Flags:
    """The one or two longest stops, if each lasts a week and ten times any other."""
    none = np.zeros(len(length), bool)
    if not np.fmax.reduce(length) >= _SHORTEST_LONG_STOP:
        return none
    # The rows of one stop, one for each part, count once.
    known = length[length > 0]
    few = max(len(known) // 100, 2)
    longest = np.unique(known)[::-1][: few + 1]
    cut = (longest[:-1] >= _TIMES_LONGER * longest[1:]) & (longest[:-1] >= _SHORTEST_LONG_STOP)
    if not cut.any():
        return none
    found = length >= longest[np.flatnonzero(cut)[-1]]
    return found if len(known) - found.sum() >= max(_FEWEST_LENGTHS - 1, 4 * found.sum()) else none


def _without_false_lengths(entries: Entries, bulk: Bulk | None, audit: Audit) -> Entries:
    """A stop is not believed if it is out of all measure and its asset fails again meanwhile.

    Its length becomes the one in the duration column if that differs, or else unknown.
    """
    long = far_too_long(entries.length)
    suspect = long
    if bulk is not None:
        outlasting = entries.wall + or_zero(entries.length) > bulk.last + max(bulk.far, 24 * 30)
        suspect = long | (outlasting & (entries.wall < bulk.last))
    if not suspect.any():
        return entries
    stated = entries.stated if entries.stated is not None else np.full(len(entries), np.nan)
    shorter = stated < entries.length / _TIMES_LONGER
    false = suspect & ((_failures_during(entries, suspect) >= 2) | shorter)

    def example(at: int) -> dict[str, float]:
        return {"hours": float(entries.length[at])}

    audit.flag("long-stop", entries, long & ~false, details=example)
    audit.flag("false-length", entries, false, details=example)
    if not false.any():
        return entries
    if (false & ~shorter).any():
        values = {"rows": entries.row[false].tolist(), "hours": float(entries.length[false].max())}
        audit.doubts.append(Doubt("long-stop", _ANSWERS, values))
    end_wall = None if entries.end_wall is None else np.where(false, np.nan, entries.end_wall)
    length = np.where(false, np.where(shorter, stated, np.nan), entries.length)
    ttr = (
        None
        if entries.ttr is None
        else np.where(false & ~(entries.ttr <= length), np.nan, entries.ttr)
    )
    return replace(entries, length=length, end_wall=end_wall, ttr=ttr)


_ANSWERS = [(name, {"outliers": name}) for name in ("exclude", "keep")]


def _failures_during(entries: Entries, chosen: Flags) -> Floats:
    """For the chosen stops, on how many later days their asset fails before they end."""
    concerned = np.isin(entries.asset, entries.asset[chosen]) & (entries.kind == FAILURE)
    day = np.floor(entries.at / 24)
    until = np.floor((entries.at + or_zero(entries.length)) / 24)
    origin = entries.asset * (np.nanmax(until) - np.nanmin(day) + 2)
    failing = np.unique((origin + day)[concerned & ~np.isnan(day)])
    found = np.zeros(len(entries))
    found[chosen] = failing.searchsorted((origin + until)[chosen]) - failing.searchsorted(
        (origin + day)[chosen], "right"
    )
    return found


def _with_strays(entries: Entries, bulk: Bulk, asked: tuple[bool, bool], audit: Audit) -> Entries:
    """Mark the rows that are dated outside the bulk, on the sides where no option sets the window.

    An early stop that lasts into the bulk is no stray: it was under way when the log opened.
    Where a second column dates each of them inside the bulk, they move to that day instead,
    whatever dates are asked for.
    """
    early, late = entries.wall < bulk.first, entries.wall >= bulk.last
    if early.any():
        early &= entries.wall + or_zero(entries.length) < bulk.first
    if not (stray := early | late).any():
        return entries
    if entries.other_day is not None:
        day = entries.other_day.wall[entries.in_table(np.flatnonzero(stray))]
        if ((day >= bulk.first) & (day < bulk.last)).all():
            audit.flag("stray-dates", entries, stray, column=entries.other_day.header)
            shift = np.zeros(len(entries))
            shift[stray] = day - np.floor(entries.wall[stray] / 24) * 24
            return replace(entries, wall=entries.wall + shift, at=entries.at + shift)
    if not (stray := (early & (not asked[0])) | (late & (not asked[1]))).any():
        return entries
    audit.flag("stray-dates", entries, stray, column=None)
    if len(entries) < _SURE_FROM and entries.tbf is None:
        audit.doubts.append(Doubt("stray-dates", _ANSWERS, {"rows": entries.row[stray].tolist()}))
    return replace(entries, stray=stray)
