"""`bathtub review`."""

from typing import cast

from bathtub.commands import shared_options
from bathtub.commands.configured import Configured
from bathtub.commands.registry import Delivery, command, folder_for
from bathtub.core.option_specs import N_
from bathtub.core.questions import answered
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.settings.study_choices import ReviewChoices


@command(
    "review", N_("Compare a month with the month before, last year and your targets."), place=4
)
def review(
    paths: shared_options.LogArgument,
    settings: Configured,
    typed: ReviewChoices,
    reading: ReadChoices,
) -> Delivery:
    """Read a log, and compare one month with earlier months and with the site's targets."""
    import bathtub

    choices = cast(ReviewChoices, answered(settings.stored.review, typed))
    log = settings.log(paths, reading)
    if settings.saved is None:
        result = bathtub.review(log, **choices)
    else:
        from bathtub.saved.follow.plan_review import review_of_study

        result = review_of_study(settings.saved, log, **choices)
    inputs = (*paths, reading.get("register"))
    return Delivery(result, folder_for(paths[0], "review"), inputs=inputs, report=settings.report)
