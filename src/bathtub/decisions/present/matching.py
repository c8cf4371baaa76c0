"""Matching each task of the plant's list to the log, with the user's corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bathtub.core.findings import Refusal
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.component_evidence import ComponentEvidence
from bathtub.decisions.plan.maintenance_plan import Task, family_of_task
from bathtub.decisions.present.component_match import NO_COMPONENT, ComponentFinder, ComponentMatch
from bathtub.decisions.present.judged_task import Correction, Match
from bathtub.decisions.present.listed_task import ListedTask
from bathtub.decisions.present.machine_match import NO_MACHINE, MachineMatch, Machines
from bathtub.evidence.outlook import gone_by
from bathtub.history.entries.naming import UNNAMED
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log, names_its_machines
from bathtub.taxonomy.non_faults import names_no_fault
from bathtub.taxonomy.task_wordings import work_in

OF_MACHINE = "machine:"
"""The start of the key of a correction for all the tasks that a list has under one name."""
_NOTHING = "none"


@dataclass(frozen=True)
class Faults:
    """The machines and the faults that a task can be matched to: the log's, and the FMECA's."""

    log: Log | None
    subjects: Sequence[ComponentEvidence]
    proposed: Sequence[Task]

    @cached_property
    def machines(self) -> Machines:
        by_family: dict[str, list[str]] = {}
        if (log := self.log) is not None:
            families = asset_attribute(log, "family")
            has_names = names_its_machines(log)
            for name, code, is_gone in zip(log.assets, families.codes, gone_by(log), strict=True):
                if not is_gone and (name != UNNAMED or not has_names):
                    by_family.setdefault(families.names[code], []).extend([name] * has_names)
        known = Machines(dict(by_family))
        for task in self.proposed:
            if task.asset and family_of_task(task) is None and not known.named(task.asset):
                by_family.setdefault(task.asset, list(task.assets))
        # An FMECA that names no machine is about one machine.
        return Machines(by_family or {"": []})

    @cached_property
    def labels(self) -> dict[str | None, list[str]]:
        """The faults of each family, the weightiest first. Those under None are on any machine."""
        labels: dict[str | None, dict[tuple[str, ...], str]] = {}
        pairs = [(subject.family, subject.name) for subject in self.subjects]
        for task in self.proposed:
            if family_of_task(task) is None:
                machines = self.machines.named(task.asset) if task.asset else None
                pairs.append((machines.families[0] if machines else None, task.component))
        for family, label in pairs:
            if self.are_machines or not names_no_fault(label):
                labels.setdefault(family, {}).setdefault(match_key(label), label)
        return {family: list(names.values()) for family, names in labels.items()}

    @cached_property
    def all_labels(self) -> list[str]:
        return list(dict.fromkeys(label for labels in self.labels.values() for label in labels))

    @property
    def are_machines(self) -> bool:
        """Whether the log names no components, so that each fault is a whole machine's."""
        return bool(self.subjects) and self.subjects[0].role == "asset"

    def labels_on(self, families: Sequence[str]) -> list[str]:
        every = (label for family in (*families, None) for label in self.labels.get(family, ()))
        return list(dict.fromkeys(every))

    def label_named(self, name: str) -> str | None:
        """Return the label that is written so, but for capitals, accents and plurals."""
        alike = (label for label in self.all_labels if match_key(label) == match_key(name))
        return name if name in self.all_labels else next(alike, None)


def matches_of(
    tasks: Sequence[ListedTask], faults: Faults, corrections: Mapping[str, Correction]
) -> list[Match]:
    """Return the match of each task. A correction that names nothing known matches nothing."""
    finder = ComponentFinder(tasks, faults.all_labels)
    names = {task.asset for task in tasks}
    proposed = {name: faults.machines.proposed_for(name, len(names) == 1) for name in names}
    # A long list repeats its tasks from one machine to the next.
    components: dict[object, ComponentMatch] = {}
    matches = []
    for task in tasks:
        correction = corrections.get(task.key, Correction())
        of_machine = corrections.get(OF_MACHINE + (task.asset or ""), Correction())
        asset = of_machine.asset if correction.asset is None else correction.asset
        machines = proposed[task.asset] if asset is None else _stated_machines(asset, faults)
        like_tasks = (task.text, task.component, task.asset, machines.families)
        if like_tasks not in components:
            components[like_tasks] = _proposed_component(task, machines, faults, finder)
        component = components[like_tasks]
        if correction.component is not None:
            label = faults.label_named(correction.component) if correction.component else None
            if label and label == component.component:
                component = component._replace(state="stated")
            else:
                component = finder.stated(task, label) if label else NO_COMPONENT
        matches.append(
            Match(
                work=work_in(task.text).work,
                asset=machines.asset if machines.assets or faults.log is None else None,
                assets=machines.assets,
                asset_state=machines.state,
                component=component.component,
                component_state=component.state,
                is_whole=component.is_whole,
                families=machines.families,
            )
        )
    return matches


def _stated_machines(name: str, faults: Faults) -> MachineMatch:
    machines = faults.machines.named(name) if name else None
    return machines._replace(state="stated") if machines else NO_MACHINE


def _proposed_component(
    task: ListedTask, machines: MachineMatch, faults: Faults, finder: ComponentFinder
) -> ComponentMatch:
    if machines.state == "unmatched":
        return NO_COMPONENT
    labels = faults.labels_on(machines.families)
    if not faults.are_machines:
        return finder.proposed_for(task, labels)
    whole_machines = [label for label in labels if label in machines.families]
    match = finder.proposed_for(task, [label for label in labels if label not in whole_machines])
    if match.component or not whole_machines:
        return match
    is_whole = work_in(task.text).work == "overhaul" and finder.names_nothing(task)
    return ComponentMatch("sure", whole_machines[0], is_whole)


def corrections_from(
    typed: Mapping[str, str], tasks: Sequence[ListedTask], faults: Faults
) -> dict[str, Correction]:
    """Return the corrections that the values of --match give, or refuse one that names nothing.

    A key is a row's number, a task's code, a machine as the list names it, or "*" for every task.
    """
    corrections: dict[str, Correction] = {}
    # The narrowest statement comes last, so that it wins.
    for subject, value in sorted(typed.items(), key=lambda pair: pair[0] != "*"):
        subject = str(subject)
        rows = [task for task in tasks if subject == str(task.row)]
        rows = rows or [task for task in tasks if subject == task.code]
        on_machine = {
            task.asset or ""
            for task in tasks
            if subject == "*" or (task.asset and match_key(task.asset) == match_key(subject))
        }
        if not rows and not on_machine:
            raise Refusal("match-no-task", value=subject)
        correction = _correction(value, faults, is_of_task=bool(rows))
        keys = [task.key for task in rows] or [OF_MACHINE + name for name in on_machine]
        corrections |= dict.fromkeys(keys, correction)
    return corrections


def _correction(value: str, faults: Faults, is_of_task: bool) -> Correction:
    """Return what "COMPONENT", "MACHINE", "MACHINE/COMPONENT" or "none" says."""
    if is_of_task and not faults.are_machines and (label := faults.label_named(value)):
        return Correction(component=label)
    if faults.machines.named(value):
        return Correction(asset=value)
    if value.lower() in ("", _NOTHING):
        return Correction(component="") if is_of_task else Correction(asset="")
    # A name may hold a slash of its own, so each slash is tried.
    for place in (place for place, sign in enumerate(value) if sign == "/" and is_of_task):
        asset, component = value[:place].strip(), value[place + 1 :].strip()
        label = "" if component.lower() in ("", _NOTHING) else faults.label_named(component)
        if label is not None and (not asset or faults.machines.named(asset)):
            return Correction(asset or None, label)
    components = faults.all_labels if is_of_task else []
    machines = [name for name in faults.machines.by_name if name]
    raise Refusal("match-unknown", value=value, machines=machines, components=components)
