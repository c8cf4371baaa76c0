"""The file in which an issued plan is frozen: JSON, with the version of its format.

The classes of this module are the stored format, and the names of their fields cannot change.
Sentences are stored as text in each language, so a later release says just what was issued.
"""

import datetime as dt
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, cast

import msgspec
from msgspec import Meta, Struct

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding, Refusal
from bathtub.core.languages import LANGUAGES, SOURCE_LANGUAGE
from bathtub.core.origin import Origin, origin_of
from bathtub.core.results import HIDDEN, Source, plain
from bathtub.decisions.follow.baseline import Baseline
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.plan.maintenance_plan import (
    OPERATIONS,
    Plan,
    Recorded,
    Task,
    basis_of,
    component_in_log,
    family_of_task,
    recorded_for,
)
from bathtub.decisions.plan.spare_part import SparePart, exchanges_using
from bathtub.decisions.schedule.open_days import OpenDays
from bathtub.saved.same_job import work_of
from bathtub.tables import stored_files
from bathtub.taxonomy.library import HIGHEST_LEVEL

FORMAT = 1
# Saved work can come from anyone. These caps lie far beyond any real value, and keep out nonsense.
_LARGEST = 10**15
_YEARS = range(1900, 3000)

_Figure = Annotated[float, Meta(ge=-_LARGEST, le=_LARGEST)]
_Amount = Annotated[float, Meta(ge=0, le=_LARGEST)]
_Count = Annotated[int, Meta(ge=0, le=_LARGEST)]
_Words = dict[str, str]
"""One text, by language."""


class _Task(Struct, kw_only=True, omit_defaults=True):
    """The public fields of a `Task`, then its wording and what tells its job from others."""

    id: Annotated[str, Meta(min_length=1)]
    component: str
    operation: str
    policy: Literal["corrective", "systematic", "conditional", "redesign"]
    frequency: str | None = None
    asset: str | None = None
    mode: str | None = None
    action: str | None = None
    level: Annotated[int, Meta(ge=1, le=HIGHEST_LEVEL)] | None = None
    performer: str | None = None
    machine_may_run: bool | None = None
    observation: str | None = None
    interval_hours: _Amount | None = None
    saving: _Figure | None = None
    default: bool = False
    first_due: dt.date | None = None
    extra: dict[str, str | None] = {}
    part: str | None = None
    trade: str | None = None
    minutes: _Amount | None = None
    machines: _Count = 1
    safety: bool = False
    failures: _Count | None = None
    downtime_a_year: _Amount | None = None
    cost_a_year: _Figure | None = None
    share: _Figure | None = None
    criticality: _Count | None = None
    saving_bounds: tuple[_Figure, _Figure] | None = None
    break_even: _Figure | None = None
    due: dict[str, dt.date] = {}
    assets: tuple[str, ...] = ()
    fix_count: _Count | None = None
    meter_interval: Annotated[float, Meta(gt=0, le=_LARGEST)] | None = None
    meter_unit: str | None = None
    meter_name: str | None = None
    floating: bool = False
    shutdown: bool = False
    covered: bool | None = None
    code: str | None = None
    verdict: Literal["keep", "shorten", "lengthen", "replace"] | None = None
    meter_a_year: _Amount | None = None

    instruction: _Words
    basis: _Words
    basis_code: str = ""
    work: str | None = None
    family: str | None = None
    logged_as: str | None = None
    recorded: tuple[_Figure | None, _Figure | None] | None = None


class _Spare(Struct, kw_only=True, omit_defaults=True):
    """The fields of a `SparePart`, then the ids of the exchanges that take that part."""

    asset: str | None = None
    component: str
    expected_failures: _Amount | None = None
    planned: _Count | None = None
    stock: _Count | None = None
    service: Annotated[float, Meta(ge=0, le=1)] | None = None
    action: str | None = None
    part: str | None = None
    reference: str | None = None
    used: _Figure | None = None
    used_last_year: _Figure | None = None
    jobs: _Count | None = None
    counted_from: str | None = None
    exchanges: tuple[str, ...] = ()


class _Note(Struct):
    """A finding of the plan."""

    code: str
    severity: Literal["info", "warning"]
    text: _Words


class _Source(Struct):
    """A file that the plan was made from."""

    name: str
    sha256: str | None = None
    sheet: str | None = None


class _Issue(Struct, kw_only=True):
    """An issued plan. `calendar` and `closed` are the words of its open days."""

    number: Annotated[int, Meta(ge=1, le=_LARGEST)]
    date: dt.date
    start: dt.date
    unit: str
    calendar: str | None = None
    closed: tuple[str, ...] = ()
    sources: list[_Source]
    file_machine: str | None
    tasks: list[_Task]
    spares: list[_Spare]
    notes: list[_Note]
    baselines: dict[str, Baseline]


_WORDING_FIELDS = ("instruction", "basis", "basis_code", "work", "family", "logged_as", "recorded")
TASK_FIELDS = tuple(name for name in _Task.__struct_fields__ if name not in _WORDING_FIELDS)
"""The fields of a `Task` that are stored as they are."""
SPARE_FIELDS = tuple(name for name in _Spare.__struct_fields__ if name != "exchanges")


@dataclass(frozen=True, slots=True)
class _WordedFinding(Finding):
    """A finding that keeps the words that it had on the day of issue."""

    words: Mapping[str, str] = field(default_factory=dict, metadata=HIDDEN)

    def message(self, lang: str = "en") -> str:
        return self.words.get(lang) or self.words.get(SOURCE_LANGUAGE, "")


def write_issue(issue: IssuedPlan) -> bytes:
    """Return the file of an issued plan. One plan always gives the same bytes."""
    plan = issue.plan
    data = {
        "number": issue.number,
        "date": issue.date,
        "start": plan.start,
        "unit": plan.unit,
        "calendar": plan.open_days.calendar,
        "closed": plan.open_days.closed,
        "sources": [_fields(item, _Source.__struct_fields__) for item in origin_of(plan).sources],
        "file_machine": issue.file_machine,
        "tasks": [_task_data(task) for task in plan.tasks],
        "spares": [
            {**_fields(spare, SPARE_FIELDS), "exchanges": exchanges_using(spare)}
            for spare in plan.spares
        ],
        "notes": [
            {"code": note.code, "severity": note.severity, "text": _words(note.message)}
            for note in plan.findings
        ],
        "baselines": msgspec.to_builtins(dict(issue.baselines)),
    }
    stored = msgspec.to_builtins(_checked(data, ""))
    return json.dumps({"format": FORMAT, **stored}, separators=(",", ":")).encode()


def read_issue(content: bytes, name: str = "") -> IssuedPlan:
    """Return the issued plan that a file holds, or refuse the file under its `name`."""
    try:
        data = dict(json.loads(content))
    except (ValueError, TypeError, RecursionError) as error:
        raise Refusal("bad-value", file=name, key="issues") from error
    stored_files.check_format(data.pop("format", None), name, FORMAT)
    stored = _checked(data, name)
    plan = Plan(
        start=stored.start,
        tasks=tuple(map(_task_from, stored.tasks)),
        spares=tuple(
            SparePart(
                **{name: getattr(spare, name) for name in SPARE_FIELDS}, _exchanges=spare.exchanges
            )
            for spare in stored.spares
        ),
        findings=tuple(
            _WordedFinding(cast(Code, note.code), note.severity, words=note.text)
            for note in stored.notes
        ),
        unit=stored.unit,
        open_days=OpenDays(stored.calendar, stored.closed),
        issue=stored.number,
        issued_on=stored.date,
        _origin=Origin(sources=tuple(Source(s.name, s.sha256, s.sheet) for s in stored.sources)),
    )
    return IssuedPlan(stored.number, stored.date, plan, stored.baselines, stored.file_machine)


def _checked(data: object, name: str) -> _Issue:
    """Return the stored form of the data, or refuse a value that no plan could have."""
    issue = stored_files.convert(data, _Issue, name, "issues")
    tasks = issue.tasks
    dates = [date for task in tasks for date in (task.first_due, *task.due.values()) if date]
    is_sound = {
        "date": all(date.year in _YEARS for date in (issue.date, issue.start, *dates)),
        "tasks.id": len({task.id for task in tasks}) == len(tasks),
        "tasks.operation": all(task.operation in OPERATIONS for task in tasks),
    }
    for key in is_sound:
        if not is_sound[key]:
            raise Refusal("bad-value", file=name, key=f"issues.{key}")
    return issue


def _words(message: Callable[[str], str]) -> _Words:
    return {lang: message(lang) for lang in LANGUAGES}


def _fields(item: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: plain(getattr(item, name)) for name in names}


def _task_data(task: Task) -> dict[str, Any]:
    basis, logged_as = basis_of(task), component_in_log(task)
    return {
        **_fields(task, TASK_FIELDS),
        "instruction": _words(task.instruction),
        "basis": _words(task.basis),
        "basis_code": basis.code if isinstance(basis, Finding) else "",
        "work": work_of(task),
        "family": family_of_task(task),
        "logged_as": None if logged_as == task.component else logged_as,
        "recorded": plain(recorded_for(task)),
    }


def _task_from(stored: _Task) -> Task:
    return Task(
        **{name: getattr(stored, name) for name in TASK_FIELDS},
        _family=stored.family,
        _logged_as=stored.logged_as,
        _recorded=Recorded(*stored.recorded) if stored.recorded else None,
        _instruction=_WordedFinding("basis-instruction", words=stored.instruction),
        _basis=_WordedFinding(
            cast(Code, stored.basis_code), values={"issued_work": stored.work}, words=stored.basis
        ),
    )
