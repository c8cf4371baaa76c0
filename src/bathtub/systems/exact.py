"""Exact reliability, hazard, mean life and availability of a structure.

Sources, listed in docs/methods.md: Rausand and Høyland (2004).
"""

from collections.abc import Callable

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal
from bathtub.life.laws import Exponential, Law, line_of
from bathtub.life.remaining import further, panels
from bathtub.systems import standby
from bathtub.systems.blocks import Block, Group, life_of, repair_of
from bathtub.systems.decision_diagram import Diagram
from bathtub.systems.standby import Curve
from bathtub.systems.structure import Structure

# Times are evaluated in batches of about this many values (nodes × times), to bound the memory.
_VALUES_AT_ONCE = 5_000_000
# A law's failures are taken to lie between these cumulative hazards: F = 1e-9 and R = 4e-18.
_FIRST_AND_LAST_HAZARDS = np.array([1e-9, 40.0])
# A profile starts with this many times, and at most as many origins of laws. The first time is at
# least this share of the last. Coarse spans are then halved, up to thirty times.
_FIRST_POINTS, _EARLIEST_SHARE, _MOST_HALVINGS = 50, 1e-40, 30
# For the integral of R to keep its digits, a span is halved if it holds over 4 % of the failures,
# or if it holds any at all and ends over 2.5 times as late as it starts.
_LARGEST_FALL, _ANY_FALL, _WIDEST_RATIO = 0.04, 1e-9, 2.5
# If R stays above this once every law has run out, blocks of fixed reliability keep the system up.
_LASTS_FOR_EVER = 1e-10
# A reliability below this adds nothing to the mean life.
_NEGLIGIBLE = 1e-18


class Model:
    """The reliability R of node `top`, and its unreliability Q, as functions of time.

    The variables are the blocks and the standby groups. `curves` lists their distinct lives: a
    variable of fixed reliability has none. `curve_cache` holds the curves already worked out.
    """

    def __init__(
        self, structure: Structure, top: int, curve_cache: dict[object, Curve] | None = None
    ) -> None:
        self.structure = structure
        self.diagram = Diagram(structure.rules(top), top, structure.nodes[top].label)
        self._curve_cache = {} if curve_cache is None else curve_cache
        self._lives = [self._life(position) for position in self.diagram.variables]
        self.curves = list(dict.fromkeys(life for life in self._lives if isinstance(life, Curve)))

    def variables_at(self, t: Array) -> Array:
        """Return (R, Q) of the variables, with a row for each and a column for each time."""
        by_curve = {curve: curve.chances(t) for curve in self.curves}
        rows = [
            by_curve[life]
            if isinstance(life, Curve)
            else np.outer([life, 1 - life], np.ones(len(t)))
            for life in self._lives
        ]
        return np.stack(rows, axis=1)

    def chances(self, t: Array) -> Array:
        """Return (R, Q) of the whole node at each time."""
        return self._in_chunks(t, lambda times: self.diagram.chances(*self.variables_at(times)))

    def hazard(self, t: Array) -> Array:
        """Return the node's failure rate at each time: its density, divided by R."""

        def density(times: Array) -> Array:
            by_curve = {curve: curve.density(times) for curve in self.curves}
            rows = [
                by_curve[life] if isinstance(life, Curve) else 0 * times for life in self._lives
            ]
            return np.asarray((self.diagram.birnbaum(*self.variables_at(times)) * rows).sum(axis=0))

        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray(self._in_chunks(t, density) / self.chances(t)[0])

    def profile(self) -> tuple[Array, Array]:
        """Return times from zero to the end of all lives, and R at those times.

        The times are closer together where R falls.
        """
        last = max(curve.last for curve in self.curves)
        first = max(min(curve.first for curve in self.curves), _EARLIEST_SHARE * last)
        origins = [curve.origin for curve in self.curves if curve.origin > 0][:_FIRST_POINTS]
        times = np.unique([0.0, *origins, *np.geomspace(first, last, _FIRST_POINTS)])
        alive = self.chances(times)[0]
        for _ in range(_MOST_HALVINGS):
            # The fall of R over each span. It counts for half if the span is narrow for its age.
            fall = -np.diff(alive) * (0.5 + 0.5 * np.diff(times) / times[1:])
            wide = times[1:] > _WIDEST_RATIO * times[:-1]
            coarse = (fall > _LARGEST_FALL * alive[0]) | (wide & (fall > _ANY_FALL))
            if not coarse.any():
                break
            middles = (times[:-1] + times[1:])[coarse] / 2
            places = np.flatnonzero(coarse) + 1
            times = np.insert(times, places, middles)
            alive = np.insert(alive, places, self.chances(middles)[0])
        return times, alive

    def mean_life(self, times: Array, alive: Array) -> float | None:
        """Return the mean life, from the result of `profile`.

        Return None if the system can last for ever, on blocks of fixed reliability.
        """
        if alive[-1] > _LASTS_FOR_EVER:
            return None
        nodes, weights = panels(times[: np.count_nonzero(alive > _NEGLIGIBLE) + 1])
        return float(self.chances(nodes.ravel())[0] @ weights.ravel())

    def unavailabilities(self) -> list[float | None]:
        """Return each variable's long-run share of time down, with a crew for each block."""
        return [self._unavailability(position) for position in self.diagram.variables]

    def _unavailability(self, position: int) -> float | None:
        """Return the long-run share down of a block or a standby group: None if unknown."""
        node = self.structure.nodes[position]
        members = [self.structure.nodes[part].part for part in node.parts] or [node.part]
        laws = [
            (life_of(member), repair_of(member)) if isinstance(member, Block) else (None, None)
            for member in members
        ]
        means = [(life.mean, repair.mean) for life, repair in laws if life and repair]
        if len(means) < len(members):
            return None
        if isinstance(node.part, Block):
            mean_life, mean_repair = means[0]
            return mean_repair / (mean_life + mean_repair)
        constant_rates = all(isinstance(law, Exponential) for pair in laws for law in pair)
        if not constant_rates or node.part.switch != 1:
            return None
        failure_rates, repair_rates = (1 / np.array(means).T).tolist()
        return standby.standby_unavailability(failure_rates, repair_rates)

    def _in_chunks(self, t: Array, work: Callable[[Array], Array]) -> Array:
        """Return `work(t)`, computed a few times at once to bound the memory."""
        size = max(1, _VALUES_AT_ONCE // (len(self.diagram) + len(self._lives)))
        return np.hstack(
            [work(t[start : start + size]) for start in range(0, max(len(t), 1), size)]
        )

    def _life(self, position: int) -> Curve | float:
        """Return the curve of a node, or its reliability if that is fixed."""
        part = self.structure.nodes[position].part
        if isinstance(part, Block):
            if (law := life_of(part)) is None:
                return part.reliability or 0.0
            if law not in self._curve_cache:
                self._curve_cache[law] = _curve_of(law)
            return self._curve_cache[law]
        if part not in self._curve_cache:
            life = (
                self._standby(position, part)
                if part.kind == "standby"
                else self._subsystem(position)
            )
            if not isinstance(life, Curve):
                return life
            self._curve_cache[part] = life
        return self._curve_cache[part]

    def _subsystem(self, position: int) -> Curve | float:
        """Return the curve or the fixed reliability of a group that is a unit of a standby."""
        inner = Model(self.structure, position, self._curve_cache)
        if not inner.curves:
            return float(inner.chances(np.zeros(1))[0, 0])
        times, alive = inner.profile()
        if alive[-1] > _LASTS_FOR_EVER:
            raise Refusal("standby-mixed", block=self.structure.nodes[position].label)
        last = times[min(int((alive > standby.NO_SURVIVOR).sum()), len(times) - 1)]
        origin = min(curve.origin for curve in inner.curves)
        return standby.tabulate(
            inner.chances, origin, min(curve.first for curve in inner.curves), last
        )

    def _standby(self, position: int, group: Group) -> Curve | float:
        """Return the curve or the fixed reliability of a standby group. Refuse a mix of both."""
        node = self.structure.nodes[position]
        if len(node.parts) > standby.MOST_UNITS:
            raise Refusal(
                "too-large", option=node.label, value=len(node.parts), most=standby.MOST_UNITS
            )
        lives = [self._life(part) for part in node.parts]
        curves = [life for life in lives if isinstance(life, Curve)]
        if len(curves) == len(lives):
            return standby.in_standby(curves, group.switch)
        if curves:
            raise Refusal("standby-mixed", block=node.label)
        works = 0.0
        for life in reversed(lives):
            assert not isinstance(life, Curve)
            works = life + (1 - life) * group.switch * works
        return works


def _curve_of(law: Law) -> Curve:
    """Return the curve of a single block's life law."""
    origin = max(line_of(law).origin, 0.0)
    first, last = further(law, 0.0, _FIRST_AND_LAST_HAZARDS)
    return Curve(
        lambda t: np.array([law.reliability(t), law.unreliability(t)]),
        law.density,
        origin,
        float(first),
        float(last),
    )
