"""Do repairs restore the machine? Kijima's virtual age, under a Weibull law.

After a repair, the first model adds q times the last run to the virtual age, and the second keeps q
times all of it. For a given q, each run is a life that entered at the virtual age, so one batch of
the kernel gives the whole profile of the likelihood, with all its peaks.

Sources, listed in docs/methods.md: Kijima (1989).
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array, run_heads
from bathtub.core.findings import Finding, Refusal
from bathtub.core.results import HIDDEN, Result
from bathtub.life.fitting.families import two_sided
from bathtub.life.fitting.kernel import maximise
from bathtub.life.fitting.likelihood import Likelihood
from bathtub.life.laws import Weibull
from bathtub.life.samples import Lives
from bathtub.repairable.events import Events

MODELS = ("kijima1", "kijima2")
FEWEST_FAILURES = 5
_MOST_RUNS = 20_000
_EDGE = np.geomspace(1e-5, 0.015, 14)
# A little age counts for much after many repairs, so the grid is finer at both ends.
_GRID = np.unique([*np.linspace(0, 1, 51), *_EDGE, *(1 - _EDGE)])
Verdict = Literal["as_new", "partial", "as_old", "unknown"]


@dataclass(frozen=True, slots=True, eq=False)
class RepairProfile:
    """The best log-likelihood at each q. Those above `floor` are within the bounds."""

    q: Array
    value: Array
    floor: float


@dataclass(frozen=True, slots=True, eq=False)
class ImperfectRepair(Result):
    """q = 0 is as good as new, and 1 as bad as old. `q_bounds` span all that the data allow.

    The `verdict` says which ends are still possible: `unknown` both, and `partial` neither.
    """

    model: str
    beta: float
    eta: float
    q: float
    q_bounds: tuple[float, float]
    log_likelihood: float
    verdict: Verdict
    findings: tuple[Finding, ...] = field(metadata=HIDDEN)
    _workings: RepairProfile = field(metadata=HIDDEN, repr=False)


def fit_repairs(events: Events, model: str, confidence: float) -> ImperfectRepair:
    checks.one_of("--repair", model, MODELS)
    if events.entry is not None or events.after is not None:
        raise Refusal("repair-needs-history")
    runs, failed, first = _runs(events)
    if failed.sum() < FEWEST_FAILURES or len(runs) > _MOST_RUNS:
        raise Refusal("repair-needs-failures", least=FEWEST_FAILURES, most=_MOST_RUNS)

    def profile(q: Array) -> Array:
        """Rows of q, the log-likelihood, β and η."""
        ages = _virtual_ages(runs, first, q, model)
        lives = Lives(
            (ages + runs).ravel(),
            np.tile(failed, len(q)),
            np.full(len(q), len(runs)),
            entry=ages.ravel(),
        )
        likelihood = Likelihood(lives, Weibull)
        peak = maximise(likelihood)
        location, scale = likelihood.location_scale(peak.a, peak.b)
        return np.array(
            [q, np.nan_to_num(peak.local.value, nan=-np.inf), 1 / scale, np.exp(location)]
        )

    found = profile(_GRID)
    if not np.isfinite(found[1]).any():
        raise Refusal("no-estimate")
    drop = two_sided(confidence) ** 2 / 2
    for _ in range(4):
        inside = found[1] >= found[1].max() - drop
        rising = np.diff(np.maximum(found[1], -1e300)) > 0
        peaks = np.flatnonzero(np.append(True, rising) & np.append(~rising, True) & inside)
        # The cells beside each peak, and those in which a bound lies.
        cells = np.unique(
            np.clip([*peaks - 1, *peaks, *np.flatnonzero(np.diff(inside))], 0, len(inside) - 2)
        )[:12]
        finer = np.linspace(found[0, cells], found[0, cells + 1], 9)[1:-1].ravel()
        found = np.hstack([found, profile(finer)])
        found = found[:, np.argsort(found[0])]
    q, value, beta, eta = found[:, found[1].argmax()].tolist()
    inside = found[1] >= value - drop
    verdicts: dict[tuple[bool, bool], Verdict] = {
        (True, True): "unknown",
        (True, False): "as_new",
        (False, True): "as_old",
        (False, False): "partial",
    }
    findings = []
    if np.diff(np.flatnonzero(inside)).max(initial=1) > 1:
        findings.append(Finding("two-peaks"))
    if tied := len(events.age) - int(failed.sum()):
        findings.append(Finding("one-repair", "info", values={"count": tied}))
    bounds = float(found[0, inside][0]), float(found[0, inside][-1])
    return ImperfectRepair(
        model,
        beta,
        eta,
        q,
        bounds,
        value,
        verdicts[bool(inside[0]), bool(inside[-1])],
        tuple(findings),
        RepairProfile(found[0], found[1], value - drop),
    )


def _runs(events: Events) -> tuple[Array, Array, Array]:
    """Each unit's runs in turn, whether each ended in a failure, and whether it is the first."""
    ends = np.cumsum(events.sizes)
    runs = np.insert(events.gaps, ends, events.end - events.last)
    failed = np.insert(np.ones(len(events.age), bool), ends, False)
    unit = np.repeat(np.arange(len(ends)), events.sizes + 1)
    kept = runs > 1e-9 * events.end[unit]
    return runs[kept], failed[kept], run_heads(unit[kept])


def _virtual_ages(runs: Array, first: Array, q: Array, model: str) -> Array:
    """At the start of each run. Shape (q, runs)."""
    ages = np.zeros((len(runs), len(q)))
    for at in np.flatnonzero(~first):
        kept = ages[at - 1] if model == "kijima1" else q * ages[at - 1]
        ages[at] = kept + q * runs[at - 1]
    return np.ascontiguousarray(ages.T)
