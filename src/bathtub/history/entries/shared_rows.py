"""The rows that two exports of one history both hold, and that must count once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.dates import parse_clock_times, parse_dates
from bathtub.tables.cells.durations import parse_durations
from bathtub.tables.cells.text import label_keys
from bathtub.tables.table import Table

# From this share of stops in common, two tables are exports of one history. Below it, stops that
# look alike are taken for coincidences unless their every cell is the same.
_ONE_HISTORY, _A_COPY = 0.3, 0.8


@dataclass(frozen=True, slots=True, eq=False)
class _Export:
    """The rows of one sheet or file."""

    file: str
    cells: pl.DataFrame
    stops: pl.DataFrame  # what makes a row one stop, whatever the spelling of its cells


def shared_rows(table: Table, roles: Assigned, order: str) -> Flags:
    """In a table of several parts, the rows that a later export holds too."""
    if len(table.parts) < 2 or ("asset" in roles and table.is_source(roles["asset"])):
        return np.zeros(len(table), bool)
    part, keys, exports = table.part_of(table.rows), _stop_keys(table, roles, order), []
    for at in np.unique(part):
        rows = slice(*part.searchsorted([at, at + 1]).tolist())
        stops = pl.DataFrame([column[rows] for column in keys if column[rows].count()])
        exports.append(_Export(table.parts[at].source.name, table.cells[rows, :-1], stops))
    return np.concatenate(_shared_in_each(exports, "asset" in roles))


def _stop_keys(table: Table, roles: Assigned, order: str) -> list[pl.Series]:
    keys = {}
    for role in ("asset", "order"):
        if role in roles:
            cells = pl.DataFrame([column.cells for column in roles.columns[role]])
            keys[role] = label_keys(
                cells.select(pl.concat_str(pl.all(), separator="/")).to_series()
            )
    if "start" in roles:
        keys["start"] = parse_dates(roles["start"].cells, order).values.dt.truncate("1m")
    if "start_time" in roles:
        keys["start_time"] = parse_clock_times(roles["start_time"].cells)[0] // 60
    for role in ("downtime", "ttr", "tbf"):
        if role in roles:
            read = parse_durations(roles[role].cells, table.decimal)
            keys[role] = read.number.fill_null(read.spelled).round(2)
    return [column.alias(role) for role, column in keys.items()]


def _shared_in_each(tables: Sequence[_Export], assets_named: bool) -> list[Flags]:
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


def _in_both(table: _Export, other: _Export, assets_named: bool) -> Flags:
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
    common = [c.name for c in table.cells if c.count() and other.cells[c.name].count()]
    if not count or "start" not in keys or not (assets_named or _apart(table, other)):
        return np.zeros(len(table.cells), bool)
    twins = _matched(table.cells[common], other.cells[common])
    return twins | _corrected(table, other, keys, twins)


def _corrected(table: _Export, other: _Export, keys: Sequence[str], shared: Flags) -> Flags:
    """Where two exports agree on most common days, the later one has corrected the rest."""
    place = [name for name in keys if name in ("asset", "start", "start_time")]
    found = np.zeros(len(shared), bool)
    if "start" not in place or table.file == other.file:
        return found
    days = other.stops["start"]
    common = table.stops["start"].is_between(days.min(), days.max()).fill_null(False).to_numpy()
    if not common.any() or shared[common].mean() < 0.5:
        return found
    free, left = ~_matched(other.stops[keys], table.stops.filter(shared)[keys]), common & ~shared
    found[left] = _matched(table.stops.filter(left)[place], other.stops.filter(free)[place])
    return found


def _lasting(table: _Export) -> Flags:
    if "downtime" not in table.stops.columns:
        return np.ones(len(table.cells), bool)
    return (table.stops["downtime"] != 0).fill_null(True).to_numpy()


def _apart(table: _Export, other: _Export) -> bool:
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
