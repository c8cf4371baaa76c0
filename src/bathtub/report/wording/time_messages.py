"""The sentences about time in a log: its window, the lengths of stops, and running times."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _stray_dates(t: Translator, values: Values) -> str:
    """Report a far-off date, and name the column whose day replaced it, if there is one."""
    if values["column"]:
        return t(
            "A date lies far from all the others ({rows:rows}), so the day in column {column:q} "
            "was used instead. Correct the date, or keep it as typed with {use:--outliers keep}.",
            **values,
        )
    return t(
        "A date lies far from all the others ({rows:rows}). The stop counts in the totals, but "
        "its date is not used for the window or for rates over time. Correct the date, or keep it "
        "as typed with {use:--outliers keep}.",
        **values,
    )


def _open_stop(t: Translator, values: Values) -> str:
    """Report stops with no end. `values["running"]` says whether a machine is still stopped."""
    if values["running"]:
        return t(
            "A stop has no end ({rows:rows}). The latest such stop is taken to last until the end "
            "of the window. Stops with no end stay out of the MTTR. Fill in the ends.",
            **values,
        )
    return t(
        "A stop has no end ({rows:rows}). Its length is unknown, so it adds no downtime and stays "
        "out of the MTTR. Fill in the end.",
        **values,
    )


def _uptime_mismatch(t: Translator, values: Values) -> str:
    """Report a TBF that is too long, or far too short, for the gap between its dates."""
    if values["tbf"] > values["gap"]:
        return t(
            "A running time is longer than its dates allow ({rows:rows}): the first such row has "
            "{tbf:h} of running in {gap:h} of calendar time. The TBF column was used. Check the "
            "TBF and the dates.",
            **values,
        )
    return t(
        "There is little running time for a long gap between dates ({rows:rows}): the first such "
        "row has {tbf:h} of running in {gap:h} of calendar time, though the asset usually runs "
        "{usual:%0} of the time. Check for idle months or missing records.",
        **values,
    )


def _closed_weekdays(t: Translator, values: Values) -> str:
    """Name the closed days of the week, and the country codes that their words also spell."""
    names = t("Monday,Tuesday,Wednesday,Thursday,Friday,Saturday,Sunday").split(",")
    text = t(
        "The plant is taken as closed every week, from midnight to midnight, on {days}.",
        days=", ".join(names[day] for day in values["days"]),
    )
    if values["codes"]:
        text += " " + t(
            "For the public holidays of a country instead, write its code in capitals: {codes}.",
            codes=", ".join(values["codes"]),
        )
    return text


MESSAGES: Messages = {
    "closed-weekdays": _closed_weekdays,
    "closed-country": N_(
        "In {use:--closed}, {value:q} was read as the code of a country, whose public holidays "
        "are left out. If you meant a day of the week, write its name in full."
    ),
    "always-closed": N_(
        "{use:--closed} leaves no open hour in the week. Name only the days on which the plant "
        "is closed."
    ),
    "holidays-failed": N_(
        "The public holidays of {value:q} could not be listed ({cause}). Give their dates in "
        "{use:--closed} instead, such as 25/12, or install Bathtub again."
    ),
    "window-needs-dates": N_(
        "{use:--from} and {use:--to} need a log with dates. For a log without dates, give the "
        "hours that it covers with {use:--period}."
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
        "A time falls in the hour that is skipped or repeated when the clocks change "
        "({rows:rows}). The stop may be wrong by one hour."
    ),
    "end-before-start": N_(
        "The end comes before the start ({rows:rows}), so those dates give no length. Correct them."
    ),
    "duration-mismatch": N_(
        "The duration differs from the start and end times ({rows:rows}): the first such row says "
        "{stated:h}, but its times give {measured:h}. The start and end times were used."
    ),
    "coarse-dates": N_(
        "The stop has no time of day and no duration, so its length was counted in whole days "
        "({rows:rows}). Add the times to get the true downtime."
    ),
    "outside-hours": N_(
        "The stop lies wholly outside the opening hours, and adds no downtime ({rows:rows})."
    ),
    "zero-duration": N_(
        "A duration of zero was read as not filled in ({rows:rows}). The stop is counted, but "
        "stays out of the MTTR."
    ),
    "no-duration": N_(
        "The stop has no duration ({rows:rows}). It is counted, but adds no downtime and stays "
        "out of the MTTR."
    ),
    "stray-dates": _stray_dates,
    "carried-over": N_(
        "The log seems to begin on {date:date}, and also lists stops that were already under way "
        "({rows:rows}). Rates and rankings are computed from that day. To choose another day, use "
        "{use:--from}."
    ),
    "outlasts-log": N_(
        "No stop begins after {date:date}, though some stops end later ({rows:rows}). Rates and "
        "rankings are computed up to that day. To choose another day, use {use:--to}."
    ),
    "long-stop": N_(
        "A stop lasts {hours:h}, over ten times as long as any other ({rows:rows}). It was kept "
        "as typed. Check its end and its duration."
    ),
    "false-length": N_(
        "A stop would last {hours:h}, which the rest of the log contradicts ({rows:rows}). That "
        "length was not used. Correct the end of the stop, or keep it as typed with "
        "{use:--outliers keep}."
    ),
    "order-left-open": N_(
        "A stop is recorded as lasting {hours:h}, while its machine goes on failing at its usual "
        "rate ({rows:rows}). It was read as a work order left open, and cut short at the next "
        "failure. If the machine really stood still, use {use:--open-orders keep}."
    ),
    "undated-left-out": N_(
        "A row has no usable date ({rows:rows}), so it is left out of the period that you asked "
        "for. Fill in the date."
    ),
    "open-stop": _open_stop,
    "undated-rows": N_(
        "The stop has no usable date ({rows:rows}). It is counted, but cannot be placed in time, "
        "so one time between failures is too long. Fill in the date."
    ),
    "no-tbf": N_(
        "The failure has no running time ({rows:rows}), and stays out of the MTBF and the life "
        "law. Fill in the running time."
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
    "closed-without-dates": N_(
        "The log has no dates, so {use:--closed} changes no running time. It only serves the plan."
    ),
    "closed-days-unlisted": N_(
        "In {use:--closed}, the days of {items:qlist} are known from {first} to {last} only. In "
        "other years they count as open. Check the year, or give those days as full dates."
    ),
    "period-scaled": N_(
        "{use:--period} is {period:h} and the dates span {span:h}. The running hours were spread "
        "evenly over the dates."
    ),
    "downtime-exceeds-window": N_(
        "The durations add up to {downtime:h}, more than the {window:h} of the window. The rows "
        "may be overlapping alarms, or the unit may be wrong. No MTBF or availability is given. "
        "Add start times, or check {use:--unit}."
    ),
    "overlapping-alarms": N_(
        "The durations add up to {summed:h}, more than the window, so the rows overlap as alarms "
        "do. Each hour was counted once, but alarms that did not stop the asset still count: "
        "leave them out with {use:--where}."
    ),
    "meter-missing": N_(
        "The hour meter reading is missing ({rows:rows}). Where the dates allow, it was "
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
