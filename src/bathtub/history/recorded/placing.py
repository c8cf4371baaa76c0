"""Decide what each recorded stop is to the log of the exports: new, known, or a correction."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import polars as pl

from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.history.log import Log
from bathtub.history.recorded.exported import Exported
from bathtub.history.recorded.recorded_rows import drawn_roles, start_in_iso, wording_role
from bathtub.history.recorded.recorded_stop import (
    PlacedStop,
    RecordedStop,
)

# These limits are judgements. Two people who note one stop can differ by an hour on its start.
_SAME_START_HOURS = 1.0
# A silence next to an export is believed up to three of the plant's mean gaps between stops. A
# long weekend is always believed, and more than a month never, since exports come monthly.
_MEAN_GAPS_BELIEVED = 3
_ALWAYS_BELIEVED, _NEVER_BELIEVED = dt.timedelta(days=4), dt.timedelta(days=31)
# A shop that records all its stops here can well go a quarter without one.
_BELIEVED_WITHOUT_EXPORT = dt.timedelta(days=92)
# A log that opens and closes on a stop overstates its downtime, and by much if it is this short.
_FEWEST_STOPS, _SHORTEST_LOG = 5, dt.timedelta(days=30)

Obstacle = Literal["undated", "tbf", "periods"]
Fate = Literal["counted", "apart", "exported", "lost", "outside", "other-machine", "unfit"]
"""What became of a stop. One that is "exported" is in an export too, which counts in its place.
A "lost" correction no longer finds its stop. A filter on the machines leaves out what is "outside".
The log has no place for the last two."""


def obstacle_in(log: Log) -> Obstacle | None:
    """Return what keeps a dated stop from joining this log, or None if nothing does."""
    running = workings(log).running
    if workings(log).window is None or running.rows_are == "lives":
        return "undated"
    if running.rows_are == "periods" or running.grain is not None:
        return "periods"
    return "tbf" if running.clock == "tbf" else None


@dataclass(frozen=True, slots=True, eq=False)
class Placing:
    """The stops that enter the log, and the fate of every recorded stop, by key.

    `twins` gives, for each stop that is "exported", the position of the export's stop.
    """

    stops: tuple[PlacedStop, ...]
    fates: Mapping[str, Fate]
    twins: Mapping[str, int]
    findings: tuple[Finding, ...]


def in_order(stops: Mapping[str, RecordedStop]) -> dict[str, RecordedStop]:
    """Return the stops from the earliest to the latest."""
    return dict(sorted(stops.items(), key=lambda item: (item[1].start, item[0])))


def place_alone(stops: Mapping[str, RecordedStop], first_row: int) -> Placing:
    """Place the stops of a study that has no export, on the rows from `first_row` on."""
    placed = [
        PlacedStop(key, stop, ((row, 0),))
        for row, (key, stop) in enumerate(in_order(stops).items(), first_row)
    ]
    middle = placed[(len(placed) - 1) // 2].stop.start
    placed = _marked_apart(placed, middle, middle, _BELIEVED_WITHOUT_EXPORT)
    starts = [each.stop.start for each in placed if not each.is_apart]
    is_short = len(starts) < _FEWEST_STOPS or starts[-1] - starts[0] < _SHORTEST_LOG
    findings = (Finding("recorded-few"),) if is_short else ()
    return Placing(tuple(placed), _fates_of(placed), {}, findings)


def place(stops: Mapping[str, RecordedStop], exported: Exported) -> Placing:
    """Place the recorded stops in the log of the exports."""
    log, stops = exported.log, in_order(stops)
    if obstacle := obstacle_in(log):
        unfit = Finding("recorded-unfit", values={"count": len(stops), "obstacle": obstacle})
        return Placing((), dict.fromkeys(stops, "unfit"), {}, (unfit,))
    machines = dict(zip(stops, exported.machines([s.asset for s in stops.values()]), strict=True))
    fates: dict[str, Fate] = {}
    corrected: dict[int, str] = {}
    for key, stop in stops.items():
        if machines[key] is None and "asset" not in exported.roles:
            fates[key] = "other-machine"
        elif machines[key] is None and not stop.corrects and exported.filters_out(stop.asset):
            fates[key] = "outside"
        elif stop.corrects is not None:
            position = exported.find(stop.corrects)
            if position is None or position in corrected:
                fates[key] = "lost"
            else:
                corrected[position] = key
    new = {key: stop for key, stop in stops.items() if key not in fates and not stop.corrects}
    twins = _twins(new, machines, exported)
    fates |= dict.fromkeys(twins, "exported")
    placed = [
        *(_placed(key, stops[key], machines[key], exported, at) for at, key in corrected.items()),
        *(_placed(key, new[key], machines[key], exported) for key in new if key not in twins),
    ]
    assert log.first is not None and log.last is not None
    believed = _MEAN_GAPS_BELIEVED * (log.last - log.first) / exported.stops.height
    believed = min(max(believed, _ALWAYS_BELIEVED), _NEVER_BELIEVED)
    placed = _marked_apart(placed, log.first, log.last, believed)
    fates |= _fates_of(placed)
    return Placing(tuple(placed), fates, twins, _findings(stops, fates, placed, machines, exported))


def _fates_of(placed: Sequence[PlacedStop]) -> dict[str, Fate]:
    return {each.key: "apart" if each.is_apart else "counted" for each in placed}


def _placed(
    key: str,
    stop: RecordedStop,
    machine: str | None,
    exported: Exported,
    position: int | None = None,
) -> PlacedStop:
    """Return a stop with the cells that it writes. A correction is for the stop at `position`."""
    # Beside an export with no lengths or no costs, those of a few stops would pass for the total.
    if exported.log.downtime_hours is None:
        stop = replace(stop, end=None, hours=None, still_stopped=False)
    if not exported.has_costs:
        stop = replace(stop, cost=None)
    if workings(exported.log).entries.meter is None:
        stop = replace(stop, meter=None)
    register = workings(exported.log).entries.register
    asset = register[machine].code if machine and machine in register else machine or stop.asset
    if position is None:
        return PlacedStop(key, stop, (), asset, stop.component, stop.text)
    was = exported.stops.row(position, named=True)
    new_component = stop.component != (was["component"] or "")
    new_text = stop.text.split() != was["text"].split()
    if "component" in drawn_roles(exported.roles):
        new_component = new_text = new_component or new_text
    return PlacedStop(
        key,
        stop,
        exported.lines(position),
        None if machine == was["asset"] else asset,
        stop.component if new_component else None,
        stop.text if new_text else None,
    )


def _twins(
    stops: Mapping[str, RecordedStop], machines: Mapping[str, str | None], exported: Exported
) -> dict[str, int]:
    """Return the position of the export's stop that is each recorded stop again, one to one.

    With times of day, two stops of a machine are one if they start together, or overlap and are of
    one kind. With a bare date, they are one if they have the same day and kind.
    """
    rows = [
        (key, machines[key], stop.start, stop.timed, stop.length, stop.kind)
        for key, stop in stops.items()
        if not stop.distinct and machines[key] is not None
    ]
    if not rows:
        return {}
    names = ("key", "asset", "start", "timed", "hours", "kind")
    schema = {name: exported.stops.schema.get(name, pl.String) for name in names}
    typed = pl.DataFrame(rows, schema, orient="row")
    day = pl.col("start").dt.date()
    # Pairing by day keeps the pairs few. Two starts may lie on either side of midnight.
    near_days = pl.concat(typed.with_columns(day=day + dt.timedelta(days)) for days in (-1, 0, 1))
    pairs = near_days.join(exported.stops.select(*names[1:], "position", day=day), ["asset", "day"])
    later_by = (pl.col("start_right") - pl.col("start")).dt.total_seconds() / 3600
    same_kind = pl.col("kind") == pl.col("kind_right")
    overlap = (later_by < pl.col("hours").fill_null(0)) & (
        -later_by < pl.col("hours_right").fill_null(0)
    )
    is_same = (
        pl.when(pl.col("timed") & pl.col("timed_right"))
        .then((later_by == 0) | same_kind & (overlap | (later_by.abs() <= _SAME_START_HOURS)))
        .otherwise(same_kind & (day == pl.col("day")))
    )
    hours_apart = (pl.col("hours") - pl.col("hours_right")).abs()
    start_apart = pl.when(pl.col("timed_right")).then(later_by.abs()).otherwise(0)
    pairs = pairs.filter(is_same).sort(start_apart, hours_apart, "key", "position", nulls_last=True)
    twins: dict[str, int] = {}
    taken: set[int] = set()
    for key, position in pairs.select("key", "position").rows():
        if key not in twins and position not in taken:
            twins[key] = position
            taken.add(position)
    return twins


def _marked_apart(
    placed: Sequence[PlacedStop], first: dt.datetime, last: dt.datetime, believed: dt.timedelta
) -> list[PlacedStop]:
    """Mark the stops that a silence longer than `believed` parts from the log's dates."""
    stops = [each.stop for each in placed if each.stop.kind != "none"]
    vouched = [stop.start for stop in stops if stop.no_gap]
    first, last = min([first, *vouched]), max([last, *vouched])
    starts = sorted(stop.start for stop in stops)
    for start in starts:
        last = max(last, start) if start - last <= believed else last
    for start in reversed(starts):
        first = min(first, start) if first - start <= believed else first
    return [
        replace(each, is_apart=each.stop.kind != "none" and not first <= each.stop.start <= last)
        for each in placed
    ]


def _open_rows_in_reach(
    placed: Sequence[PlacedStop], machines: Mapping[str, str | None], exported: Exported
) -> tuple[int, ...]:
    """Return the rows of the exports' stops that go on, and whose hours a new stop changes.

    Such a stop runs to the end of the window, and only while it is the last stop of its machine.
    """
    added = [each for each in placed if not each.lines and not each.is_apart]
    if not added or (window := workings(exported.log).window) is None:
        return ()
    moves_window = any(
        each.stop.start + dt.timedelta(hours=each.stop.length or 0) > window[1] for each in added
    )
    last_starts = {machines[each.key]: each.stop.start for each in added}
    corrected = {row for each in placed for row, _ in each.lines}
    return tuple(
        row
        for row, machine, start in sorted(exported.going_on())
        if row not in corrected and (moves_window or last_starts.get(machine, start) > start)
    )


def _findings(
    stops: Mapping[str, RecordedStop],
    fates: Mapping[str, Fate],
    placed: Sequence[PlacedStop],
    machines: Mapping[str, str | None],
    exported: Exported,
) -> tuple[Finding, ...]:
    """Return the findings that say what the recorded stops bring to the log, if anything."""

    def named(fate: Fate) -> dict[str, Any]:
        chosen = [stop for key, stop in stops.items() if fates[key] == fate]
        return {"stops": [f"{stop.asset} {start_in_iso(stop)}".strip() for stop in chosen]}

    findings, last = [], exported.log.last
    if placed:
        is_later = (
            last and each.stop.start > last and not each.is_apart and each.stop.kind != "none"
            for each in placed
        )
        values = {
            "added": sum(not each.lines for each in placed),
            "corrected": sum(bool(each.lines) for each in placed),
            "since": last if any(is_later) else None,
            "new_assets": sorted({each.stop.asset for each in placed if not machines[each.key]}),
            "unused": any(each.stop != stops[each.key] for each in placed)
            or (wording_role(exported.roles) is None and any(each.text for each in placed))
            or (not exported.has_components and any(each.component for each in placed)),
        }
        findings.append(Finding("recorded-stops", "info", values=values))
    if rows := _open_rows_in_reach(placed, machines, exported):
        findings.append(Finding("recorded-after-open-stop", rows=rows))
    if "exported" in fates.values():
        findings.append(Finding("recorded-in-export", "info", values=named("exported")))
    if "lost" in fates.values():
        findings.append(Finding("recorded-correction-lost", values=named("lost")))
    if "outside" in fates.values():
        findings.append(Finding("recorded-filtered", "info", values=named("outside")))
    if "other-machine" in fates.values():
        count = len(named("other-machine")["stops"])
        findings.append(Finding("recorded-unfit", values={"count": count, "obstacle": "machine"}))
    return tuple(findings)
