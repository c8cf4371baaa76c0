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
FEWEST_FAILURES = 5  # The model has three parameters, and needs a few more failures than that.
_MOST_RUNS = 20_000  # Every run is fitted at each q of the grid, which takes time and memory.
_SHORTEST_RUN_SHARE = 1e-9  # A run under this share of the unit's age is a rounding error.
# A little age counts for much after many repairs, so the grid is finer at both ends.
_EDGE = np.geomspace(1e-5, 0.015, 14)
_GRID = np.unique([*np.linspace(0, 1, 51), *_EDGE, *(1 - _EDGE)])
# Each refinement cuts some cells of the grid in eight, so four bring a step of 0.02 to 0.000005.
_REFINEMENTS = 4
_CUTS_PER_CELL = 8
_MOST_CELLS_REFINED = 12  # A flat profile has many false peaks, which are not worth the time.
_LOWEST_LOG_LIKELIHOOD = -1e300  # It stands for minus infinity, which cannot be subtracted.
Verdict = Literal["as_new", "partial", "as_old", "unknown"]
# The verdict, by whether the data allow q = 0 and whether they allow q = 1.
_VERDICTS: dict[tuple[bool, bool], Verdict] = {
    (True, True): "unknown",
    (True, False): "as_new",
    (False, True): "as_old",
    (False, False): "partial",
}


@dataclass(frozen=True, slots=True, eq=False)
class RepairProfile:
    """The best log-likelihood `value` at each q. A q is within the bounds if above `floor`."""

    q: Array
    value: Array
    floor: float


@dataclass(frozen=True, slots=True, eq=False)
class ImperfectRepair(Result):
    """A fitted Kijima model. A repair with q = 0 is as good as new, and with 1 as bad as old.

    `q_bounds` span all the values that the data allow. The `verdict` says which of 0 and 1 are
    among them: `unknown` means both, and `partial` neither.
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
    """Fit a Kijima `model`, with likelihood-ratio bounds on q."""
    checks.one_of("--repair", model, MODELS)
    if events.entry is not None or events.after is not None:
        raise Refusal("repair-needs-history")
    runs, failed, is_first = _runs(events)
    if failed.sum() < FEWEST_FAILURES or len(runs) > _MOST_RUNS:
        raise Refusal("repair-needs-failures", least=FEWEST_FAILURES, most=_MOST_RUNS)

    def profile(q: Array) -> Array:
        """Fit a Weibull law at each q. Return four rows: q, the log-likelihood, β and η."""
        ages = _virtual_ages(runs, is_first, q, model)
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

    fits = profile(_GRID)
    if not np.isfinite(fits[1]).any():
        raise Refusal("no-estimate")
    allowed_drop = two_sided(confidence) ** 2 / 2
    for _ in range(_REFINEMENTS):
        fits = np.hstack([fits, profile(_finer_grid(fits[0], fits[1], allowed_drop))])
        fits = fits[:, np.argsort(fits[0])]
    grid, log_likelihoods = fits[:2]
    q, best_log_likelihood, beta, eta = fits[:, log_likelihoods.argmax()].tolist()
    floor = best_log_likelihood - allowed_drop
    is_allowed = log_likelihoods >= floor
    findings = []
    if np.diff(np.flatnonzero(is_allowed)).max(initial=1) > 1:
        findings.append(Finding("two-peaks"))
    if tied_failures := len(events.age) - int(failed.sum()):
        findings.append(Finding("one-repair", "info", values={"count": tied_failures}))
    return ImperfectRepair(
        model=model,
        beta=beta,
        eta=eta,
        q=q,
        q_bounds=(float(grid[is_allowed][0]), float(grid[is_allowed][-1])),
        log_likelihood=best_log_likelihood,
        verdict=_VERDICTS[bool(is_allowed[0]), bool(is_allowed[-1])],
        findings=tuple(findings),
        _workings=RepairProfile(grid, log_likelihoods, floor),
    )


def _finer_grid(grid: Array, log_likelihoods: Array, allowed_drop: float) -> Array:
    """Return more values of q to try: beside each peak of the profile, and around each bound."""
    is_allowed = log_likelihoods >= log_likelihoods.max() - allowed_drop
    rises = np.diff(np.maximum(log_likelihoods, _LOWEST_LOG_LIKELIHOOD)) > 0
    peaks = np.flatnonzero(np.append(True, rises) & np.append(~rises, True) & is_allowed)
    cells_with_a_bound = np.flatnonzero(np.diff(is_allowed))
    cells = np.clip([*peaks - 1, *peaks, *cells_with_a_bound], 0, len(grid) - 2)
    cells = np.unique(cells)[:_MOST_CELLS_REFINED]
    return np.linspace(grid[cells], grid[cells + 1], _CUTS_PER_CELL + 1)[1:-1].ravel()


def _runs(events: Events) -> tuple[Array, Array, Array]:
    """Return the length of each run, whether it ended in a failure, and whether it is the first.

    A run is the time from one repair to the next. The runs come unit after unit.
    """
    ends = np.cumsum(events.sizes)
    runs = np.insert(events.gaps, ends, events.end - events.last)
    failed = np.insert(np.ones(len(events.age), bool), ends, False)
    unit = np.repeat(np.arange(len(ends)), events.sizes + 1)
    has_length = runs > _SHORTEST_RUN_SHARE * events.end[unit]
    return runs[has_length], failed[has_length], run_heads(unit[has_length])


def _virtual_ages(runs: Array, is_first: Array, q: Array, model: str) -> Array:
    """Return the virtual age at the start of each run, for each q. The shape is (q, runs)."""
    ages = np.zeros((len(runs), len(q)))
    for run in np.flatnonzero(~is_first):
        carried_age = ages[run - 1] if model == "kijima1" else q * ages[run - 1]
        ages[run] = carried_age + q * runs[run - 1]
    return np.ascontiguousarray(ages.T)
