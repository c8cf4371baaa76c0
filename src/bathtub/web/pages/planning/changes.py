"""The page of the changes to the plant's present plan, and of the matches that they rest on."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.present.changed_plan import added_tasks
from bathtub.decisions.present.coverage import gaps_of
from bathtub.decisions.present.judged_task import JudgedTask
from bathtub.decisions.present.matching import OF_MACHINE, Faults
from bathtub.decisions.present.workload import hours_of, workload_after, workload_before
from bathtub.report.sections.decisions.plan_tables import operation
from bathtub.report.sections.follow import verdict_words
from bathtub.saved.follow.present_answers import LONGEST_ANSWER, PresentAnswer
from bathtub.saved.follow.saved_present_plan import subjects_in
from bathtub.tables.cells.text import bare
from bathtub.taxonomy.library import HIGHEST_LEVEL
from bathtub.web.forms.plan_form import (
    edit_present_task,
    frequency_choices,
    present_tasks,
    recurrence_words,
)
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 15
_NOTHING = "-"  # What the user types to say that a task matches nothing.
_MOST_SUGGESTED = 2000  # A browser is slow with a longer list of names.
# The tabs of the list of tasks, each with its name and the tasks that it shows.
_TABS: dict[str, tuple[str, Callable[[JudgedTask], bool]]] = {
    "changes": (N_("Changes"), lambda judged: bool(judged.new_task) or judged.is_edited),
    "unsure": (N_("Unsure matches"), lambda judged: judged.match.state == "unsure"),
    "unmatched": (N_("Unmatched tasks"), lambda judged: judged.match.state == "unmatched"),
    "all": (N_("All tasks"), lambda _: True),
}
# The findings that bear on the workload or the gaps. The tabs stand for those on the matches.
_CAUTIONS = (
    "existing-unconfirmed",
    "over-budget",
    "existing-over-budget",
    "existing-outside-budget",
    "existing-undated",
    "existing-due-earlier",
)


@route("/changes", of=["study"])
def changes(visit: Visit) -> Response:
    if visit.log_is_refused():
        return visit.go_to(visit.url("/check"))
    plan, refusal = visit.saved.plan(), None
    if not plan.existing:
        return visit.page("changes", plan=None)
    saved = visit.saved
    faults = Faults(saved.log(), subjects_in(saved), saved.proposed_plan().tasks)
    if visit.posted:
        try:
            return _save(visit, plan, faults)
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    tasks = _searched(verdict_words.by_weight(plan.existing), visit.query("find") or "")
    by_tab = {tab: list(filter(shows, tasks)) for tab, (_, shows) in _TABS.items()}
    tab = visit.query("show") or ""
    if tab not in by_tab:
        tab = next((name for name in ("changes", "unsure") if by_tab[name]), "all")
    on_page, page, pages = visit.paged(by_tab[tab], _PAGE_ROWS)
    editable = {judged.id: present_tasks(judged) for judged in on_page}
    in_forms = [task for tasks_by_key in editable.values() for task in tasks_by_key.values()]
    cautions = [
        finding.message(visit.t.lang) for finding in plan.findings if finding.code in _CAUTIONS
    ]
    return visit.page(
        "changes",
        refusal,
        plan=plan,
        words=verdict_words,
        before=workload_before(plan),
        after=workload_after(plan),
        added=len(added_tasks(plan)),
        gaps=gaps_of(plan),
        operation=operation,
        hours_of=hours_of,
        cautions=cautions,
        tabs={name: (label, len(by_tab[name])) for name, (label, _) in _TABS.items()},
        shown_tab=tab,
        tasks=on_page,
        editable=editable,
        edits=saved.contents.edits,
        frequencies=frequency_choices(in_forms, visit.t),
        recurrence_words=partial(recurrence_words, t=visit.t),
        highest_level=HIGHEST_LEVEL,
        page=page,
        pages=pages,
        answers=visit.saved.contents.present_answers,
        of_machine=OF_MACHINE,
        machines=sorted(filter(None, faults.machines.by_name))[:_MOST_SUGGESTED],
        components=sorted(faults.all_labels),
        name_of=faults.machines.name_of,
        nothing=_NOTHING,
    )


def _searched(tasks: Sequence[JudgedTask], text: str) -> list[JudgedTask]:
    """Return the tasks in whose code, machine, component or wording each word of `text` stands."""
    wanted = bare(text).casefold().split()

    def holds_all(judged: JudgedTask) -> bool:
        listed = judged.listed
        texts = (listed.asset, listed.component, listed.code, listed.text, judged.match.component)
        whole = " ".join(filter(None, texts))
        return all(word in bare(whole).casefold() for word in wanted)

    return list(filter(holds_all, tasks) if wanted else tasks)


def _save(visit: Visit, plan: Plan, faults: Faults) -> Response:
    """Store the answer or the edit that the form gives for one task."""
    judged = next((one for one in plan.existing if one.id == visit.text("task")), None)
    if judged is None:
        raise Refusal("present-task-gone")
    if (action := visit.text("do")) in ("edit", "unedit"):
        edit_present_task(visit, judged, undo=action == "unedit")
    else:
        _answer(visit, judged, action, faults)
    visit.keep("plan")
    return visit.go_to(visit.here(), f"task-{judged.id}")


def _answer(visit: Visit, judged: JudgedTask, action: str, faults: Faults) -> None:
    """Put the answer about a task's change or its match into the workspace."""
    listed = judged.listed
    machine_key = OF_MACHINE + (listed.asset or "")
    stored = visit.workspace.contents.present_answers
    answers = {key: dict(stored.get(key, {})) for key in (listed.key, machine_key)}
    of_task, of_machine = answers.values()
    if action == "decline":
        of_task["declined"] = True
    elif action == "accept":
        of_task.pop("declined", None)
    elif action == "reset":
        of_task.pop("component", None)
        if of_task.pop("asset", None) is None:
            of_machine.pop("asset", None)
    else:
        asset, component = _stated_match(visit, judged, faults)
        of_task.pop("asset", None)
        if asset is not None:
            (of_machine if visit.text("all") else of_task)["asset"] = asset
        if component is not None:
            of_task["component"] = component
    place = verdict_words.listed_place(judged)
    of_task["of"] = " / ".join(filter(None, (place, listed.text)))[:LONGEST_ANSWER]
    of_machine["of"] = (listed.asset or "")[:LONGEST_ANSWER]
    merged = {**stored, **cast("dict[str, PresentAnswer]", answers)}
    visit.workspace.update(
        present_answers={key: answer for key, answer in merged.items() if answer.keys() - {"of"}}
    )


def _stated_match(
    visit: Visit, judged: JudgedTask, faults: Faults
) -> tuple[str | None, str | None]:
    """Return the machine and the component that were typed. A blank is left to the proposal."""
    asset, component = (visit.text(name)[:LONGEST_ANSWER] for name in ("asset", "component"))
    if asset not in ("", _NOTHING) and not faults.machines.named(asset):
        raise Refusal("match-not-offered", value=asset)
    label = "" if component == _NOTHING else faults.label_named(component) if component else None
    if component and label is None:
        raise Refusal("match-not-offered", value=component)
    if not asset and judged.match.asset_state == "unsure" and not judged.match.assets:
        # A log that names no machine offers no name to type, so saving confirms its one machine.
        asset = judged.match.families[0]
    return "" if asset == _NOTHING else asset or None, label
