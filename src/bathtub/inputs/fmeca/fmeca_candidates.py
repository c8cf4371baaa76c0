"""The columns offered for the main roles of an FMECA, and whether its reading needs confirming."""

from collections.abc import Sequence

from bathtub.core.proposals import Candidate, ReadingState, State
from bathtub.core.questions import Question
from bathtub.decisions.fmeca.worksheet import SCORES
from bathtub.inputs.fmeca.score_cells import is_score
from bathtub.roles.engine import Reading
from bathtub.roles.schema import NEVER, Role, Schema
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

MAIN_ROLES = ("component", "mode", *SCORES)
# These judgements only order the columns offered. A column of the wrong kind (text for a score, or
# the reverse) comes last, after a column that has another role, and after one with no fit header.
_NOT_NAMED, _WRONG_SHAPE, _TAKEN = -1.0, -6.0, -3.0


def reading_state(
    table: Table, schema: Schema, reading: Reading, questions: Sequence[Question], confirm: bool
) -> ReadingState:
    """Return whether the reading is sure, confirmed or proposed, with the columns to offer.

    It is sure if no question is open and the headers alone give a column to each main role.
    """
    settled = not questions and all(
        role in {*reading.columns, *reading.chosen} for role in MAIN_ROLES
    )
    state: State = "sure" if settled and not reading.chosen else "proposed"
    if confirm or (settled and reading.chosen):
        state = "confirmed"
    roles = {role.name: role for role in schema.roles}
    return ReadingState(state, {name: _ranked(roles[name], table, reading) for name in MAIN_ROLES})


def _ranked(role: Role, table: Table, reading: Reading) -> tuple[Candidate, ...]:
    """Return the candidates for a role: the one used, and then the others from best to worst."""
    used = reading.get(role.name)
    available = (*reading.unread(table), used)

    def candidate(column: Profile) -> Candidate:
        points = role.points(column)
        holds_scores = column.share_that(is_score) >= 0.5
        right_shape = holds_scores == (role.name in SCORES) and len(column.values)
        score_terms = {
            "header": _NOT_NAMED if points == NEVER else points,
            "shape": 0.0 if right_shape else _WRONG_SHAPE,
            "taken": 0.0 if column in available else _TAKEN,
        }
        return Candidate((column.header,), column.examples, role.name, column.header, score_terms)

    no_column = Candidate((), (), role.name, "")
    others = [
        candidate(column)
        for column in table.profiles
        if column is not used and (column.leaf or len(column.values))
    ]
    if used:
        others.append(no_column)
    others.sort(key=lambda other: -sum(other.terms.values()))
    return candidate(used) if used else no_column, *others
