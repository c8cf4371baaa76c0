"""The work orders and the meters of a saved study."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from bathtub.core.findings import Refusal
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.log_readings import log_readings
from bathtub.decisions.follow.meter_use import RECENT_DAYS, Meter, MeterKey
from bathtub.decisions.follow.records import MeterReading, Tick
from bathtub.decisions.follow.work_order import WorkOrder, machines_of
from bathtub.decisions.follow.work_orders import meters_of, work_orders

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy

Record = TypeVar("Record", Tick, MeterReading)

# The list of what is due and the monthly review ask about different days.
_LISTS_IN_MEMORY = 2


def orders_of(saved: "SavedStudy", today: dt.date, until: dt.date) -> list[WorkOrder]:
    """Return the study's orders as they stand on `today`, with those planned before `until`."""
    issues = saved.issues()
    if not issues:
        return []
    inputs = (issues, saved.ticks(), readings_of(saved), today, until, saved.contents.meter_answers)
    return saved.memo("work orders", inputs, lambda: work_orders(*inputs), _LISTS_IN_MEMORY)


def meters_in(saved: "SavedStudy", today: dt.date) -> dict[MeterKey, Meter]:
    """Return each meter by which a task of the study is due, as it is known on `today`."""
    answers = saved.contents.meter_answers
    return meters_of(saved.issues(), saved.ticks(), readings_of(saved), today, answers)


def readings_of(saved: "SavedStudy") -> list[MeterReading]:
    """Return the readings in the log and those typed on their own, without those of ticks."""
    issues = saved.issues()
    typed = list(as_named_today(saved, saved.contents.readings).values())
    logged: Sequence[MeterReading] = ()
    if assets := _metered_assets(issues):
        # Older readings bear on no due date, and nobody should be asked about their slips.
        since = issues[0].date - dt.timedelta(min(RECENT_DAYS, issues[0].date.toordinal() - 1))
        try:
            log = saved.log()
        except Refusal:
            return typed
        logged = saved.memo(
            "log readings", (log, assets, since), lambda: log_readings(log, assets, since)
        )
    return [*logged, *typed]


def as_named_today(saved: "SavedStudy", records: Mapping[str, Record]) -> dict[str, Record]:
    """Return stored ticks or readings, with today's name for any machine that has been renamed."""
    renamed = saved.renamed
    names = {asset: renamed(asset) for asset in {record.asset for record in records.values()}}
    return {
        key: record
        if names[record.asset] == record.asset
        else replace(record, asset=names[record.asset])
        for key, record in records.items()
    }


def _metered_assets(issues: Sequence[IssuedPlan]) -> Collection[str]:
    tasks = (task for issue in issues for task in issue.plan.tasks if task.meter_interval)
    return {asset for task in tasks for asset in machines_of(task)}
