"""Several sheets or files as one table: which belong together, and the rows that they share."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.arrays import Flags
from bathtub.findings import Finding
from bathtub.history.propose.columns import Look
from bathtub.history.propose.headers import DURATIONS
from bathtub.results import Part, Source
from bathtub.tables.dates import parse_clock_times, parse_dates
from bathtub.tables.durations import parse_durations
from bathtub.tables.profile import Profile
from bathtub.tables.table import Table
from bathtub.tables.text import fold, label_keys

_MEASURES = ("end", "end_time", "downtime", "ttr")
_SAME_HEADERS = 0.5
# From this share of stops in common, two tables are exports of one history. Below it, stops that
# look alike are taken for coincidences unless their every cell is the same.
_ONE_HISTORY, _A_COPY = 0.3, 0.8


def belongs_with(other: Look, main: Look, same_file: bool) -> bool:
    """Whether a table continues the main one. A summary or a list of something else does not."""
    clock = {"start", "tbf"} & main.roles.columns.keys()
    measured = [any(role in look.roles for role in _MEASURES) for look in (other, main)]
    if not clock <= other.roles.columns.keys():
        return False
    ours, theirs = ({fold(leaf) for leaf in look.table.leaves if leaf} for look in (main, other))
    shared = len(ours & theirs) / max(min(len(ours), len(theirs)), 1)
    if not clock:
        return ours == theirs  # Undated totals, which a pivot table could pass for.
    if same_file:
        key_headers = {fold(main.roles[role].leaf) for role in clock}
        return (
            shared >= _SAME_HEADERS
            and measured[0] == measured[1]
            and (key_headers <= theirs or shared >= 0.75)
        )
    return shared >= _SAME_HEADERS or measured[0] == measured[1]


@dataclass(frozen=True, slots=True, eq=False)
class _Aligned:
    """A table whose columns go by the headers of the joined one."""

    look: Look
    cells: pl.DataFrame
    headers: Mapping[str, str]  # in the joined table, of each of its own
    stops: pl.DataFrame  # what makes a row one stop, whatever the spelling of its cells


def join(looks: Sequence[Look], main: Look, name: str) -> Table:
    """One table. A last column says which sheet or file each row comes from."""
    leaves = dict(zip(main.table.headers, main.table.leaves, strict=True))
    aligned = [_align(look, main, leaves) for look in looks]
    shared = _shared_rows(aligned, "asset" in main.roles)
    step = 10 ** max(len(str(max(int(look.table.rows[-1]) for look in looks) + 5)), 3)
    several_files = len({look.table.source.name for look in looks}) > 1
    label = next(h for h in ("Source", "Source (2)", "Source (3)", "Source*") if h not in leaves)
    frames, rows, parts, findings = [], [], [], list[Finding]()
    set_aside: dict[str, tuple[int, ...]] = {}
    merged_down: dict[str, dict[int, int]] = {}
    for at, (own, repeated) in enumerate(zip(aligned, shared, strict=True)):
        table, offset = own.look.table, at * step
        parts.append(Part(table.source, offset, len(table), several_files))
        frames.append(
            own.cells.with_columns(pl.lit(parts[-1].label).alias(label)).filter(~repeated)
        )
        rows.append(table.rows[~repeated] + offset)
        for reason, aside in {**table.set_aside, "shared": table.rows[repeated].tolist()}.items():
            set_aside[reason] = (*set_aside.get(reason, ()), *(row + offset for row in aside))
        for header, tops in table.merged_down.items():
            moved = {row + offset: top + offset for row, top in tops.items()}
            merged_down.setdefault(own.headers.get(header, ""), {}).update(moved)
        findings += [replace(f, rows=tuple(row + offset for row in f.rows)) for f in table.findings]
    if set_aside["shared"]:
        findings.append(Finding("shared-rows", "info", rows=set_aside["shared"]))
    cells = pl.concat(frames, how="diagonal")
    leaves = {header: leaf for header, leaf in leaves.items() if header in cells.columns}
    headers = (*leaves, label)
    marks = {look.table.decimal for look in looks} - {None}
    return Table(
        source=_source(parts, name),
        headers=headers,
        leaves=(*leaves.values(), label),
        cells=cells.select(headers).rename({header: str(at) for at, header in enumerate(headers)}),
        rows=np.concatenate(rows),
        typed=all(look.table.typed for look in looks),
        decimal=marks.pop() if len(marks) == 1 else None,
        set_aside=set_aside,
        findings=_one_of_each(findings),
        parts=tuple(parts),
        merged_down=merged_down,
    )


def _source(parts: Sequence[Part], name: str) -> Source:
    if not parts[0].names_file:
        return replace(parts[0].source, sheet=" + ".join(part.label for part in parts))
    digests = "".join(part.source.sha256 or "" for part in parts)
    return Source(name, hashlib.sha256(digests.encode()).hexdigest())


def _one_of_each(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    found: dict[str, Finding] = {}
    for finding in findings:
        first = found.setdefault(finding.code, replace(finding, rows=()))
        found[finding.code] = replace(first, rows=first.rows + finding.rows)
    return tuple(found.values())


def _align(look: Look, main: Look, leaves: dict[str, str]) -> _Aligned:
    """By header, or else by role. A column that is new is added to `leaves`."""
    by_header = {fold(header): header for header, leaf in leaves.items() if leaf}
    names = {
        c: by_header[fold(c.header)] for c in look.table.profiles if fold(c.header) in by_header
    }
    for role in look.roles.columns:
        if role in main.roles and main.roles[role].header not in names.values():
            names.setdefault(look.roles[role], main.roles[role].header)
    columns: dict[str, pl.Series] = {}
    headers = {}
    for column in look.table.profiles:
        if column in names or column.cells.count():
            header = names.get(column, column.header)
            while header in columns or (column not in names and header in names.values()):
                header += "*"
            leaves.setdefault(header, column.leaf)
            columns[header], headers[column.header] = column.cells, header
    for role in DURATIONS:
        own, ours = look.roles.get(role), main.roles.get(role)
        if own and ours and names.get(own) == ours.header and own.unit not in (None, ours.unit):
            columns[ours.header] = _with_unit(own)
    return _Aligned(look, pl.DataFrame(columns), headers, _stop_keys(look))


def _with_unit(column: Profile) -> pl.Series:
    """Bare numbers that are about to stand under a header with another unit."""
    numbers = parse_durations(column.cells, column.decimal).number
    unit = {"mo": "months", "y": "years"}.get(column.unit or "", column.unit)
    return (numbers.cast(pl.String) + f" {unit}").fill_null(column.cells)


def _stop_keys(look: Look) -> pl.DataFrame:
    roles, keys = look.roles, {}
    for role in ("asset", "order"):
        if role in roles:
            keys[role] = label_keys(roles[role].cells)
    if "start" in roles:
        keys["start"] = parse_dates(roles["start"].cells, look.order).values.dt.truncate("1m")
    if "start_time" in roles:
        keys["start_time"] = parse_clock_times(roles["start_time"].cells)[0] // 60
    for role in ("downtime", "ttr", "tbf"):
        if role in roles:
            read = parse_durations(roles[role].cells, look.table.decimal)
            keys[role] = read.number.fill_null(read.spelled).round(2)
    return pl.DataFrame(keys)


def _shared_rows(tables: Sequence[_Aligned], assets_named: bool) -> list[Flags]:
    """In each table, the rows that another has too. The latest export keeps them."""

    def age(at: int) -> tuple[float, int]:
        stops = tables[at].stops
        last = stops["start"].to_physical().max() if "start" in stops.columns else None
        return -last if isinstance(last, int) else 0, -len(tables[at].cells)

    shared = [np.zeros(len(table.cells), bool) for table in tables]
    order = sorted(range(len(tables)), key=age)
    for rank, at in enumerate(order):
        for earlier in order[:rank]:
            shared[at] |= _in_both(tables[at], tables[earlier], assets_named)
    return shared


def _in_both(table: _Aligned, other: _Aligned, assets_named: bool) -> Flags:
    keys = [name for name in table.stops.columns if name in other.stops.columns]
    if "start" in keys and "order" in keys and not table.stops["order"].null_count():
        # An order that was still open in one export has its length in the next.
        keys = [name for name in keys if name not in ("downtime", "ttr")]
    same_stop = _matched(table.stops[keys], other.stops[keys]) if keys else np.zeros(0, bool)
    # The days on which nothing stopped are alike on every machine's sheet.
    lasting = [_lasting(own) for own in (table, other)]
    count = int((same_stop & lasting[0]).sum()) if keys else 0
    # With no column of machines, each sheet may be one, and their stops may well fall together.
    least = _ONE_HISTORY if assets_named and "start" in keys else _A_COPY
    if count >= 2 and count >= least * min(own.sum() for own in lasting):
        return same_stop | _corrected(table, other, keys, same_stop)
    common = [name for name in table.cells.columns if name in other.cells.columns]
    if not count or "start" not in keys or not (assets_named or _apart(table, other)):
        return np.zeros(len(table.cells), bool)
    twins = _matched(table.cells[common], other.cells[common])
    return twins | _corrected(table, other, keys, twins)


def _corrected(table: _Aligned, other: _Aligned, keys: Sequence[str], shared: Flags) -> Flags:
    """Where two exports agree on most common days, the later one has corrected the rest."""
    place = [name for name in keys if name in ("asset", "start", "start_time")]
    found = np.zeros(len(shared), bool)
    if "start" not in place or table.look.table.source.name == other.look.table.source.name:
        return found
    days = other.stops["start"]
    common = table.stops["start"].is_between(days.min(), days.max()).fill_null(False).to_numpy()
    if not common.any() or shared[common].mean() < 0.5:
        return found
    free, left = ~_matched(other.stops[keys], table.stops.filter(shared)[keys]), common & ~shared
    found[left] = _matched(table.stops.filter(left)[place], other.stops.filter(free)[place])
    return found


def _lasting(table: _Aligned) -> Flags:
    if "downtime" not in table.stops.columns:
        return np.ones(len(table.cells), bool)
    return (table.stops["downtime"] != 0).fill_null(True).to_numpy()


def _apart(table: _Aligned, other: _Aligned) -> bool:
    """Whether two tables cover periods that hardly overlap, as two exports in a row do."""
    days = [own.stops["start"].drop_nulls().to_physical().to_numpy() for own in (table, other)]
    if not (len(days[0]) and len(days[1])):
        return False
    firsts, lasts = [own.min() for own in days], [own.max() for own in days]
    return bool(min(lasts) - max(firsts) < (max(lasts) - min(firsts)) / 2)


def _matched(rows: pl.DataFrame, others: pl.DataFrame) -> Flags:
    """Rows that have a twin among the others. Two alike need two twins."""
    nth = pl.int_range(pl.len()).over(rows.columns).alias("__nth")
    twins = (
        rows.with_columns(nth)
        .with_row_index("__row")
        .join(others.with_columns(nth), [*rows.columns, "__nth"], "semi", nulls_equal=True)
    )
    found = np.zeros(len(rows), bool)
    found[twins["__row"].to_numpy()] = True
    return found
