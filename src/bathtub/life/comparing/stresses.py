"""From temperatures, loads and categories to the covariates of a regression."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bathtub.core import checks
from bathtub.core.arrays import Array
from bathtub.core.findings import Refusal

RELATIONS = ("arrhenius", "power", "linear", "category")
BOLTZMANN = 8.617333262e-5  # eV per kelvin
_MOST_CATEGORIES = 30
_KELVIN, _FAHRENHEIT = (
    r"(?i)kelvin|(?<![a-z])k(?![a-z])",
    r"(?i)fahrenheit|(?<![a-z])(deg)?f(?![a-z])",
)


@dataclass(frozen=True, slots=True, eq=False)
class Stress:
    """`values` has one for each life. A category's are positions in `labels`, as first met."""

    name: str
    relation: str
    values: Array
    labels: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """Of its covariates. The first category is the reference, and has none."""
        return [f"{self.name}={label}" for label in self.labels[1:]] if self.labels else [self.name]

    def covariates(self, values: Array) -> Array:
        if self.labels:
            return np.asarray(values[:, None] == np.arange(1, len(self.labels)), float)
        if self.relation == "arrhenius":
            return 1 / (BOLTZMANN * self.kelvins(values)[:, None])
        return (np.log(values) if self.relation == "power" else values)[:, None]

    def kelvins(self, values: Array) -> Array:
        """From degrees Celsius, unless its name says otherwise."""
        if re.search(_KELVIN, self.name):
            return values
        return ((values - 32) / 1.8 if re.search(_FAHRENHEIT, self.name) else values) + 273.15

    def possible(self, values: Array) -> Array:
        above = {"arrhenius": self.kelvins(values), "power": values}.get(self.relation, 1.0)
        return np.asarray(np.isfinite(values) & (above > 0))

    def value_of(self, use: float | str) -> float:
        """A condition of use, as `values` would hold it."""
        if self.labels:
            alike = {label.casefold(): at for at, label in enumerate(self.labels)}
            if str(use).casefold() not in alike:
                raise Refusal("bad-choice", option="--use", value=str(use), choices=self.labels)
            return alike[str(use).casefold()]
        value = checks.typed_number("--use", use) if isinstance(use, str) else float(use)
        if not self.possible(np.array([value]))[0]:
            raise Refusal("bad-stress", name=self.name)
        return value

    def shown(self, value: float) -> float | str:
        return self.labels[int(value)] if self.labels else float(value)


def stress_of(name: str, relation: str, values: ArrayLike, count: int) -> Stress:
    checks.one_of("--stress", relation, RELATIONS)
    try:
        cells = np.asarray(values, str if relation == "category" else float)
    except (TypeError, ValueError) as error:
        raise Refusal("bad-array", option=name) from error
    if cells.shape != (count,):
        raise Refusal("bad-array", option=name)
    if relation == "category":
        codes, labels = coded(cells, name)
        return Stress(name, relation, codes.astype(float), labels)
    stress = Stress(name, relation, cells)
    if not (possible := stress.possible(cells)).all():
        raise Refusal("bad-stress", rows=(np.flatnonzero(~possible) + 1).tolist(), name=name)
    return stress


def coded(cells: Array, name: str) -> tuple[Array, tuple[str, ...]]:
    """A code for each cell, and the labels in the order in which they first come."""
    labels, first, which = np.unique(cells, True, True)
    if len(labels) > _MOST_CATEGORIES:
        raise Refusal("too-many-groups", name=name, count=len(labels), most=_MOST_CATEGORIES)
    order = np.argsort(first)
    return np.argsort(order)[which], tuple(labels[order].tolist())
