"""The best reading of a table as a log: its roles and the order of its dates, scored together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bathtub.findings import Finding
from bathtub.history.propose.consistency import Consistency
from bathtub.history.propose.headers import DURATIONS, is_paperwork, named
from bathtub.history.propose.machines import machine_doubt
from bathtub.history.propose.schema import log_schema
from bathtub.history.recipe import Recipe
from bathtub.history.time.clock import wall_hours
from bathtub.roles.doubts import Doubt, column_doubt, column_doubts
from bathtub.roles.engine import Reading, best_reading
from bathtub.tables import dates
from bathtub.tables.profile import Profile
from bathtub.tables.table import Table
from bathtub.tables.vocabulary import language_of

_DECISIVE = 3.0
_TWO_DIGIT_DATE = r"^\d\d[-/.]\d\d[-/.]\d\d(?:\D|$)"
_IN_FIGURES = r"^\D*\d\d?[-/. ]+\d\d?[-/. ]+\d"
_MEASURES = ("start", "downtime", "ttr", "tbf", "cost", "meter", "count")


@dataclass(frozen=True, slots=True, eq=False)
class LogReading:
    """`order` is None where no date depends on it. `checks` are those that scored the reading."""

    roles: Reading
    order: str | None
    checks: Consistency
    findings: tuple[Finding, ...]
    doubts: tuple[Doubt, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Look:
    """A first reading of a sheet. `merit` says how much it looks like a log."""

    table: Table
    roles: Reading
    order: str
    merit: float


def look_at(table: Table) -> Look:
    order = _possible_orders(_date_columns(table))[0]
    roles = best_reading(table, log_schema(table, order), {})
    timing = sum(role in roles for role in ("start", "tbf", "downtime"))
    timing += "ttr" in roles and "downtime" not in roles
    length = 4 * math.sqrt(min(len(table), 100)) + 2 * math.log(len(table)) if timing else 0.0
    return Look(table, roles, order, 10 * timing + roles.score / 4 + length)


def merit(table: Table) -> float:
    return look_at(table).merit


def read_roles(table: Table, options: Recipe) -> LogReading:
    ranked = _readings(table, options)
    roles = ranked[0][2]
    dated = [roles[role] for role in ("start", "end", "restart") if role in roles]
    findings: list[Finding] = []
    doubts: list[Doubt] = []
    scores = {order: score for score, order, _ in ranked}
    order = options.dates or date_order(table, dated, scores, findings, doubts)
    roles = next((reading for _, own, reading in ranked if own == order), roles)
    if not any(role in roles for role in _MEASURES):
        raise table.refusal("no-roles", headers=table.headers, doubts=_ways_to_read(table))
    checks = Consistency(table, order or "dmy")
    return LogReading(
        roles,
        order,
        checks,
        (*findings, *_findings(table, roles)),
        (*doubts, *_column_doubts(table, roles, checks)),
    )


def best_roles(table: Table, options: Recipe) -> Reading:
    """The roles alone, even where the log would be refused."""
    return _readings(table, options)[0][2]


def _readings(table: Table, options: Recipe) -> list[tuple[float, str, Reading]]:
    """For each order that the dates allow, its score and best reading. The best first."""
    ranked = []
    for order in [options.dates] if options.dates else _possible_orders(_date_columns(table)):
        schema = log_schema(table, order, options.types, options.period is not None)
        reading = best_reading(table, schema, options.columns)
        calendar = _calendar_points(reading["start"], order) if "start" in reading else 0.0
        ranked.append((reading.score + calendar, order, reading))
    return sorted(ranked, key=lambda entry: -entry[0])


def _date_columns(table: Table) -> list[Profile]:
    """Those with dates in figures that do not begin with a whole year."""
    return [column for column in table.profiles if column.share(_IN_FIGURES) > 0 and column.is_date]


def _possible_orders(columns: Sequence[Profile]) -> list[str]:
    """Those under which the sample has most dates."""
    if not columns:
        return ["dmy"]
    short = any(column.share(_TWO_DIGIT_DATE) >= 0.9 for column in columns)
    orders = dates.ORDERS if short else ("dmy", "mdy")
    read = {order: sum(c.dates(order).values.count() for c in columns) for order in orders}
    return [order for order in orders if read[order] == max(read.values())]


def _calendar_points(start: Profile, order: str) -> float:
    """Logs are kept in date order. And a day read as a year scatters them over decades."""
    days = wall_hours(start.dates(order).values.drop_nulls()) / 24
    steps = np.diff(days)
    against = min((steps > 0).sum(), (steps < 0).sum())
    points = -min(float(against), 12.0) if against < len(steps) / 4 else -12.0 * (len(steps) >= 12)
    if start.share(_TWO_DIGIT_DATE) >= 0.9 and len(days) > 1:
        points -= 2 * math.log2(max(np.ptp(days) / 365, 2))
    if "calendar" in start.meanings and (start.dates(order).values.dt.day() == 1).all():
        points += 2 * _DECISIVE  # Under "Month", each date is the first of one.
    return points - 2 * (order == "ymd")


def date_order(
    table: Table,
    columns: Sequence[Profile],
    scores: dict[str, float],
    findings: list[Finding],
    doubts: list[Doubt],
) -> str | None:
    """As the dates show, as the best reading has it, or as the language does. Else refuse."""
    seen = [column.once("order", partial(dates.evidence, column.cells)) for column in columns]
    day, month = sum(e.day_first for e in seen), sum(e.month_first for e in seen)
    doubtful = next((at for at, e in enumerate(seen) if e.either), None)
    either = Doubt("dates", [(order, {"dates": order}) for order in ("dmy", "mdy")])
    if "ymd" in scores and columns:
        lead = scores["ymd"] - max((s for o, s in scores.items() if o != "ymd"), default=-math.inf)
        ranked = sorted(scores, key=lambda order: -scores[order])
        example = columns[0].values[0]
        if -1 < lead < 2 * _DECISIVE:
            answers = [(order, {"dates": order}) for order in ranked]
            doubts.append(Doubt("dates", answers, {"example": example}))
        if lead > 0:
            findings.append(
                Finding("dates-assumed", "info", values={"example": example, "order": "ymd"})
            )
            return "ymd"
    if min(day, month) > 0.2 * max(day, month):
        raise table.refusal("mixed-dates", columns[0].index, doubts=[either])
    if day or month:
        return "dmy" if day > month else "mdy"
    if doubtful is None:
        return None
    example = seen[doubtful].example
    lead = scores.get("dmy", 0.0) - scores.get("mdy", 0.0)
    day_first = language_of(table.headers) in ("fr", "es", "pt") or seen[doubtful].dotted
    if day_first or abs(lead) >= _DECISIVE:
        order = "mdy" if lead <= -_DECISIVE * (2 if day_first else 1) else "dmy"
        findings.append(
            Finding("dates-assumed", "info", values={"example": example, "order": order})
        )
        return order
    rows = table.rows_where(columns[doubtful].cells.str.starts_with(example or ""))[:1]
    asked = Doubt("dates", either.answers, {"example": example})
    raise table.refusal(
        "ambiguous-dates", columns[doubtful].index, rows, example=example, doubts=[asked]
    )


def _column_doubts(table: Table, roles: Reading, checks: Consistency) -> list[Doubt]:
    # The time of an end is settled with its date.
    skipped = ("asset", "end_time" if "end" in roles else None)
    doubts = [doubt for doubt in column_doubts(roles) if doubt.values["role"] not in skipped]
    return [*filter(None, [machine_doubt(table, roles, checks)]), *doubts]


def _ways_to_read(table: Table) -> list[Doubt]:
    figures = [column.header for column in table.profiles if column.is_duration][:4]
    return [column_doubt(role, figures) for role in ("tbf", "downtime")]


def _findings(table: Table, roles: Reading) -> list[Finding]:
    """What no header named, what was passed over, and what may only date the paperwork."""
    inferred = [role for role in roles.columns if role not in roles.chosen]
    findings = [
        Finding("role-guessed", values={"role": role, "column": roles[role].header})
        for role in roles.guessed
        if not _is_beside_its_date(role, roles)
    ]
    unread = roles.unread(table)
    choices = [
        (role, roles[role].header, others)
        for role in ("asset", "start", "end", *DURATIONS)
        if role in inferred
        and (others := [c.header for c in unread if named(role, c) >= 2 and _alike(c, roles[role])])
    ]
    if choices:
        findings.append(Finding("column-chosen", "info", values={"choices": choices}))
    if "asset" not in roles and (rivals := roles.rivals.get("asset")):
        headers = [column.header for column in rivals if column]
        findings.append(Finding("one-asset", "warning", values={"headers": headers}))
    start, end = roles.get("start"), roles.get("end")
    if start and end and is_paperwork(start, end) and not {"downtime", "ttr"} & {*roles.columns}:
        ends = {"start": start.header, "end": end.header}
        findings.append(Finding("paperwork-dates", values=ends))
    return findings


def _is_beside_its_date(role: str, roles: Reading) -> bool:
    date = roles.get(role.removesuffix("_time"))
    return role.endswith("_time") and date is not None and roles[role].index == date.index + 1


def _alike(column: Profile, other: Profile) -> bool:
    return bool(column.filled) and column.is_date == other.is_date
