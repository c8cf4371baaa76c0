"""The note under a plan's schedule, which says on which days work falls and how sure dates are."""

from bathtub.decisions.plan.frequency import YEARLY
from bathtub.decisions.plan.maintenance_plan import Plan, frequency_of
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.report.language import Translator


def schedule_note(plan: Plan, t: Translator) -> str:
    """Return the sentences that this plan's schedule needs."""
    tasks = plan.tasks
    sentences = [t("Each cell gives the days of the month."), *_open_days(plan.open_days, t)]
    if any(len(set(task.due.values())) > 1 for task in tasks):
        sentences.append(t("An exchange is shown for the machine on which it is due first."))
    if any(task.floating for task in tasks):
        sentences.append(
            t("The dates of a task that is counted from when it was last done move with the work.")
        )
    if any(task.meter_interval for task in tasks):
        sentences.append(t("Work that a meter brings is not shown: it follows the readings."))
    present_frequencies = {frequency_of(task) for task in tasks if task.verdict}
    if any(every and every.days > YEARLY.days for every in present_frequencies):
        sentences.append(
            t(
                "A task of the present plan that has no known date is first due within these "
                "twelve months, even if its interval is longer."
            )
        )
    without_shutdown = sum(
        any(map(plan.open_days.is_open, plan.dates(task))) for task in tasks if task.shutdown
    )
    if without_shutdown:
        sentences.append(
            t.plural(
                "{n:d} task for a shutdown has dates with no closed day near them. Plan a stop, "
                "or give the plant's closed days.",
                "{n:d} tasks for a shutdown have dates with no closed day near them. Plan a stop, "
                "or give the plant's closed days.",
                without_shutdown,
            )
        )
    return " ".join(sentences)


def _open_days(open_days: OpenDays, t: Translator) -> list[str]:
    """Return the sentences that say which days were taken as open."""
    if not open_days.is_week_stated:
        sentences = [
            t(
                "The plant's opening days were not given. So work is put on Monday to Friday, but "
                "a task that comes more often than weekly runs all seven days."
            )
        ]
    elif open_days.calendar:
        sentences = [t("Work falls on the open days of {hours:q}.", hours=open_days.calendar)]
    else:
        sentences = []
    if open_days.closed:
        sentences.append(t("Closed days are left out: {days:list}.", days=open_days.closed))
    return sentences
