"""The sentences about the steps of a recipe, steps on offer, and results that are implausible."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

# The roles that can set the length of a stop. The first that the log has is the one to suspect.
_LENGTH_ROLES = ("end", "end_time", "downtime", "ttr", "state")
# What makes a result implausible, by the name of the sign.
_SIGNS = {
    "over-watched": N_("{assets:qlist} would be stopped for more hours than the log covers."),
    "mostly-stopped": N_("The typical machine would be stopped {share:%0} of the time."),
    "weeks-long": N_("The typical stop would last {hours:h3}, on machines that fail every week."),
    "under-resolution": N_(
        "The MTBF would be only {mtbf:h3}, while the dates are written to the nearest "
        "{resolution:h3}."
    ),
}


def _implausible(t: Translator, values: Values) -> str:
    """Say what is hard to believe in a result, and which column is probably misread."""
    columns = values["columns"]
    role = next((role for role in _LENGTH_ROLES if role in columns), None)
    too_many_failures = values["sign"] == "under-resolution"
    if too_many_failures or role is None:
        remedy = t(
            "Several machines may have been read as one, or other work may have been counted as "
            "failures. Check {use:--column asset=HEADER} and {use:--column type=HEADER}."
        )
        if "count" in columns:
            remedy = t(
                "Column {column:q} may count something other than failures. If so, use "
                "{use:--column count=}.",
                column=columns["count"],
            )
    elif role in ("end", "end_time"):
        remedy = t(
            "Column {column:q} may give the date of the paperwork, not of the restart. If so, "
            "name another column, or none, with {use:--column end=HEADER}.",
            column=columns[role],
        )
    else:
        remedy = t(
            "Column {column:q} may be in another unit, or may not be the length of a stop. Check "
            "{use:--unit} and {use:--column downtime=HEADER}.",
            column=columns[role],
        )
    if "asset" not in columns and not too_many_failures:
        remedy += " " + t(
            "No column names the machine, so several machines may have been read as one."
        )
    return f"{t(_SIGNS[values['sign']], **values)} {remedy}"


def _cell_corrected(t: Translator, values: Values) -> str:
    """Give the old and the new value of a cell that the user has corrected."""
    blank = t("a blank")
    was = t.format_field(values["was"], "q") if values["was"] else blank
    now = t.format_field(values["now"], "q") if values["now"] else blank
    return t(
        "Corrected by the user: in column {column:q}, {was} is read as {now} ({rows:rows}).",
        **{**values, "was": was, "now": now},
    )


MESSAGES: Messages = {
    "implausible": _implausible,
    "block-read": N_(
        "Only the cells {block} were read. To read the whole sheet, use {use:--block none}."
    ),
    "empty-block": N_(
        "The cells {block} hold no table. Check the column letters and the row numbers."
    ),
    "later-headers": N_(
        "The headers change partway down the table ({rows:rows}), so the rows below were read "
        "under the new headers. If that is wrong, use {use:--later-headers ignore}."
    ),
    "like-sheets-unread": N_(
        "These sheets have the same headers as the log, but were not read: {sheets:qlist}. To "
        "read more sheets, name them all with {use:--sheet}."
    ),
    "column-absent": N_(
        "There is no column {column:q} in {parts_lacking:qlist}, so it is blank on those rows. If "
        "the column has another header there, use {use:--same-column OTHER=HEADER}."
    ),
    "unpivoted": N_(
        "The columns from {first:q} to {last:q} were read as {groups:d} repeating groups, and "
        "each group that is filled in became a row. If that is wrong, use {use:--unpivot none}."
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
        "The dates were made from {headers:qlist}. A date with no day was set to the first of its "
        "month."
    ),
    "cell-corrected": _cell_corrected,
    "rows-left-out": N_("Left out by the user: {rows:rows}."),
    "corrections-lost": N_(
        "Some corrections were not made, because their row has changed, is gone or now has a "
        "duplicate: {corrections:qlist}. Make them again, or remove them."
    ),
    "below-zero": N_(
        "{column:q} is below zero ({rows:rows}), and counts as unknown. Check those cells."
    ),
    "daily-rows-joined": N_(
        "These rows continue a stop from the day before, so their hours were added to that stop "
        "({rows:rows}). If that is wrong, use {use:--daily-rows separate}."
    ),
    "minor-stops": N_(
        "Stops of under {minutes:n} min are minor: {count:d} of them, {hours:h} in all. They do "
        "not count as failures, and their time counts as running time."
    ),
    "hours-run-read": N_(
        "Running time comes from column {column:q} of {sheet:q}, which gives hours run, not "
        "stops. If that is wrong, use {use:--hours-run sheet=none}."
    ),
    "hours-run-column": N_(
        "In the sheet of hours run, a required column was not recognised among {headers:qlist}. "
        "Name it with {use:--hours-run {key}=HEADER}."
    ),
    "hours-run-unread": N_(
        "In {sheet:q}, some hours or their dates cannot be read ({numbers:rows}), so the running "
        "time is too short. Correct them."
    ),
    "offer-minor": N_(
        "{share:%0} of the stops last under {minutes} min. If those are not failures, use "
        "{use:--minor}."
    ),
    "offer-daily-rows": N_(
        "Many rows last a whole day, and are followed by a row of the next day. If such rows are "
        "one stop, use {use:--daily-rows join}."
    ),
    "offer-fill-down": N_(
        "Column {column:q} is often blank below a machine's name. If a blank means the same "
        "machine as above, use {use:--fill-down}."
    ),
    "offer-kind-of": N_(
        "In column {column:q}, many rows hold {words:qlist}. If those are planned work, use "
        "{use:--kind-of}."
    ),
}
