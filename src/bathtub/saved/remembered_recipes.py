"""A confirmed recipe is remembered by the headers of its file, for the next file that has them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.history import shaping
from bathtub.saved.contents import Contents
from bathtub.saved.saved_study import SavedStudy
from bathtub.tables.cells.text import fold
from bathtub.tables.reshaping.conditions import split_condition
from bathtub.tables.table import Table

# Two files have one layout if this share of all their headers is in both. A column may come or go.
_SAME_LAYOUT = 0.6
# What a recipe says of the layout. The rest is about one plant, one period or one row.
_OF_THE_LAYOUT = (
    *("sheet", "encoding", "decimal", "dates", "columns", "units", "types", "kind_of", "minor"),
    *("block", "later_headers", "same_columns", "sheets_are", "unpivot", "swap_dates", "fill_down"),
    *("hours_run", "daily_rows", "zero", "overlaps", "open_orders", "routine", "free_text"),
)


def layout_of(saved: SavedStudy) -> list[str]:
    """The headers of the longest sheet that the study reads."""
    return sorted(
        _headers(max(shaping.chosen_sheets(saved.sources(), saved.proposal().recipe), key=len))
    )


def _headers(table: Table) -> set[str]:
    """Figures are left out, since a column for each day has other headers each month."""
    return {fold(leaf) for leaf in table.leaves if any(map(str.isalpha, leaf))}


def remembered(saved: SavedStudy, others: Iterable[Contents]) -> Contents | None:
    """A new study's contents, with the recipe of the study in `others` that is most like it."""
    try:
        sheets = [_headers(table) for table in saved.sources().tables]
    except Refusal:
        return None

    def likeness(other: Contents) -> float:
        known = set(other.layout)
        return max(len(known & headers) / max(len(known | headers), 1) for headers in sheets)

    best = max((other for other in others if other.layout), key=likeness, default=None)
    if best is None or likeness(best) < _SAME_LAYOUT:
        return None
    earlier = best.settings.get("log", {})
    recipe: dict[str, Any] = {key: earlier[key] for key in _OF_THE_LAYOUT if key in earlier}
    # Rows that are left out, such as "NIL", go with the layout. Rows that are picked do not.
    machine = earlier.get("columns", {}).get("asset")
    conditions = [(own, *split_condition(own)) for own in earlier.get("where", ())]
    where = [own for own, header, sign, _ in conditions if "!" in sign and header != machine]
    recipe |= {"where": where} if where else {}
    for keywords in (recipe, {key: own for key, own in recipe.items() if key != "sheet"}):
        settings = {**saved.contents.settings, "log": keywords}
        contents = replace(saved.contents, settings=settings, layout=best.layout)
        try:
            replace(saved, contents=contents).proposal()
        except Refusal:
            continue  # The sheet may have another name this month.
        return contents
    return None
