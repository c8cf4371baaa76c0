"""Reading an issued plan, and the work done under it, with the labels that the log has today.

A machine that the user has renamed is still the same machine, so that is no change to propose.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.plan.maintenance_plan import Task, component_in_log
from bathtub.tables.cells.text import label_key

# A key takes about a millisecond to make, and a large plant has a few thousand labels.
_label_key: Callable[[str], str] = lru_cache(maxsize=16_384)(label_key)


@dataclass(frozen=True, slots=True)
class Renaming:
    """The `new_labels`, by the key of each old label. It is false if nothing is renamed."""

    new_labels: Mapping[str, str]

    def __bool__(self) -> bool:
        return bool(self.new_labels)

    def __call__(self, label: str) -> str:
        """Return the label as it is now written."""
        return self.new_labels.get(_label_key(label), label) if self and label else label


def renaming_of(
    merged: Mapping[str, str], old_file_machines: Collection[str], file_machine: str | None
) -> Renaming:
    """Return the renaming for the labels that were `merged`, and for a machine named after a file.

    Such a machine had the names `old_file_machines` in the issues, and is now `file_machine`.
    """
    new_labels = dict.fromkeys({*old_file_machines} - {file_machine}, file_machine or "")
    new_labels |= merged
    # With A read as B and B as C, the log still has a B, and an issued B may well be that one.
    in_use = set(new_labels.values())
    return Renaming(
        {_label_key(old): new for old, new in new_labels.items() if new and old not in in_use}
    )


def renamed_issue(issue: IssuedPlan, renamed: Renaming) -> IssuedPlan:
    """Return the issue with today's labels. Its sentences stay as they were issued."""
    if not renamed:
        return issue
    tasks = tuple(_renamed_task(task, renamed) for task in issue.plan.tasks)
    spares = tuple(
        replace(
            spare, asset=spare.asset and renamed(spare.asset), component=renamed(spare.component)
        )
        for spare in issue.plan.spares
    )
    baselines = {key: _renamed_baseline(old, renamed) for key, old in issue.baselines.items()}
    return replace(
        issue,
        plan=replace(issue.plan, tasks=tasks, spares=spares),
        baselines=baselines,
        file_machine=issue.file_machine and renamed(issue.file_machine),
    )


def _renamed_task(task: Task, renamed: Renaming) -> Task:
    assets = tuple(dict.fromkeys(map(renamed, task.assets)))
    # Where two machines are now one, the earlier of their dates is written last, and so stands.
    latest_first = sorted(task.due.items(), key=lambda item: item[1], reverse=True)
    return replace(
        task,
        asset=task.asset and renamed(task.asset),
        component=renamed(task.component),
        mode=task.mode and renamed(task.mode),
        assets=assets,
        _logged_as=renamed(component_in_log(task)),
        machines=max(task.machines - len(task.assets) + len(assets), 1),
        due=dict(sorted({renamed(machine): date for machine, date in latest_first}.items())),
    )


def _renamed_baseline(baseline: Baseline, renamed: Renaming) -> Baseline:
    rates: dict[str, float] = {}
    for machine, rate in baseline.failures_a_year.items():
        rates[renamed(machine)] = rates.get(renamed(machine), 0) + rate
    return replace(
        baseline,
        label=baseline.label and renamed(baseline.label),
        mode=baseline.mode and renamed(baseline.mode),
        failures_a_year=rates,
    )
