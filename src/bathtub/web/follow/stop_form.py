"""The form that records or corrects a stop: its fields from a stop, and a stop from its fields."""

import datetime as dt
from dataclasses import asdict, dataclass, replace
from typing import cast

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.decisions.follow.records import key_of
from bathtub.history.recipe import KINDS, TYPE_KINDS
from bathtub.history.recorded import recorded_stop
from bathtub.history.recorded.exported import Exported
from bathtub.history.recorded.recorded_rows import wording_role
from bathtub.history.recorded.recorded_stop import RecordedStop, StopKind
from bathtub.saved.follow.recorded_log import WORDS
from bathtub.web.visit import Visit

_MOST_OFFERED = 2000  # A longer list of suggestions would weigh down the page.
# A duration and an end agree if they differ by less than the minute that times are typed to.
_A_MINUTE = 1 / 60


@dataclass(frozen=True, slots=True)
class Layout:
    """Which fields a log has a place for, and the labels that it knows for them."""

    machines: list[str]
    components: list[str]
    modes: list[str]
    has_machine: bool = True
    has_length: bool = True
    has_component: bool = True
    has_text: bool = True
    has_cost: bool = True
    meter_unit: str | None = None


def layout_for(visit: Visit, exported: Exported | None) -> Layout:
    """Return the form's layout for the log of the exports, or for a study that has none."""
    stops = visit.workspace.contents.stops.values()
    machines, components = [stop.asset for stop in stops], [stop.component for stop in stops]
    if exported is None:
        return Layout(_offered(machines), _offered(components), [])
    log, role = exported.log, wording_role(exported.roles)
    labels = {name: column.names for name, column in workings(log).entries.labels.items()}
    known = exported.machines(machines)
    new_machines = [name for name, machine in zip(machines, known, strict=True) if not machine]
    return Layout(
        _offered([*new_machines, *log.assets]),
        _offered([*components, *labels.get("component", ())]),
        _offered(labels.get(role or "", [])),
        has_machine="asset" in exported.roles,
        has_length=log.downtime_hours is not None,
        has_component=exported.has_components,
        has_text=role is not None,
        has_cost=exported.has_costs,
        meter_unit=log.unit if log.clock == "meter" else None,
    )


def _offered(names: list[str]) -> list[str]:
    return sorted(list(dict.fromkeys(filter(None, names)))[:_MOST_OFFERED], key=str.casefold)


def fields_of(visit: Visit, stop: RecordedStop | None) -> dict[str, str]:
    """Return what each field shows: what was just sent, or else the stop, or else a new stop."""
    if visit.posted and "day" in visit.form:
        return {name: visit.text(name) for name in visit.form}
    if stop is None:
        return {"day": visit.today.isoformat(), "kind": "failure", "machine": visit.asset}

    def number(value: float | None) -> str:
        return "" if value is None else visit.t.with_decimal_mark(f"{round(value, 3):.15g}")

    hours, minutes = divmod(round((stop.hours or 0) * 60, 3), 60)
    end, is_closing = stop.end, stop.still_stopped and bool(visit.query("close"))
    if is_closing:
        end = dt.datetime.combine(visit.today, dt.datetime.now().time())
    return {
        "machine": stop.asset,
        "day": stop.start.date().isoformat(),
        "time": f"{stop.start:%H:%M}" if stop.timed else "",
        "end_day": end.date().isoformat() if end else "",
        "end_time": f"{end:%H:%M}" if end else "",
        "hours": number(hours or None),
        "minutes": number(minutes or None),
        "still": "1" if stop.still_stopped and not is_closing else "",
        "kind": stop.kind,
        "component": stop.component,
        "text": stop.text,
        "cost": number(stop.cost),
        "meter": number(stop.meter),
    }


def stop_from(visit: Visit, layout: Layout, before: RecordedStop | None) -> RecordedStop:
    """Return the stop that the form describes, or refuse the form. It may change `before`."""
    t, corrects = visit.t, before.corrects if before else None
    machine = _words(visit, "machine", t("Machine"), recorded_stop.LONGEST_NAME)
    if layout.has_machine and not machine:
        raise Refusal("missing-option", option=t("Machine"))
    start, timed = _moment(visit, t("Start"), visit.text("day"), visit.text("time"))
    if before and before.start.replace(second=0, microsecond=0) == start:
        start = before.start  # The form does not show seconds.
    end, hours, still_stopped = _length(visit, start, timed)
    if before and not layout.has_length:
        hours, still_stopped = before.length, before.still_stopped
        hours = hours and min(hours, recorded_stop.MOST_HOURS)
    if layout.has_length and not (end or hours or still_stopped or corrects):
        raise Refusal("stop-needs-length")
    kind = checks.one_of(t("Kind of stop"), visit.text("kind"), TYPE_KINDS if corrects else KINDS)
    meter_label = t("Meter reading ({unit})", unit=layout.meter_unit)
    stop = RecordedStop(
        machine,
        start,
        timed,
        end,
        hours,
        still_stopped,
        cast(StopKind, kind),
        _words(visit, "component", t("Component"), recorded_stop.LONGEST_NAME),
        _words(visit, "text", t("What happened"), recorded_stop.LONGEST_TEXT),
        _amount(visit, "cost", t("Cost")),
        _amount(visit, "meter", meter_label),
        corrects,
    )
    if layout.meter_unit and stop.meter is None and not corrects:
        raise Refusal("missing-option", option=meter_label)
    if before:
        stop = replace(stop, **{name: getattr(before, name) for name in _hidden_fields(layout)})
    if before and (before.asset, before.start.date()) == (stop.asset, start.date()):
        return replace(stop, distinct=before.distinct, no_gap=before.no_gap)
    return stop


def _hidden_fields(layout: Layout) -> list[str]:
    """Return the fields of a stop that the form does not show, and so must leave as they are."""
    is_shown = {
        "asset": layout.has_machine,
        "component": layout.has_component,
        "cost": layout.has_cost,
        "meter": layout.meter_unit,
    }
    return [name for name, shown in is_shown.items() if not shown]


def keep_stop(visit: Visit, key: str | None, stop: RecordedStop) -> str:
    """Put a stop in the workspace, and return its key. A form sent twice gives one key twice."""
    workspace = visit.workspace
    stops = workspace.contents.stops
    if key is None:
        key = key_of(asdict(stop.corrects or stop))
        while stops.get(key, stop) != stop:  # The stop that had this key has since been changed.
            key = key_of(key)
    words = workspace.contents.stop_words or {name: visit.t(word) for name, word in WORDS.items()}
    workspace.update(stops={**stops, key: stop}, stop_words=words)
    return key


def _words(visit: Visit, name: str, label: str, most: int) -> str:
    text = " ".join(visit.text(name).encode(errors="replace").decode().split())
    if len(text) > most:
        raise Refusal("text-too-long", option=label, most=most)
    return text


def _amount(
    visit: Visit, name: str, label: str, most: float = recorded_stop.HIGHEST_AMOUNT
) -> float | None:
    value = visit.number(name, label)
    if value is not None and checks.not_negative(label, value) > most:
        raise Refusal("too-large", option=label, value=value, most=int(most))
    return value


def _moment(visit: Visit, label: str, day: str, time: str) -> tuple[dt.datetime, bool]:
    """Return (the moment of a day and a time, whether it has a time). The future is refused."""
    if not day:
        raise Refusal("missing-option", option=label)
    try:
        moment = dt.datetime.strptime(f"{day} {time[:5] or '00:00'}", "%Y-%m-%d %H:%M")
    except ValueError:
        moment = dt.datetime.min
    if moment.date() < recorded_stop.EARLIEST:
        typed = f"{day} {time}".strip()
        raise Refusal("bad-form", option=label, value=typed, form=f"{visit.today} 08:30")
    if moment.date() > visit.today:
        raise Refusal("stop-in-future", option=label, date=moment.date())
    return moment, bool(time)


def _length(
    visit: Visit, start: dt.datetime, timed: bool
) -> tuple[dt.datetime | None, float | None, bool]:
    """Return (the end, the hours, whether the machine is still stopped), of which one is given."""
    t, still_stopped = visit.t, bool(visit.text("still"))
    end = hours = None
    if visit.text("end_day") or visit.text("end_time"):
        if not (timed and visit.text("end_time")):
            raise Refusal("stop-needs-time")
        day = visit.text("end_day") or visit.text("day")
        end, _ = _moment(visit, t("End"), day, visit.text("end_time"))
        if end <= start:
            raise Refusal("stop-ends-first")
    if visit.text("hours") or visit.text("minutes"):
        label, most = t("Duration"), recorded_stop.MOST_HOURS
        whole, minutes = (_amount(visit, name, label, most) or 0 for name in ("hours", "minutes"))
        hours = min(checks.positive(label, whole + minutes / 60), most)
        last_day = (start + dt.timedelta(hours=hours, minutes=-1)).date()
        if last_day > visit.today:
            raise Refusal("stop-in-future", option=t("End"), date=last_day)
    if end and hours and abs((end - start).total_seconds() / 3600 - hours) < _A_MINUTE:
        hours = None
    if sum(map(bool, (end, hours, still_stopped))) > 1:
        raise Refusal("stop-needs-length")
    return end, hours, still_stopped
