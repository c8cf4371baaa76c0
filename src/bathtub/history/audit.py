"""What the steps of a reading have to say: findings, one for each code and asset, and doubts."""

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
"""The values of a finding, from the position of its first row."""


class Rows(Protocol):
    """Whatever has, for each of its items, a row of the file and an asset."""

    @property
    def row(self) -> Indices: ...
    @property
    def asset(self) -> Indices: ...
    @property
    def asset_names(self) -> Sequence[str]: ...


class Audit:
    """A `quiet` one keeps no finding about rows: it serves a reading that is only being tried."""

    def __init__(self, quiet: bool = False) -> None:
        self.doubts: list[Doubt] = []
        self.quiet = quiet
        self._found: dict[tuple[str, str | None], Finding] = {}

    def note(
        self, code: Code, severity: Severity = "info", rows: Sequence[int] = (), /, **values: Any
    ) -> None:
        """A finding about the whole log."""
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
        """A finding for each asset that has items where `mask` holds."""
        if self.quiet or not mask.any():
            return
        chosen = np.flatnonzero(mask)
        chosen = chosen[np.lexsort((items.row[chosen], items.asset[chosen]))]
        chosen = chosen[run_heads(items.row[chosen])]
        rows, assets = items.row[chosen].tolist(), items.asset[chosen]
        edges = [*np.flatnonzero(run_heads(assets)).tolist(), len(rows)]
        for first, last in pairwise(edges):
            own = values if details is None else {**values, **details(int(chosen[first]))}
            name = items.asset_names[assets[first]]
            self._add(Finding(code, severity, name, tuple(rows[first:last]), own))

    def drop_doubts(self, *about: str) -> None:
        """Those that an option has settled."""
        self.doubts = [doubt for doubt in self.doubts if doubt.about not in about]

    def forget(self, rows: Indices, only: Code | None = None) -> None:
        """Rows that turn out to be no stops need no correcting."""
        gone = set(rows.tolist()) if self._found else set()
        for key, finding in list(self._found.items()):
            if finding.rows and finding.code != "cancelled-rows" and only in (None, finding.code):
                if kept := tuple(row for row in finding.rows if row not in gone):
                    self._found[key] = replace(finding, rows=kept)
                else:
                    del self._found[key]

    def flagged(self, items: Rows, codes: Sequence[Code]) -> Flags:
        """Where a finding with one of these codes already names the row."""
        found = (finding for finding in self._found.values() if finding.code in codes)
        return np.isin(items.row, [row for finding in found for row in finding.rows])

    def findings(self, assets: Sequence[str]) -> tuple[Finding, ...]:
        """Those about the whole log, or about one of these assets."""
        kept = {None, *assets}
        return tuple(finding for finding in self._found.values() if finding.asset in kept)

    def _add(self, new: Finding) -> None:
        """A repeated code keeps its first values, gains the new rows, and joins lists."""
        if old := self._found.get((new.code, new.asset)):
            values = {
                name: value + new.values[name] if isinstance(value, list) else value
                for name, value in old.values.items()
            }
            rows = tuple(sorted({*old.rows, *new.rows}))
            new = Finding(old.code, max(old.severity, new.severity), old.asset, rows, values)
        self._found[new.code, new.asset] = new
