"""Recording a stop, correcting one of an export, and the list of what was recorded."""

from dataclasses import dataclass, replace

import polars as pl
from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.history.recorded.exported import Exported
from bathtub.history.recorded.placing import Placing, in_order, obstacle_in
from bathtub.history.recorded.recorded_stop import RecordedStop
from bathtub.saved.follow import recorded_log
from bathtub.web.follow.stop_form import fields_of, keep_stop, layout_for, stop_from
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 15
_MOST_CHOICES = 62  # A row of a sheet with a column for each shift can hold this many stops.


@dataclass(frozen=True, slots=True)
class _Subject:
    """The stop that the form is about, and its key if it is stored. A new stop has neither."""

    key: str | None = None
    stop: RecordedStop | None = None
    rows: tuple[int, ...] = ()  # its rows, if it comes from an export


@route("/record", of=["study"])
def record(visit: Visit) -> Response:
    saved = visit.saved
    try:
        exported = recorded_log.exported(saved) if saved.contents.exports else None
    except Refusal:
        return visit.go_to(visit.url("/check"))
    refusal, placing = None, recorded_log.placing(saved)
    obstacle = exported and obstacle_in(exported.log)
    layout, subject, choices = layout_for(visit, exported), _Subject(), []
    try:
        if visit.posted and any(map(visit.text, ("delete", "distinct", "no_gap"))):
            return _answer(visit)
        if rows := visit.query_rows():
            if exported and (obstacle or workings(exported.log).recipe.daily_rows == "join"):
                is_exported = exported.stops["rows"].explode().is_in(rows).any()
                if is_exported:
                    return visit.go_to(visit.url("/check", rows=visit.query("rows")), "preview")
            choices = _stops_on_rows(visit, rows, exported, placing)
            if len(choices) == 1:
                return visit.go_to(choices[0][0])
        subject = _subject(visit, exported, placing)
        if visit.posted:
            if obstacle:
                raise Refusal("cannot-record", obstacle=obstacle)
            key = keep_stop(visit, subject.key, stop_from(visit, layout, subject.stop))
            return _keep(visit, key)
    except Refusal as raised:
        refusal = raised
        visit.workspace.load(visit.workspace.base)
    # The stops that go on come first, since they wait to be closed.
    stops = list(in_order(saved.contents.stops).items())[::-1]
    stops.sort(key=lambda item: not item[1].still_stopped)
    on_page, page, pages = visit.paged(stops, _PAGE_ROWS)
    return visit.page(
        "record",
        refusal,
        obstacle=obstacle and Refusal("cannot-record", obstacle=obstacle).message(visit.t.lang),
        layout=layout,
        subject=subject,
        fields=fields_of(visit, subject.stop),
        choices=choices,
        stops=on_page,
        page=page,
        pages=pages,
        fates=_fates(visit, placing),
        open_stops=next(
            (f for f in placing.findings if f.code == "recorded-after-open-stop"), None
        ),
        twin_rows={
            key: exported.stops["rows"][position].to_list()
            for key, position in placing.twins.items()
            if exported
        },
    )


def _fates(visit: Visit, placing: Placing) -> dict[str, str]:
    """Return the fate of each stop, with "outside" for one that the study's limits leave out."""
    fates: dict[str, str] = {**placing.fates}
    if not placing.stops or visit.log_is_refused():
        return fates
    log = visit.saved.log()
    left_out = {row for why in ("outside-window", "other-asset", "minor", "filtered", "left-out")
                for row in log.set_aside.get(why, ())}  # fmt: skip
    is_apart = {row for f in log.findings if f.code == "recorded-apart" for row in f.rows}
    for key, row in recorded_log.rows_of(visit.saved).items():
        fates[key] = "outside" if row in left_out else "apart" if row in is_apart else "counted"
    return fates


def _stops_on_rows(
    visit: Visit, rows: list[int], exported: Exported | None, placing: Placing
) -> list[tuple[str, RecordedStop]]:
    """Return (the address of its form, the stop) for each stop that is on one of these rows."""
    stops, row_of = visit.saved.contents.stops, recorded_log.rows_of(visit.saved)
    choices = [
        (visit.url("/record", stop=placed.key), stops[placed.key])
        for placed in placing.stops
        if row_of[placed.key] in rows and not (exported and placed.lines)
    ]
    if exported:
        on_rows = exported.stops.filter(
            pl.col("rows").list.eval(pl.element().is_in(rows)).list.any()
        )
        choices += [
            (visit.url("/record", exported=position), exported.as_recorded(position))
            for position in on_rows["position"][:_MOST_CHOICES]
        ]
    if not choices:
        raise Refusal("stop-in-cells")
    return choices


def _subject(visit: Visit, exported: Exported | None, placing: Placing) -> _Subject:
    """Return the recorded stop or the export's stop that the address names, if it names one."""
    stops = visit.saved.contents.stops
    if key := visit.query("stop"):
        if key not in stops:
            raise Refusal("stop-gone")
        return _Subject(key, stops[key])
    if visit.query("exported") is None:
        return _Subject()
    position = visit.query_number("exported")
    if exported is None or position >= exported.stops.height or obstacle_in(exported.log):
        raise Refusal("stop-gone")
    if exported.stops["start"][position] is None:
        raise Refusal("stop-in-cells")
    lines = exported.lines(position)
    rows = tuple(dict.fromkeys(row for row, _ in lines))
    key = next((placed.key for placed in placing.stops if placed.lines == lines), None)
    try:
        return _Subject(key, stops[key] if key else exported.as_recorded(position), rows)
    except ValueError as error:  # Its date is too far off to be stored.
        raise Refusal("stop-in-cells") from error


def _answer(visit: Visit) -> Response:
    """Delete a stop, or store an answer about it. A stop that is already gone needs nothing."""
    stops = {**visit.workspace.contents.stops}
    stops.pop(visit.text("delete"), None)
    if (key := visit.text("distinct")) in stops:
        stops[key] = replace(stops[key], distinct=not stops[key].distinct)
    if (key := visit.text("no_gap")) in stops:
        stops[key] = replace(stops[key], no_gap=not stops[key].no_gap)
    visit.workspace.update(stops=stops)
    return _keep(visit, visit.text("distinct") or visit.text("no_gap") or None)


def _keep(visit: Visit, key: str | None) -> Response:
    """Store the change to the stops, unless it leaves a log that cannot be read."""
    if key:
        visit.saved.log()
    visit.keep("stops")
    return visit.go_to(visit.url("/record", shown=key))
