"""Computing the log, the FMECA and the plan of a saved study, for the app and for the commands."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from io import BytesIO
from typing import Any, TypeVar

from bathtub.analysis.draft_fmeca import draft_fmeca
from bathtub.analysis.study import Study, study
from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.core.results import Progress
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, rank_items
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.records import Tick
from bathtub.decisions.follow.work_order import WorkOrder
from bathtub.decisions.plan.frequency import MONTHLY
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.decisions.present.changed_plan import plan_after_changes, with_spares_after_changes
from bathtub.decisions.present.listed_task import TaskList
from bathtub.decisions.schedule.task_ids import with_ids
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log
from bathtub.history.propose.proposal import Proposal, propose
from bathtub.history.read_log import open_sources
from bathtub.history.recipe import Recipe
from bathtub.history.sources import Sources
from bathtub.inputs.fmeca.read_fmeca import read_fmeca
from bathtub.inputs.settings.read_settings import Settings
from bathtub.saved import fmeca_edits, plan_edits
from bathtub.saved.backup_file import unpack
from bathtub.saved.contents import Contents, TaskEdit, settings_of
from bathtub.saved.edit_keys import Naming
from bathtub.saved.first_version_labels import labels_in_cells
from bathtub.saved.follow import recorded_log
from bathtub.saved.follow.draft_notice import with_draft
from bathtub.saved.follow.followed_work import as_named_today, orders_of
from bathtub.saved.follow.former_names import present_names
from bathtub.saved.follow.issue_file import read_issue
from bathtub.saved.follow.matched_ticks import Matching, matching_of
from bathtub.saved.follow.present_edits import with_present_edits
from bathtub.saved.follow.renaming import Renaming, renamed_issue, renaming_of
from bathtub.saved.follow.saved_present_plan import plan_from_present
from bathtub.saved.follow.saved_task_list import task_list_of
from bathtub.tables.read_tables import name_of, named_stream, read_bytes
from bathtub.tables.table import Table

T = TypeVar("T")

# The keys of the [study] settings that the FMECA and the plan depend on.
_SCALE_CHOICES = ("scale", "thresholds")
_PLAN_CHOICES = ("target", "cost_planned", "cost_failure", "service", "budget")
# How many results to keep in memory. A request that saves an edit needs the FMECA and the plan of
# two revisions. Settings are small, and one request may try several.
_REVISIONS_IN_MEMORY = 2
_SETTINGS_IN_MEMORY = 4


@dataclass(slots=True)
class Memo:
    """A cache of results. `kept` lists (inputs, result) by name, with the last used at the end."""

    kept: dict[str, list[tuple[object, Any]]] = field(default_factory=dict)

    def __call__(self, name: str, key: object, build: Callable[[], T], most: int = 1) -> T:
        """Return the result cached under `name` for the inputs `key`, or else call `build`.

        Only the `most` results that were last used stay under each name.
        """
        entries = self.kept.setdefault(name, [])
        for position, (inputs, _) in enumerate(entries):
            if inputs == key:
                entry = entries.pop(position)
                break
        else:
            # Make room before building, since a result can take much memory.
            while len(entries) >= most:
                del entries[0]
            entry = key, build()
        entries.append(entry)
        result: T = entry[1]
        return result


@dataclass(frozen=True, slots=True)
class SavedStudy:
    """One revision of a study, whose results are computed when they are first asked for.

    `file` returns the bytes of an upload from its SHA-256. Revisions of a study can share a `memo`.
    """

    contents: Contents
    file: Callable[[str], bytes]
    memo: Memo = field(default_factory=Memo)
    today: dt.date = field(default_factory=dt.date.today)

    @property
    def settings(self) -> Settings:
        tables = self.contents.settings
        return self.memo(
            "settings", tables, lambda: settings_of(self.contents), _SETTINGS_IN_MEMORY
        )

    def streams(self) -> list[BytesIO]:
        """Return each export of the log as a named file in memory."""
        exports = self.contents.exports
        return [named_stream(self.file(export.sha256), export.name) for export in exports]

    def sources(self) -> Sources:
        """Return the tables of all the exports, before any sheet is chosen or reshaped."""
        if recorded_log.has_no_export(contents := self.contents):
            return self.memo(
                "sources", contents.stops, lambda: recorded_log.sources_without_export(contents)
            )
        recipe = Recipe(encoding=self.settings.log.get("encoding"))
        return self.memo(
            "sources",
            (self.contents.exports, recipe.encoding),
            lambda: open_sources(self.streams(), recipe),
        )

    def table(self) -> Table:
        """Return the one table that the chosen sheets, files and recorded stops make together."""
        return recorded_log.table_with_stops(self)

    def proposal(self) -> Proposal:
        """Return the proposed reading of the exports, which fills in what the settings omit."""
        choices, sources = (
            recorded_log.choices_for(self.contents, self.settings.log),
            self.sources(),
        )
        return self.memo(
            "proposal", (sources, choices), lambda: propose(sources, Recipe(**choices))
        )

    def log(self, **changes: Any) -> Log:
        """Return the study's log. `changes` are keywords of `read_log` that override settings."""
        return self.log_read_by({**self.settings.log, **changes})

    def log_read_by(self, choices: Mapping[str, Any]) -> Log:
        """Return the exports and the recorded stops as one log, under these keywords alone."""
        is_usual = choices == self.settings.log
        # A changed log is cached under another name, so that it never pushes out the usual log.
        return self.memo(
            "log" if is_usual else "changed log",
            (self.sources(), choices, self.contents.stops),
            lambda: recorded_log.read_with_stops(
                self, choices, self.proposal() if is_usual else None
            ),
        )

    def naming(self) -> Naming:
        """Return the changes of label that stored edits have to follow."""
        log = self.log()
        file_name = None if "asset" in log.columns else log.assets[0]
        return Naming(renamed=self.settings.log.get("merge", {}), named_after=file_name)

    def sheet(self) -> Fmeca:
        """Return the FMECA before any edit: the uploaded one, or else a draft from the log.

        An uploaded FMECA that began as a draft is brought up to date with the log.
        """
        log, digest = self.log(), self.contents.fmeca
        scale_choices = self._study_choices(_SCALE_CHOICES)

        def build() -> Fmeca:
            if digest is None:
                return draft_fmeca(log, **scale_choices)
            uploaded = read_fmeca(named_stream(self.file(digest), "fmeca.xlsx"), **scale_choices)
            began_as_draft = any(item.record for item in uploaded.items)
            return draft_fmeca(log, previous=uploaded) if began_as_draft else uploaded

        return self.memo("sheet", (log, digest, scale_choices), build)

    def _study_choices(self, keys: tuple[str, ...]) -> dict[str, Any]:
        """Return the values that the [study] settings give for any of these keys."""
        return {key: value for key, value in self.settings.study.items() if key in keys}

    def rows(self) -> dict[str, FmecaItem]:
        """Return the edited rows of the FMECA by key, in an order that scores do not change."""
        rows, _ = self._edited_rows_and_fmeca()
        return rows

    def fmeca(self) -> Fmeca:
        """Return the FMECA with the user's edits, worst row first."""
        _, fmeca = self._edited_rows_and_fmeca()
        return fmeca

    def _edited_rows_and_fmeca(self) -> tuple[dict[str, FmecaItem], Fmeca]:
        sheet, edits = self.sheet(), self.contents.scores

        def build() -> tuple[dict[str, FmecaItem], Fmeca]:
            rows = fmeca_edits.keyed_rows(sheet, edits, self.naming())
            return rows, fmeca_edits.with_scores(sheet, rows)

        return self.memo("scored", (self.log(), sheet, edits), build, _REVISIONS_IN_MEMORY)

    @property
    def is_scored(self) -> bool:
        """Whether the team has uploaded an FMECA or has edited the draft."""
        return bool(self.contents.fmeca or self.contents.scores)

    def task_list(self) -> TaskList | None:
        """Return the plant's own task list, or None if none was uploaded."""
        return task_list_of(self) if self.contents.task_list else None

    def proposed_plan(self) -> Plan:
        """Return the plan for the log and the edited FMECA, before any edit to its tasks."""
        log, fmeca = self.log(), self.fmeca()
        plan_choices = self._study_choices(_PLAN_CHOICES)
        start = self.settings.study.get("plan_start") or MONTHLY.after(self.today.replace(day=1), 1)
        contents = self.contents
        present = (contents.task_list, contents.task_list_options, contents.present_answers)
        return self.memo(
            "plan",
            (log, fmeca, plan_choices, start, present),
            lambda: plan_from_present(self, start, plan_choices),
            _REVISIONS_IN_MEMORY,
        )

    def tasks(self, plan: Plan | None = None) -> dict[str, Task]:
        """Return the edited tasks by key, with those that the user removed.

        The edits are applied to `plan`, which by default is the proposed plan.
        """
        return self._edited_tasks(plan).tasks

    def task_edits(self) -> dict[str, TaskEdit]:
        """Return the edits under the keys that `tasks` gives. Further edits start from these."""
        return self._edited_tasks().edits

    def _edited_tasks(self, plan: Plan | None = None) -> plan_edits.EditedTasks:
        def find_labels(keys: Collection[str]) -> dict[str, dict[str, Any]]:
            log, sheet = self.log(), self.sheet()
            return self.memo(
                "labels",
                (log, sheet, keys),
                lambda: labels_in_cells(keys, log, self.table(), sheet),
            )

        proposed, edits = self._with_present_edits(plan), self.contents.edits
        return plan_edits.edited_tasks(proposed, self.fmeca(), edits, self.naming(), find_labels)

    def _with_present_edits(self, plan: Plan | None) -> Plan:
        inputs = (plan or self.proposed_plan(), self.contents.edits)
        return self.memo("present edits", inputs, lambda: with_present_edits(*inputs))

    def plan(self, proposed: Plan | None = None) -> Plan:
        """Return the plan with the user's edits.

        Give `proposed` to apply the edits to a plan made with other options than the settings.
        """
        edited = self._edited_tasks(proposed)
        plan = plan_edits.with_edits(self._with_present_edits(proposed), edited)
        return with_spares_after_changes(plan) if edited.edits else plan

    def issues(self) -> list[IssuedPlan]:
        """Return the issued plans, the oldest first, with the labels that the log has today."""
        issues, renamed = self.issues_as_stored(), self.renamed
        return self.memo(
            "issues", (issues, renamed), lambda: [renamed_issue(item, renamed) for item in issues]
        )

    def issues_as_stored(self) -> list[IssuedPlan]:
        stored = self.contents.issues
        return self.memo(
            "stored issues", stored, lambda: [read_issue(self.file(item.sha256)) for item in stored]
        )

    @property
    def renamed(self) -> Renaming:
        """The function that gives today's name for a machine's name in an issue or a tick."""
        old_names = {issue.file_machine for issue in self.issues_as_stored() if issue.file_machine}
        file_machine = None
        with suppress(Refusal):  # The issued plan is still followed while the log is refused.
            file_machine = self.naming().named_after if old_names else None
        merged = {**present_names(self), **self.settings.log.get("merge", {})}
        return renaming_of(merged, old_names, file_machine)

    def plan_in_force(self) -> Plan:
        """Return the plan of the last issue, or the draft if no plan has been issued."""
        return self.issues()[-1].plan if self.contents.issues else self.plan()

    def ticks(self) -> list[Tick]:
        """Return the work that was done: the typed ticks, and those of matched planned rows."""
        return [*self._typed_ticks(), *(self.matching().ticks if self.contents.matches else ())]

    def matching(self) -> Matching:
        """Return what the log's planned rows come to, since the first issue."""
        return matching_of(self, self._typed_ticks())

    def _typed_ticks(self) -> list[Tick]:
        return list(as_named_today(self, self.contents.ticks).values())

    def work_orders(self, today: dt.date, until: dt.date) -> list[WorkOrder]:
        """Return the orders as they stand on `today`, with those planned before `until`."""
        return orders_of(self, today, until)

    def plan_to_issue(self) -> Plan:
        """Return the plan to work to: the present plan as changed, with the edited new tasks."""
        inputs = (self.log(), self.fmeca(), self.proposed_plan(), self.contents.edits)
        return self.memo("to issue", inputs, lambda: with_ids(plan_after_changes(self.plan())))

    def concerns(self, asset: str) -> Callable[[FmecaItem | Task], bool]:
        """Return a function that says whether an FMECA row or a task applies to the machine.

        A row applies if it names that machine, its family, or no machine at all. If `asset` is
        empty, every row applies.
        """
        log = self.log()
        if not asset:
            return lambda _: True
        families = self.memo("families", log, lambda: asset_attribute(log, "family"))
        family = families.names[families.codes[log.assets.index(asset)]]
        wanted = {match_key(asset), match_key(family)}
        machines = {*log.assets, *families.names}

        def applies(row: FmecaItem | Task) -> bool:
            if isinstance(row, Task) and row.assets:
                return asset in row.assets
            # If the log names no components, a row has its machine in place of a component.
            machine = row.asset or (row.component if row.component in machines else None)
            return machine is None or match_key(machine) in wanted

        return applies

    def study(self, asset: str = "", progress: Progress | None = None) -> Study:
        """Return the study of one machine, or of the whole log, with the team's edits."""
        log = self.log(assets=[asset]) if asset else self.log()
        choices, applies = self.settings.study, self.concerns(asset)
        fmeca = self.fmeca() if self.is_scored else None
        if fmeca is not None and asset:
            # The findings from reading the whole FMECA may be about other machines.
            origin = replace(origin_of(fmeca), findings=())
            fmeca = rank_items(filter(applies, fmeca.items), fmeca.scale, origin)
        result = self.memo(
            "study",
            (log, fmeca, choices),
            lambda: study(log, fmeca=fmeca, progress=progress, **choices),
        )
        if not self.contents.edits:
            return with_draft(result, result.plan, self)
        plan = self.plan()
        return with_draft(result, replace(plan, tasks=tuple(filter(applies, plan.tasks))), self)


def open_bundle(path: str) -> SavedStudy:
    """Return the study in a `.bathtub` backup file. The backup of a diagram is refused."""
    contents, files = unpack(read_bytes(path), name_of(path))
    if contents.kind != "study":
        raise Refusal("no-logs", file=name_of(path))
    return SavedStudy(contents, files.__getitem__)
