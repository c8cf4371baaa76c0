"""What users have corrected in the components and modes drawn from free text."""

from collections.abc import Mapping
from dataclasses import dataclass

from bathtub.core.findings import Refusal
from bathtub.history.recipe import Recipe
from bathtub.tables import stored_files
from bathtub.tables.formats import workbook
from bathtub.tables.read_tables import name_of, read_bytes

DRAWN = ("component", "mode")
IGNORED = "-"
"""Typed in the workbook in place of a label, it leaves those rows unclassified."""
ByRole = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True, slots=True)
class Corrections:
    """For each role, the label to give: to a whole wording, to any that holds some words, or in
    place of another label. An empty one is no label.
    """

    by_wording: ByRole
    by_words: ByRole
    renamed: ByRole

    @property
    def labels_named(self) -> tuple[str, ...]:
        """The components that a renaming relies on, and that next month's log must still give."""
        return tuple(sorted(self.renamed["component"]))


def corrections_of(options: Recipe) -> Corrections:
    exact: dict[str, dict[str, str]] = {role: {} for role in DRAWN}
    renamed: dict[str, dict[str, str]] = {role: {} for role in DRAWN}
    if options.wordings:
        sheets = _sheets(options.wordings)
        for role in DRAWN:
            renamed[role] = _typed(sheets[role], role, "new", options.wordings)
            exact[role] = _typed(sheets["wording"], "wording", f"new_{role}", options.wordings)
    return Corrections(
        exact,
        {"component": options.component_of, "mode": options.mode_of},
        {role: {**own, **options.merge} for role, own in renamed.items()},
    )


Sheet = Mapping[str, list[str | None]]


def _sheets(path: str) -> dict[str, Sheet]:
    """By the key sheet's codes, so that the workbook's language and column order are free."""
    data, name = read_bytes(path), name_of(path)
    key = stored_files.read_key(data, name, "wordings")
    codes = {header: code for code, header in key.get("columns", {}).items()}
    found: dict[str, Sheet] = {}
    for code, sheet in key.get("sheets", {}).items():
        for grid in workbook.read_sheets(data, only=sheet):
            if not isinstance(grid, tuple) and grid.cells.height:
                columns = grid.cells.get_columns()
                found[code] = {codes.get(own[0], ""): own[1:].to_list() for own in columns}
    if not {*DRAWN, "wording"} <= found.keys():
        raise Refusal("not-wordings", file=name)
    return found


def _typed(sheet: Sheet, old: str, new: str, path: str) -> dict[str, str]:
    if old not in sheet or new not in sheet:
        raise Refusal("not-wordings", file=name_of(path))
    pairs = zip(sheet[old], sheet[new], strict=True)
    return {was: "" if now.strip() == IGNORED else now.strip() for was, now in pairs if was and now}
