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

_VALUES_AT_ONCE = 5_000_000


class Model:
    """Node `top` as a function of time. A variable with a fixed reliability has no curve."""

    def __init__(
        self, structure: Structure, top: int, known: dict[object, Curve] | None = None
    ) -> None:
        self.structure = structure
        self.diagram = Diagram(structure.rules(top), top, structure.nodes[top].label)
        self._known = {} if known is None else known
        self._lives = [self._life(at) for at in self.diagram.variables]
        self.curves = list(dict.fromkeys(life for life in self._lives if isinstance(life, Curve)))

    def variables_at(self, t: Array) -> Array:
        """(R, Q), each with a row for each variable."""
        found = {curve: curve.chances(t) for curve in self.curves}
        rows = [
            found[x] if isinstance(x, Curve) else np.outer([x, 1 - x], np.ones(len(t)))
            for x in self._lives
        ]
        return np.stack(rows, axis=1)

    def chances(self, t: Array) -> Array:
        """(R, Q) of the whole."""
        return self._in_chunks(t, lambda some: self.diagram.chances(*self.variables_at(some)))

    def hazard(self, t: Array) -> Array:
        def density(some: Array) -> Array:
            found = {curve: curve.density(some) for curve in self.curves}
            rows = [found[x] if isinstance(x, Curve) else 0 * some for x in self._lives]
            return np.asarray((self.diagram.birnbaum(*self.variables_at(some)) * rows).sum(axis=0))

        with np.errstate(invalid="ignore", divide="ignore"):
            return np.asarray(self._in_chunks(t, density) / self.chances(t)[0])

    def profile(self) -> tuple[Array, Array]:
        """Times from zero to the end of all lives, closer together where R falls, and R there."""
        last = max(curve.last for curve in self.curves)
        first = max(min(curve.first for curve in self.curves), 1e-40 * last)
        origins = [curve.origin for curve in self.curves if curve.origin > 0][:50]
        times = np.unique([0.0, *origins, *np.geomspace(first, last, 50)])
        alive = self.chances(times)[0]
        for _ in range(30):
            weight = -np.diff(alive) * (0.5 + 0.5 * np.diff(times) / times[1:])
            coarse = (weight > 0.04 * alive[0]) | ((times[1:] > 2.5 * times[:-1]) & (weight > 1e-9))
            if not coarse.any():
                break
            middles = (times[:-1] + times[1:])[coarse] / 2
            places = np.flatnonzero(coarse) + 1
            times, alive = (
                np.insert(times, places, middles),
                np.insert(alive, places, self.chances(middles)[0]),
            )
        return times, alive

    def mean_life(self, times: Array, alive: Array) -> float | None:
        """From `profile`. None if the system can last for ever, on blocks of fixed reliability."""
        if alive[-1] > 1e-10:
            return None
        nodes, weights = panels(times[: np.count_nonzero(alive > 1e-18) + 1])
        return float(self.chances(nodes.ravel())[0] @ weights.ravel())

    def unavailabilities(self) -> list[float | None]:
        """Of each variable in the long run, with a crew for each block."""
        found: list[float | None] = []
        for at in self.diagram.variables:
            node = self.structure.nodes[at]
            members = [self.structure.nodes[part].part for part in node.parts] or [node.part]
            laws = [
                (life_of(m), repair_of(m)) if isinstance(m, Block) else (None, None)
                for m in members
            ]
            means = [(life.mean, repair.mean) for life, repair in laws if life and repair]
            constant = all(isinstance(law, Exponential) for pair in laws for law in pair)
            if isinstance(node.part, Block):
                found.append(means[0][1] / sum(means[0]) if means else None)
            elif constant and node.part.switch == 1:
                found.append(standby.standby_unavailability(*(1 / np.array(means).T).tolist()))
            else:
                found.append(None)
        return found

    def _in_chunks(self, t: Array, work: Callable[[Array], Array]) -> Array:
        size = max(1, _VALUES_AT_ONCE // (len(self.diagram) + len(self._lives)))
        return np.hstack(
            [work(t[start : start + size]) for start in range(0, max(len(t), 1), size)]
        )

    def _life(self, at: int) -> Curve | float:
        part = self.structure.nodes[at].part
        if isinstance(part, Block):
            if (law := life_of(part)) is None:
                return part.reliability or 0.0
            if law not in self._known:
                self._known[law] = _curve_of(law)
            return self._known[law]
        if part not in self._known:
            life = self._standby(at, part) if part.kind == "standby" else self._subsystem(at)
            if not isinstance(life, Curve):
                return life
            self._known[part] = life
        return self._known[part]

    def _subsystem(self, at: int) -> Curve | float:
        inner = Model(self.structure, at, self._known)
        if not inner.curves:
            return float(inner.chances(np.zeros(1))[0, 0])
        times, alive = inner.profile()
        if alive[-1] > 1e-10:
            raise Refusal("standby-mixed", block=self.structure.nodes[at].label)
        last = times[min(int((alive > 1e-16).sum()), len(times) - 1)]
        origin = min(curve.origin for curve in inner.curves)
        return standby.tabulate(inner.chances, origin, min(c.first for c in inner.curves), last)

    def _standby(self, at: int, group: Group) -> Curve | float:
        node = self.structure.nodes[at]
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
    origin = max(line_of(law).origin, 0.0)
    first, last = further(law, 0.0, np.array([1e-9, 40.0]))
    return Curve(
        lambda t: np.array([law.reliability(t), law.unreliability(t)]),
        law.density,
        origin,
        float(first),
        float(last),
    )
