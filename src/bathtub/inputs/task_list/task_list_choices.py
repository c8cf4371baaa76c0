"""The keywords that say how to read the plant's own task list, each with its option."""

from collections.abc import Mapping, Sequence
from typing import Annotated, TypedDict

from bathtub.core import option_specs
from bathtub.core.option_specs import N_, flag, option, pairs

HEADINGS = ("asset", "component", "none")
FILLED_ROLES = ("asset", "component", "frequency", "trade")
DATE_ORDERS = ("dmy", "mdy", "ymd")


class TaskListChoices(TypedDict, total=False):
    """How to read a task list. The names keep these keywords apart from those of the log."""

    existing_columns: Annotated[
        Mapping[str, str],
        pairs(
            "--existing-column",
            "ROLE=HEADER",
            N_(
                "Say which column of the task list has a role, as in task=Operation. Join several "
                "columns of frequencies or durations with +. With no HEADER, no column has that "
                "role."
            ),
        ),
    ]
    existing_sheet: Annotated[
        str | None,
        option(
            "--existing-sheet", "NAME", N_("The sheet of the task list, or several joined by +.")
        ),
    ]
    existing_units: Annotated[
        Mapping[str, str],
        pairs(
            "--existing-unit",
            "ROLE=UNIT",
            N_("The unit of bare numbers in the task list, as in duration=min or frequency=days."),
        ),
    ]
    existing_frequencies: Annotated[
        Mapping[str, str],
        pairs(
            "--existing-frequency",
            "WORDING=MEANING",
            N_(
                "Say what a frequency of the task list means, as in 'bimonthly=2 months'. The "
                "meaning none says that the task has no fixed frequency."
            ),
        ),
    ]
    existing_headings: Annotated[
        str | None,
        option(
            "--existing-headings",
            "asset|component|none",
            N_("What the heading rows of the task list name. With none, they are tasks."),
            option_specs.choice(*HEADINGS),
        ),
    ]
    existing_fill_down: Annotated[
        Sequence[str],
        option(
            "--existing-fill-down",
            "ROLES",
            N_(
                "The roles of the task list whose blank cells repeat the cell above, as in "
                "asset,component, or none."
            ),
            option_specs.choices(*FILLED_ROLES, "none"),
        ),
    ]
    existing_dates: Annotated[
        str | None,
        option(
            "--existing-dates",
            "dmy|mdy|ymd",
            N_("The order of day, month and year in the dates of the task list."),
            option_specs.choice(*DATE_ORDERS),
        ),
    ]
    existing_encoding: Annotated[
        str | None,
        option(
            "--existing-encoding",
            "NAME",
            N_("The character encoding of the task list, such as cp1252."),
        ),
    ]
    existing_confirm: Annotated[
        bool | None,
        flag("--existing-confirm", N_("Accept the reading of the task list as it stands.")),
    ]
