"""The steps of a recipe, the steps that are offered, and a result that is hard to believe."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_SIGNS = {
    "over-watched": N_("{assets:qlist} would be stopped for more hours than the log covers."),
    "mostly-stopped": N_("The typical machine would be stopped {share:%0} of the time."),
    "weeks-long": N_("The typical stop would last {hours:h3}, on machines that fail every week."),
    "under-resolution": N_(
        "The MTBF would be {mtbf:h3}, while the dates are only written to the nearest "
        "{resolution:h3}."
    ),
}


def _implausible(t: Translator, values: Values) -> str:
    columns = values["columns"]
    role = next((r for r in ("end", "end_time", "downtime", "ttr", "state") if r in columns), None)
    if values["sign"] == "under-resolution" or role is None:
        remedy = t(
            "Several machines may have been taken for one, or other work for failures. Check "
            "{use:--column asset=HEADER} and {use:--column type=HEADER}."
        )
        if "count" in columns:
            remedy = t(
                "Column {column:q} may not count failures. If so, use {use:--column count=}.",
                column=columns["count"],
            )
    elif role in ("end", "end_time"):
        remedy = t(
            "Column {column:q} may date the paperwork, not the restart. If so, name another with "
            "{use:--column end=HEADER}, or none.",
            column=columns[role],
        )
    else:
        remedy = t(
            "Column {column:q} may be in another unit, or may not be the length of a stop. Check "
            "{use:--unit} and {use:--column downtime=HEADER}.",
            column=columns[role],
        )
    if "asset" not in columns and values["sign"] != "under-resolution":
        remedy += " " + t("No column names the machine, so several may have been taken for one.")
    return f"{t(_SIGNS[values['sign']], **values)} {remedy}"


def _cell_corrected(t: Translator, values: Values) -> str:
    blank = t("a blank")
    was, now = (t.format_field(values[k], "q") if values[k] else blank for k in ("was", "now"))
    return t(
        "Corrected by the owner: in column {column:q}, {was} is read as {now} ({rows:rows}).",
        **{**values, "was": was, "now": now},
    )


MESSAGES: Messages = {
    "implausible": _implausible,
    "block-read": N_(
        "Only the cells {block} were read. To read the whole sheet, use {use:--block none}."
    ),
    "empty-block": N_("The cells {block} hold no table. Check their letters and their rows."),
    "later-headers": N_(
        "The header changes partway down ({rows:rows}), and the cells below it were put under the "
        "columns that it names. If that is wrong, use {use:--later-headers ignore}."
    ),
    "like-sheets-unread": N_(
        "{sheets:qlist}: same headers as the log, but not read. To read more sheets, name them all "
        "with {use:--sheet}."
    ),
    "column-absent": N_(
        "There is no column {column:q} in {parts_lacking:qlist}, so those rows have nothing in it. "
        "If it has another header there, use {use:--same-column OTHER=HEADER}."
    ),
    "unpivoted": N_(
        "The columns from {first:q} to {last:q} were read as {groups:d} like groups, and each one "
        "that is filled in became a row. If that is wrong, use {use:--unpivot none}."
    ),
    "dates-swapped": N_(
        "In column {column:q}, Excel had swapped the day and the month, and they were put back "
        "({rows:rows}). If that is wrong, use {use:--swap-dates none}."
    ),
    "filled-down": N_(
        "In column {column:q}, a blank cell was read as the one above it ({rows:rows}). If that "
        "is wrong, use {use:--fill-down none}."
    ),
    "date-built": N_(
        "The dates were made from {headers:qlist}. One with no day is the first of its month."
    ),
    "cell-corrected": _cell_corrected,
    "rows-left-out": N_("Left out by the owner: {rows:rows}."),
    "corrections-lost": N_(
        "Some corrections were not made, as their row has changed, is gone or now has a twin: "
        "{corrections:qlist}. Make them again, or remove them."
    ),
    "below-zero": N_(
        "{column:q} is below zero ({rows:rows}), and counts as unknown. Check those cells."
    ),
    "daily-rows-joined": N_(
        "These rows continue their machine's stop of the day before, which takes their hours "
        "({rows:rows}). If that is wrong, use {use:--daily-rows separate}."
    ),
    "minor-stops": N_(
        "Stops of under {minutes:n} min are minor: {count:d} of them, {hours:h} in all. They are "
        "no failures, and their time counts as running."
    ),
    "hours-run-read": N_(
        "Running time comes from column {column:q} of {sheet:q}, which gives hours run, not "
        "stops. If that is wrong, use {use:--hours-run sheet=none}."
    ),
    "hours-run-column": N_(
        "A column of the sheet of hours run was not recognised among {headers:qlist}. Name it with "
        "{use:--hours-run {key}=HEADER}."
    ),
    "hours-run-unread": N_(
        "In {sheet:q}, some hours or their dates cannot be read ({numbers:rows}), so the running "
        "time is too short. Correct them."
    ),
    "offer-minor": N_(
        "{share:%0} of the stops last under {minutes} min. If those are no failures, use "
        "{use:--minor}."
    ),
    "offer-daily-rows": N_(
        "Many rows last a whole day, and are followed by a row of the next day. If such rows are "
        "one stop, use {use:--daily-rows join}."
    ),
    "offer-fill-down": N_(
        "Column {column:q} is often blank under a name. If a blank stands for the machine above "
        "it, use {use:--fill-down}."
    ),
    "offer-kind-of": N_(
        "In column {column:q}, many rows hold {words:qlist}. If those are planned work, use "
        "{use:--kind-of}."
    ),
}
