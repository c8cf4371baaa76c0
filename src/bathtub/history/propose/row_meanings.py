"""What the rows of a log mean beside their columns: zeros, overlaps, repeats, days, a register."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats
from bathtub.history import cell_words
from bathtub.history.audit import Audit
from bathtub.history.entries.daily_rows import continues
from bathtub.history.entries.labels import joined, unify
from bathtub.history.entries.register import label_of, machines_added
from bathtub.history.propose.columns.choose_columns import ProposedColumns
from bathtub.history.propose.columns.role_headers import is_paperwork, is_sure, lists_lines
from bathtub.history.propose.kind_words import kind_of_type
from bathtub.history.recipe import FAILURE, Recipe
from bathtub.roles.doubts import Doubt
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.cells.text import label_keys
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

_MOSTLY = 0.5
_FEWEST_ROWS = 6


def sampled_hours(reading: ProposedColumns, units: Mapping[str, str]) -> Floats | None:
    """The length of each sampled row, by its clock times or else by its duration."""
    roles, hours = reading.roles, None
    for role in ("ttr", "downtime"):
        if column := roles.get(role):
            bare = column.numbers * HOURS_IN[units.get(role) or column.unit or "h"]
            own = np.fmax(bare, column.durations.spelled.to_numpy())
            hours = own if hours is None else np.fmax(own, np.where(own > 0, np.nan, hours))
    ends = [roles.get(role) for role in ("end", "start_time", "end_time")]
    if "start" in roles and (ends[0] or ends[2]):
        spans = reading.checks.spans(roles["start"], *ends)
        measured = np.where(spans.exact | (spans.hours >= 24), spans.hours, np.nan)
        hours = (
            measured
            if hours is None
            else np.where(measured > 0, measured, np.fmax(hours, measured))
        )
    return hours


def propose_zero(reading: ProposedColumns, hours: Floats | None, audit: Audit) -> str | None:
    """In a logbook or a list of shifts, most rows stop nothing. Elsewhere zero means unknown."""
    roles = reading.roles
    if hours is None or {"count", "state", "stopped", "outcome"} & roles.columns.keys():
        return None
    zero, lasting = hours == 0, int((hours > 0).sum())
    if len(hours) < _FEWEST_ROWS or not lasting or zero.sum() <= _MOSTLY * (zero.sum() + lasting):
        return None
    says_so = np.zeros(len(hours), bool)
    for column in (roles[role] for role in ("mode", "cause") if role in roles):
        nothing = [text for text, _ in column.commonest if cell_words.says_nothing_happened(text)]
        says_so |= column.sample.is_in(nothing).fill_null(True).to_numpy()
    # Where the zero rows name no fault, or give the hours run, there is no doubt.
    if says_so[zero].mean() >= 0.9 or "tbf" in roles:
        return "none"
    meanings = ["none", "unknown"]
    if work_type := roles.get("type"):
        # A row that is coded as a failure is one, however short it is said to be.
        failing = [text for text, _ in work_type.commonest if kind_of_type(text) == FAILURE]
        if work_type.sample.is_in(failing).fill_null(False).to_numpy()[zero].mean() > _MOSTLY:
            meanings.reverse()
    answers = [(name, {"zero": name}) for name in meanings]
    header = roles.header("downtime") or roles.header("ttr") or roles.header("end")
    audit.doubts.append(Doubt("zero", answers, {"column": header}))
    return meanings[0]


def propose_overlaps(reading: ProposedColumns) -> str | None:
    """Orders that only overlap on paper stay apart."""
    roles = reading.roles
    paperwork = is_paperwork(roles.get("start"), roles.get("end") or roles.get("end_time"))
    return "separate" if paperwork and not reading.checks.confirms_dates(roles) else None


def propose_daily_rows(reading: ProposedColumns, hours: Floats | None) -> str | None:
    """Hours beside a blank count continue a stop, if most such rows follow one."""
    roles = reading.roles
    if hours is None or "count" not in roles or "start" not in roles:
        return None
    rows = reading.checks.gaps(roles.get("asset"), roles["start"])[0]
    rows = rows[hours[rows] > 0]
    counts = roles["count"].numbers[rows]
    if np.isnan(counts).all() or not np.isnan(counts).any():
        return None
    assets = roles["asset"].codes[rows] if "asset" in roles else np.zeros(len(rows), int)
    going_on = continues(assets, reading.checks.wall(roles["start"])[rows], counts)
    return "join" if going_on.sum() >= _MOSTLY * np.isnan(counts).sum() else None


def detail_columns(table: Table, reading: ProposedColumns) -> list[Profile]:
    """The columns whose header speaks of parts, people or costs, which never tell stops apart."""
    component = reading.roles.get("component")
    may_list_parts = [component] if component and not is_sure("component", component) else []
    return [*may_list_parts, *filter(lists_lines, reading.roles.unread(table))]


def second_date(table: Table, reading: ProposedColumns) -> Profile | None:
    """An unread column that nearly always has the day of the start."""
    roles, checks = reading.roles, reading.checks
    if "start" not in roles or {"end", "end_time"} & roles.columns.keys():
        return None
    for column in roles.unread(table):
        if column.is_date and not column.is_bare_number:
            days = [np.floor(checks.wall(date) / 24) for date in (roles["start"], column)]
            if (days[0] == days[1]).mean() >= 0.8:
                return column
    return None


def propose_register(
    table: Table, reading: ProposedColumns, sheets: Sequence[Table], stated: Recipe, audit: Audit
) -> str | None:
    """A sheet is joined unasked only if it adds no machine, since the log may not cover others."""
    if not sheets or not (columns := reading.roles.columns.get("asset")):
        return None
    cells = joined([table.column(column.index) for column in columns]).unique().sort()
    keys = label_keys(pl.Series(unify(cells, stated.merge)[0].names, dtype=pl.String))
    for sheet in sheets if len(keys) else ():
        added = machines_added(sheet, keys, [column.header for column in columns])
        if added == 0:
            return label_of(sheet)
        if added is not None:
            values = {"register": label_of(sheet), "count": added}
            audit.note("register-found", **values)
            answers = [("without", {"register": ""}), ("with", {"register": label_of(sheet)})]
            audit.doubts.append(Doubt("register", answers, values))
            return None
    return None
