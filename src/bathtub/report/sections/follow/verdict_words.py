"""The words for a present task's match, its change and the workload, in reports and in the app."""

from collections.abc import Sequence

from bathtub.core.option_specs import N_
from bathtub.decisions.plan.maintenance_plan import Plan, Task, recurrence_of
from bathtub.decisions.present.changed_plan import editable_tasks
from bathtub.decisions.present.coverage import Gap
from bathtub.decisions.present.judged_task import JudgedTask
from bathtub.decisions.present.workload import Workload
from bathtub.report.language import Translator
from bathtub.report.sections.decisions.plan_tables import operation
from bathtub.report.sections.follow.recurrence_names import interval_name, recurrence_name

# A longer code is a database's key, which would hide the task's wording. The exports keep it.
_LONGEST_CODE = 20
VERDICTS = {
    "keep": N_("Keep as it is"),
    "shorten": N_("Shorten the interval"),
    "lengthen": N_("Lengthen the interval"),
    "replace": N_("Replace by another task"),
}
WORKS = {
    "exchange": N_("Exchange of a part"),
    "overhaul": N_("Overhaul"),
    "check": N_("Inspection"),
    "test": N_("Test"),
    "lubrication": N_("Lubrication"),
    "cleaning": N_("Cleaning"),
    "adjustment": N_("Adjustment or tightening"),
    "other": N_("Other work"),
}
MATCH_STATES = {
    "sure": N_("Sure match"),
    "stated": N_("Matched by you"),
    "unsure": N_("Unsure match"),
    "unmatched": N_("Unmatched"),
}


def by_weight(judged_tasks: Sequence[JudgedTask]) -> list[JudgedTask]:
    """Return the changes first, then the unsure matches, each by their failures, then the rest."""

    def place(judged: JudgedTask) -> tuple[bool, bool, bool, int]:
        is_unsure = judged.match.state == "unsure"
        return not judged.new_task, not judged.if_confirmed, not is_unsure, -(judged.failures or 0)

    return sorted(judged_tasks, key=place)


def listed_place(judged: JudgedTask) -> str:
    """Return a task's machine and component as the list writes them."""
    return " / ".join(filter(None, (judged.listed.asset, judged.listed.component)))


def listed_work(judged: JudgedTask) -> str:
    """Return a task in the plant's own words, after its code if it has a short one."""
    return " – ".join(filter(None, (short_code(judged.listed.code), judged.listed.text)))


def short_code(code: str | None) -> str:
    """Return the plant's code of a task, or "" if it is too long for people to call it by."""
    return code if code and len(code) <= _LONGEST_CODE else ""


def evidence(judged: JudgedTask, t: Translator) -> str:
    """Return what the verdict rests on, which is not the task as the user has edited it."""
    text = judged.evidence(t.lang)
    return (
        t("This verdict was given before your edit. {text}", text=text)
        if judged.is_edited
        else text
    )


def present_interval(judged: JudgedTask, t: Translator) -> str:
    """Return a task's present interval, or the list's own text if that gives none."""
    return interval_name(judged.recurrence, t) or judged.listed.frequency_text or ""


def matched_to(judged: JudgedTask, t: Translator) -> str:
    """Return the log's machines and component that a task was matched to, or "" for none."""
    match = judged.match
    place = match.asset
    if len(match.assets) > 1:
        place = t("{name} ({n:d} machines)", name=match.asset, n=len(match.assets))
    component = None if match.component in match.families else match.component
    return " / ".join(filter(None, (place, component)))


def match_in_words(judged: JudgedTask, t: Translator) -> str:
    """Return how sure a task's match is, and what the task was matched to."""
    state, place = t(MATCH_STATES[judged.match.state]), matched_to(judged, t)
    if place and judged.match.state == "unmatched" and judged.match.asset_state != "unmatched":
        if judged.match.asset_state == "unsure":
            return t("Perhaps {place}, with no fault matched", place=place)
        return t("{place}, with no fault matched", place=place)
    return t("{place}: {text}", place=state, text=place) if place else state


def verdict_name(judged: JudgedTask, t: Translator) -> str:
    if judged.is_edited:
        return t("Left out of the plan") if judged.is_left_out else t("Edited by the team")
    name = t(VERDICTS[judged.verdict])
    return t("{verdict} (rejected)", verdict=name) if judged.declined else name


def proposal(judged: JudgedTask, t: Translator) -> str:
    """Return the new interval or the new task, with its machines if only some change."""
    if judged.is_edited:
        return _as_edited(judged, t)
    if (task := judged.new_task) is None:
        return ""
    text = interval_name(recurrence_of(task), t)
    if judged.verdict == "replace":
        text = t("{place}: {text}", place=text, text=task.instruction(t.lang).rstrip("."))
    if len(task.assets) < len(judged.match.assets):
        return t("{text}, only on {machines:list}", text=text, machines=task.assets)
    return text


def _as_edited(judged: JudgedTask, t: Translator) -> str:
    """Return how a task recurs after the user's edits, and how long it takes."""
    tasks, texts = editable_tasks(judged), []
    for task in tasks:
        if task.id in judged.left_out:
            continue
        facts = [recurrence_name(recurrence_of(task), t) or t("No fixed frequency")]
        if task.minutes is not None:
            facts.append(t("{minutes:n3} min", minutes=task.minutes))
        if task.verdict == "replace":
            facts.append(task.instruction(t.lang).rstrip("."))
        text = " · ".join(facts)
        if len(tasks) > 1:
            text = t("{text}, only on {machines:list}", text=text, machines=task.assets)
        texts.append(text)
    return " / ".join(texts)


def gap_subject(gap: Gap, plan: Plan, t: Translator) -> str:
    """Return the fault of a gap, with its machines if only some of them lack a task."""
    text = " / ".join(filter(None, (gap.asset, gap.component)))
    if len(gap.assets) < len(plan.tasks[gap.task].assets):
        return t("{text}, only on {machines:list}", text=text, machines=gap.assets)
    return text


def gap_doubt(gap: Gap, t: Translator) -> str:
    """Return the sentence on the unsure rows that may be for a gap's fault, or "" if none is."""
    if not gap.unsure_rows:
        return ""
    return t("An unsure match may cover it: see {rows:rows}.", rows=gap.unsure_rows)


def hours_in_words(workload: Workload, t: Translator) -> str:
    """Return a yearly workload, which is only a least value if some tasks are not counted."""
    if workload.hours_a_year is None:
        return t("not known") if workload.tasks else t.format_field(0.0, "h")
    hours = t.format_field(workload.hours_a_year, "h3")
    return f"≥ {hours}" if workload.counted < workload.tasks else hours


def workload_limits(workload: Workload, t: Translator) -> str:
    """Return the sentences on the tasks that a workload leaves out or counts in part, or ""."""
    left_out = [
        t(text, n=count)
        for count, text in (
            (workload.no_duration, N_("{n:d} with no duration")),
            (workload.no_use, N_("{n:d} on a meter whose use is not known")),
            (workload.no_frequency, N_("{n:d} with no interval")),
        )
        if count
    ]
    sentences = [t("Tasks that are not counted: {counts:list}.", counts=left_out)] * bool(left_out)
    if workload.by_time_only:
        sentences.append(
            t(
                "Tasks counted by time alone, although their meter may bring them sooner: {n:d}.",
                n=workload.by_time_only,
            )
        )
    if workload.on_one_machine:
        sentences.append(
            t(
                "Tasks counted for one machine, since their machines are not sure: {n:d}.",
                n=workload.on_one_machine,
            )
        )
    return " ".join(sentences)


def tally(plan: Plan, added: int, t: Translator) -> str:
    """Return the sentences that count the changes, the added tasks and the matches."""
    active = [judged for judged in plan.existing if judged.listed.is_active]
    changed = sum(judged.is_changed for judged in active)
    states = [judged.match.state for judged in active]
    sentences = [
        t(
            "Tasks of the present plan: {changed:d} to change and {kept:d} to keep. Tasks to add: "
            "{added:d}.",
            changed=changed,
            kept=len(active) - changed,
            added=added,
        )
    ]
    if unmatched := states.count("unmatched"):
        sentences.append(
            t("Tasks that match no known fault, and are kept unjudged: {n:d}.", n=unmatched)
        )
    if inactive := len(plan.existing) - len(active):
        sentences.append(t("Inactive tasks, which are left out: {n:d}.", n=inactive))
    return " ".join(sentences)


def remedy(task: Task, t: Translator) -> str:
    """Return a proposed task in few words: its interval and its work, or its kind of analysis."""
    if interval := interval_name(recurrence_of(task), t):
        return t("{place}: {text}", place=interval, text=task.instruction(t.lang))
    return operation(task, t)
