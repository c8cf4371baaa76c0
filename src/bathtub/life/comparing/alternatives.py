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
from bathtub.life.fit_law import FEWEST_TO_TEST, aicc_of, fit_lives
from bathtub.life.fit_options import LAW_NAMES, FitOptions
from bathtub.life.fitting.estimator import Estimator
from bathtub.life.fitting.goodness_of_fit import goodness_of_fit
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Weibull
from bathtub.life.life_fit import LifeFit
from bathtub.life.samples import Lives

# Rival laws and modes are many, and their p-values only guide, so they get fewer resamples.
_RESAMPLES = 499
# A judgement: the five parameters of a mixture need at least this many failures.
_FEWEST_TO_MIX = 12
# The likelihood of a mixture has no limit when one part shrinks onto one time. So each part must
# hold this many failures, and have a shape below this.
_FEWEST_PER_PART, _STEEPEST_PART = 3, 20.0
# A shape this close to that limit was stopped by the limit, and is no maximum.
_AT_THE_LIMIT = 1e-6
# The likelihood of a mixture has several maxima, so the search starts from each of these shares
# of early lives, with shapes of about 1.6.
_STARTING_SHARES, _STARTING_LOG_SHAPE = (0.15, 0.3, 0.5, 0.7, 0.85), 0.5
# The search stays in these limits, far wider than real lives need, so that nothing overflows.
_MOST_LOG_ODDS, _LEAST_LOG_SHAPE, _MOST_BEYOND_LONGEST, _LARGEST_DEVIATE = 12, -3, 10, 200
# A mixture, a gamma law or a test of a rare law would be too slow on more lives than this.
_MOST_FOR_SLOW_FITS = 20_000
# A suspension at age zero is put at this share of its interval, since a life must be above zero.
_ALMOST_NEW = 1e-9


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
    """Two Weibull laws: a `share` of the lives follows the `first`, which has the smaller η."""

    share: float
    first: Weibull
    second: Weibull
    log_likelihood: float
    aicc: float

    def unreliability(self, t: Array) -> Array:
        early, late = self.first.unreliability(t), self.second.unreliability(t)
        return np.asarray(self.share * early + (1 - self.share) * late)


def compare_laws(lives: Lives, chosen: LifeFit, rare: bool = False) -> tuple[Candidate, ...]:
    """Fit each law, and return the candidates with the best AICc first.

    `chosen` is the fit already made, which is reused where possible. `rare` adds the gamma,
    log-logistic and Gumbel laws. A law that cannot be fitted is listed last.
    """
    candidates = _rare_laws(lives) if rare else []
    for name in LAW_NAMES:
        already_fitted = (
            name == workings(chosen).name
            and chosen.method == "mle"
            and not workings(chosen).shape_fixed
        )
        try:
            life = (
                chosen
                if already_fitted
                else fit_lives(lives, FitOptions(name, bounds="fisher"), _RESAMPLES)
            )
        except Refusal as refusal:
            candidates.append(Candidate(name, reason=refusal.code))
            continue
        if workings(life).name != name or life.law is None:
            candidates.append(Candidate(name, reason="no-location" if life.law else "no-failures"))
            continue
        p_value = life.gof.ad.p_value if life.gof else None
        candidates.append(Candidate(name, life.parameters, life.log_likelihood, life.aicc, p_value))
    return tuple(
        sorted(candidates, key=lambda law: (law.reason is not None, law.aicc is None, law.aicc))
    )


def _rare_laws(lives: Lives) -> list[Candidate]:
    """Return the candidates of the gamma, log-logistic and Gumbel laws."""

    def candidate(
        name: str,
        parameters: Mapping[str, float],
        log_likelihood: float,
        p_value: float | None = None,
    ) -> Candidate:
        return Candidate(
            name, parameters, log_likelihood, aicc_of(log_likelihood, 2, lives.units), p_value
        )

    gamma = fit_gamma(lives) if len(lives.time) <= _MOST_FOR_SLOW_FITS else None
    candidates = [candidate("gamma", *gamma) if gamma else Candidate("gamma", reason="no-estimate")]
    for kind in (Loglogistic, Gumbel):
        likelihood = Likelihood(lives, kind)
        peak = maximise(likelihood)
        if np.isnan(peak.b[0]):
            candidates.append(Candidate(kind.name, reason="no-estimate"))
            continue
        location, scale = likelihood.location_scale(peak.a, peak.b)
        law = kind(float(location[0]), float(scale[0]))
        p_value = None
        if lives.plain and lives.failures >= FEWEST_TO_TEST and lives.units <= _MOST_FOR_SLOW_FITS:
            p_value = goodness_of_fit(
                law, *lives.ordered(), Estimator(kind), None, _RESAMPLES
            ).ad.p_value
        candidates.append(candidate(kind.name, law.to_dict(), float(peak.local.value[0]), p_value))
    return candidates


def fit_modes(
    lives: Lives, modes: Sequence[str | None], options: FitOptions
) -> tuple[ModeFit, ...]:
    """Fit each mode that is named on a failure, the most frequent first.

    `modes` has an element for each row. With fewer than two modes, nothing is fitted.
    """
    labels = np.array([mode or "" for mode in modes], object)
    names = sorted(set(labels[lives.failed]) - {""})
    fits = []
    for name in names if len(names) > 1 else ():
        of_this_mode = lives.failed & (labels == name)
        sample = replace(lives, failed=of_this_mode)
        if lives.after is not None:
            # Another mode's failure inside an interval was only seen to last until its start.
            other_in_interval = ~of_this_mode & ~np.isnan(lives.after)
            time = np.where(
                other_in_interval, np.maximum(lives.after, _ALMOST_NEW * lives.time), lives.time
            )
            sample = replace(sample, time=time, after=np.where(of_this_mode, lives.after, np.nan))
        try:
            enough = sample.failures >= 2
            life = fit_lives(sample, replace(options, weibull=None), _RESAMPLES) if enough else None
        except Refusal:
            life = None
        fits.append(ModeFit(name, sample.failures, life))
    return tuple(sorted(fits, key=lambda fit: -fit.failures))


def fit_mixture(lives: Lives, single: LifeFit) -> Mixture | None:
    """Return two Weibulls, if the `single` law is rejected and two explain the sample better."""
    rejected = single.gof is not None and single.gof.rejected
    if not rejected or lives.failures < _FEWEST_TO_MIX or len(lives.time) > _MOST_FOR_SLOW_FITS:
        return None
    if lives.entry is not None and lives.entry.any():
        return None  # The likelihood below takes every life to be watched from new.
    from scipy import optimize, special

    centre = float(np.log(lives.time[lives.failed]).mean())
    y, failed, weight = np.log(lives.time) - centre, lives.failed, lives.weights

    # x holds the log odds of the first part, then ln β of each part, then ln η − centre of each.
    def log_likelihoods(x: Array) -> Array:
        """Return ln(share × likelihood), with a row for each part and a column for each life."""
        shapes = np.exp(x[1:3, None])
        z = np.minimum(shapes * (y - x[3:5, None]), _LARGEST_DEVIATE)
        shares = special.log_expit(np.array([[x[0]], [-x[0]]]))
        return np.asarray(shares - np.exp(z) + failed * (z + np.log(shapes) - y - centre))

    def cost(x: Array) -> float:
        return -float(weight @ np.logaddexp(*log_likelihoods(x)))

    steepest = np.log(_STEEPEST_PART)
    shape_limits = (_LEAST_LOG_SHAPE, steepest)
    scale_limits = (y.min(), y.max() + _MOST_BEYOND_LONGEST)
    limits = [(-_MOST_LOG_ODDS, _MOST_LOG_ODDS), *[shape_limits] * 2, *[scale_limits] * 2]
    best = None
    for share in _STARTING_SHARES:
        medians = np.quantile(y[failed], [share / 2, (1 + share) / 2])
        start = [special.logit(share), _STARTING_LOG_SHAPE, _STARTING_LOG_SHAPE, *medians]
        tried = optimize.minimize(cost, start, method="L-BFGS-B", bounds=limits)
        failures_by_part = special.softmax(log_likelihoods(tried.x), axis=0) @ (weight * failed)
        has_enough = failures_by_part.min() >= _FEWEST_PER_PART
        is_inside_limit = tried.x[1:3].max() < steepest - _AT_THE_LIMIT
        if has_enough and is_inside_limit and (best is None or tried.fun < best.fun):
            best = tried
    if best is None:
        return None
    log_likelihood = -float(best.fun)
    aicc = aicc_of(log_likelihood, len(best.x), lives.units)
    if aicc is None or (single.aicc is not None and aicc >= single.aicc):
        return None
    log_odds, shapes, scales = best.x[0], np.exp(best.x[1:3]), np.exp(best.x[3:5] + centre)
    first, second = map(Weibull, shapes.tolist(), scales.tolist())
    if first.eta >= second.eta:
        first, second, log_odds = second, first, -log_odds
    return Mixture(float(special.expit(log_odds)), first, second, log_likelihood, aicc)
