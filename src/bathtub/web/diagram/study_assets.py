"""Making a block of a diagram from a machine of a saved study."""

from functools import partial
from typing import Any

from bathtub.analysis.fleet import fleet
from bathtub.core.findings import Refusal
from bathtub.saved.saved_study import SavedStudy
from bathtub.web.diagram import editor
from bathtub.web.diagram.outline import Outline, Piece
from bathtub.web.routes import entry_for
from bathtub.web.visit import Visit

_MOST_ASSETS = 2000  # A longer drop-down list makes the page slow.


def assets_of_study(visit: Visit, study_id: str) -> dict[str, dict[str, Any]]:
    """Return the figures of each machine of a study that has an MTBF in hours, the worst first."""
    entry, store = entry_for(visit, study_id), visit.site.store
    if entry is None or entry.kind != "study":
        return {}
    open_study = visit.site.open_studies.get(entry.id)
    try:
        with open_study.lock:
            contents = store.revision(entry.id, entry.head).contents
            log = SavedStudy(contents, partial(store.file, entry.id), open_study.memo).log()
            machines = open_study.memo("fleet", log, lambda: fleet(log)).groups.drop_nulls("mtbf")
    except Refusal:
        return {}
    if log.unit != "h":
        return {}
    return {machine["asset"]: machine for machine in machines.head(_MOST_ASSETS).to_dicts()}


def add_asset(visit: Visit, outline: Outline) -> Piece:
    """Add the machine that the form names to the top group, and return its block.

    The MTBF and the MTTR are copied, so that the diagram does not depend on the study.
    """
    machine = assets_of_study(visit, visit.text("study")).get(visit.text("asset"))
    if machine is None:
        raise Refusal("no-such-subject", value=visit.text("asset"))
    piece = outline.new_piece(machine["asset"], "mtbf", numbered=False)
    piece.keys = {key: float(f"{machine[key]:.6g}") for key in ("mtbf", "mttr") if machine[key]}
    editor.add_to(outline, outline.top, piece)
    return piece
