"""The log of a study's exports, as a recorded stop meets it: its machines and its stops."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.history.log import Log
from bathtub.history.recorded.recorded_rows import drawn_roles, wording_role
from bathtub.history.recorded.recorded_stop import (
    LONGEST_TEXT,
    ExportedStop,
    Line,
    RecordedStop,
)
from bathtub.history.time.clock import moment_at
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.text import fold, label_keys
from bathtub.tables.reshaping.conditions import filter_rows, split_condition
from bathtub.tables.table import Table, text_frame


@dataclass(frozen=True, eq=False)
class Exported:
    """The whole log of a study's exports, without any recorded stop, and its columns."""

    log: Log
    roles: Assigned

    @cached_property
    def stops(self) -> pl.DataFrame:
        """The log's stops, each with its `position`, its `text` and whether it is `timed`."""
        role, stops = wording_role(self.roles), workings(self.log).stops
        column = pl.col("wording" if role == "text" else role) if role else pl.lit("")
        component = pl.lit("") if "component" in drawn_roles(self.roles) else pl.col("component")
        return self.log.stops.with_row_index("position").with_columns(
            text=column.fill_null("").str.slice(0, LONGEST_TEXT),
            typed_component=component.fill_null(""),
            timed=pl.Series(np.array(stops.members.entries.timed[stops.first])),
            hours=pl.Series(stops.logged_hours, nan_to_null=True).round(4),
        )

    @cached_property
    def has_components(self) -> bool:
        return "component" in self.roles or "component" in drawn_roles(self.roles)

    @cached_property
    def has_costs(self) -> bool:
        return bool(self.stops["cost"].count())

    def machines(self, names: Sequence[str]) -> list[str | None]:
        """Return the log's name for each of these machines, or None for one that it lacks."""
        if "asset" not in self.roles:
            return [
                self.log.assets[0] if name in ("", *self.log.assets) else None for name in names
            ]
        register, merges = workings(self.log).entries.register, workings(self.log).recipe.merge
        spellings = {machine.code: name for name, machine in register.items()}
        spellings |= {name: name for name in self.log.assets}
        by_key = dict(zip(_keys(list(spellings)), spellings.values(), strict=True))
        merged = dict(zip(_keys(list(merges)), _keys(list(merges.values())), strict=True))
        return [by_key.get(merged.get(key, key)) for key in _keys(names)]

    def filters_out(self, machine: str) -> bool:
        """Return whether a condition of --where on the column of machines leaves this one out."""
        header, recipe = self.roles.header("asset"), workings(self.log).recipe
        conditions = [
            text for text in recipe.where if fold(split_condition(text)[0]) == fold(header)
        ]
        table = Table(
            self.log.source, (header,), (header,), text_frame([[machine]]), np.ones(1, int)
        )
        try:
            filter_rows(table, conditions)
        except Refusal:
            return True
        return False

    def going_on(self) -> list[tuple[int, str, dt.datetime]]:
        """Return (row, machine, start) of each stop with no end that runs to the window's end."""
        entries = workings(self.log).stops.members.entries
        if entries.open is None:
            return []
        return [
            (int(entries.row[at]), self.log.assets[entries.asset[at]], moment_at(entries.wall[at]))
            for at in np.flatnonzero(entries.open & ~np.isnan(entries.length))
        ]

    def identity(self, position: int) -> ExportedStop:
        """Return what finds the stop at this position again."""
        stop = self.stops.row(position, named=True)
        asset = stop["asset"] if "asset" in self.roles else ""
        names = ("start", "kind", "hours", "text", "typed_component")
        identity = ExportedStop(asset, *(stop[name] for name in names))
        return replace(identity, rank=self._alike(identity, stop["asset"]).index(position))

    def find(self, identity: ExportedStop) -> int | None:
        """Return the position of the stop that a correction is for, or None if it is in doubt."""
        alike = self._alike(identity, self.machines([identity.asset])[0])
        return alike[identity.rank] if identity.rank < len(alike) else None

    def _alike(self, identity: ExportedStop, machine: str | None) -> list[int]:
        """Return the stops that agree with the identity in all, or else the only likely one."""
        stops = self.stops.filter(
            pl.col("asset").eq_missing(machine), pl.col("start") == identity.start
        )
        same_kind, same_text = pl.col("kind") == identity.kind, pl.col("text") == identity.text
        same_hours = pl.col("hours").eq_missing(identity.hours)
        same_component = pl.col("typed_component") == identity.component
        equal = stops.filter(same_kind, same_text, same_hours, same_component)
        # A later export may complete a stop. On a bare date, something else must then agree.
        same_words = same_text & same_component & bool(identity.text or identity.component)
        same_length = same_hours & same_kind & (identity.hours is not None)
        likely = stops.filter(pl.col("timed") | same_words | same_length)
        if likely.height > 1:
            likely = likely.filter(same_kind)
        chosen = equal if equal.height or likely.height > 1 else likely
        return chosen["position"].to_list()

    def lines(self, position: int) -> tuple[Line, ...]:
        """Return the lines of the table that make a stop, with the one that names it first."""
        log_workings = workings(self.log)
        entries, lead = log_workings.entries, int(log_workings.leads()[position])
        members = np.flatnonzero(log_workings.stops.members.stop == position).tolist()
        in_order = np.array([lead, *(member for member in members if member != lead)])
        rows = entries.texts.rows
        return tuple(
            (int(rows[line]), int(np.count_nonzero(rows[:line] == rows[line])))
            for line in entries.in_table(in_order)
        )

    def as_recorded(self, position: int) -> RecordedStop:
        """Return a stop of the export as a correction that changes nothing yet."""
        stop, stops = self.stops.row(position, named=True), workings(self.log).stops
        is_open = stops.members.entries.open
        still_stopped = is_open is not None and bool(is_open[stops.first[position]])
        meter = np.nan if stops.meter is None else float(stops.meter[position])
        identity = self.identity(position)
        return RecordedStop(
            asset=identity.asset,
            start=stop["start"],
            timed=stop["timed"],
            hours=None if still_stopped else stop["hours"] or None,
            still_stopped=still_stopped,
            kind=stop["kind"],
            component=stop["component"] or "",
            text=stop["text"],
            cost=stop["cost"],
            meter=None if np.isnan(meter) else meter,
            corrects=identity,
        )


def _keys(names: Sequence[str]) -> list[str]:
    return label_keys(pl.Series(names, dtype=pl.String)).to_list()
