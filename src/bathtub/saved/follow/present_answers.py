"""The user's answers about the present plan: corrected matches and declined changes."""

from typing import Annotated, TypedDict

from msgspec import Meta

LONGEST_ANSWER = 2000  # Far longer than the name of any machine or part.
_Text = Annotated[str, Meta(max_length=LONGEST_ANSWER)]


class PresentAnswer(TypedDict, total=False):
    """What the user has said of one listed task, or of all the tasks under one machine's name.

    `of` names the task in the history. `asset` and `component` are those of a `Correction`.
    """

    of: _Text
    asset: _Text
    component: _Text
    declined: bool
