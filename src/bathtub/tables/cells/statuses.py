"""How a life ended, as people write it: in a failure, or suspended."""

import polars as pl

from bathtub.tables.cells.text import fold, yes_or_no
from bathtub.tables.column_profile import Profile

# LEFT is left-censored: the unit was found failed, and the time of its failure is unknown.
FAILED, SUSPENDED, LEFT = 1, 0, -1
# A text of one or two letters may be the code of a failure mode.
_LONGEST_CODE = 2
_WORDS = {
    FAILED: "f, d, e, failed, failure, fail, event, dead, exact, broken, panne, defaillance, "
    "defaillant, casse, hs, falla, fallo, falha, repair, replacement, interval, i, intervalle",
    SUSPENDED: "s, c, r, susp, suspended, suspension, censored, right, right censored, survived, "
    "survivor, unfailed, not failed, no failure, running, still running, in service, alive, ok, "
    "end, fin, suspendu, suspendue, censure, censuree, en service, en marche, en vie, survivant, "
    "censurado, suspendido, suspenso, fim, preventive, preventif",
    LEFT: "l, left, left censored, gauche, censure a gauche",
}
_STATUSES = {fold(word): status for status, text in _WORDS.items() for word in text.split(",")}


def is_status(column: Profile) -> bool:
    """Return whether each of the column's commonest texts says how a life ended."""
    texts = [text for text, _ in column.commonest]
    return bool(texts) and all(_status(text, False) is not None for text in texts)


def says_suspended(label: str) -> bool:
    """Return whether a label is a whole word for a suspension, and not a letter such as C."""
    return len(fold(label)) > _LONGEST_CODE and _STATUSES.get(fold(label)) == SUSPENDED


def is_inverted(column: Profile) -> bool:
    """Return whether the header asks if the unit is censored, so that yes means no failure."""
    return "censored" in column.meanings and "failure" not in column.meanings


def statuses_by_cell(cells: pl.Series, inverted: bool) -> dict[str, int | None]:
    """Return the status that each distinct text means, or None for an unknown text.

    In a column with only one kind of mark, a blank means the opposite of that mark.
    """
    statuses = {cell: _status(cell, inverted) for cell in cells.unique(maintain_order=True)}
    # E means "event", unless another text such as F marks the failures. Then E means "end".
    if any(status == FAILED and fold(cell) != "e" for cell, status in statuses.items()):
        statuses |= {cell: SUSPENDED for cell in statuses if fold(cell) == "e"}
    marks = [status for cell, status in statuses.items() if cell]
    if "" in statuses and len(marks) == 1 and marks[0] is not None:
        statuses[""] = FAILED if marks[0] == SUSPENDED else SUSPENDED
    return statuses


def _status(cell: str, inverted: bool) -> int | None:
    if cell == "-1":
        return LEFT
    truth = yes_or_no(cell)
    return _STATUSES.get(fold(cell)) if truth is None else int(truth != inverted)
