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
}
