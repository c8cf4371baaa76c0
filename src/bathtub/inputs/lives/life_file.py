"""Opening a file of lives in whichever form it has, with its columns of groups and stresses."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.as_read import AsRead
from bathtub.core.findings import Finding, Refusal
from bathtub.core.questions import Figures, Keywords, Question
from bathtub.history.entries.labels import near_misses, unify
from bathtub.history.task_list_signs import task_list_signs
from bathtub.inputs.lives.life_table import SCHEMA, LivesRead, read_lives
from bathtub.inputs.lives.nevada import Chart, chart_in
from bathtub.inputs.lives.warranty import DATED, read_dated
from bathtub.inputs.small_tables import Columns
from bathtub.life.comparing.compare_groups import log_rank
from bathtub.life.comparing.stresses import Stress, coded, stress_of
from bathtub.life.samples import Lives
from bathtub.roles.doubts import Doubt, ask
from bathtub.roles.schema import NEVER, Role, Schema
from bathtub.tables.read_tables import Input
from bathtub.tables.table_choices import TableChoices

# Judgements on when an unused column names groups: it has few labels, with several units each.
_MOST_GROUPS, _FEWEST_UNITS_PER_GROUP = 12, 3
# Stricter than the usual 5 %, because every unused column is tested without being asked for.
_PLAIN_P_VALUE = 0.01


def open_lives(
    source: Input,
    reading: TableChoices,
    conditions: Sequence[str],
    until: dt.date | None,
    dates: str | None,
    blanks: str | None = None,
) -> tuple[Columns, AsRead, LivesRead]:
    """Return a file's table, how it was read, and its lives.

    The file can hold lives, dates in service and of failure, or a Nevada chart. `conditions` are
    the headers of groups or stresses, which can then take no other role. `until` and `dates` are
    only for a file of dates, and `blanks` is only for a chart.
    """
    named = reading.get("columns") or {}
    chosen = {**named, **{_role(header): header for header in conditions}}

    def widened(schema: Schema) -> Schema:
        """Return the schema with a role for each condition, which only the user can fill."""
        return replace(
            schema,
            roles=[*schema.roles, *(Role(_role(header), lambda _: NEVER) for header in conditions)],
        )

    dated = bool(named.keys() & {"in_service", "failed_on"})
    table = Columns.of(source, widened(DATED if dated else SCHEMA), {**reading, "columns": chosen})
    if not named and (headers := task_list_signs(table.table)):
        raise table.table.refusal("task-list-as-log", headers=headers)
    if not chosen and (chart := chart_in(table.table)):
        _refuse_dates(until, dates)
        questions = () if blanks else _about_blanks(chart)
        lives = chart.read(blanks or chart.blanks.likeliest, table.findings)
        return table, AsRead(table.table.source, len(table.table), {}, (), questions), lives
    if blanks:
        raise Refusal("no-nevada", option="--blanks")
    if not dated and ("time" not in table or "time" in table.reading.guessed):
        with suppress(Refusal):
            other = Columns(table.table, widened(DATED), chosen)
            if dated := "in_service" in other and "failed_on" in other:
                table = other
    if not dated:
        _refuse_dates(until, dates)

    def read(columns: Columns) -> LivesRead:
        with columns.in_file("time"):
            return read_dated(columns, until, dates) if dated else read_lives(columns)

    return table, table.as_read(lambda columns: _figures(read(columns).lives)), read(table)


def _about_blanks(chart: Chart) -> tuple[Question, ...]:
    """Return the question on the blank cells of a chart, if they can be read in several ways."""
    observed, likeliest = chart.blanks.observed, chart.blanks.likeliest
    if chart.blanks.sure:
        return ()
    names: dict[bytes, str] = {}
    for name in (likeliest, *observed):
        names.setdefault(observed[name].tobytes(), name)

    def trial(answer: Keywords) -> Figures:
        return {"total": _figures(chart.lives(observed[answer["blanks"]]))["total"]}

    # A few cells at the highest ages add little time, yet they can move β, so any change is asked.
    doubt = Doubt("blanks", [(name, {"blanks": name}) for name in names.values()], material=0.0)
    return ask([doubt], trial({"blanks": likeliest}), trial)


def _role(header: str) -> str:
    """Return the name of the role that holds a column of groups or stresses."""
    return f"condition {header}"


def _refuse_dates(until: dt.date | None, dates: str | None) -> None:
    """Refuse the options that apply only to a file of dates."""
    if until or dates:
        raise Refusal("no-service-dates", option="--until" if until else "--dates")


def _figures(lives: Lives) -> Figures:
    """Return the main figures, by which readings of the table are compared."""
    return {
        "failures": lives.failures,
        "suspensions": lives.units - lives.failures,
        "mean": float(np.average(lives.time, weights=lives.count)),
        "total": float(lives.weights @ (lives.time - (0 if lives.entry is None else lives.entry))),
    }


def _rows(read: LivesRead, header: str) -> Array:
    """Return each life's position in the table. Refuse a table whose rows are one batch."""
    if read.rows is None:
        raise Refusal("one-batch", name=header)
    return read.rows


def _labels(table: Columns, read: LivesRead, header: str) -> Array:
    """Return each life's label under `header`, with the spellings of a label unified."""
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
    """Return the number of each life's group under `header`, and the names of the groups."""
    codes, labels = coded(_labels(table, read, header), header)
    if len(labels) < 2:
        raise Refusal("one-group", name=header)
    return codes, labels


def stresses_in(table: Columns, read: LivesRead, relations: Mapping[str, str]) -> list[Stress]:
    """Return a stress for each header in `relations`, which maps it to its relation with life."""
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
            refusal.rows = tuple(int(rows[life_number - 1]) + 1 for life_number in refusal.rows)
            raise
    return stresses


def pooled_in_silence(table: Columns, read: LivesRead) -> list[Finding]:
    """Return a finding for each unused column by whose labels the lives plainly differ."""
    if read.rows is None:
        return []
    findings = []
    most_groups = min(_MOST_GROUPS, read.lives.units / _FEWEST_UNITS_PER_GROUP)
    for column in table.reading.unread(table.table):
        if column.filled == 1 and 2 <= column.distinct <= most_groups:
            cells = column.cells.fill_null("").to_numpy().astype(str)[read.rows]
            groups = np.unique(cells, return_inverse=True)[1]
            # A failure in an interval is taken at its end, which is enough for a hint.
            test = log_rank(replace(read.lives, after=None).by_code(groups))
            if test and test.p_value < _PLAIN_P_VALUE:
                remedy = f"--by {column.header}"
                values = {"name": column.header, "p_value": test.p_value, "remedy": remedy}
                findings.append(Finding("groups-pooled", values=values))
    return findings
