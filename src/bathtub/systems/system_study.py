"""The study of a block diagram.

Sources, listed in docs/methods.md: Rausand and Høyland (2004), on importance.
"""

from dataclasses import dataclass, field

import numpy as np

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Finding
from bathtub.core.ledger import DEFAULT_MISSION
from bathtub.core.origin import Origin, origin_of
from bathtub.core.results import HIDDEN, Progress, Result, known
from bathtub.systems import simulate as monte_carlo
from bathtub.systems.blocks import Part, repair_of
from bathtub.systems.exact import Model
from bathtub.systems.structure import expand

# A diagram can have millions of cut sets. All are counted, but only this many are listed.
MOST_CUT_SETS = 500


@dataclass(frozen=True, slots=True)
class Importance(Result):
    """How much one block matters to the system.

    `criticality` is the chance that this block is to blame when the system fails. `doubling_gain`
    is the reliability gained by putting a second one in parallel.
    """

    block: str
    reliability: float
    birnbaum: float
    criticality: float | None
    doubling_gain: float


@dataclass(frozen=True, slots=True, eq=False)
class SystemStudy(Result):
    """The study of a block diagram.

    Reliability is without repair. Availability is in the long run, with a crew for each block.
    `importance` lists first the block whose doubling gains most, at `importance_at`: the time
    asked, or the median life.
    """

    name: str
    blocks: int
    at: float | None
    reliability: float | None
    unreliability: float | None
    hazard: float | None
    mttf: float | None
    availability: float | None
    unavailability: float | None
    cut_sets: tuple[tuple[str, ...], ...]
    cut_sets_complete: bool
    cut_set_count: int | None
    importance_at: float | None
    importance: tuple[Importance, ...]
    simulation: monte_carlo.Simulation | None
    findings: tuple[Finding, ...]
    _workings: Model = field(metadata=HIDDEN, repr=False)
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)

    def reliability_at(self, times: Array) -> Array:
        """Return the system's R(t) at each of `times`."""
        return np.asarray(self._workings.chances(np.atleast_1d(np.asarray(times, float)))[0])


def evaluate_system(
    system: Part,
    *,
    at: float | None = None,
    simulate: int | None = None,
    crews: int | None = None,
    seed: int = 0,
    confidence: float = 0.95,
    progress: Progress | None = None,
) -> SystemStudy:
    """Evaluate a diagram at time `at`. `simulate` adds that many runs with repairs, each `at` long.

    A run lasts a year of hours if `at` is not given. `system` is a block or a group. `crews` limits
    the repairs under way at once, `seed` picks the random draws, and `confidence` is the level of
    the simulation's intervals.

    >>> pump = bathtub.Block("pump", mtbf=1000)
    >>> round(bathtub.evaluate_system(bathtub.parallel(pump, copies=2)).mttf)
    1500
    """
    checks.share("--confidence", confidence)
    structure, origin = expand(system), origin_of(system)
    model = Model(structure, len(structure.nodes) - 1)
    findings = [*origin.findings, *structure.findings]
    moment = None if at is None else checks.not_negative("--at", at)
    mttf = None
    if model.curves:
        times, reliabilities = model.profile()
        mttf = model.mean_life(times, reliabilities)
        if moment is None:
            moment = float(
                np.interp(-(reliabilities[0] + reliabilities[-1]) / 2, -reliabilities, times)
            )
            findings.append(Finding("no-mission-time", "info", values={"median": moment}))
    t = np.array([moment or 0.0])
    works, fails = model.variables_at(t)
    reliability, unreliability = model.diagram.chances(works, fails)[:, 0].tolist()
    labels = [structure.nodes[variable].label for variable in model.diagram.variables]
    importance = _importance(model, labels, works, fails, unreliability)
    cuts = model.diagram.cut_sets(MOST_CUT_SETS)
    complete = cuts.count == len(cuts.sets)
    if cuts.count is None:
        findings.append(Finding("single-points-only"))
    elif not complete:
        findings.append(Finding("cut-sets-cut-short", "info", values={"listed": len(cuts.sets)}))

    down_shares = model.unavailabilities()
    availability = unavailability = None
    if None not in down_shares:
        down = np.array(down_shares, float)[:, None]
        availability, unavailability = model.diagram.chances(1 - down, down)[:, 0].tolist()
    elif any(repair_of(block) for _, block in structure.blocks()):
        lacking = [label for label, share in zip(labels, down_shares, strict=True) if share is None]
        findings.append(Finding("no-availability", "info", values={"blocks": lacking}))
    simulation = None
    if simulate is not None:
        horizon = DEFAULT_MISSION if at is None else at
        simulation = monte_carlo.simulate(
            structure, simulate, horizon, crews, int(seed), confidence, progress
        )
        if simulation.yearly_downtime is None:
            findings.append(Finding("runs-under-a-year", "info"))
        if not simulation.unavailability:
            findings.append(Finding("no-outage-simulated"))
    elif crews is not None:
        findings.append(Finding("crews-unused"))
    has_one_reliability = at is not None or not model.curves
    return SystemStudy(
        name=system.name,
        blocks=len(structure.blocks()),
        at=at,
        reliability=reliability if has_one_reliability else None,
        unreliability=unreliability if has_one_reliability else None,
        hazard=known(model.hazard(t)[0]) if has_one_reliability and model.curves else None,
        mttf=mttf,
        availability=availability,
        unavailability=unavailability,
        cut_sets=tuple(tuple(labels[variable] for variable in cut) for cut in cuts.sets),
        cut_sets_complete=complete,
        cut_set_count=cuts.count,
        importance_at=moment,
        importance=tuple(importance),
        simulation=simulation,
        findings=tuple(findings),
        _workings=model,
    )


def _importance(
    model: Model, labels: list[str], works: Array, fails: Array, unreliability: float
) -> list[Importance]:
    """Return the importance of each variable, with the greatest gain from doubling first.

    `works` and `fails` are the variables' R and Q at one time. `unreliability` is the system's.
    """
    rows = np.hstack([works, fails, model.diagram.birnbaum(works, fails)]).tolist()
    importance = []
    for label, (r, q, birnbaum) in zip(labels, rows, strict=True):
        criticality = birnbaum * q / unreliability if unreliability else None
        importance.append(Importance(label, r, birnbaum, criticality, birnbaum * q * r))

    def greatest_first(item: Importance) -> list[float]:
        # To twelve digits, so that rounding does not reorder identical blocks.
        figures = (item.doubling_gain, item.criticality or 0, item.birnbaum)
        return [-float(f"{figure:.11e}") for figure in figures]

    return sorted(importance, key=greatest_first)
