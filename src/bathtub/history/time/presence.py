"""Machines that plainly arrive or leave while the log goes on."""

import numpy as np

from bathtub.core.arrays import Floats, or_zero, run_heads, run_maxima, run_sums
from bathtub.history.audit import Audit
from bathtub.history.events.stops import Stops
from bathtub.history.time.window import Window

_SHORTEST_SILENCE = 90 * 24
_FEWEST_DAYS = 5
# Hundreds of machines are tested at both ends, so chance alone must hardly ever pass.
_BY_CHANCE = 1e-4


def absences(stops: Stops, window: Window, picked: bool, audit: Audit) -> tuple[Floats, Floats]:
    """The hours of the window before each asset came, and after it left.

    A silence counts if it is long, twice the asset's longest otherwise, and too long for chance at
    the pace at which the whole plant was being recorded. Where a few assets were `picked` out of a
    plant, its pace is unknown, and is taken to be even.
    """
    count = len(stops.asset_names)
    none = np.zeros(count)
    span, dated = window.end - window.start, ~np.isnan(stops.at)
    if stops.stray is not None:
        dated &= ~stops.stray
    if (count < 2 and not picked) or span <= _SHORTEST_SILENCE or not dated.any():
        return none, none
    chosen = slice(None) if dated.all() else dated
    at, asset = np.clip(stops.at[chosen] - window.start, 0, span), stops.asset[chosen]
    sizes = np.bincount(asset, minlength=count)
    first, last = -run_maxima(-at, sizes), run_maxima(at + or_zero(stops.hours[chosen]), sizes)
    silences = np.where(sizes > 0, [first, span - last], 0.0)
    if silences.max() < _SHORTEST_SILENCE:
        return none, none
    gaps = np.where(run_heads(asset), 0.0, np.diff(at, prepend=0.0))
    days = run_sums(gaps >= 24, sizes)
    recorded = np.append(0, np.cumsum(np.bincount((at // 24).astype(int))))
    edges = np.arange(len(recorded)) * 24.0
    before, after = np.interp([silences[0], span - silences[1]], edges, recorded / recorded[-1])
    shares = silences / span if picked else np.minimum([before, 1 - after], silences / span)
    plain = (
        (silences > np.maximum(_SHORTEST_SILENCE, 2 * run_maxima(gaps, sizes)))
        & (days >= _FEWEST_DAYS)
        & ((1 - shares) ** days < _BY_CHANCE)
    )
    if plain.any():
        came, left = ([stops.asset_names[at] for at in np.flatnonzero(own)] for own in plain)
        audit.note("came-or-left", came=came, left=left)
    late, early = np.where(plain, silences, 0.0)
    return late, early
