"""Opening a file of lives in whichever form it has, with its columns of groups and stresses."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.as_read import AsRead
from bathtub.core.findings import Finding, Refusal
from bathtub.core.questions import Figures
from bathtub.history.entries.labels import near_misses, unify
from bathtub.inputs.lives.life_table import SCHEMA, LivesRead, read_lives
from bathtub.inputs.lives.nevada import read_nevada
from bathtub.inputs.lives.warranty import DATED, read_dated
from bathtub.inputs.small_tables import Columns
from bathtub.life.comparing.compare_groups import log_rank
from bathtub.life.comparing.stresses import Stress, coded, stress_of
from bathtub.roles.schema import NEVER, Role, Schema
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices

_MOST_POOLED = 12
_PLAINLY = 0.01


def open_lives(
    source: Input,
    reading: TableChoices,
    conditions: Sequence[str],
    until: dt.date | None,
    dates: str | None,
) -> tuple[Columns, AsRead, LivesRead]:
    """`conditions` are the headers of groups or stresses, which can then take no other role."""
    named = reading.get("columns") or {}
    chosen = {**named, **{_role(header): header for header in conditions}}

    def widened(schema: Schema) -> Schema:
        return replace(
            schema,
            roles=[*schema.roles, *(Role(_role(own), lambda _: NEVER) for own in conditions)],
        )

    dated = bool(named.keys() & {"in_service", "failed_on"})
    table = Columns.of(source, widened(DATED if dated else SCHEMA), {**reading, "columns": chosen})
    if not chosen and (chart := read_nevada(table.table, table.findings)):
        _refuse_dates(until, dates)
        return table, AsRead(table.table.source, len(table.table), {}, (), ()), chart
    if not dated and ("time" not in table or "time" in table.reading.guessed):
        with suppress(Refusal):
            other = Columns(table.table, widened(DATED), chosen)
            if dated := "in_service" in other and "failed_on" in other:
                table = other
    if not dated:
        _refuse_dates(until, dates)

    def read(own: Columns) -> LivesRead:
        with own.in_file("time"):
            return read_dated(own, until, dates) if dated else read_lives(own)

    return table, table.as_read(lambda own: _figures(read(own))), read(table)


def _role(header: str) -> str:
    return f"condition {header}"


def _refuse_dates(until: dt.date | None, dates: str | None) -> None:
    if until or dates:
        raise Refusal("no-service-dates", option="--until" if until else "--dates")


def _figures(read: LivesRead) -> Figures:
    lives = read.lives
    return {
        "failures": lives.failures,
        "suspensions": lives.units - lives.failures,
        "mean": float(np.average(lives.time, weights=lives.count)),
        "total": float(lives.weights @ (lives.time - (0 if lives.entry is None else lives.entry))),
    }


def _rows(read: LivesRead, header: str) -> Array:
    if read.rows is None:
        raise Refusal("one-batch", name=header)
    return read.rows


def _labels(table: Columns, read: LivesRead, header: str) -> Array:
    cells = table.cells(_role(header))
    labels = unify(cells, {})[0]
    # A label such as "none" or "0" names a group here, though it says nothing in a log.
    texts = np.where(
        labels.codes >= 0,
        np.array([*labels.names, ""])[labels.codes],
        cells.fill_null("").to_numpy().astype(str),
    )
    table.table.refuse_cells("cell-needed", table.roles[_role(header)], texts == "")
    if pairs := near_misses(labels.names):
        table.findings.append(Finding("similar-labels", values={"pairs": pairs, "lives": True}))
    return np.asarray(texts[_rows(read, header)])


def groups_in(table: Columns, read: LivesRead, header: str) -> tuple[Array, tuple[str, ...]]:
    codes, labels = coded(_labels(table, read, header), header)
    if len(labels) < 2:
        raise Refusal("one-group", name=header)
    return codes, labels


def stresses_in(table: Columns, read: LivesRead, relations: Mapping[str, str]) -> list[Stress]:
    stresses = []
    for header, relation in relations.items():
        column, rows = table.reading[_role(header)], _rows(read, header)
        if relation != "category" and column.is_wordy and not column.is_number:
            raise table.table.refusal(
                "stress-is-text", name=header, remedy=f"--stress {header}=category"
            )
        values = (
            _labels(table, read, header)
            if relation == "category"
            else table.numbers(_role(header))[rows]
        )
        try:
            stresses.append(stress_of(header, relation, values, len(rows)))
        except Refusal as refusal:
            refusal.rows = tuple(int(rows[at - 1]) + 1 for at in refusal.rows)
            raise
    return stresses


def pooled_in_silence(table: Columns, read: LivesRead) -> list[Finding]:
    """Columns that were not used, though the lives plainly differ by them."""
    found = []
    for column in table.reading.unread(table.table) if read.rows is not None else ():
        if column.filled == 1 and 2 <= column.distinct <= min(_MOST_POOLED, read.lives.units / 3):
            cells = column.cells.fill_null("").to_numpy().astype(str)[read.rows]
            # A failure in an interval is taken at its end, which is enough for a hint.
            lives = replace(read.lives, after=None).by_code(
                np.unique(cells, return_inverse=True)[1]
            )
            if (test := log_rank(lives)) and test.p_value < _PLAINLY:
                found.append(
                    Finding(
                        "groups-pooled",
                        values={
                            "name": column.header,
                            "p_value": test.p_value,
                            "remedy": f"--by {column.header}",
                        },
                    )
                )
    return found
