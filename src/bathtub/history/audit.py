"""Collect the findings and the doubts of a reading, with one finding for each code and asset."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from bathtub.core.arrays import Flags, Indices, run_heads
from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding, Severity
from bathtub.roles.doubts import Doubt

Details = Callable[[int], Mapping[str, Any]]
"""A function that returns the values of a finding, given the position of its first row."""


class Rows(Protocol):
    """A list of items, such as entries or stops, that each have a row of the file and an asset."""

    @property
    def row(self) -> Indices: ...
    @property
    def asset(self) -> Indices: ...
    @property
    def asset_names(self) -> Sequence[str]: ...


class Audit:
    """The findings and the doubts of one reading.

    A `quiet` audit ignores `flag`. That saves time when a reading is only being tried.
    """

    def __init__(self, quiet: bool = False) -> None:
        self.doubts: list[Doubt] = []
        self.quiet = quiet
        self._findings: dict[tuple[str, str | None], Finding] = {}

    def note(
        self, code: Code, severity: Severity = "info", rows: Sequence[int] = (), /, **values: Any
    ) -> None:
        """Add a finding about the whole log."""
        self._add(Finding(code, severity, None, tuple(rows), values))

    def flag(
        self,
        code: Code,
        items: Rows,
        mask: Flags,
        severity: Severity = "warning",
        details: Details | None = None,
        **values: Any,
    ) -> None:
        """Add a finding for each asset that has items where `mask` is true."""
        if self.quiet or not mask.any():
            return
        positions = np.flatnonzero(mask)
        positions = positions[np.lexsort((items.row[positions], items.asset[positions]))]
        positions = positions[run_heads(items.row[positions])]
        rows, assets = items.row[positions].tolist(), items.asset[positions]
        edges = [*np.flatnonzero(run_heads(assets)).tolist(), len(rows)]
        for first, last in pairwise(edges):
            asset_values = (
                values if details is None else {**values, **details(int(positions[first]))}
            )
            name = items.asset_names[assets[first]]
            self._add(Finding(code, severity, name, tuple(rows[first:last]), asset_values))

    def drop_doubts(self, *about: str) -> None:
        """Remove the doubts on these subjects, because an option has settled them."""
        self.doubts = [doubt for doubt in self.doubts if doubt.about not in about]

    def forget(self, rows: Indices, only: Code | None = None) -> None:
        """Remove these rows from all findings, or from those with the code `only`.

        A row that turns out to be no stop needs no correcting.
        """
        forgotten = set(rows.tolist()) if self._findings else set()
        for key, finding in list(self._findings.items()):
            if finding.rows and finding.code != "cancelled-rows" and only in (None, finding.code):
                if remaining := tuple(row for row in finding.rows if row not in forgotten):
                    self._findings[key] = replace(finding, rows=remaining)
                else:
                    del self._findings[key]

    def flagged(self, items: Rows, codes: Sequence[Code]) -> Flags:
        """Return whether a finding with one of these codes already names each item's row."""
        matching = (finding for finding in self._findings.values() if finding.code in codes)
        return np.isin(items.row, [row for finding in matching for row in finding.rows])

    def findings(self, assets: Sequence[str]) -> tuple[Finding, ...]:
        """Return the findings about the whole log or about one of these assets."""
        subjects = {None, *assets}
        return tuple(finding for finding in self._findings.values() if finding.asset in subjects)

    def _add(self, new: Finding) -> None:
        """Store a finding, or merge it into an earlier one with the same code and asset.

        The merged finding has the rows of both. Lists among its values are joined, and its other
        values stay as they first were.
        """
        if old := self._findings.get((new.code, new.asset)):
            values = {
                name: value + new.values[name] if isinstance(value, list) else value
                for name, value in old.values.items()
            }
            rows = tuple(sorted({*old.rows, *new.rows}))
            new = Finding(old.code, max(old.severity, new.severity), old.asset, rows, values)
        self._findings[new.code, new.asset] = new
