"""From what a study keeps to its log, its FMECA and its plan. The app and the commands share it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from io import BytesIO
from typing import Any, TypeVar

from bathtub.analysis.draft_fmeca import draft_fmeca
from bathtub.analysis.make_plan import make_plan
from bathtub.analysis.study import Study, study
from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.core.results import Progress
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, rank_items
from bathtub.decisions.plan.maintenance_plan import Plan, Task
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log
from bathtub.history.propose.proposal import Proposal, propose
from bathtub.history.read_log import log_from, open_sources
from bathtub.history.recipe import Recipe
from bathtub.history.sources import Sources
from bathtub.inputs.fmeca.read_fmeca import read_fmeca
from bathtub.inputs.settings.read_settings import Settings
from bathtub.saved import fmeca_edits, plan_edits
from bathtub.saved.backup_file import unpack
from bathtub.saved.contents import Contents, settings_of
from bathtub.saved.edit_keys import Naming
from bathtub.tables.read_tables import name_of, named_stream, read_bytes
from bathtub.tables.table import Table

T = TypeVar("T")

_PLAN_CHOICES = ("target", "cost_planned", "cost_failure", "service", "budget")


@dataclass(slots=True)
class Memo:
    """The latest results of each name, with what they were made from."""

    kept: dict[str, list[tuple[object, Any]]] = field(default_factory=dict)

    def __call__(self, name: str, key: object, build: Callable[[], T], most: int = 1) -> T:
        pairs = self.kept.setdefault(name, [])
        pair = next((own for own in pairs if own[0] == key), None)
        others = [own for own in pairs if own is not pair]
        pairs[:] = others[max(len(others) - most + 1, 0) :]
        pair = pair or (key, build())
        pairs.append(pair)
        found: T = pair[1]
        return found


@dataclass(frozen=True, slots=True)
class SavedStudy:
    """`file` gives the content of a SHA-256. Revisions of one study can share a `memo`."""

    contents: Contents
    file: Callable[[str], bytes]
    memo: Memo = field(default_factory=Memo)

    @property
    def settings(self) -> Settings:
        return self.memo("settings", self.contents.settings, lambda: settings_of(self.contents), 4)

    def streams(self) -> list[BytesIO]:
        return [named_stream(self.file(own.sha256), own.name) for own in self.contents.exports]

    def sources(self) -> Sources:
        options = Recipe(encoding=self.settings.log.get("encoding"))
        return self.memo(
            "sources",
            (self.contents.exports, options.encoding),
            lambda: open_sources(self.streams(), options),
        )

    def table(self) -> Table:
        return self.proposal().table

    def proposal(self) -> Proposal:
        choices, sources = self.settings.log, self.sources()
        return self.memo(
            "proposal", (sources, choices), lambda: propose(sources, Recipe(**choices))
        )

    def log(self, **changes: Any) -> Log:
        """`changes` are keywords of `read_log`, in place of the settings'."""
        choices, sources = {**self.settings.log, **changes}, self.sources()
        return self.memo(
            f"log {bool(changes)}",
            (sources, choices),
            lambda: log_from(sources, Recipe(**choices), None if changes else self.proposal()),
        )

    def naming(self) -> Naming:
        log = self.log()
        return Naming(
            self.settings.log.get("merge", {}), None if "asset" in log.columns else log.assets[0]
        )

    def sheet(self) -> Fmeca:
        """Before any edit: what was uploaded, beside what the log now says; or else the log's
        draft.
        """
        log, digest = self.log(), self.contents.fmeca
        scoring = {
            key: value
            for key, value in self.settings.study.items()
            if key in ("scale", "thresholds")
        }

        def build() -> Fmeca:
            if digest is None:
                return draft_fmeca(log, **scoring)
            typed = read_fmeca(named_stream(self.file(digest), "fmeca.xlsx"), **scoring)
            return (
                draft_fmeca(log, previous=typed)
                if any(item.record for item in typed.items)
                else typed
            )

        return self.memo("sheet", (log, digest, scoring), build)

    def rows(self) -> dict[str, FmecaItem]:
        return self._scored()[0]

    def fmeca(self) -> Fmeca:
        return self._scored()[1]

    def _scored(self) -> tuple[dict[str, FmecaItem], Fmeca]:
        sheet, typed = self.sheet(), self.contents.scores

        def build() -> tuple[dict[str, FmecaItem], Fmeca]:
            rows = fmeca_edits.keyed_rows(sheet, typed, self.naming())
            return rows, fmeca_edits.with_scores(sheet, rows)

        return self.memo("scored", (self.log(), sheet, typed), build, 2)

    @property
    def is_scored(self) -> bool:
        return bool(self.contents.fmeca or self.contents.scores)

    def proposed_plan(self) -> Plan:
        log, fmeca, choices = self.log(), self.fmeca(), self.settings.study
        terms = {key: choices[key] for key in _PLAN_CHOICES if key in choices}
        start = choices.get("plan_start")
        key = (log, fmeca, terms, start or dt.date.today().replace(day=1))
        return self.memo("plan", key, lambda: make_plan(log, fmeca, start=start, **terms), 2)

    def tasks(self, plan: Plan | None = None) -> dict[str, Task]:
        return plan_edits.keyed_tasks(
            plan or self.proposed_plan(), self.fmeca(), self.contents.edits, self.naming()
        )

    def plan(self, proposed: Plan | None = None) -> Plan:
        """As edited. `proposed` is one made under other options than the settings."""
        return plan_edits.with_edits(
            proposed or self.proposed_plan(), self.tasks(proposed), self.contents.edits
        )

    def concerns(self, asset: str) -> Callable[[FmecaItem | Task], bool]:
        """Whether a row or a task is for that machine, its family, or none in particular."""
        log = self.log()
        if not asset:
            return lambda _: True
        families = self.memo("families", log, lambda: asset_attribute(log, "family"))
        own = {match_key(asset), match_key(families.names[families.codes[log.assets.index(asset)]])}
        machines = {*log.assets, *families.names}

        def concerned(row: FmecaItem | Task) -> bool:
            owner = row.asset or (row.component if row.component in machines else None)
            return owner is None or match_key(owner) in own

        return concerned

    def study(self, asset: str = "", progress: Progress | None = None) -> Study:
        """Of one machine or of the whole log, with the team's scores and edits."""
        log = self.log(assets=[asset]) if asset else self.log()
        fmeca, choices, concerned = None, self.settings.study, self.concerns(asset)
        if self.is_scored:
            whole = self.fmeca()
            fmeca = (
                rank_items(
                    filter(concerned, whole.items),
                    whole.scale,
                    replace(origin_of(whole), findings=()),
                )
                if asset
                else whole
            )
        found = self.memo(
            "study",
            (log, fmeca, choices),
            lambda: study(log, fmeca=fmeca, progress=progress, **choices),
        )
        if not self.contents.edits:
            return found
        plan = self.plan()
        return replace(found, plan=replace(plan, tasks=tuple(filter(concerned, plan.tasks))))


def open_bundle(path: str) -> SavedStudy:
    contents, files = unpack(read_bytes(path), name_of(path))
    if contents.kind != "study":
        raise Refusal("no-logs", file=name_of(path))
    return SavedStudy(contents, files.__getitem__)
