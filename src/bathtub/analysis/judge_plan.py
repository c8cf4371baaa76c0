"""Making a plan that starts from the task list that a plant already has."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bathtub.core.option_specs import words_for
from bathtub.core.origin import with_options
from bathtub.decisions.decision_choices import MATCH
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.decisions.plan.component_evidence import ComponentEvidence
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import subjects_of
from bathtub.decisions.plan.planning import plan_for
from bathtub.decisions.present.judged_task import PresentPlan
from bathtub.decisions.present.matching import Faults, corrections_from
from bathtub.decisions.present.present_plan import with_present_plan
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.evidence.pareto import Zoning
from bathtub.history.log import Log
from bathtub.inputs.task_list.read_task_list import read_task_list
from bathtub.inputs.task_list.task_list_choices import TaskListChoices


def judged_plan(
    log: Log | None,
    fmeca: Fmeca | None,
    options: PlanOptions,
    start: dt.date | None,
    open_days: OpenDays | None,
    existing: str | os.PathLike[str] | PresentPlan,
    matches: Mapping[str, str],
    list_choices: TaskListChoices,
) -> Plan:
    """Return the plan with the verdicts on the `existing` one. `make_plan` explains the rest."""
    if isinstance(existing, PresentPlan):
        present = existing
    else:
        present = PresentPlan(read_task_list(existing, **list_choices))
    subjects: Sequence[ComponentEvidence] | None = present.subjects
    if subjects is None:
        subjects = subjects_of(log, Zoning(), options.library) if log else []
    unlimited = replace(options, budget=None)
    plan = plan_for(log, fmeca, unlimited, start, open_days=open_days, subjects=subjects)
    faults = Faults(log, subjects, plan.tasks)
    typed = corrections_from(matches, present.task_list.tasks, faults)
    present = replace(present, corrections={**present.corrections, **typed})
    plan = with_present_plan(plan, present, faults, options)
    return with_options(plan, [*words_for({"budget": options.budget}), *MATCH.words(matches)])
