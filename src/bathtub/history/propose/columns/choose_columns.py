"""The columns proposed for each role, scored together with the order of the dates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from bathtub.core.findings import Finding, Refusal
from bathtub.history.log_roles import DATES, DURATIONS, LABELS, SEVERAL, SIDE_ROLES
from bathtub.history.propose.columns.consistency import Consistency
from bathtub.history.propose.columns.date_order import calendar_points, date_order, possible_orders
from bathtub.history.propose.columns.log_schema import log_schema
from bathtub.history.propose.columns.machine_doubt import machine_doubt
from bathtub.history.propose.columns.role_headers import is_paperwork, named
from bathtub.history.recipe import Recipe
from bathtub.roles.assigned import assign
from bathtub.roles.doubts import Doubt, column_doubt, column_doubts
from bathtub.roles.engine import Reading, best_reading
from bathtub.roles.schema import NEVER, Role, Schema
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

_MEASURES = ("start", "downtime", "ttr", "tbf", "cost", "meter", "count")


@dataclass(frozen=True, slots=True, eq=False)
class ProposedColumns:
    """`order` is None where no date depends on it. `checks` are those that scored the reading.

    With a `refusal`, the columns are still the best that can be offered, but give no log.
    """

    roles: Reading
    order: str | None
    schema: Schema
    checks: Consistency
    findings: tuple[Finding, ...]
    doubts: tuple[Doubt, ...]
    refusal: Refusal | None


def propose_columns(table: Table, stated: Recipe, implied: Mapping[str, str]) -> ProposedColumns:
    """`implied` holds the columns that a step of reshaping has made for a role."""
    chosen = {role: header for role, header in stated.columns.items() if role not in SIDE_ROLES}
    schemas, readings, scores = {}, {}, {}
    for own in [stated.dates] if stated.dates else possible_orders(table):
        schemas[own] = log_schema(table, own, stated)
        key = (
            "unaided",
            own,
            stated.period is None,
            stated.sheets_are,
            *stated.types,
            *implied.items(),
        )
        readings[own] = reading = _with_stated(table, schemas[own], key, implied, chosen)
        of_dates = calendar_points(reading["start"], own) if "start" in reading else 0.0
        scores[own] = reading.score + of_dates
    best = max(scores, key=scores.__getitem__)
    dated = [readings[best][role] for role in DATES if role in readings[best]]
    findings, doubts, order, refusal = list[Finding](), list[Doubt](), None, None
    try:
        order = stated.dates or date_order(table, dated, scores, findings, doubts)
    except Refusal as raised:
        refusal = raised
    best = order if order in readings and order is not None else best
    roles, checks = readings[best], Consistency(table, order or "dmy")
    if not any(role in roles for role in _MEASURES):
        refusal = table.refusal("no-roles", headers=table.headers, doubts=_ways_to_read(table))
    findings += _findings(table, roles, implied)
    doubts += _column_doubts(table, roles, checks)
    return ProposedColumns(roles, order, schemas[best], checks, (*findings,), (*doubts,), refusal)


def _with_stated(
    table: Table, schema: Schema, key: object, implied: Mapping[str, str], stated: Mapping[str, str]
) -> Reading:
    """The unaided reading, changed only where the owner's word makes it change.

    Every other role keeps its columns. A role that has none, or has lost its own, is filled anew.
    """
    if stated.keys() >= {role.name for role in schema.roles}:
        return best_reading(table, schema, stated)
    unaided = table.profiles[0].once(key, lambda: best_reading(table, schema, implied))
    if not stated:
        return replace(unaided, chosen=frozenset())
    given = assign(table, stated, SEVERAL).columns
    kept = {}
    for role in unaided.columns.keys() - stated.keys():
        date = role.removesuffix("_time")
        # A time of day is a part of its date, and goes when the owner names another date.
        if date not in stated or given.get(date) == unaided.columns.get(date):
            taken = [c for other in given if not _may_share(role, other) for c in given[other]]
            if left := [column for column in unaided.columns[role] if column not in taken]:
                kept[role] = " + ".join(column.header for column in left)
    # What the owner says is no downtime must not come back as a repair time.
    refused = {c for role in stated.keys() - given.keys() for c in unaided.columns.get(role, ())}
    roles = [role if role.name in LABELS else _without(role, refused) for role in schema.roles]
    reading = best_reading(table, replace(schema, roles=roles), {**kept, **stated})
    unusable = {*refused, *(column for columns in given.values() for column in columns)}
    rivals = {
        role: others
        for role in sorted(kept)
        if (others := tuple(c for c in unaided.rivals.get(role, ()) if c not in unusable))
    }
    return replace(
        reading,
        rivals={**rivals, **reading.rivals},
        chosen=frozenset(stated),
        guessed=(*(role for role in unaided.guessed if role in kept), *reading.guessed),
    )


def _may_share(role: str, other: str) -> bool:
    """One column can both tell the kind of work and name what failed."""
    return "type" in (role, other) and bool({role, other} & {*LABELS})


def _without(role: Role, columns: set[Profile]) -> Role:
    return replace(role, points=lambda column: NEVER if column in columns else role.points(column))


def _column_doubts(table: Table, roles: Reading, checks: Consistency) -> list[Doubt]:
    # The time of an end is settled with its date.
    skipped = ("asset", "end_time" if "end" in roles else None)
    doubts = [doubt for doubt in column_doubts(roles) if doubt.values["role"] not in skipped]
    return [*filter(None, [machine_doubt(table, roles, checks)]), *doubts]


def _ways_to_read(table: Table) -> list[Doubt]:
    figures = [column.header for column in table.profiles if column.is_duration][:4]
    return [column_doubt(role, figures) for role in ("tbf", "downtime")]


def _findings(table: Table, roles: Reading, implied: Mapping[str, str]) -> list[Finding]:
    """What no header named, what was passed over, and what may only date the paperwork."""
    inferred = [role for role in roles.columns if role not in {*roles.chosen, *implied}]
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
