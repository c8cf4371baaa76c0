"""The words for an order, a tick and a meter, shared by the pages that follow the plan."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bathtub.core.option_specs import N_
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.meter_use import MeterKey
from bathtub.decisions.follow.records import MeterReading
from bathtub.decisions.follow.work_order import WorkOrder
from bathtub.decisions.plan.maintenance_plan import Task, recurrence_of, trade_of
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import trade_name
from bathtub.report.sections.follow.issue_names import issue_name
from bathtub.report.sections.follow.recurrence_names import recurrence_name
from bathtub.report.sections.follow.verdict_words import short_code

# In an address, an empty value means "all", so "none" needs a sign of its own.
UNNAMED = "-"

CAUSES = {
    "later_slip": N_("The later reading is wrong"),
    "earlier_slip": N_("The earlier reading is wrong"),
    "rollover": N_("The meter rolled over to zero"),
    "replacement": N_("The meter was replaced or reset"),
    "both_right": N_("Both readings are right"),
}
# The fields of `Contents` that these pages fill, with the name of one of their records.
RECORD_NAMES = {
    "ticks": N_("Work done"),
    "readings": N_("Meter reading"),
    "meter_answers": N_("Answer about a meter"),
}


@dataclass(frozen=True, slots=True)
class DueWords:
    """The wording in one language, as the templates call it."""

    t: Translator

    def issue(self, issue: IssuedPlan) -> str:
        return issue_name(issue.plan, self.t)

    def trade(self, code: str | None) -> str:
        return trade_name(None if code == UNNAMED else code, self.t)

    def trade_of(self, task: Task) -> str:
        return self.trade(trade_of(task))

    def machine(self, asset: str) -> str:
        return asset if asset and asset != UNNAMED else self.t("No machine named")

    def recurrence(self, task: Task) -> str:
        return recurrence_name(recurrence_of(task), self.t) or self.t("Once")

    def subject(self, task: Task) -> str:
        """Return the task's code and its component, unless that only repeats its wording."""
        is_repeated = task.component == task.instruction(self.t.lang)
        subject = " / ".join(filter(None, ("" if is_repeated else task.component, task.mode)))
        return " – ".join(filter(None, (short_code(task.code), subject)))

    def meter(self, key: MeterKey) -> str:
        return f"{key.name} ({key.unit})" if key.name else key.unit

    def amount(self, value: float, unit: str | None) -> str:
        """Return a figure of a meter, such as "12,500 h"."""
        return f"{self.t.format_field(round(value, 2), 'n12')}\u00a0{unit or 'h'}"

    def reading(self, reading: MeterReading) -> str:
        amount = self.amount(reading.value, reading.unit)
        return self.t("{reading} on {date:date}", reading=amount, date=reading.date)

    def when(self, order: WorkOrder) -> str:
        """Return when an order is due, by date and by meter, with any estimate marked as one."""
        t, parts = self.t, []
        if order.due:
            parts.append(t("Due on {date:date}.", date=order.due))
        if order.due_reading is not None:
            value = round(order.due_reading) if order.rough else order.due_reading
            reading = self.amount(value, order.task.meter_unit)
            reading = t("about {reading}", reading=reading) if order.rough else reading
            parts = [t("Due at {reading}.", reading=reading)]
            if order.due:
                both = t("Due on {date:date} or at {reading}.", date=order.due, reading=reading)
                parts = [both]
        if order.estimated:
            parts.append(t("Estimated date of that reading: {date:date}.", date=order.date))
        return " ".join(parts)

    def delay(self, order: WorkOrder) -> str:
        """Return since when an overdue order has waited, and how often the task was missed."""
        t = self.t
        if order.due_reading is not None and (order.estimated or order.missed):
            text = t("Overdue since about {date:date}.", date=order.since)
        else:
            text = t("Overdue since {date:date}.", date=order.since)
        if order.missed:
            text += " " + t.plural("Missed {n:d} time.", "Missed {n:d} times.", order.missed)
        return text

    def need(self, order: WorkOrder) -> str:
        """Return what the order's meter lacks."""
        if order.needs == "answer":
            return self.t("Its meter is in doubt, and needs an answer.")
        return self.t("Its meter needs a reading.")

    def verdict(self, order: WorkOrder | None, *, skipped: bool) -> str:
        """Return how a tick stands against its order. With no order, the work was extra."""
        t = self.t
        if skipped:
            return t("Skipped")
        if order is None or order.tick is None:
            return t("Done, with nothing due")
        if order.on_time is None:
            return t("Done")
        if order.on_time:
            return t("On time")
        is_early = order.due_reading is None and order.due and order.tick.date < order.due
        return t("Too early") if is_early else t("Late")


def record_subject(part: str, record: Mapping[str, Any], t: Translator) -> str:
    """Return the name of a stored tick, reading or answer, for the list of revisions."""
    date = t.format_field(dt.date.fromisoformat(str(record["date"])), "date")
    return ", ".join(filter(None, (t(RECORD_NAMES[part]), record["asset"], date)))


def record_text(part: str, record: Mapping[str, Any], t: Translator) -> str:
    """Return what a stored tick, reading or answer says."""
    if part == "meter_answers":
        return t(CAUSES[record["cause"]])
    if part == "readings":
        return DueWords(t).amount(record["value"], record["unit"])
    date = t.format_field(dt.date.fromisoformat(str(record["date"])), "date")
    reading = record.get("reading")
    figure = "" if reading is None else t.format_field(reading, "n12")
    state = t("Skipped") if record.get("skipped") else t("Done")
    return " · ".join(filter(None, (state, date, figure, record.get("found"))))
