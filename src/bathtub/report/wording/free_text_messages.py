"""Components and modes drawn from free text."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_LEFT = {
    "component": N_("No component was found for {share:%0} of the failures."),
    "mode": N_("No mode was found for {share:%0} of the failures."),
}


def _text_read(t: Translator, values: Values) -> str:
    text = t(
        "The {wordings:d} wordings of {columns:qlist} are too many to be categories, so they were "
        "grouped by the parts and symptoms that they name. Correct the groups in the "
        "wordings.xlsx of a check, or keep the text with {use:--free-text keep}.",
        **values,
    )
    left = [t(_LEFT[role], share=share) for role, share in values["unclassified"].items() if share]
    return " ".join([text, *left])


MESSAGES: Messages = {
    "text-read": _text_read,
    "routine-work": N_(
        "Wordings such as {example:q} were read as planned work ({rows:rows}). {use:--routine "
        "failure} counts them as failures."
    ),
    "not-wordings": N_(
        "This is not a workbook of wordings of Bathtub's, or its sheets or headers were renamed. "
        "Start again from the one that Bathtub writes."
    ),
}
