"""Put the recorded stops in the table of a log, whatever the layout of that table.

Only names and words go through the cells, to be spelled and classed like those of the export.
Dates, lengths, kinds and amounts stay out of them: see `recorded_entries`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Indices
from bathtub.core.results import Part
from bathtub.history.recorded.recorded_stop import Line, PlacedStop, Recorded, RecordedStop
from bathtub.history.text.text_corrections import DRAWN, Corrections
from bathtub.roles.assigned import Assigned
from bathtub.tables.table import Table

_FEWEST_OFFSET_ZEROS = 3  # As in a table that joins several sheets, row 2 of the next reads 1002.


@dataclass(frozen=True, slots=True, eq=False)
class Joined:
    """A `table` that has the rows of the `export`, and then those of the new stops.

    Each of `stops` is on the line at its place in `positions`. `dropped` holds the positions of the
    other lines of the corrected stops. `components` gives the component of each recorded wording.
    """

    table: Table
    export: Table
    stops: tuple[PlacedStop, ...]
    positions: Indices
    dropped: Indices
    components: Mapping[str, str]
    is_read_from_cells: bool

    def with_components(self, corrections: Corrections) -> Corrections:
        """Return the corrections of labels, with the components that were recorded."""
        by_wording = {**self.components, **corrections.by_wording["component"]}
        return replace(corrections, by_wording={**corrections.by_wording, "component": by_wording})


def drawn_roles(roles: Assigned) -> list[str]:
    """Return the roles whose labels are drawn from the log's free text."""
    texts = roles.columns.get("text", ())
    return [role for role in DRAWN if texts and (role not in roles or roles[role] in texts)]


def wording_role(roles: Assigned) -> str | None:
    """Return the role whose column says what happened, or None if the log has no such column."""
    if drawn_roles(roles):
        return "text"
    return next((role for role in ("mode", "cause", "action") if role in roles), None)


def position_of(table: Table, line: Line) -> int | None:
    """Return the position of a line in the table, or None if the table no longer has it."""
    positions, rank = np.flatnonzero(table.rows == line[0]), line[1]
    return int(positions[rank]) if rank < len(positions) else None


def join_recorded(table: Table, roles: Assigned, recorded: Recorded, shown: bool = False) -> Joined:
    """Return the table with the recorded stops. A table that is only `shown` gets their figures."""
    joined = _with_blank_rows(table, recorded)
    new_positions = iter(range(len(table), len(joined)))
    stops, positions, dropped = list[PlacedStop](), list[int](), list[int]()
    for placed in recorded.stops:
        lines = [position_of(table, line) for line in placed.lines] or [next(new_positions)]
        if lines[0] is not None:
            stops.append(placed)
            positions.append(lines[0])
            dropped += [position for position in lines[1:] if position is not None]
    cells_by_column: dict[int, dict[int, str | None]] = {}
    components = {}
    for placed, position in zip(stops, positions, strict=True):
        if recorded.are_the_table or (shown and placed.lines):
            continue
        cells = _words(placed, roles) | (_figures(placed.stop, roles) if shown else {})
        for index, cell in cells.items():
            cells_by_column.setdefault(index, {})[position] = cell or None
        if placed.component and "component" in drawn_roles(roles):
            components[cells[roles["text"].index]] = placed.component
    columns = joined.cells.get_columns()
    for index, by_position in cells_by_column.items():
        in_order = sorted(by_position)
        values = pl.Series([by_position[position] for position in in_order], dtype=pl.String)
        columns[index] = columns[index].clone().scatter(in_order, values)
    findings = (*joined.findings, *recorded.findings)
    return Joined(
        replace(joined, cells=pl.DataFrame(columns), findings=findings),
        table,
        tuple(stops),
        np.array(positions, np.intp),
        np.array(dropped, np.intp),
        components,
        recorded.are_the_table,
    )


def _with_blank_rows(table: Table, recorded: Recorded) -> Table:
    """Return the table with one more part, which has a blank row for each new stop."""
    count = sum(not placed.lines for placed in recorded.stops)
    if not count:
        return table
    last_row = max([int(table.rows.max()), *(max(r, default=0) for r in table.set_aside.values())])
    offset = 10 ** max(len(str(last_row)), _FEWEST_OFFSET_ZEROS)
    if not table.parts:
        header = "Source"
        while header in table.headers:
            header += "*"
        export = Part(table.source, 0, int(table.rows.size), True)
        table = replace(
            table,
            headers=(*table.headers, header),
            leaves=(*table.leaves, header),
            cells=table.cells.with_columns(pl.lit(export.label).alias("source")),
            parts=(export,),
            grid=None,
        )
    part = Part(recorded.source, offset, count, True)
    blank = table.cells.clear(count).with_columns(pl.lit(part.label).alias(table.cells.columns[-1]))
    return replace(
        table,
        cells=pl.concat([table.cells, blank]),
        rows=np.append(table.rows, offset + 1 + np.arange(count)),
        parts=(*table.parts, part),
    )


def _words(placed: PlacedStop, roles: Assigned) -> dict[int, str]:
    """Return the cells that name the stop's machine, component and fault, by column."""
    cells: dict[int, str] = {}

    def write(role: str | None, cell: str | None) -> None:
        if cell is not None and role and role in roles.columns:
            cells.update({column.index: "" for column in roles.columns[role]})
            cells[roles[role].index] = cell

    component, text = placed.component, placed.text
    if "component" not in drawn_roles(roles):
        write("component", component)
    elif component and component.casefold() not in (text or "").casefold():
        text = f"{component}: {text}" if text else component
    write(wording_role(roles), text)
    write("asset", placed.asset)
    return cells


def _figures(stop: RecordedStop, roles: Assigned) -> dict[int, str]:
    """Return the cells that show the stop's dates and amounts, by column."""
    cells = {
        "start": start_in_iso(stop),
        "end": stop.end and stop.end.isoformat(" ", "minutes"),
        "downtime": stop.length and f"{round(stop.length, 2)} h",
        "cost": None if stop.cost is None else f"{stop.cost:.15g}",
    }
    return {roles[role].index: cell for role, cell in cells.items() if cell and role in roles}


def start_in_iso(stop: RecordedStop) -> str:
    """Return the start of a stop in ISO form, with its time of day if that is known."""
    return stop.start.isoformat(" ", "minutes") if stop.timed else stop.start.date().isoformat()
