"""Propose what the rows of a log mean: zeros, overlaps, daily rows, details and a register."""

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

# "Most rows" means a simple majority.
_MOSTLY = 0.5
# In a shorter log, most durations may be zero by chance.
_FEWEST_ROWS = 6
# An idle row names no fault, but a few may carry a remark.
_NEARLY_ALL = 0.9
# A second date is the same event's if it has the same day on this share of the rows.
_SAME_DAY_SHARE = 0.8


def sampled_hours(reading: ProposedColumns, units: Mapping[str, str]) -> Floats | None:
    """Return the hours of each sampled row, by its clock times or else by its duration."""
    roles = reading.roles
    hours = None
    for role in ("ttr", "downtime"):
        if column := roles.get(role):
            bare = column.numbers * HOURS_IN[units.get(role) or column.unit or "h"]
            role_hours = np.fmax(bare, column.durations.spelled.to_numpy())
            if hours is not None:
                # The repair time stands in for a downtime that is blank or zero.
                role_hours = np.fmax(role_hours, np.where(role_hours > 0, np.nan, hours))
            hours = role_hours
    if spans := reading.checks.spans_of(roles):
        measured = np.where(spans.exact | (spans.hours >= 24), spans.hours, np.nan)
        if hours is None:
            return measured
        return np.where(measured > 0, measured, np.fmax(hours, measured))
    return hours


def propose_zero(reading: ProposedColumns, hours: Floats | None, audit: Audit) -> str | None:
    """Return "none" if a zero duration means no stop, "unknown" if it means not filled in.

    In a logbook or a list of shifts, most rows stop nothing. Return None if zeros are too few to
    matter. Add a doubt if the meaning is not clear.
    """
    roles = reading.roles
    if hours is None or {"count", "state", "stopped", "outcome"} & roles.columns.keys():
        return None
    zero = hours == 0
    lasting = int((hours > 0).sum())
    if len(hours) < _FEWEST_ROWS or not lasting or zero.sum() <= _MOSTLY * (zero.sum() + lasting):
        return None
    names_no_fault = np.zeros(len(hours), bool)
    for column in (roles[role] for role in ("mode", "cause") if role in roles):
        nothing = [text for text, _ in column.commonest if cell_words.says_nothing_happened(text)]
        names_no_fault |= column.sample.is_in(nothing).fill_null(True).to_numpy()
    # Where the zero rows name no fault, or give the hours run, there is no doubt.
    if names_no_fault[zero].mean() >= _NEARLY_ALL or "tbf" in roles:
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
    """Return "separate" if the dates are those of paperwork, so that orders overlap on paper."""
    roles = reading.roles
    paperwork = is_paperwork(roles.get("start"), roles.get("end") or roles.get("end_time"))
    return "separate" if paperwork and not reading.checks.confirms_dates(roles) else None


def propose_daily_rows(reading: ProposedColumns, hours: Floats | None) -> str | None:
    """Return "join" if most rows with hours and a blank count come just after a stop's row."""
    roles = reading.roles
    if hours is None or "count" not in roles or "start" not in roles:
        return None
    rows = reading.checks.gaps(roles.get("asset"), roles["start"])[0]
    rows = rows[hours[rows] > 0]
    counts = roles["count"].numbers[rows]
    if np.isnan(counts).all() or not np.isnan(counts).any():
        return None
    assets = roles["asset"].codes[rows] if "asset" in roles else np.zeros(len(rows), int)
    continuing = continues(assets, reading.checks.wall(roles["start"])[rows], counts)
    return "join" if continuing.sum() >= _MOSTLY * np.isnan(counts).sum() else None


def detail_columns(table: Table, reading: ProposedColumns) -> list[Profile]:
    """Return the columns about parts, people or costs, which never tell two stops apart."""
    component = reading.roles.get("component")
    may_list_parts = [component] if component and not is_sure("component", component) else []
    return [*may_list_parts, *filter(lists_lines, reading.roles.unread(table))]


def second_date(table: Table, reading: ProposedColumns) -> Profile | None:
    """Return an unread column of dates that nearly always has the day of the start, if any."""
    roles, checks = reading.roles, reading.checks
    if "start" not in roles or {"end", "end_time"} & roles.columns.keys():
        return None
    for column in roles.unread(table):
        if column.is_date and not column.is_bare_number:
            days = [np.floor(checks.wall(date) / 24) for date in (roles["start"], column)]
            if (days[0] == days[1]).mean() >= _SAME_DAY_SHARE:
                return column
    return None


def propose_register(
    table: Table, reading: ProposedColumns, sheets: Sequence[Table], stated: Recipe, audit: Audit
) -> str | None:
    """Return the sheet to join as the asset register, if any.

    A sheet is joined unasked only if it adds no machine, since the log may not cover the others. A
    sheet that adds machines becomes a doubt.
    """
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
