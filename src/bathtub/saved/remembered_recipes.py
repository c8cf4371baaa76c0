"""Reading a new file with the confirmed recipe of an earlier study that had the same headers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.history import shaping
from bathtub.saved.contents import Contents
from bathtub.saved.saved_study import SavedStudy
from bathtub.tables.cells.text import fold
from bathtub.tables.reshaping.conditions import split_condition
from bathtub.tables.table import Table

# Two files have the same layout if at least this share of all their headers is in both files.
# The share is a judgement: it lets a column or two come or go between exports of one system.
_LEAST_SHARED_HEADERS = 0.6
# The keys of a recipe that describe a layout. The other keys are about one plant, period or row.
_LAYOUT_KEYS = (
    *("sheet", "encoding", "decimal", "dates", "columns", "units", "types", "kind_of", "minor"),
    *("block", "later_headers", "same_columns", "sheets_are", "unpivot", "swap_dates", "fill_down"),
    *("hours_run", "daily_rows", "zero", "overlaps", "open_orders", "routine", "free_text"),
)


def layout_of(saved: SavedStudy) -> list[str]:
    """Return the sorted headers of the longest sheet that the study reads."""
    sheets = shaping.chosen_sheets(saved.sources(), saved.proposal().recipe)
    return sorted(_headers(max(sheets, key=len)))


def _headers(table: Table) -> set[str]:
    """Return the table's headers in lower case, without accents, spaces or signs.

    Headers with no letter are left out, since a column for each day has a new header each month.
    """
    return {fold(header) for header in table.leaves if any(map(str.isalpha, header))}


def remembered(saved: SavedStudy, others: Iterable[Contents]) -> Contents | None:
    """Return a new study's contents, with the recipe of the most similar study among `others`.

    Return None if no confirmed study has the same layout, or if its recipe gives no table here.
    """
    try:
        sheets = [_headers(table) for table in saved.sources().tables]
    except Refusal:
        return None

    def likeness(other: Contents) -> float:
        """Return the highest share of headers that a new sheet has in common with `other`."""
        layout = set(other.layout)
        return max(len(layout & headers) / len(layout | headers) for headers in sheets)

    most_similar = max((other for other in others if other.layout), key=likeness, default=None)
    if most_similar is None or likeness(most_similar) < _LEAST_SHARED_HEADERS:
        return None
    recipe = _layout_choices(most_similar.settings.get("log", {}))
    # The sheet may have another name this month.
    recipe_without_sheet = {key: value for key, value in recipe.items() if key != "sheet"}
    for log_choices in (recipe, recipe_without_sheet):
        settings = {**saved.contents.settings, "log": log_choices}
        contents = replace(saved.contents, settings=settings, layout=most_similar.layout)
        try:
            replace(saved, contents=contents).proposal()
        except Refusal:
            continue
        return contents
    return None


def _layout_choices(log_choices: Mapping[str, Any]) -> dict[str, Any]:
    """Return the part of a study's [log] settings that holds for any file of the same layout.

    A condition that leaves rows out, such as "Cause!=NIL", belongs to the layout. A condition that
    picks rows, or that leaves out a machine, belongs to the one study.
    """
    choices = {key: log_choices[key] for key in _LAYOUT_KEYS if key in log_choices}
    machine_header = log_choices.get("columns", {}).get("asset")
    for condition in log_choices.get("where", ()):
        header, sign, _ = split_condition(condition)
        if "!" in sign and header != machine_header:
            choices.setdefault("where", []).append(condition)
    return choices
