"""The choices for reading a task list, as a saved study keeps them: one text under each key.

A key is "sheet", "headings", "fill_down", "dates", "encoding" or "confirm", or else one entry of a
mapping: "column:ROLE", "unit:ROLE" or "frequency:WORDING". Two tabs are merged key by key.
"""

from collections.abc import Mapping

from bathtub.inputs.task_list.task_list_choices import TaskListChoices


def choices_from(stored: Mapping[str, str]) -> TaskListChoices:
    """Return the keywords of `read_task_list` that the stored texts give."""

    def entries(prefix: str) -> dict[str, str]:
        return {key.removeprefix(prefix): stored[key] for key in stored if key.startswith(prefix)}

    return {
        "existing_columns": entries("column:"),
        "existing_sheet": stored.get("sheet") or None,
        "existing_units": entries("unit:"),
        "existing_frequencies": entries("frequency:"),
        "existing_headings": stored.get("headings") or None,
        "existing_fill_down": tuple(filter(None, stored.get("fill_down", "").split(","))),
        "existing_dates": stored.get("dates") or None,
        "existing_encoding": stored.get("encoding") or None,
        "existing_confirm": bool(stored.get("confirm")),
    }
