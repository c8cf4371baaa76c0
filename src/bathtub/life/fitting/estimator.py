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

_LOG_GAPS = np.log(10) * np.linspace(-4, 2, 19)
_SMALL_SAMPLE = 5000
_GOLDEN = (5**0.5 - 1) / 2


class Estimates(NamedTuple):
    """The family's location and scale, and the origin γ, of each sample. NaN where none exists."""

    location: Array
    scale: Array
    origin: Array


@dataclass(frozen=True, slots=True)
class Estimator:
    """`shape` fixes β. `located` looks for γ, which stays zero without an interior optimum."""

    kind: type[Law]
    method: str = "mle"
    formula: str = "median"
    shape: float | None = None
    located: bool = False

    def __call__(self, lives: Lives, refinements: int = 36) -> Estimates:
        """Rank regression needs samples of one size, each in ascending order."""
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
        """The location, the scale and the merit that γ maximises."""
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
    """The best local maximum on the grid of gaps, refined by golden section; NaN if there is none.

    The edges never count: the likelihood grows without limit as γ nears the first failure.
    """
    inner = values[1:-1]
    peaks = np.where((inner > values[:-2]) & (inner > values[2:]), inner, -np.inf)
    best = peaks.argmax(axis=0)
    if not np.isfinite(peaks).any():
        return np.full(len(best), np.nan)
    low, high = _LOG_GAPS[best], _LOG_GAPS[best + 2]
    kept = low + _GOLDEN * (high - low)
    height = merit(kept)
    for _ in range(refinements):
        tried = low + high - kept
        value = merit(tried)
        won = value > height
        kept, loser = np.where(won, tried, kept), np.where(won, kept, tried)
        height = np.where(won, value, height)
        low, high = np.where(loser < kept, loser, low), np.where(loser < kept, high, loser)
    return np.where(np.isfinite(peaks.max(axis=0)), kept, np.nan)
