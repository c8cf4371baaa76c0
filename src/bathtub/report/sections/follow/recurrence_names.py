"""How a task recurs, in words."""

from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.report.language import Translator
from bathtub.report.wording.plan.work_order_messages import every_name, frequency_name


def recurrence_name(recurrence: Recurrence | None, t: Translator) -> str:
    """Return all that a recurrence says, such as "Monthly, during a shutdown", or "" for None."""
    if recurrence is None:
        return ""
    name = interval_name(recurrence, t)
    if recurrence.every and recurrence.meter_interval:
        name = t("{interval}, whichever comes first", interval=name)
    if recurrence.meter_interval and recurrence.meter_name:
        name = t("{interval}, on the meter {name:q}", interval=name, name=recurrence.meter_name)
    if recurrence.floating:
        name = t("{interval}, counted from when it was last done", interval=name)
    return t("{interval}, during a shutdown", interval=name) if recurrence.shutdown else name


def interval_name(recurrence: Recurrence | None, t: Translator) -> str:
    """Return the interval alone, as people type it: "Monthly", or "Every 500 h or every year"."""
    if recurrence is None:
        return ""
    by_time = frequency_name(recurrence.every, t)
    if not recurrence.meter_interval:
        return by_time
    # With no mark between the thousands, the figure is read back the same in every language.
    amount = t.with_decimal_mark(f"{recurrence.meter_interval:.12g}")
    unit = recurrence.meter_unit or "h"
    # Hours have a sentence of their own, since the word for "every" may agree with its noun.
    by_meter = (
        t("Every {amount} h", amount=amount)
        if unit == "h"
        else t("Every {amount} {unit}", amount=amount, unit=unit)
    )
    if not by_time:
        return by_meter
    if recurrence.every:
        by_time = every_name(recurrence.every, t)
    return t("{by_meter} or {by_time}", by_meter=by_meter, by_time=by_time.lower())
