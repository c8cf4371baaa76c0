"""The sentences about time in a log: its window, the lengths of stops, and running times."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _stray_dates(t: Translator, values: Values) -> str:
    if values["column"]:
        return t(
            "A date lies far from all the others ({rows:rows}), so the day in column {column:q} "
            "was used instead. Correct it, or take it as typed with {use:--outliers keep}.",
            **values,
        )
    return t(
        "A date lies far from all the others ({rows:rows}). The stop counts in the totals, but "
        "neither stretches the window nor enters a rate taken from the dates. Correct it, or take "
        "it as typed with {use:--outliers keep}.",
        **values,
    )


def _open_stop(t: Translator, values: Values) -> str:
    if values["running"]:
        return t(
            "A stop has no end ({rows:rows}). The last one is taken to run to the end of the "
            "window; none enters the MTTR. Fill in the ends.",
            **values,
        )
    return t(
        "A stop has no end ({rows:rows}). Its length is unknown, so it adds no downtime and stays "
        "out of the MTTR. Fill in the end.",
        **values,
    )


def _uptime_mismatch(t: Translator, values: Values) -> str:
    if values["tbf"] > values["gap"]:
        return t(
            "A running time is longer than its dates allow ({rows:rows}): the first is {tbf:h} in "
            "{gap:h} of calendar. The TBF column was used. Check both.",
            **values,
        )
    return t(
        "A long gap between dates holds little running time ({rows:rows}): the first has {tbf:h} "
        "in {gap:h} of calendar, where the asset usually runs {usual:%0} of the time. Check for "
        "idle months or missing records.",
        **values,
    )


MESSAGES: Messages = {
    "window-needs-dates": N_(
        "{use:--from} and {use:--to} need a log with dates. Give the hours that it covers with "
        "{use:--period}."
    ),
    "empty-window": N_("No stop lies in the window. Check {use:--from} and {use:--to}."),
    "period-too-short": N_(
        "{use:--period} is {period:h}, but the running times and stops add up to {needed:h}. "
        "Correct it, or leave it out."
    ),
    "past-midnight": N_(
        "The end time comes before the start time, so the stop was taken to end the next day "
        "({rows:rows})."
    ),
    "clock-change": N_(
        "A time falls in the hour that a clock change skips or repeats ({rows:rows}). The stop "
        "may be an hour off."
    ),
    "end-before-start": N_(
        "The end comes before the start ({rows:rows}), so those dates give no length. Correct them."
    ),
    "duration-mismatch": N_(
        "The duration differs from the start and end times ({rows:rows}): the first says "
        "{stated:h} where the clock gives {measured:h}. The clock was used."
    ),
    "coarse-dates": N_(
        "With no clock time and no duration, the stop was counted in whole days between its dates "
        "({rows:rows}). Add the times for a true downtime."
    ),
    "outside-hours": N_(
        "The stop lies wholly outside the opening hours, and adds no downtime ({rows:rows})."
    ),
    "zero-duration": N_(
        "A duration of zero was taken to mean that it was not filled in ({rows:rows}). The stop "
        "counts, and stays out of the MTTR."
    ),
    "no-duration": N_(
        "The stop has no duration ({rows:rows}). It counts, and stays out of the downtime and the "
        "MTTR."
    ),
    "stray-dates": _stray_dates,
    "carried-over": N_(
        "The log seems to open on {date:date}, and also lists stops that were already under way "
        "({rows:rows}). Rates and rankings are taken from that day. {use:--from} sets another."
    ),
    "outlasts-log": N_(
        "No stop begins after {date:date}, though some go on ({rows:rows}). Rates and rankings "
        "are taken up to that day. {use:--to} sets another."
    ),
    "long-stop": N_(
        "A stop lasts {hours:h}, over ten times any other ({rows:rows}). It was taken as typed. "
        "Check its end and its duration."
    ),
    "false-length": N_(
        "A stop would last {hours:h}, which the rest of the log contradicts ({rows:rows}). That "
        "length was not used. Correct its end, or take it as typed with {use:--outliers keep}."
    ),
    "order-left-open": N_(
        "A stop is said to last {hours:h} while its machine goes on failing at its usual pace "
        "({rows:rows}). It was taken for an order left open, and ended at the next failure. If "
        "the machine really stood still, use {use:--open-orders keep}."
    ),
    "undated-left-out": N_(
        "A row has no usable date ({rows:rows}), so it is left out of the dates that you asked "
        "for. Fill in the date."
    ),
    "open-stop": _open_stop,
    "undated-rows": N_(
        "The stop has no usable date ({rows:rows}). It counts, but cannot be placed, so one "
        "running time is too long. Fill in the date."
    ),
    "no-tbf": N_(
        "The failure has no running time ({rows:rows}), and stays out of the MTBF and the life "
        "law. Fill it in."
    ),
    "zero-tbf": N_(
        "No running time separates the failure from the one before ({rows:rows}). It counts in "
        "the MTBF; for the life law the two are merged."
    ),
    "no-clock": N_(
        "The log has no dates and no running times, so it gives no MTBF or availability. Give the "
        "hours that it covers with {use:--period}, or name a column with {use:--column "
        "tbf=HEADER}."
    ),
    "calendar-without-dates": N_(
        "The log has no dates, so {use:--calendar} only serves to turn running hours into the "
        "plan's frequencies."
    ),
    "period-scaled": N_(
        "{use:--period} is {period:h} and the dates span {span:h}. The running hours were spread "
        "evenly over the dates."
    ),
    "downtime-exceeds-window": N_(
        "The durations add up to {downtime:h}, more than the {window:h} of the window, as happens "
        "with overlapping alarms or a wrong unit. No MTBF or availability is given. Add start "
        "times, or check {use:--unit}."
    ),
    "overlapping-alarms": N_(
        "The durations add up to {summed:h}, more than the window, so the rows overlap as alarms "
        "do. Each hour was counted once, but alarms that did not stop the asset still count: "
        "leave them out with {use:--where}."
    ),
    "meter-missing": N_(
        "The hour meter was not read ({rows:rows}). Where dates allow, the reading was "
        "interpolated."
    ),
    "meter-reset": N_(
        "The hour meter goes back, or runs faster than the calendar ({rows:rows}). That running "
        "time stays out of the MTBF. Check the readings."
    ),
    "sorted-times": N_(
        "The running times have been sorted, so their order in time is lost and no trend can be "
        "tested. Give them in the order in which they happened."
    ),
    "uptime-mismatch": _uptime_mismatch,
}
