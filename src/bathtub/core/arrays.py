"""Runs: many groups laid end to end in one array, so that a fleet needs no loop over groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]


def starts_of(sizes: Array) -> Array:
    """Where each run begins."""
    return np.asarray(np.cumsum(sizes) - sizes)


def run_sums(values: Array, sizes: Array) -> Array:
    """The sum of each run. An empty run gives zero."""
    filled = sizes > 0
    sums = np.zeros(len(sizes))
    if len(values):
        sums[filled] = np.add.reduceat(values, starts_of(sizes)[filled], dtype=float)
    return sums


def known_sums(values: Array, sizes: Array) -> Array:
    """The sum of what is known in each run, or NaN if nothing is."""
    known = run_sums(~np.isnan(values), sizes) > 0
    return np.where(known, run_sums(np.nan_to_num(values), sizes), np.nan)


def run_maxima(values: Array, sizes: Array) -> Array:
    """The largest of each run. An empty run gives minus infinity."""
    filled = sizes > 0
    maxima = np.full(len(sizes), -np.inf)
    if len(values):
        maxima[filled] = np.maximum.reduceat(values, starts_of(sizes)[filled])
    return maxima


def run_members(sizes: Array, chosen: Array) -> Array:
    """The positions of the elements of the chosen runs, which may repeat."""
    kept = sizes[chosen]
    shifts = np.repeat(starts_of(sizes)[chosen] - starts_of(kept), kept)
    return np.asarray(shifts + np.arange(len(shifts)))


def run_heads(*keys: Array) -> Array:
    """True where any of the sorted keys changes."""
    heads = np.zeros(len(keys[0]), bool)
    heads[:1] = True
    for key in keys:
        heads[1:] |= key[1:] != key[:-1]
    return heads


def run_sizes(heads: Array) -> Array:
    """The length of each run, from the marks of `run_heads`."""
    return np.diff(np.flatnonzero(heads), append=len(heads))


def ratio(top: Array, bottom: Array) -> Array:
    """`top / bottom`, and NaN where `bottom` is not above zero."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))


def or_zero(values: Array) -> Array:
    """Zero in place of NaN. With none to replace, the array itself rather than a copy."""
    unknown = np.isnan(values)
    return np.where(unknown, 0.0, values) if unknown.any() else values
