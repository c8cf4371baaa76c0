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
ZERO_CELSIUS = 273.15  # in kelvins
# A column with more labels than this holds names of items, rather than groups to compare.
_MOST_CATEGORIES = 30
# A header names its scale by a word, or by a letter that stands alone: "T (K)", "°F", "degF".
_KELVIN = r"(?i)kelvin|(?<![a-z])k(?![a-z])"
_FAHRENHEIT = r"(?i)fahrenheit|(?<![a-z])(deg)?f(?![a-z])"


@dataclass(frozen=True, slots=True, eq=False)
class Stress:
    """A condition that acts on life, by one of the `RELATIONS`.

    `values` has an element for each life. For a category, the values are positions in `labels`.
    """

    name: str
    relation: str
    values: Array
    labels: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """The names of the covariates. The first category is the reference, and has none."""
        return [f"{self.name}={label}" for label in self.labels[1:]] if self.labels else [self.name]

    def covariates(self, values: Array) -> Array:
        """Return a row for each value: 1/kT, ln x, x, or a 0 or 1 for each later category."""
        if self.labels:
            return np.asarray(values[:, None] == np.arange(1, len(self.labels)), float)
        if self.relation == "arrhenius":
            return 1 / (BOLTZMANN * self.kelvins(values)[:, None])
        return (np.log(values) if self.relation == "power" else values)[:, None]

    def kelvins(self, values: Array) -> Array:
        """Convert temperatures to kelvins. They are in °C, unless the name says K or °F."""
        if re.search(_KELVIN, self.name):
            return values
        celsius = (values - 32) / 1.8 if re.search(_FAHRENHEIT, self.name) else values
        return celsius + ZERO_CELSIUS

    def possible(self, values: Array) -> Array:
        """Mark the values that the relation can take: finite, and above 0 K or 0 if need be."""
        finite: Array = np.isfinite(values)
        if self.relation == "arrhenius":
            return finite & (self.kelvins(values) > 0)
        return finite & (values > 0) if self.relation == "power" else finite

    def value_of(self, use: float | str) -> float:
        """Return a condition of use in the form of `values`, or refuse an impossible one."""
        if self.labels:
            positions = {label.casefold(): position for position, label in enumerate(self.labels)}
            if str(use).casefold() not in positions:
                raise Refusal("bad-choice", option="--use", value=str(use), choices=self.labels)
            return positions[str(use).casefold()]
        value = checks.typed_number("--use", use) if isinstance(use, str) else float(use)
        if not self.possible(np.array([value]))[0]:
            raise Refusal("bad-stress", name=self.name)
        return value

    def shown(self, value: float) -> float | str:
        """Return an element of `values` as the user knows it: a label or a number."""
        return self.labels[int(value)] if self.labels else float(value)


def stress_of(name: str, relation: str, values: ArrayLike, count: int) -> Stress:
    """Return a checked stress. `values` must have `count` elements, one for each life."""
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
    """Return a code for each cell, and the labels in the order in which they first appear."""
    labels, first_rows, sorted_codes = np.unique(cells, return_index=True, return_inverse=True)
    if len(labels) > _MOST_CATEGORIES:
        raise Refusal("too-many-groups", name=name, count=len(labels), most=_MOST_CATEGORIES)
    order = np.argsort(first_rows)
    return np.argsort(order)[sorted_codes], tuple(labels[order].tolist())
