"""The sentences about issuing a plan."""

from bathtub.core.option_specs import N_
from bathtub.report.wording import Messages

MESSAGES: Messages = {
    "nothing-to-issue": N_(
        "This plan has no task, so there is nothing to issue. Add a task to the plan, or bring the "
        "plant's present plan."
    ),
    "bad-first-day": N_(
        "A plan that is issued today cannot start on {value:q}. Choose today or a later date, "
        "written like 2027-01-31."
    ),
    "nothing-accepted": N_(
        "No proposed change is accepted, so the next issue would be the same as the last. Accept "
        "at least one change."
    ),
    "issued-elsewhere": N_(
        "The issues of this plan have changed in another tab, so nothing was issued from this one. "
        "The page now shows the plan in force."
    ),
    "plan-is-draft": N_(
        "The plan shown here is the draft, which may differ from the plan in force: issue "
        "{number:d} of {date:date}. Download that issue from the study in the app, in step 4."
    ),
    "issued-unconfirmed": N_(
        "This plan was issued before anyone had confirmed how {file} is read. If the reading is "
        "wrong, so are the figures."
    ),
}
