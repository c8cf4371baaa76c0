"""The wording of the findings on the parts used and on the stock of spares."""

from bathtub.core.option_specs import N_
from bathtub.report.wording import Messages

MESSAGES: Messages = {
    "unread-quantity": N_(
        "The quantity in {column:q} is not one number for each part ({rows:rows}). Each of those "
        "parts counts as one. Correct the cells if more were used."
    ),
    "parts-returned": N_(
        "A negative quantity of a part matches no use in the same job ({rows:rows}). It is not "
        "taken off the needs. Correct the quantity of the job that did not use the part."
    ),
    "parts-not-counted": N_(
        "Some parts are on rows that have no date in the period of the log ({rows:rows}). They "
        "are left out of the spares. Correct the dates to count them."
    ),
    "parts-not-named": N_(
        "Some jobs tell of a replacement, but the part could not be made out ({rows:rows}). They "
        "are not counted in the spares, so the needs may be higher. A column of parts settles "
        "this: {use:--column part=HEADER}."
    ),
    "no-parts-used": N_(
        "No stock of spares is given, because the log does not say which parts were used: it has "
        "no column of parts, and no row tells of replacing one. If a column "
        "lists the parts, name it: {use:--column part=HEADER}."
    ),
    "no-parts-listed": N_(
        "No stock of spares is given, because {column:q} names no part on the machines that are "
        "still in the plant."
    ),
    "spares-need-time": N_(
        "No stock of spares is given, because the log does not say how many days it covers. Give "
        "it a column of dates."
    ),
    "spares-need-longer-log": N_(
        "No stock of spares is given, because the log covers less than three months. That says "
        "too little of a year's needs."
    ),
    "parts-used-once": N_(
        "Parts that were used only once get no stock, because one use gives no rate ({count:d} "
        "in all). Keep one of each if it is slow to get and stops a machine."
    ),
    "exchanges-without-part": N_(
        "The log does not say which part is used to exchange {names:qlist}. Add those parts to "
        "the list of spares."
    ),
}
