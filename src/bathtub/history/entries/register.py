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
# How the header of each column of a register is recognised. The ratings are on the scale of `Rule`:
# about 9 for the usual word, and less for a word that often means something else.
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
# A sheet that the owner has not named is a register only if it lists this share of the log's
# assets.
_KNOWN_ASSETS = 0.8
# A register may list a few machines twice. A column with more repeats is that of another log.
_UNIQUE_CODES = 0.9
# Added to the share of assets found, so that the log's own header wins a near tie.
_SAME_HEADER_BONUS = 0.1


@dataclass(frozen=True, slots=True)
class Machine:
    """One machine of the register.

    `code` is its name in the log. `in_service` is the date on which it entered service, in hours on
    the plant's clock.
    """

    code: str
    name: str | None = None
    family: str | None = None
    site: str | None = None
    criticality: str | None = None
    in_service: float | None = None


Register = Mapping[str, Machine]
"""The machines, each under the name that it has in the results."""


@dataclass(frozen=True, slots=True, eq=False)
class _Listing:
    """A sheet read as a register: the roles of its columns, and the machine's code on each row."""

    table: Table
    roles: Reading
    codes: pl.Series


def join_register(
    assets: Labels, headers: Sequence[str], sheet: Table | None, audit: Audit
) -> tuple[Labels, Register]:
    """Return the assets under their full names, and the register by those names.

    The machines that never failed come after those of the log. `headers` are those of the log's
    asset columns.
    """
    if sheet is None:
        return assets, {}
    keys = label_keys(pl.Series(assets.names, dtype=pl.String))
    listing = _listing(sheet, keys, headers, asked=True)
    if listing is None:
        raise Refusal("no-register", register=label_of(sheet), assets=assets.names)
    machines = _machines(listing)
    unfailed = sorted(machines.keys() - set(keys))
    audit.note("register-joined", register=label_of(sheet), count=len(unfailed))
    logged = [
        replace(machines[key], code=name) if key in machines else Machine(name)
        for key, name in zip(keys, assets.names, strict=True)
    ]
    if missing := [
        name for key, name in zip(keys, assets.names, strict=True) if key not in machines
    ]:
        audit.note("not-in-register", "warning", assets=missing)
    register = {
        _full_name(machine): machine for machine in (*logged, *(machines[key] for key in unfailed))
    }
    return Labels(list(register), assets.codes), register


def label_of(sheet: Table) -> str:
    """Return the name by which --register takes a sheet or a file."""
    return sheet.source.sheet or sheet.source.name


def machines_added(sheet: Table, keys: pl.Series, headers: Sequence[str]) -> int | None:
    """Return how many machines a sheet lists beyond the log's, or None if it is no register.

    `keys` are the label keys of the log's assets, and `headers` those of its asset columns.
    """
    listing = _listing(sheet, keys, headers, asked=False)
    return None if listing is None else len(_machines(listing).keys() - set(keys))


def _full_name(machine: Machine) -> str:
    """Return a machine's code and name. The code comes first, as it alone is sure to be unique."""
    if not machine.name or fold(machine.name) == fold(machine.code):
        return machine.code
    return f"{machine.code} – {machine.name}"


def _listing(table: Table, keys: pl.Series, headers: Sequence[str], asked: bool) -> _Listing | None:
    """Read a sheet as the register of the assets with these `keys`, or return None.

    A register lists each of the log's machines once, and says something of them. Less proof is
    needed if the owner has `asked` for this sheet.
    """
    candidates = [[column] for column in table.profiles]
    by_header = {fold(column.header): column for column in table.profiles}
    if len(headers) > 1 and all(fold(header) in by_header for header in headers):
        candidates = [[by_header[fold(header)] for header in headers]]
    best: tuple[float, list[Profile], pl.Series] | None = None
    for parts in candidates:
        codes = joined([column.cells for column in parts])
        listed = label_keys(codes.drop_nulls())
        # Row numbers match any plant whose machines are numbered, so the header breaks the tie.
        same_header = any(fold(column.header) in map(fold, headers) for column in parts)
        share = float(keys.is_in(listed.implode()).sum()) / len(keys)
        listed_once = listed.n_unique() >= _UNIQUE_CODES * len(listed) and (
            asked or same_header or not parts[0].counts_up
        )
        enough = share > 0 if asked else share >= _KNOWN_ASSETS
        score = share + _SAME_HEADER_BONUS * same_header
        if listed_once and enough and (best is None or score > best[0]):
            best = score, parts, codes
    if best is None:
        return None
    _, code_columns, codes = best
    schema = Schema([Role(role, partial(_points, role, code_columns)) for role in _RULES])
    roles = best_reading(table, schema, {})
    return _Listing(table, roles, codes) if asked or (roles.columns and len(keys) > 1) else None


def _points(role: str, code_columns: Sequence[Profile], column: Profile) -> float:
    """Return the points of a register's column in a role. The columns of codes take no role."""
    fits = column.is_date if role == "in_service" else column.is_label
    if column in code_columns or not fits or (role == "name" and not column.is_wordy):
        return NEVER
    return _RULES[role].points(column)


def _machines(listing: _Listing) -> dict[str, Machine]:
    """Return the machines by the key of their code. Of two rows for one machine, the first wins."""
    roles, count = listing.roles, len(listing.table)
    name, family, site, criticality = (
        joined([roles[role].cells]).to_list() if role in roles else [None] * count
        for role in ("name", *ATTRIBUTES)
    )
    service_dates = np.full(count, np.nan)
    if column := roles.get("in_service"):
        order_evidence = evidence(column.cells)
        order = "mdy" if order_evidence.month_first > order_evidence.day_first else "dmy"
        service_dates = wall_hours(parse_dates(column.cells, order).values)
    machines: dict[str, Machine] = {}
    for row, (key, code) in enumerate(zip(label_keys(listing.codes), listing.codes, strict=True)):
        if key:
            in_service = None if np.isnan(service_dates[row]) else float(service_dates[row])
            machine = Machine(code, name[row], family[row], site[row], criticality[row], in_service)
            machines.setdefault(key, machine)
    return machines
