"""The asset register: what another sheet or file says of each machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from bathtub.core.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.entries.labels import Labels, joined
from bathtub.history.time.clock import wall_hours
from bathtub.roles.engine import Reading, best_reading
from bathtub.roles.header_scores import Rule
from bathtub.roles.schema import NEVER, Role, Schema
from bathtub.tables.cells.dates import evidence, parse_dates
from bathtub.tables.cells.text import fold, label_keys
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

ATTRIBUTES = ("family", "site", "criticality")
_OF_ASSET = "asset machine group"
_RULES = {
    "name": Rule(
        {"name": 8, "designation": 8, "description": 7, "asset": 5, "machine": 5},
        _OF_ASSET,
        "type category model site location person code number date",
    ),
    "family": Rule({"category": 9, "type": 9, "model": 6}, f"{_OF_ASSET} name", "criticality"),
    "site": Rule({"site": 9, "workshop": 9, "line": 7, "location": 6}, "name"),
    "criticality": Rule({"criticality": 9, "priority": 7}, f"{_OF_ASSET} category"),
    "in_service": Rule({"installed": 10, "restart": 7, "start": 6}, f"{_OF_ASSET} date run"),
}
_KNOWN_ASSETS = 0.8


@dataclass(frozen=True, slots=True)
class Machine:
    """`code` is how the log calls it, and `in_service` is in wall hours."""

    code: str
    name: str | None = None
    family: str | None = None
    site: str | None = None
    criticality: str | None = None
    in_service: float | None = None


Register = Mapping[str, Machine]
"""By the name that the asset has in the results."""


@dataclass(frozen=True, slots=True, eq=False)
class _Listing:
    table: Table
    roles: Reading
    codes: pl.Series


def join_register(
    assets: Labels, headers: Sequence[str], sheet: Table | None, audit: Audit
) -> tuple[Labels, Register]:
    """The assets under their full names, then the machines that never failed.

    `headers` are those of the log's asset.
    """
    if sheet is None:
        return assets, {}
    keys = label_keys(pl.Series(assets.names, dtype=pl.String))
    found = _listing(sheet, keys, headers, asked=True)
    if found is None:
        raise Refusal("no-register", register=label_of(sheet), assets=assets.names)
    machines = _machines(found)
    unfailed = sorted(machines.keys() - set(keys))
    audit.note("register-joined", register=label_of(sheet), count=len(unfailed))
    known = [
        replace(machines[key], code=name) if key in machines else Machine(name)
        for key, name in zip(keys, assets.names, strict=True)
    ]
    if missing := [
        name for key, name in zip(keys, assets.names, strict=True) if key not in machines
    ]:
        audit.note("not-in-register", "warning", assets=missing)
    register = {_full_name(m): m for m in (*known, *(machines[key] for key in unfailed))}
    return Labels(list(register), assets.codes), register


def label_of(sheet: Table) -> str:
    """As --register names it."""
    return sheet.source.sheet or sheet.source.name


def machines_added(sheet: Table, keys: pl.Series, headers: Sequence[str]) -> int | None:
    """How many machines a sheet lists beyond those `keys`. None if it is hardly their register."""
    found = _listing(sheet, keys, headers, asked=False)
    return None if found is None else len(_machines(found).keys() - set(keys))


def _full_name(machine: Machine) -> str:
    """The code stays in front, as it alone is sure to be unique."""
    if not machine.name or fold(machine.name) == fold(machine.code):
        return machine.code
    return f"{machine.code} – {machine.name}"


def _listing(table: Table, keys: pl.Series, headers: Sequence[str], asked: bool) -> _Listing | None:
    """A register lists each of the log's machines once, and says something of them."""
    columns = [[column] for column in table.profiles]
    own = {fold(column.header): column for column in table.profiles}
    if len(headers) > 1 and all(fold(header) in own for header in headers):
        columns = [[own[fold(header)] for header in headers]]
    best: tuple[float, list[Profile], pl.Series] | None = None
    for parts in columns:
        codes = joined([column.cells for column in parts])
        listed = label_keys(codes.drop_nulls())
        # Row numbers match any plant whose machines are numbered, so the header breaks the tie.
        named = any(fold(column.header) in map(fold, headers) for column in parts)
        share = float(keys.is_in(listed.implode()).sum()) / len(keys)
        once = listed.n_unique() >= 0.9 * len(listed) and (asked or named or not parts[0].counts_up)
        enough = share > 0 if asked else share >= _KNOWN_ASSETS
        if once and enough and (best is None or share + 0.1 * named > best[0]):
            best = share + 0.1 * named, parts, codes
    if best is None:
        return None
    schema = Schema([Role(role, partial(_points, role, best[1])) for role in _RULES])
    roles = best_reading(table, schema, {})
    return _Listing(table, roles, best[2]) if asked or (roles.columns and len(keys) > 1) else None


def _points(role: str, taken: Sequence[Profile], column: Profile) -> float:
    fits = column.is_date if role == "in_service" else column.is_label
    if column in taken or not fits or (role == "name" and not column.is_wordy):
        return NEVER
    return _RULES[role].points(column)


def _machines(listing: _Listing) -> dict[str, Machine]:
    """By the key of their code. Of two rows for one machine, the first counts."""
    roles, count = listing.roles, len(listing.table)
    name, family, site, criticality = (
        joined([roles[role].cells]).to_list() if role in roles else [None] * count
        for role in ("name", *ATTRIBUTES)
    )
    since = np.full(count, np.nan)
    if column := roles.get("in_service"):
        seen = evidence(column.cells)
        order = "mdy" if seen.month_first > seen.day_first else "dmy"
        since = wall_hours(parse_dates(column.cells, order).values)
    machines: dict[str, Machine] = {}
    for at, (key, code) in enumerate(zip(label_keys(listing.codes), listing.codes, strict=True)):
        if key:
            in_service = None if np.isnan(since[at]) else float(since[at])
            machine = Machine(code, name[at], family[at], site[at], criticality[at], in_service)
            machines.setdefault(key, machine)
    return machines
