"""The sentences about reading a log: its columns, cells, labels, work types and register."""

from bathtub.core.option_specs import N_
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _column_chosen(t: Translator, values: Values) -> str:
    """Return a sentence for each role that several columns could have filled."""
    sentence = N_(
        "Column {column:q} was used rather than {others:qlist}. To change that, use "
        "{use:--column {role}=HEADER}."
    )
    return " ".join(
        t(sentence, role=role, column=column, others=others)
        for role, column, others in values["choices"]
    )


def _unit_inferred(t: Translator, values: Values) -> str:
    """Return a sentence for each column whose unit was worked out from the start and end times."""
    sentence = N_(
        "Column {column:q} names no unit. It was read in {unit}, which agrees with the start and "
        "end times."
    )
    return " ".join(
        t(sentence, column=column, unit=t(terms.UNITS[unit])) for column, unit in values["columns"]
    )


def _unit_assumed(t: Translator, values: Values) -> str:
    """Return a sentence for each column whose unit had to be assumed."""
    sentence = N_(
        "Column {column:q} names no unit, and was read in {unit}. To choose another unit, use "
        "{use:--unit {role}=UNIT}."
    )
    return " ".join(
        t(sentence, column=column, role=role, unit=t(terms.UNITS[unit]))
        for column, role, unit in values["columns"]
    )


def _dates_assumed(t: Translator, values: Values) -> str:
    """Say in which order the day, the month and the year were read."""
    sentence_of_order = {
        "dmy": N_(
            "Dates such as {example:q} were read with the day first. If the month comes first, "
            "use {use:--dates mdy}."
        ),
        "mdy": N_(
            "Dates such as {example:q} were read with the month first, as only that puts them in "
            "order. If the day comes first, use {use:--dates dmy}."
        ),
        "ymd": N_(
            "Dates such as {example:q} were read with the year first, as otherwise they would be "
            "scattered over decades. If the day comes first, use {use:--dates dmy}."
        ),
    }
    return t(sentence_of_order[values["order"]], **values)


def _similar_labels(t: Translator, values: Values) -> str:
    """List the pairs of similar labels. A table of lives has no --merge, so its remedy differs."""
    pairs = [
        f"{t.format_field(first, 'q')} / {t.format_field(second, 'q')}"
        for first, second in values["pairs"]
    ]
    if values.get("lives"):
        return t(
            "These labels look alike, and were kept apart: {pairs:list}. If they mean the same "
            "thing, spell them alike in the file.",
            pairs=pairs,
        )
    return t(
        "These labels look alike, and were kept apart: {pairs:list}. To merge two of them, use "
        "{use:--merge OLD=NEW}.",
        pairs=pairs,
    )


def _before_service(t: Translator, values: Values) -> str:
    """Report a failure before the in-service date, in warranty data or in a log.

    Warranty data are refused, and a log only gets a finding. Only a refusal has a "file" value.
    """
    if "file" in values:
        return t(
            "This unit failed before it went into service. Correct its dates, or give the order "
            "of day and month with {use:--dates}."
        )
    return t(
        "A stop comes before the machine's in-service date ({rows:rows}), so the in-service date "
        "was not used. Check the register.",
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
        "These values are distances or cycles, but a time is needed here. Name a column of hours "
        "with {use:--column}."
    ),
    "cancelled-rows": N_(
        "According to column {column:q}, some work orders are cancelled, deleted or not started. "
        "They were set aside ({rows:rows}). To count them, use {use:--column status=}."
    ),
    "not-stopped": N_(
        "According to column {column:q}, the machine did not stop ({rows:rows}). Such a failure "
        "still counts, but adds no downtime and stays out of the MTTR."
    ),
    "no-stop-rows": N_(
        "Some rows record no stop ({rows:rows}). They only show that the log covers the machine "
        "at that time."
    ),
    "nothing-matches": N_(
        "{use:--where} leaves no row: it asks for {values:qlist}, and the column holds "
        "{found:qlist}."
    ),
    "no-such-asset": N_("There is no asset {asset:q}. The assets are {assets:qlist}."),
    "strict": lambda t, values: t(
        "Refused because of {use:--strict}. {text}", text=values["finding"].message(t.lang)
    ),
    "column-chosen": _column_chosen,
    "one-asset": N_(
        "No column of machines was recognised, so all the rows were read as one machine. If the "
        "machines are named in {headers:qlist}, use {use:--column asset=HEADER}."
    ),
    "paperwork-dates": N_(
        "Stops were measured from {start:q} to {end:q}. If those are the dates of the paperwork, "
        "downtime is overstated: name a column of durations with {use:--column downtime=HEADER}, "
        "or count only the failures with {use:--column end=}."
    ),
    "dates-assumed": _dates_assumed,
    "unit-inferred": _unit_inferred,
    "unit-assumed": _unit_assumed,
    "unread-cell": N_(
        "Some cells cannot be used ({rows:rows}), such as {value:q} in column {column:q}. They "
        "count as unknown, never as zero. Correct them."
    ),
    "minutes-as-decimals": N_(
        "In column {column:q}, the decimals never reach 0.60, so {value:f2} may mean hours and "
        "minutes ({rows:rows}). The values were read as decimal hours. If the decimals are "
        "minutes, write the values like 38h30."
    ),
    "merged-labels": N_(
        "Spellings of one label were merged, such as {typed:q} into {label:q} ({rows:rows})."
    ),
    "similar-labels": _similar_labels,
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
        "({rows:rows}). To count a work type as failures, use {use:--type CODE=failure}."
    ),
    "counted-rows": N_(
        "According to column {column:q}, a row stands for several failures ({rows:rows}). The "
        "row's hours were shared evenly among them: the means are right, but the spread of the "
        "times is not."
    ),
    "too-many-failures": N_(
        "The counts add up to more than {most:d} failures. If this column counts something else, "
        "use {use:--column count=}."
    ),
    "no-register": N_(
        "No column of {register:q} lists the log's machines, such as {assets:qlist}, with one row "
        "for each. In the register, write their names as they are in the log."
    ),
    "register-found": N_(
        "{register:q} looks like an asset register. It was not used, because it lists machines "
        "that have no stop ({count}). If the log also covers those machines, name the register "
        "with {use:--register}."
    ),
    "register-joined": N_(
        "{register:q} was used as the asset register. Machines added from it, which have no stop: "
        "{count}."
    ),
    "not-in-register": N_(
        "The register does not list {assets:qlist}. Add them, or check their spelling."
    ),
    "before-service": _before_service,
    "no-stops": N_("No row records a stop. Check the work types and the counts."),
    "merged-durations": N_(
        "A cell of column {column:q} is merged over several rows, and was counted once "
        "({rows:rows}). To count a stop on each row, give each its own duration."
    ),
    "repeated-rows": N_(
        "Some rows repeat a stop, for example once for each part or technician ({rows:rows}). The "
        "stop was counted once, and so was a cost that is the same on each of its rows."
    ),
    "merged-stops": N_(
        "Rows whose times touch or overlap, or that share a work order, were merged into one stop "
        "({rows:rows})."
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
