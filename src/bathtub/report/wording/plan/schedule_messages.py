"""What a plan says about the days on which its work falls."""

from bathtub.core.option_specs import N_
from bathtub.report.wording import Messages

MESSAGES: Messages = {
    "open-days-assumed": N_(
        "The plant's opening days were not given. So work is put on Monday to Friday, but a task "
        "that comes more often than weekly runs all seven days. To give them, use {use:--calendar}."
    ),
    "open-days-with-log": N_(
        "A plan takes its open days from its log. Give “calendar” and “closed” when the log is "
        "read."
    ),
}
