"""The sentences on an edited plan workbook, and on the files that hand a plan to other systems."""

from bathtub.core.option_specs import N_
from bathtub.report.wording import Messages

MESSAGES: Messages = {
    "saving-withdrawn": N_(
        "The saving is withdrawn on {rows:rows}: it was for another frequency, operation or "
        "machine, and the workbook does not hold the lives of the parts. To have it worked out "
        "again, make the same change in the app."
    ),
    "saving-unchecked": N_(
        "This workbook is of an earlier version, which cannot show whether the frequency was "
        "edited on {rows:rows}. If it was, the saving and the spares there are wrong: make the "
        "plan again from the log."
    ),
    "edited-options-unused": N_(
        "The workbook holds neither the log nor the lives of the parts, so these options had no "
        "effect: {options:options}. To apply them, make the plan again from the log."
    ),
    "stock-withdrawn": N_(
        "No stock is given for {names:qlist}, because an exchange of these parts was changed, "
        "added or removed. To have the stock worked out again, make the same change in the app."
    ),
    "first-due-far": N_(
        "On {rows:rows}, the first date is well over one interval away, and no work is due before "
        "it. If the frequency was shortened, bring that date forward."
    ),
    "not-a-meter-unit": N_(
        "{value:q} is no unit of a meter. Write an interval of time in the column of frequencies."
    ),
    "two-meter-intervals": N_(
        "{value:q} differs from the meter interval on the same row. Clear one of the two."
    ),
    "nothing-to-export": N_(
        "The plan has no task to put in {name}, so that file was not made. It needs a task with a "
        "frequency or a date."
    ),
    "calendar-is-a-guide": N_(
        "A calendar cannot follow a meter, nor the day on which work was done. For these tasks, "
        "its dates are only a guide, or are missing: {names:qlist}."
    ),
    "export-untried": N_(
        "The file for {system} follows that vendor's published source code, but has never been "
        "imported into a live system. Try a few rows first."
    ),
    "table-untried": N_(
        "The plain table follows no vendor's format, and has never been imported into a live "
        "system. Match its columns to those of your system, with “id” as the key."
    ),
    "export-leaves-out-meters": N_(
        "{system} cannot import a task by meter alone. These are left out: {names:qlist}."
    ),
    "export-leaves-out-undated": N_(
        "These have no frequency and no date, and are left out of the file for {system}: "
        "{names:qlist}."
    ),
    "export-leaves-out-one-offs": N_(
        "{system} imports only recurring tasks here. Enter these as work orders: {names:qlist}."
    ),
    "export-without-meters": N_(
        "{system} will repeat these by time alone, and their meter is only in the description: "
        "{names:qlist}."
    ),
    "export-without-floating": N_(
        "{system} will count these from their due date, and not from when they were last done: "
        "{names:qlist}."
    ),
    "export-without-shutdowns": N_(
        "{system} does not know your shutdowns. After their first date, move these by hand: "
        "{names:qlist}."
    ),
    "export-by-date": N_(
        "Bathtub repeats monthly work on a weekday, such as the second Tuesday. {system} repeats "
        "it on a date, so later dates will differ by some days, and may fall on a weekend."
    ),
    "export-without-closed-days": N_(
        "{system} does not know the days on which the plant is closed, and will put work on them."
    ),
    "odoo-import": N_(
        "In Odoo, import the file into Maintenance Requests. Each machine must be an equipment of "
        "the same name, or Odoo stops and asks. A second import updates the first request of each "
        "task, but not those that Odoo has made since, and deletes none."
    ),
    "atlas-import": N_(
        "In Atlas, import the file as Preventive Maintenance. A machine that is not an asset of "
        "the same name is left unlinked, with no warning. A second import doubles every task, "
        "unless you fill the column “ID” with Atlas's own numbers. Without a licence, Atlas may "
        "limit the number of tasks."
    ),
}
