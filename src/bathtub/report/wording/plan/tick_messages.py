"""The refusals of a tick, of a meter's reading, and of an answer about a meter."""

from bathtub.core.option_specs import N_
from bathtub.report.wording import Messages

MESSAGES: Messages = {
    "record-date-unread": N_("{value:q} is not a date. Write it as {example}."),
    "record-in-future": N_(
        "{date:date} is in the future, so nothing was saved. Today is {today:date}."
    ),
    "reading-ambiguous": N_(
        "{value:q} may have thousands or decimals. Write {plain} with no mark, or give at most two "
        "decimals."
    ),
    "reading-out-of-range": N_("A meter cannot show {value:q}. Type the figure that it shows."),
    "reading-missing": N_("Type the figure that the meter shows."),
    "reading-exists": N_(
        "This meter already has a reading of {value:n12} on {date:date}. Delete that one first."
    ),
    "meter-not-issued": N_("No task of the issued plan is due by this meter. Reload the page."),
    "meter-answer-impossible": N_(
        "With these figures the meter would have run backwards. The old count must end at "
        "{earlier:n12} or more, and the new count must start at {later:n12} or less."
    ),
    "note-too-long": N_("A note can have at most {most:d} characters. Shorten it."),
    "note-without-tick": N_(
        "A task has a note but its box is not ticked, so nothing was saved. Tick the box, or clear "
        "the note."
    ),
    "skip-without-reason": N_("Say in the note why the task is skipped."),
    "nothing-ticked": N_("No task is ticked. Tick the box of at least one task."),
    "task-not-issued": N_("This task is not in the issued plan. Reload the page."),
    "tick-before-issue": N_(
        "{date:date} is before this task was issued, on {issued:date}. Check the date."
    ),
    "tick-exists": N_(
        "This task is already recorded on {date:date}. Correct that record under “Work done”."
    ),
}
