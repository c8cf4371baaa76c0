"""What to do first: the few tasks of a plan that have most at stake."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from bathtub.core.findings import Finding
from bathtub.core.results import HIDDEN, Result
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    frequency_of,
    is_recurring,
    recurrence_of,
)
from bathtub.evidence.stakes import MOST_PRIORITIES

# A judgement: a team can start five things at once, and a first page has room for no more.
MOST_ACTIONS = 5
# A fix that the plant knows to work is surer than general practice. So among the priorities, this
# many such fixes are sure of a place among the first actions.
_PLACES_FOR_FIXES = 2
# A fix that addresses less than this share of a fault's stake cannot stand for the fault.
_LEAST_SHARE_OF_LEAD = 0.1


@dataclass(frozen=True, slots=True)
class Action(Result):
    """The first thing to do about one fault, on the machines in `assets`.

    `task` is its position in the plan's list of tasks. `downtime_a_year`, `cost_a_year` and `share`
    are what the plan's tasks for this fault have at stake together.
    """

    assets: tuple[str, ...]
    component: str
    operation: str
    frequency: str | None
    downtime_a_year: float | None
    cost_a_year: float | None
    share: float | None
    task: int
    _workings: Task = field(metadata=HIDDEN, repr=False)

    def instruction(self, lang: str = "en") -> str:
        """Return what to do, where and how often, in a fitter's words."""
        task = self._workings
        needs_name = self.assets != (self.component,)  # A whole machine is named already.
        text = task.instruction(lang)
        needs_name &= not re.search(rf"[“«]\s?{re.escape(self.component)}\s?[”»]", text)
        values = {
            "every": frequency_of(task),
            "recurrence": recurrence_of(task),
            "text": text,
            "machines": self.assets,
            "component": self.component if needs_name else None,
        }
        return Finding("basis-action", values=values).message(lang)

    def basis(self, lang: str = "en") -> str:
        """Return what the action rests on, in words."""
        return self._workings.basis(lang)

    def to_dict(self) -> dict[str, Any]:
        return {**Result.to_dict(self), "instruction": self.instruction(), "basis": self.basis()}


def actions_of(plan: Plan) -> tuple[Action, ...]:
    """Return the plan's first actions: five of its priorities at most, in the same order."""
    priorities = priorities_of(plan)
    fixes = [action for action in priorities if _is_fix(plan.tasks[action.task])]
    sure = [action.task for action in fixes[:_PLACES_FOR_FIXES]]
    others = [action.task for action in priorities if action.task not in sure]
    chosen = [*sure, *others][:MOST_ACTIONS]
    return tuple(action for action in priorities if action.task in chosen)


def priorities_of(plan: Plan) -> tuple[Action, ...]:
    """Return an action for each of the few faults that come first: by criticality, then by stake.

    Where the plan has stakes, a task with no stake or no failure is no priority, unless the team
    has scored it. A single stop says little of next year, so it only takes a first place that is
    left empty.
    """
    has_stakes = any(task.share for task in plan.tasks)
    by_fault: dict[tuple[str | None, str], list[int]] = {}
    for position, task in enumerate(plan.tasks):
        is_weighty = (task.share and task.failures != 0) or task.criticality or not has_stakes
        if is_weighty and task.operation != "run_to_failure":
            by_fault.setdefault((task.asset, task.component), []).append(position)
    actions = [_action(plan.tasks, positions) for positions in by_fault.values()]
    actions.sort(
        key=lambda action: (-(plan.tasks[action.task].criticality or 0), -(action.share or 0))
    )
    single = [action for action in actions if _is_single_stop(plan.tasks[action.task])]
    recurring = [action for action in actions if not _is_single_stop(plan.tasks[action.task])]
    return (*recurring[:MOST_PRIORITIES], *single[: max(MOST_ACTIONS - len(recurring), 0)])


def _is_single_stop(task: Task) -> bool:
    """Say whether the task only looks into one failure, which the team has not scored."""
    return task.operation == "root_cause" and task.failures == 1 and not task.criticality


def _is_fix(task: Task) -> bool:
    """Say whether the task is the plant's usual fix, done beforehand."""
    return bool(task.fix_count) and is_recurring(task)


def _action(tasks: Sequence[Task], positions: Sequence[int]) -> Action:
    """Return the action for the tasks at those `positions`, which are all for one fault.

    The most critical task leads. Then come a usual fix or an exchange, a one-off task, and a check.
    """

    def precedence(position: int) -> tuple[int, bool, bool, float]:
        task = tasks[position]
        is_cure = _is_fix(task) or task.policy == "systematic"
        is_cure &= (task.share or 0) >= _LEAST_SHARE_OF_LEAD * (at_stake("share") or 0)
        return task.criticality or 0, is_cure, not is_recurring(task), task.share or 0

    def at_stake(figure: str) -> float | None:
        """Periodic tasks each address a part of the fault, and a one-off task covers them too."""
        pairs = [
            (is_recurring(tasks[position]), getattr(tasks[position], figure))
            for position in positions
        ]
        known = [(recurs, value) for recurs, value in pairs if value is not None]
        periodic = sum(value for recurs, value in known if recurs)
        return max(periodic, *(value for _, value in known)) if known else None

    position = max(positions, key=precedence)
    task = tasks[position]
    return Action(
        assets=task.assets,
        component=task.component,
        operation=task.operation,
        frequency=task.frequency,
        downtime_a_year=at_stake("downtime_a_year"),
        cost_a_year=at_stake("cost_a_year"),
        share=at_stake("share"),
        task=position,
        _workings=task,
    )
