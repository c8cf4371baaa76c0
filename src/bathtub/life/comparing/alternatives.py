"""Other readings of a sample: rival laws, a law for each mode, a mixture of two Weibulls.

Sources, listed in docs/methods.md: Meeker and Escobar (1998).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.core.results import Result, workings
from bathtub.life.comparing.rare_laws import Gumbel, Loglogistic, fit_gamma
from bathtub.life.fit_law import FEWEST_TO_TEST, fit_lives
from bathtub.life.fit_options import LAW_NAMES, FitOptions
from bathtub.life.fitting.estimator import Estimator
from bathtub.life.fitting.goodness_of_fit import goodness_of_fit
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Weibull
from bathtub.life.life_fit import LifeFit
from bathtub.life.samples import Lives

_RESAMPLES = 499
_FEWEST_TO_MIX = 12
_FEWEST_PER_PART = 3
_STEEPEST_PART = 20.0
_MOST_TO_MIX = 20_000


@dataclass(frozen=True, slots=True)
class Candidate(Result):
    """A law fitted by maximum likelihood. `reason` is the code that says why there is no fit."""

    law: str
    parameters: Mapping[str, float | None] | None = None
    log_likelihood: float | None = None
    aicc: float | None = None
    p_value: float | None = None
    reason: str | None = None


@dataclass(frozen=True, slots=True)
class ModeFit(Result):
    """The life law of one failure mode, the other modes being suspensions."""

    mode: str
    failures: int
    life: LifeFit | None


@dataclass(frozen=True, slots=True)
class Mixture(Result):
    """A share of early lives and the rest, each a Weibull."""

    share: float
    first: Weibull
    second: Weibull
    log_likelihood: float
    aicc: float

    def unreliability(self, t: Array) -> Array:
        early, late = self.first.unreliability(t), self.second.unreliability(t)
        return np.asarray(self.share * early + (1 - self.share) * late)


def compare_laws(lives: Lives, chosen: LifeFit, rare: bool = False) -> tuple[Candidate, ...]:
    """Best AICc first, and with `rare` three more. One that cannot be fitted is listed last."""
    candidates = _rare_laws(lives) if rare else []
    for name in LAW_NAMES:
        same = (
            name == workings(chosen).name
            and chosen.method == "mle"
            and not workings(chosen).shape_fixed
        )
        try:
            found = (
                chosen if same else fit_lives(lives, FitOptions(name, bounds="fisher"), _RESAMPLES)
            )
        except Refusal as refusal:
            candidates.append(Candidate(name, reason=refusal.code))
            continue
        if workings(found).name != name or found.law is None:
            candidates.append(Candidate(name, reason="no-location" if found.law else "no-failures"))
            continue
        p_value = found.gof.ad.p_value if found.gof else None
        candidates.append(
            Candidate(name, found.parameters, found.log_likelihood, found.aicc, p_value)
        )
    return tuple(sorted(candidates, key=lambda c: (c.reason is not None, c.aicc is None, c.aicc)))


def _rare_laws(lives: Lives) -> list[Candidate]:
    def candidate(
        name: str, parameters: Mapping[str, float], value: float, p_value: float | None = None
    ) -> Candidate:
        aicc = 4 + 12 / (lives.units - 3) - 2 * value if lives.units > 3 else None
        return Candidate(name, parameters, value, aicc, p_value)

    gamma = fit_gamma(lives) if len(lives.time) <= _MOST_TO_MIX else None
    found = [candidate("gamma", *gamma) if gamma else Candidate("gamma", reason="no-estimate")]
    for kind in (Loglogistic, Gumbel):
        likelihood = Likelihood(lives, kind)
        peak = maximise(likelihood)
        if np.isnan(peak.b[0]):
            found.append(Candidate(kind.name, reason="no-estimate"))
            continue
        law, p_value = (
            kind(*(float(own[0]) for own in likelihood.location_scale(peak.a, peak.b))),
            None,
        )
        if lives.plain and lives.failures >= FEWEST_TO_TEST and lives.units <= _MOST_TO_MIX:
            p_value = goodness_of_fit(
                law, *lives.ordered(), Estimator(kind), None, _RESAMPLES
            ).ad.p_value
        found.append(candidate(kind.name, law.to_dict(), float(peak.local.value[0]), p_value))
    return found


def fit_modes(
    lives: Lives, modes: Sequence[str | None], options: FitOptions
) -> tuple[ModeFit, ...]:
    """A fit for each mode named on a failure, most frequent first. One mode alone gives none."""
    labels = np.array([mode or "" for mode in modes], object)
    names = sorted(set(labels[lives.failed]) - {""})
    fits = []
    for name in names if len(names) > 1 else ():
        own = lives.failed & (labels == name)
        sample = replace(lives, failed=own)
        if lives.after is not None:
            # Another mode's failure inside an interval was only seen to last until its start.
            other = ~own & ~np.isnan(lives.after)
            time = np.where(other, np.maximum(lives.after, 1e-9 * lives.time), lives.time)
            sample = replace(sample, time=time, after=np.where(own, lives.after, np.nan))
        try:
            enough = sample.failures >= 2
            life = fit_lives(sample, replace(options, weibull=None), _RESAMPLES) if enough else None
        except Refusal:
            life = None
        fits.append(ModeFit(name, sample.failures, life))
    return tuple(sorted(fits, key=lambda found: -found.failures))


def fit_mixture(lives: Lives, single: LifeFit) -> Mixture | None:
    """Two Weibulls, where the single law is rejected and two explain the sample better.

    The likelihood is unbounded when one part shrinks onto one time, so each part must hold three
    failures and have a shape under 20.
    """
    rejected = single.gof is not None and single.gof.rejected
    if not rejected or lives.failures < _FEWEST_TO_MIX or len(lives.time) > _MOST_TO_MIX:
        return None
    if lives.entry is not None and lives.entry.any():
        return None  # The likelihood below takes every life to be watched from new.
    from scipy import optimize, special

    centre = float(np.log(lives.time[lives.failed]).mean())
    y, failed, weight = np.log(lives.time) - centre, lives.failed, lives.weights

    def parts(x: Array) -> Array:
        shapes = np.exp(x[1:3, None])
        z = np.minimum(shapes * (y - x[3:5, None]), 200)
        shares = special.log_expit(np.array([[x[0]], [-x[0]]]))
        return np.asarray(shares - np.exp(z) + failed * (z + np.log(shapes) - y - centre))

    def cost(x: Array) -> float:
        return -float(weight @ np.logaddexp(*parts(x)))

    steepest = np.log(_STEEPEST_PART)
    limits = [(-12, 12), *[(-3, steepest)] * 2, *[(y.min(), y.max() + 10)] * 2]
    best = None
    for split in (0.15, 0.3, 0.5, 0.7, 0.85):
        centres = np.quantile(y[failed], [split / 2, (1 + split) / 2])
        start = [special.logit(split), 0.5, 0.5, *centres]
        tried = optimize.minimize(cost, start, method="L-BFGS-B", bounds=limits)
        held = special.softmax(parts(tried.x), axis=0) @ (weight * failed)
        sound = held.min() >= _FEWEST_PER_PART and tried.x[1:3].max() < steepest - 1e-6
        if sound and (best is None or tried.fun < best.fun):
            best = tried
    if best is None:
        return None
    aicc = 2 * float(best.fun) + 10 + 60 / (lives.units - 6)
    if single.aicc is not None and aicc >= single.aicc:
        return None
    x = best.x if best.x[3] < best.x[4] else best.x[[0, 2, 1, 4, 3]] * [-1, 1, 1, 1, 1]
    first, second = (Weibull(float(np.exp(x[i])), float(np.exp(x[i + 2] + centre))) for i in (1, 2))
    return Mixture(float(special.expit(x[0])), first, second, -float(best.fun), aicc)
