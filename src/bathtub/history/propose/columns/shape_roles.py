"""Score the roles that tell a log's shape: an order's status, a state, a flag, an outcome."""

from collections.abc import Callable

import numpy as np

from bathtub.history import cell_words
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.consistency import Column, Consistency
from bathtub.history.propose.columns.role_headers import PLAIN, named, rules
from bathtub.history.recipe import PLANNED
from bathtub.roles.schema import NEVER, Check, Role
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.cells.statuses import SUSPENDED, is_status, statuses_by_cell
from bathtub.tables.cells.text import yes_or_no
from bathtub.tables.column_profile import Profile


def shape_roles() -> list[Role]:
    """Return the roles that say what a row is, when it is not simply a stop."""
    return [
        Role("outcome", outcome_points, asked=True),
        Role("state", _state, asked=True),
        Role("stopped", _stopped, asked=True),
        Role(
            "status",
            _status,
            companions=lambda _, unread: [column for column in unread if _status(column) > 0],
        ),
    ]


# With this share of cells such as "Stopped", a column surely holds states.
_SOME_STOPPED = 0.1
# Otherwise most rows must end within about two minutes of the start of the next.
_GAP_TOLERANCE_HOURS = 0.03
_MOSTLY_END_TO_END = 0.7


def shape_checks(checks: Consistency) -> list[Check]:
    """Return the checks that a state and an outcome must pass against the times of the log."""

    def states_follow_one_another(
        asset: Column,
        start: Column,
        start_time: Column,
        end: Column,
        downtime: Column,
        state: Column,
    ) -> float:
        """Rule out a column of states unless each row lasts until its machine's next row."""
        if state is None:
            return 0.0
        if start is None or not (start_time or checks.timed(start).any()):
            return NEVER
        surely_states = state.share_that(kind_words.is_stopped) >= _SOME_STOPPED
        if surely_states or (end is None and downtime is None):
            return 0.0
        rows, gaps = checks.gaps(asset, start, start_time)
        if downtime is not None:
            stopped = ~state.sample.is_in(
                [text for text, _ in state.commonest if running_test(state)(text)]
            )
            # Maximo writes the downtime on the row that ends the stop.
            if not downtime.numbers[stopped.fill_null(False).to_numpy()].any():
                return 0.0
        spanned = checks.spans(start, end, start_time, None).hours if end else None
        lengths = [spanned] if spanned is not None else []
        if downtime is not None:
            spelled = downtime.durations.spelled.to_numpy()
            lengths += [np.fmax(downtime.numbers * hours, spelled) for hours in HOURS_IN.values()]
        tiled = max(
            np.isclose(length[rows[:-1]], gaps, atol=_GAP_TOLERANCE_HOURS).sum()
            for length in lengths
        )
        return 0.0 if tiled >= _MOSTLY_END_TO_END * max((~np.isnan(gaps)).sum(), 1) else NEVER

    span = ("asset", "start", "start_time", "end", "downtime")
    return [
        Check((*span, "state"), states_follow_one_another),
        Check(("start", "tbf", "outcome"), _outcome_of_a_life),
    ]


# Words such as "Suspended" nearly prove the role. Yes and no could answer any question.
_YES_NO_OUTCOME_BONUS = 1.0
_WORDED_OUTCOME_BONUS = 5.0


def outcome_points(column: Profile) -> float:
    """Return a column's points as the outcome of a life: failed or suspended.

    "Preventive" and "Panne" are work types, and keep that role.
    """
    points = rules()["outcome"].points(column, silent=0.0)
    if points == NEVER or not is_status(column) or (column.is_answer and points == 0):
        return NEVER
    statuses = statuses_by_cell(column.sample.fill_null(""), "censored" in column.meanings)
    suspended = [text for text, status in statuses.items() if status == SUSPENDED]
    if not suspended or any(kind_words.kind_of_type(text) == PLANNED for text in suspended):
        return NEVER
    return points + (_YES_NO_OUTCOME_BONUS if column.is_answer else _WORDED_OUTCOME_BONUS)


# Enough for a column called "Time" or "Hours" to be read as lives.
_VAGUE_LIVES_BONUS = 3.0


def _outcome_of_a_life(start: Column, tbf: Column, outcome: Column) -> float:
    """Require a column of lives beside an outcome. With no dates, its header may be vague."""
    if outcome is None:
        return 0.0
    if tbf is None or (start is not None and not named("tbf", tbf)):
        return NEVER
    return 0.0 if named("tbf", tbf) else _VAGUE_LIVES_BONUS


# In a log of states, a fair share of the rows say that the machine runs, but not all.
_LEAST_RUNNING = 0.15
_MOST_RUNNING = 0.95
# Where no word for running is known, a short list with "Fault" on some rows may still be states.
_LEAST_FAULTY = 0.1
_MOST_FAULTY = 0.7
_MOST_STATES = 8
# Both are close enough to no column at all to become a question.
_UNKNOWN_STATES_POINTS = 1.0
_DOUBTFUL_STATES_POINTS = 1.2
# Clear states must win over the same column read as a work type or a status.
_CLEAR_STATES_BONUS = 3


def _state(column: Profile) -> float:
    """Return a column's points as the state of the machine: running or stopped."""
    points = rules()["state"].points(column, silent=0.0)
    if (
        points == NEVER
        or not column.is_label
        or (column.is_answer and "run" not in column.meanings)
    ):
        return NEVER
    if not _LEAST_RUNNING <= column.share_that(running_test(column)) <= _MOST_RUNNING:
        # Beside "Fault", another state may mean running in words that we do not know. We then ask.
        faulty = _LEAST_FAULTY <= column.share_that(_names_a_fault) <= _MOST_FAULTY
        few_statuses = "status" in column.meanings and column.distinct <= _MOST_STATES
        return _UNKNOWN_STATES_POINTS if faulty and few_statuses else NEVER
    # "OK" may be said of a job as well as of a machine.
    plainly = column.is_answer or column.share_that(_plainly_running) >= _LEAST_RUNNING
    return points + _CLEAR_STATES_BONUS if plainly or points >= PLAIN else _DOUBTFUL_STATES_POINTS


def running_test(column: Profile) -> Callable[[str], bool]:
    """Return the test of whether a cell of this column means that the machine runs.

    Under a header such as "Running", the cells say yes or no.
    """
    return _says_yes if column.is_answer else cell_words.is_running


def _names_a_fault(text: str) -> bool:
    return cell_words.any_of("failure").fullmatch(cell_words.plain(text)) is not None


def _says_yes(text: str) -> bool:
    return bool(yes_or_no(text))


def _plainly_running(text: str) -> bool:
    """Return whether a text means running, and could not be said of a job as "OK" can."""
    is_vague = cell_words.plain(text) in ("ok", "normal", "on", "up")
    return cell_words.is_running(text) and not is_vague


# A flag in words says "Running" or "Stopped", with perhaps a variant of each.
_MOST_FLAG_VALUES = 4
# Cells of yes and no speak for a flag, rather than another role with the same header.
_YES_NO_FLAG_BONUS = 1


def _stopped(column: Profile) -> float:
    """Return a column's points as the flag that says whether a job stopped the machine."""
    points = rules()["stopped"].points(column)
    if points == NEVER or column.unit:
        return NEVER
    if not column.is_answer:
        worded = (
            2 <= column.distinct <= _MOST_FLAG_VALUES
            and 0 < column.share_that(cell_words.is_running) < 1
        )
        return points if worded and column.meanings & {"machine", "asset"} else NEVER
    ticked = all(yes_or_no(text) for text, _ in column.commonest)
    # Under "Failure", yes and no tell failures from other work. SAP's "Breakdown" is a tick.
    return points + _YES_NO_FLAG_BONUS if ticked or "failure" not in column.meanings else NEVER


# With no known header, a short list that has "Cancelled" is read without a question.
_UNNAMED_STATUS_POINTS = 2.0
_MOST_STATUSES = 10
# A column with more values is no status, and searching all of them would be slow.
_MOST_STATUSES_SEARCHED = 500


def _status(column: Profile) -> float:
    """Return a column's points as the order's status.

    A status is read only if some order is cancelled, deleted or not started.
    """
    points = rules()["status"].points(column, silent=0.0)
    if points == NEVER or not column.is_label:
        return NEVER
    if column.is_answer:
        return points if "cancelled" in column.meanings else NEVER
    if points == 0:
        if column.distinct <= _MOST_STATUSES and column.share_that(cell_words.says_cancelled):
            return _UNNAMED_STATUS_POINTS
        return NEVER
    texts = column.once(
        "texts", lambda: column.cells.drop_nulls().unique().sort().head(_MOST_STATUSES_SEARCHED)
    )
    return points if any(map(cell_words.is_cancelled, texts)) else NEVER
