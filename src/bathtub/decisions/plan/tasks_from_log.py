"""Tasks for the subjects of a log that no row of an FMECA covers."""

from collections.abc import Sequence

from bathtub.core.findings import Finding
from bathtub.decisions.plan.choose_exchange import exchanges_for
from bathtub.decisions.plan.choose_task import Chooser
from bathtub.decisions.plan.maintenance_plan import Task
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import ComponentEvidence

# These limits are judgements of what a team can take on, and of what a reader will go through.
MOST_SUBJECTS_CHECKED = 60
MOST_ANALYSES = 5
_MOST_LEFT_TO_FAIL = 10
# A single failure is worth an analysis if it makes this share of the plant's total: a judgement.
_SHARE_OF_WEIGHTY_FAILURE = 0.05


def tasks_from_log(
    subjects: Sequence[ComponentEvidence], options: PlanOptions
) -> tuple[list[Task], list[ComponentEvidence], list[Finding]]:
    """Return the tasks, the subjects that got an exchange or a check, and notes on lists cut short.

    Any subject gets an exchange that pays. Checks go to zone A and to safety parts, and analyses to
    zone A alone. The `subjects` come costliest first, so a limit leaves out the cheapest.
    """
    tasks: list[Task] = []
    analyses: list[Task] = []
    left_to_fail: list[Task] = []
    covered: list[ComponentEvidence] = []
    needing_checks = 0
    for subject in subjects:
        chooser = Chooser(subject, options)
        subject_tasks = exchanges_for(chooser)
        if not _exchanges_suffice(subject_tasks, subject):
            if _needs_checks(chooser):
                needing_checks += 1
                if needing_checks <= MOST_SUBJECTS_CHECKED:
                    subject_tasks += chooser.checks()
            if _deserves_analysis(subject) and (analysis := chooser.analysis(bool(subject_tasks))):
                analyses.append(analysis)
        if not subject_tasks:
            continue
        covered.append(subject)
        if work := [task for task in subject_tasks if task.operation != "run_to_failure"]:
            tasks += work
        else:
            left_to_fail.append(subject_tasks[0])

    findings = []
    if needing_checks > MOST_SUBJECTS_CHECKED:
        counts = {"kept": MOST_SUBJECTS_CHECKED, "all": needing_checks}
        findings.append(Finding("plan-cut-short", values=counts))
    if len(analyses) > MOST_ANALYSES:
        counts = {"kept": MOST_ANALYSES, "all": len(analyses)}
        findings.append(Finding("analyses-cut-short", "info", values=counts))
    tasks += analyses[:MOST_ANALYSES] + left_to_fail[:_MOST_LEFT_TO_FAIL]
    return tasks, covered, findings


def _exchanges_suffice(tasks: Sequence[Task], subject: ComponentEvidence) -> bool:
    """Say whether the exchanges among `tasks` address at least half of the subject's failures."""
    addressed = sum(task.failures or 0 for task in tasks if task.policy == "systematic")
    return bool(tasks) and addressed >= subject.failures / 2


def _needs_checks(chooser: Chooser) -> bool:
    """Say whether the subject failed more than once, and is in zone A or is a safety part."""
    subject, kind = chooser.evidence, chooser.kind
    is_safety_part = subject.role == "component" and kind is not None and kind.safety
    return subject.failures > 1 and (subject.zone == "A" or is_safety_part)


def _deserves_analysis(subject: ComponentEvidence) -> bool:
    """Say whether the subject is in zone A, with several failures or with one weighty failure."""
    is_weighty = subject.failures > 1 or subject.share >= _SHARE_OF_WEIGHTY_FAILURE
    return subject.zone == "A" and is_weighty
