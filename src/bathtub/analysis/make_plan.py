"""Making a plan from a log, an FMECA or both."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from typing import Unpack

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import options_in, words_for
from bathtub.core.origin import with_options
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.planning import plan_for
from bathtub.decisions.present.judged_task import PresentPlan
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.history.log import Log
from bathtub.inputs.task_file import read_tasks
from bathtub.inputs.task_list.task_list_choices import TaskListChoices


def make_plan(
    log: Log | None = None,
    fmeca: Fmeca | None = None,
    *,
    target: float = 0.8,
    cost_planned: float | None = None,
    cost_failure: float | None = None,
    service: float = 0.95,
    start: dt.date | None = None,
    budget: float | None = None,
    tasks: str | os.PathLike[str] | None = None,
    calendar: str | None = None,
    closed: Sequence[str] = (),
    existing: str | os.PathLike[str] | PresentPlan | None = None,
    matches: Mapping[str, str] | None = None,
    **list_choices: Unpack[TaskListChoices],
) -> Plan:
    """Return a maintenance plan from a `log`, an `fmeca` or both.

    A component gets tasks if it is in zone A, wears out, has the top severity, or is above the
    lowest band of criticality. `target` is the reliability sought between two tasks, and `service`
    the chance that a spare is in stock. The schedule begins at `start`, by default the first day of
    next month. With `cost_planned` and `cost_failure`, a part that wears out is replaced at its
    cheapest age. `budget` caps the hours of periodic work in a year, and `tasks` names a TOML file
    of the site's own tasks.

    Work falls on the open days that the log was read with. With no log, `calendar` and `closed`
    give those days, as they do for `read_log`.

    `existing` names the plant's present task list, which the keywords `existing_*` say how to read.
    Each of its tasks gets a verdict in the plan's `existing`, and each proposed task says whether
    it is `covered`. `matches` corrects what a task is for, as in {"4": "Pump 2/Seal"} for row 4.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> any(task.policy == "systematic" for task in bathtub.make_plan(log).tasks)
    False
    """
    if log is None and fmeca is None:
        raise Refusal("plan-needs-input")
    open_days = None
    if calendar is not None or closed:
        if log is not None:
            raise Refusal("open-days-with-log")
        open_days = OpenDays(calendar, (closed,) if isinstance(closed, str) else tuple(closed))
    options = PlanOptions(target, cost_planned, cost_failure, service, budget, read_tasks(tasks))
    _check_present_plan(existing, matches, list_choices)
    if existing is None:
        plan = plan_for(log, fmeca, options, start, open_days=open_days)
    else:
        from bathtub.analysis.judge_plan import judged_plan

        plan = judged_plan(
            log, fmeca, options, start, open_days, existing, matches or {}, list_choices
        )
    return with_options(plan, words_for({"tasks": tasks}))


def _check_present_plan(
    existing: object, matches: Mapping[str, str] | None, list_choices: TaskListChoices
) -> None:
    """Refuse the keywords about a present plan that would have no effect."""
    specs = options_in(TaskListChoices)
    if unknown := list_choices.keys() - specs.keys():
        raise TypeError(f"make_plan() got an unexpected keyword argument {min(unknown)!r}")
    if list_choices and (existing is None or isinstance(existing, PresentPlan)):
        raise Refusal("option-needs", option=specs[min(list_choices)].name, needs="--existing")
    if matches and existing is None:
        raise Refusal("option-needs", option="--match", needs="--existing")
