"""The roles that tell a log's shape: an order's status, a machine's state, a flag, an outcome."""

from collections.abc import Callable

import numpy as np

from bathtub.history import cell_words
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.consistency import Column, Consistency
from bathtub.history.propose.columns.role_headers import named, rules
from bathtub.history.recipe import PLANNED
from bathtub.roles.schema import NEVER, Check, Role
from bathtub.tables.cells.durations import HOURS_IN
from bathtub.tables.cells.statuses import SUSPENDED, is_status, statuses_by_cell
from bathtub.tables.cells.text import yes_or_no
from bathtub.tables.column_profile import Profile


def shape_roles() -> list[Role]:
    return [
        Role("outcome", outcome_points, asked=True),
        Role("state", _state, asked=True),
        Role("stopped", _stopped, asked=True),
        Role("status", _status, companions=lambda _, unread: [c for c in unread if _status(c) > 0]),
    ]


def shape_checks(checks: Consistency) -> list[Check]:
    def states_follow_one_another(
        asset: Column,
        start: Column,
        start_time: Column,
        end: Column,
        downtime: Column,
        state: Column,
    ) -> float:
        if state is None:
            return 0.0
        if start is None or not (start_time or checks.timed(start).any()):
            return NEVER
        if (end is None and downtime is None) or state.share_that(kind_words.is_stopped) >= 0.1:
            return 0.0
        rows, gaps = checks.gaps(asset, start, start_time)
        if downtime is not None:
            stopped = ~state.sample.is_in([t for t, _ in state.commonest if running_test(state)(t)])
            # Maximo writes the downtime on the row that ends the stop.
            if not downtime.numbers[stopped.fill_null(False).to_numpy()].any():
                return 0.0
        own = checks.spans(start, end, start_time, None).hours if end else None
        lengths = [own] if own is not None else []
        if downtime is not None:
            spelled = downtime.durations.spelled.to_numpy()
            lengths += [np.fmax(downtime.numbers * hours, spelled) for hours in HOURS_IN.values()]
        tiled = max(np.isclose(length[rows[:-1]], gaps, atol=0.03).sum() for length in lengths)
        return 0.0 if tiled >= 0.7 * max((~np.isnan(gaps)).sum(), 1) else NEVER

    span = ("asset", "start", "start_time", "end", "downtime")
    return [
        Check((*span, "state"), states_follow_one_another),
        Check(("start", "tbf", "outcome"), _outcome_of_a_life),
    ]


def outcome_points(column: Profile) -> float:
    """Failed or suspended. "Preventive" and "Panne" are work types, and keep that role."""
    points = rules()["outcome"].points(column, silent=0.0)
    if points == NEVER or not is_status(column) or (column.is_answer and points == 0):
        return NEVER
    known = statuses_by_cell(column.sample.fill_null(""), "censored" in column.meanings)
    suspended = [text for text, status in known.items() if status == SUSPENDED]
    if not suspended or any(kind_words.kind_of_type(text) == PLANNED for text in suspended):
        return NEVER
    return points + (1.0 if column.is_answer else 5.0)


def _outcome_of_a_life(start: Column, tbf: Column, outcome: Column) -> float:
    """With an outcome, a column called time or hours holds lives."""
    if outcome is None:
        return 0.0
    if tbf is None or (start is not None and not named("tbf", tbf)):
        return NEVER
    return 0.0 if named("tbf", tbf) else 3.0


def _state(column: Profile) -> float:
    points = rules()["state"].points(column, silent=0.0)
    if (
        points == NEVER
        or not column.is_label
        or (column.is_answer and "run" not in column.meanings)
    ):
        return NEVER
    if not 0.15 <= column.share_that(running_test(column)) <= 0.95:
        # Beside "Fault", another state may mean running in words that we do not know. We then ask.
        faulty = 0.1 <= column.share_that(_names_a_fault) <= 0.7
        return 1.0 if faulty and "status" in column.meanings and column.distinct <= 8 else NEVER
    # "OK" may be said of a job as well as of a machine.
    plainly = column.is_answer or column.share_that(_plainly_running) >= 0.15
    return points + 3 if plainly or points >= 5 else 1.2


def running_test(column: Profile) -> Callable[[str], bool]:
    """Under "Running", the cells say yes or no."""
    return _says_yes if column.is_answer else cell_words.is_running


def _names_a_fault(text: str) -> bool:
    return cell_words.any_of("failure").fullmatch(cell_words.plain(text)) is not None


def _says_yes(text: str) -> bool:
    return bool(yes_or_no(text))


def _plainly_running(text: str) -> bool:
    return cell_words.is_running(text) and cell_words.plain(text) not in (
        "ok",
        "normal",
        "on",
        "up",
    )


def _stopped(column: Profile) -> float:
    points = rules()["stopped"].points(column)
    if points == NEVER or column.unit:
        return NEVER
    if not column.is_answer:
        worded = 2 <= column.distinct <= 4 and 0 < column.share_that(cell_words.is_running) < 1
        return points if worded and column.meanings & {"machine", "asset"} else NEVER
    ticked = all(yes_or_no(text) for text, _ in column.commonest)
    # Under "Failure", yes and no tell failures from other work. SAP's "Breakdown" is a tick.
    return points + 1 if ticked or "failure" not in column.meanings else NEVER


def _status(column: Profile) -> float:
    """Read only if some order is cancelled, deleted or not started."""
    points = rules()["status"].points(column, silent=0.0)
    if points == NEVER or not column.is_label:
        return NEVER
    if column.is_answer:
        return points if "cancelled" in column.meanings else NEVER
    if points == 0:
        return (
            2.0 if column.distinct <= 10 and column.share_that(cell_words.says_cancelled) else NEVER
        )
    texts = column.once("texts", lambda: column.cells.drop_nulls().unique().sort().head(500))
    return points if any(map(cell_words.is_cancelled, texts)) else NEVER
