"""Reading and auditing a log."""

from bathtub.core.option_specs import N_
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _column_chosen(t: Translator, values: Values) -> str:
    choices = [
        t(
            "{column:q} was preferred to {others:qlist} ({use:--column {role}=HEADER} changes "
            "that).",
            role=role,
            column=column,
            others=others,
        )
        for role, column, others in values["choices"]
    ]
    return " ".join(choices)


def _unit_inferred(t: Translator, values: Values) -> str:
    return " ".join(
        t(
            "Column {column:q} names no unit. It agrees with the start and end times in {unit}, "
            "and was read so.",
            column=column,
            unit=t(terms.UNITS[unit]),
        )
        for column, unit in values["columns"]
    )


def _unit_assumed(t: Translator, values: Values) -> str:
    return " ".join(
        t(
            "Column {column:q} names no unit, and was read in {unit}. {use:--unit {role}=UNIT} "
            "changes that.",
            column=column,
            role=role,
            unit=t(terms.UNITS[unit]),
        )
        for column, role, unit in values["columns"]
    )


def _dates_assumed(t: Translator, values: Values) -> str:
    read = {
        "dmy": N_(
            "Dates such as {example:q} were read with the day first. If the month comes first, "
            "use {use:--dates mdy}."
        ),
        "mdy": N_(
            "Dates such as {example:q} were read with the month first, as only that puts them in "
            "order. If the day comes first, use {use:--dates dmy}."
        ),
        "ymd": N_(
            "Dates such as {example:q} were read with the year first, or they would be scattered "
            "over decades. If the day comes first, use {use:--dates dmy}."
        ),
    }
    return t(read[values["order"]], **values)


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


def _similar(t: Translator, values: Values) -> str:
    pairs = [
        f"{t.format_field(first, 'q')} / {t.format_field(second, 'q')}"
        for first, second in values["pairs"]
    ]
    if values.get("lives"):
        return t(
            "These labels look alike, and were kept apart: {pairs:list}. If they are one, spell "
            "them alike in the file.",
            pairs=pairs,
        )
    return t(
        "These labels look alike, and were kept apart: {pairs:list}. {use:--merge OLD=NEW} joins "
        "two.",
        pairs=pairs,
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
    "no-roles": N_(
        "No column of dates, durations or costs was recognised among {headers:qlist}. Name them, "
        "as in {use:--column start=HEADER} {use:--column downtime=HEADER}, or {use:--column "
        "tbf=HEADER}."
    ),
    "no-such-role": N_(
        "No column was recognised as {role}. Name it with {use:--column {role}=HEADER}."
    ),
    "ambiguous-dates": N_(
        "Nothing tells whether {example:q} has the day or the month first. Say which with "
        "{use:--dates dmy} or {use:--dates mdy}."
    ),
    "mixed-dates": N_(
        "Some dates have the day first and others the month first. Correct them, or choose with "
        "{use:--dates dmy} or {use:--dates mdy}."
    ),
    "not-hours": N_(
        "This counts a distance or cycles, where only a time will do. Name a column of hours with "
        "{use:--column}."
    ),
    "cancelled-rows": N_(
        "By column {column:q}, some orders are cancelled, deleted or not started, and were set "
        "aside ({rows:rows}). {use:--column status=} counts them."
    ),
    "not-stopped": N_(
        "By column {column:q}, the machine did not stop ({rows:rows}). A failure there still "
        "counts, but adds no downtime and stays out of the MTTR."
    ),
    "no-stop-rows": N_(
        "Rows that record no stop only show that the machine was watched ({rows:rows})."
    ),
    "nothing-matches": N_(
        "{use:--where} leaves no row: it asks for {values:qlist}, and the column holds "
        "{found:qlist}."
    ),
    "no-such-asset": N_("There is no asset {asset:q}. The assets are {assets:qlist}."),
    "window-needs-dates": N_(
        "{use:--from} and {use:--to} need a log with dates. Give the hours that it covers with "
        "{use:--period}."
    ),
    "empty-window": N_("No stop lies in the window. Check {use:--from} and {use:--to}."),
    "period-too-short": N_(
        "{use:--period} is {period:h}, but the running times and stops add up to {needed:h}. "
        "Correct it, or leave it out."
    ),
    "strict": lambda t, v: t(
        "Refused because of {use:--strict}. {text}", text=v["finding"].message(t.lang)
    ),
    "column-chosen": _column_chosen,
    "one-asset": N_(
        "No header names a machine, so all rows were taken for one. If machines are named under "
        "{headers:qlist}, use {use:--column asset=HEADER}."
    ),
    "paperwork-dates": N_(
        "Stops were measured from {start:q} to {end:q}. If those date the paperwork, downtime is "
        "overstated: name a duration with {use:--column downtime=HEADER}, or count failures alone "
        "with {use:--column end=}."
    ),
    "dates-assumed": _dates_assumed,
    "unit-inferred": _unit_inferred,
    "unit-assumed": _unit_assumed,
    "unread-cell": N_(
        "Some cells cannot be used ({rows:rows}), such as {value:q} in column {column:q}. They "
        "count as unknown, never as zero. Correct them."
    ),
    "minutes-as-decimals": N_(
        "In column {column:q}, no fraction reaches 0.60, so {value:f2} may mean hours and minutes "
        "({rows:rows}). They were read as decimal hours. If they are minutes, write them as 38h30."
    ),
    "merged-labels": N_(
        "Spellings of one label were merged, such as {typed:q} into {label:q} ({rows:rows})."
    ),
    "similar-labels": _similar,
    "no-asset": N_(
        "No asset is named ({rows:rows}). These stops are listed under a question mark. Fill in "
        "the asset."
    ),
    "unknown-types": N_(
        "In column {column:q}, these work types are unknown, and were counted as failures: "
        "{codes:qlist}. Classify them with {use:--type CODE=planned}, or filter with "
        "{use:--where}."
    ),
    "blank-type": N_(
        "Column {column:q} is blank ({rows:rows}). These stops were counted as failures."
    ),
    "not-failures": N_(
        "Planned work and stops from outside causes count as downtime, but not as failures "
        "({rows:rows}). {use:--type CODE=failure} changes that."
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
    "counted-rows": N_(
        "By column {column:q}, a row stands for several failures ({rows:rows}). They share its "
        "hours evenly: means are right, but not the spread of the times."
    ),
    "too-many-failures": N_(
        "The counts add up to more than {most:d} failures. If this column counts something else, "
        "use {use:--column count=}."
    ),
    "no-register": N_(
        "No column of {register:q} lists the log's machines, such as {assets:qlist}, once each. "
        "Write them there as the log does."
    ),
    "register-found": N_(
        "{register:q} looks like an asset register, and was not used, as it lists machines that "
        "have no stop ({count}). If the log covers them, add {use:--register} with that name."
    ),
    "register-joined": N_(
        "{register:q} was joined as the asset register. Machines that it adds, with no stop: "
        "{count}."
    ),
    "not-in-register": N_(
        "The register does not list {assets:qlist}. Add them, or check their spelling."
    ),
    "before-service": N_(
        "A stop comes before the machine's entry into service ({rows:rows}), so that date was not "
        "used. Check the register."
    ),
    "no-stops": N_("No row records a stop. Check the work types and the counts."),
    "open-stop": _open_stop,
    "merged-durations": N_(
        "A cell of column {column:q} is merged over several rows, and was counted once "
        "({rows:rows}). To count a stop on each row, give each its own duration."
    ),
    "repeated-rows": N_(
        "Some rows repeat a stop, as for each part or technician, and were counted once "
        "({rows:rows}). So was a cost that is the same on each repeat."
    ),
    "merged-stops": N_(
        "Rows that touch, overlap or share a work order were merged into one stop ({rows:rows})."
    ),
    "note-rows": N_(
        "Rows with no date, no duration and hardly anything else were set aside as notes "
        "({rows:rows})."
    ),
    "sum-row": N_(
        "The last row equals the sum of the others, and was set aside as a total ({rows:rows}). "
        "If it is a stop, move it up."
    ),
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
