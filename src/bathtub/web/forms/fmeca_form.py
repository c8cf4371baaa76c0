"""Saving the fields of an FMECA row, from the table of rows or from the page of one row."""

from collections.abc import Mapping
from typing import Any, cast

from bathtub.core import checks
from bathtub.decisions.fmeca.worksheet import RESIDUALS, SCORES, FmecaItem
from bathtub.report.sections.decisions.fmeca_report import TEXT_HEADERS
from bathtub.saved.contents import RowEdit
from bathtub.saved.fmeca_edits import fields_of
from bathtub.web.change_wording import FIELD_LABELS
from bathtub.web.forms.fields import LONGEST_TEXT, YES_OR_NO
from bathtub.web.visit import Visit

FMECA_PAGE_ROWS = 20


def rows_of_asset(visit: Visit) -> dict[str, FmecaItem]:
    """Return the FMECA rows that apply to the chosen machine, by key."""
    concerns_asset = visit.saved.concerns(visit.asset)
    return {key: item for key, item in visit.saved.rows().items() if concerns_asset(item)}


def typed_row(visit: Visit, prefix: str = "") -> dict[str, Any]:
    """Return the checked value of each field of a row that the form has, or None for a blank.

    In a form of several rows, the names of one row's fields begin with `prefix`.
    """
    typed: dict[str, Any] = {
        name: visit.text(prefix + name)[:LONGEST_TEXT] or None for name in TEXT_HEADERS
    }
    typed["safety"] = YES_OR_NO.get(visit.text(f"{prefix}safety"))
    for name in (*SCORES, *RESIDUALS):
        label = visit.t(FIELD_LABELS[name])
        score = visit.number(prefix + name, label)
        typed[name] = (
            None if score is None else checks.count(label, score, visit.saved.fmeca().scale.top)
        )
    return {name: value for name, value in typed.items() if prefix + name in visit.form}


def edit_row(visit: Visit, key: str, item: FmecaItem, typed: Mapping[str, Any]) -> None:
    """Add the typed values that differ from `item` to the edits of the row with that key."""
    changes = {name: value for name, value in typed.items() if value != getattr(item, name, False)}
    if changes:
        edits = visit.workspace.contents.scores
        edit = {"of": fields_of(item, visit.saved.naming()), **edits.get(key, {}), **changes}
        visit.workspace.update(scores={**edits, key: cast(RowEdit, edit)})
