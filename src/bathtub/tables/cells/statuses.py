"""How a life ended, as people write it: in a failure, or suspended."""

import polars as pl

from bathtub.tables.cells.text import fold, yes_or_no
from bathtub.tables.column_profile import Profile

FAILED, SUSPENDED, LEFT = 1, 0, -1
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
    texts = [text for text, _ in column.commonest]
    return bool(texts) and all(_status(text, False) is not None for text in texts)


def says_suspended(label: str) -> bool:
    """In full, as it may stand among failure modes called A, B and C."""
    return len(fold(label)) > 2 and _STATUSES.get(fold(label)) == SUSPENDED


def is_inverted(column: Profile) -> bool:
    """Whether the header asks if the unit is censored, so that yes is no failure."""
    return "censored" in column.meanings and "failure" not in column.meanings


def statuses_by_cell(cells: pl.Series, inverted: bool) -> dict[str, int | None]:
    """What each text means, None if it is unknown. A blank is the opposite of a single mark."""
    known = {cell: _status(cell, inverted) for cell in cells.unique(maintain_order=True)}
    # Alone with suspensions, E is an event. Beside F, it is the end of the watch.
    if any(status == FAILED and fold(cell) != "e" for cell, status in known.items()):
        known |= {cell: SUSPENDED for cell in known if fold(cell) == "e"}
    marks = [status for cell, status in known.items() if cell]
    if "" in known and len(marks) == 1 and marks[0] is not None:
        known[""] = FAILED if marks[0] == SUSPENDED else SUSPENDED
    return known


def _status(cell: str, inverted: bool) -> int | None:
    if cell == "-1":
        return LEFT
    truth = yes_or_no(cell)
    return _STATUSES.get(fold(cell)) if truth is None else int(truth != inverted)
