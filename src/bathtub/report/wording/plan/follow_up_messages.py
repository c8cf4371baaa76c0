"""The sentences about the months in which an issued plan can be reviewed."""

from bathtub.core.option_specs import N_
from bathtub.report.wording import Messages

MESSAGES: Messages = {
    "month-not-in-log": N_(
        "The log does not cover this month: it runs from {first:date} to {last:date}. Only the "
        "plan is reviewed. Add this month's export, or record its stops, to see its failures."
    ),
    "log-of-one-moment": N_(
        "The log is still too short for a review. Record more stops, or add an export."
    ),
    "plan-issued-later": N_(
        "The plan was first issued on {date:date}, after this month. Choose a month from that "
        "date on to see the work done and the backlog."
    ),
}
