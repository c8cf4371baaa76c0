"""How parameters are estimated, for one sample or for all the resamples of a bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bathtub.core.arrays import Array, run_maxima
from bathtub.life.fitting import ranks
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Law
from bathtub.life.samples import Lives

# γ is sought below the first failure, at a gap of 1e-4 to 100 times the span of the failures.
_LOG_GAPS = np.log(10) * np.linspace(-4, 2, 19)
# This many golden sections narrow the gap to about seven digits.
_REFINEMENTS = 36
# Up to this many rows, a copy of the sample for each gap takes little memory.
_SMALL_SAMPLE = 5000
_GOLDEN = (5**0.5 - 1) / 2


class Estimates(NamedTuple):
    """The family's location and scale, and the origin γ, of each sample. NaN where none exists."""

    location: Array
    scale: Array
    origin: Array


@dataclass(frozen=True, slots=True)
class Estimator:
    """A way to estimate a law. `shape` fixes β.

    With `located`, γ is estimated too. It stays zero if no value inside its range is best.
    """

    kind: type[Law]
    method: str = "mle"
    formula: str = "median"
    shape: float | None = None
    located: bool = False

    def __call__(self, lives: Lives, refinements: int = _REFINEMENTS) -> Estimates:
        """Estimate each sample. For rank regression, samples must be ascending and of one size."""
        origin = np.zeros(len(lives.sizes))
        if self.located:
            first = -run_maxima(np.where(lives.failed, -lives.time, -np.inf), lives.sizes)
            span = run_maxima(np.where(lives.failed, lives.time, 0), lives.sizes) - first

            def origin_at(log_gap: Array) -> Array:
                return np.asarray(first - np.where(span > 0, span, np.nan) * np.exp(log_gap))

            def merit(log_gap: Array) -> Array:
                return self._fit(lives, origin_at(log_gap))[2]

            if len(lives.sizes) == 1 and len(lives.time) <= _SMALL_SAMPLE:
                # As one batch, the gaps at which no maximum exists cost their many steps only once.
                copies = lives.take(np.zeros(len(_LOG_GAPS), int))
                values = self._fit(copies, origin_at(_LOG_GAPS))[2][:, None]
            else:
                values = np.array([merit(np.asarray(gap)) for gap in _LOG_GAPS])
            best = _interior_peak(values, merit, refinements)
            origin = np.nan_to_num(origin_at(best))
        location, scale, _ = self._fit(lives, origin)
        return Estimates(location, scale, origin)

    def _fit(self, lives: Lives, origin: Array) -> tuple[Array, Array, Array]:
        """Return (location, scale, merit) at these origins.

        The merit is what γ maximises: the log-likelihood, or the r² of a rank regression.
        """
        if self.method == "mle":
            likelihood = Likelihood(lives.shifted(origin), self.kind)
            shape = None if self.shape is None else np.full(len(likelihood), self.shape)
            peak = maximise(likelihood, shape)
            return *likelihood.location_scale(peak.a, peak.b), peak.local.value
        rows = (len(lives.sizes), -1)
        failed = lives.failed.reshape(rows)
        time, share = ranks.positions(lives.time.reshape(rows), failed, self.formula)
        scale = None if self.shape is None else 1 / self.shape
        return ranks.regress(self.kind, time - origin[:, None], share, self.method, scale)


def _interior_peak(values: Array, merit: Callable[[Array], Array], refinements: int) -> Array:
    """Return the log gap of each sample's best local maximum, or NaN if it has none.

    `values` is the merit at each of `_LOG_GAPS`, with a column for each sample. The best is refined
    by golden section. The edges never count, because the likelihood grows without limit as γ nears
    the first failure.
    """
    inner = values[1:-1]
    peaks = np.where((inner > values[:-2]) & (inner > values[2:]), inner, -np.inf)
    best = peaks.argmax(axis=0)
    if not np.isfinite(peaks).any():
        return np.full(len(best), np.nan)
    low, high = _LOG_GAPS[best], _LOG_GAPS[best + 2]
    leader = low + _GOLDEN * (high - low)
    height = merit(leader)
    for _ in range(refinements):
        tried = low + high - leader
        value = merit(tried)
        won = value > height
        leader, loser = np.where(won, tried, leader), np.where(won, leader, tried)
        height = np.where(won, value, height)
        low, high = np.where(loser < leader, loser, low), np.where(loser < leader, high, loser)
    return np.where(np.isfinite(peaks.max(axis=0)), leader, np.nan)
