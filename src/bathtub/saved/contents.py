"""The contents of one revision of a study or a diagram.

These classes are stored as JSON, so the names of their fields are part of the stored format.
An uploaded file is stored apart, and the contents refer to that file by its SHA-256.
"""

import datetime as dt
import hashlib
from dataclasses import dataclass, field, is_dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypedDict, get_args, get_origin, get_type_hints

import tomli_w
from msgspec import Meta, to_builtins

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.decisions.follow.records import MeterAnswer, MeterReading, Tick
from bathtub.decisions.plan.maintenance_plan import OPERATIONS
from bathtub.decisions.schedule.plant_code import PLANT_DIGITS
from bathtub.decisions.schedule.recurrence import LEAST_ON_METER, MOST_ON_METER
from bathtub.decisions.schedule.task_ids import code_of
from bathtub.history.recorded.recorded_stop import Name, RecordedStop
from bathtub.inputs.settings.read_settings import Settings, parse_settings
from bathtub.saved.follow.present_answers import PresentAnswer
from bathtub.saved.follow.row_match import RowMatch
from bathtub.tables import stored_files
from bathtub.taxonomy.library import HIGHEST_LEVEL

Kind = Literal["study", "system", "tree"]

# Saved work can come from anyone. These caps lie far above any real value, and keep out nonsense.
_HIGHEST_SCORE = 100
_MOST_MINUTES = 1_000_000
_MOST_MACHINES = 1_000_000

Score = Annotated[int, Meta(ge=1, le=_HIGHEST_SCORE)] | None


class RowFields(TypedDict, total=False):
    """The fields of an `FmecaItem` that a user can type."""

    asset: str | None
    component: str | None
    function: str | None
    mode: str | None
    cause: str | None
    effect: str | None
    means: str | None
    action: str | None
    owner: str | None
    due: str | None
    safety: bool | None
    severity: Score
    occurrence: Score
    detection: Score
    residual_severity: Score
    residual_occurrence: Score
    residual_detection: Score


class RowEdit(RowFields, total=False):
    """The fields of an FMECA row that the user changed.

    `of` holds the row as it was before the first change. With `of`, the row can be found again
    after a renaming, and can still be shown when the log no longer gives that row.
    """

    of: RowFields
    removed: bool


class TaskFields(TypedDict, total=False):
    """The fields of a `Task` that a user can type."""

    asset: str | None
    component: str
    mode: str | None
    operation: str
    frequency: str | None
    level: Annotated[int, Meta(ge=1, le=HIGHEST_LEVEL)] | None
    performer: str | None
    machine_may_run: bool | None
    action: str | None
    trade: str | None
    minutes: Annotated[float, Meta(ge=0, le=_MOST_MINUTES)] | None
    machines: Annotated[int, Meta(ge=1, le=_MOST_MACHINES)]
    assets: tuple[str, ...]
    meter_interval: Annotated[float, Meta(ge=LEAST_ON_METER, le=MOST_ON_METER)] | None
    meter_unit: str | None
    meter_name: str | None
    floating: bool
    shutdown: bool


class TaskDescription(TaskFields, total=False):
    """A task as it was proposed: its `family`, its `work` in English, and whether it was scored."""

    family: str
    work: str
    scored: bool


class OriginalTask(TaskDescription, total=False):
    """A task before its first edit. `beside` describes the other tasks for its subject."""

    beside: list[TaskDescription]
    id: str


class TaskEdit(TaskFields, total=False):
    """The fields of a task that the user changed. `of` holds the task as it was before."""

    of: OriginalTask
    removed: bool


@dataclass(frozen=True, slots=True)
class Export:
    """An uploaded file, such as an export of the plant's log."""

    name: str
    sha256: str


@dataclass(frozen=True, slots=True)
class StopNews:
    """A stop that the last export added, changed or dropped.

    `hours` is the downtime. `hours_before` is the earlier downtime of a stop that changed.
    """

    asset: str
    start: str | None  # in ISO form
    label: str | None
    hours: float | None
    hours_before: float | None = None


@dataclass(frozen=True, slots=True)
class RowNews:
    """An earlier row that a row of the last export corrects, or may correct.

    `text` quotes the earlier row, and `cells` lists (header, before, after) for what differs.
    `leave_out` has the values of --leave-out that drop the earlier row. `new_row` is the number of
    the correcting row in the joined table.
    """

    text: str
    cells: list[tuple[str, str, str]]
    leave_out: list[str]
    new_row: int

    @property
    def key(self) -> str:
        return str(self.new_row)


@dataclass(frozen=True, slots=True)
class PlanLine:
    """A change to a task or a spare, in words. `before` or `after` is empty if there was none."""

    subject: str
    before: str
    after: str
    why: str


@dataclass(frozen=True, slots=True)
class PlanNews:
    """What the last export changed in the plan. `tasks` and `spares` hold lines, by language."""

    counts: dict[Literal["added", "dropped", "changed", "spares"], int]
    tasks: dict[str, list[PlanLine]]
    spares: dict[str, list[PlanLine]]
    seen: bool = False


@dataclass(frozen=True, slots=True)
class News:
    """What the last export changed in the log.

    `replaced` is true if the export held the whole history, and so replaced the earlier exports.
    `counts` and `examples` are of stops. `hidden` counts the new stops that lie outside the study's
    dates. `asked_before` holds the `subject_of` each question that was open before the export.
    `corrected` lists rows that the export corrects, and `doubtful` those that await an answer.
    """

    file: str
    replaced: bool
    counts: dict[Literal["new", "changed", "known", "gone"], int]
    examples: dict[Literal["new", "changed", "gone"], list[StopNews]]
    hidden: int = 0
    asked_before: list[str] = field(default_factory=list)
    corrected: list[RowNews] = field(default_factory=list)
    doubtful: list[RowNews] = field(default_factory=list)
    plan: PlanNews | None = None


@dataclass(frozen=True, slots=True)
class Issue:
    """An issued plan, which is stored as a file: see `follow.issue_file`."""

    sha256: str


@dataclass(frozen=True, slots=True)
class ChangeAnswer:
    """Whether a proposed change to the issued plan was accepted. `subject` names its task."""

    subject: str
    accepted: bool


@dataclass(frozen=True, slots=True)
class Contents:
    """Everything that the user has uploaded, chosen or typed for a study or a diagram."""

    name: str
    kind: Kind = "study"
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)  # the tables of study.toml
    exports: list[Export] = field(default_factory=list)  # the files of the log
    fmeca: str | None = None  # SHA-256 of the uploaded FMECA, rewritten as a Bathtub workbook
    earlier: str | None = None  # SHA-256 of the FMECA that was last replaced
    logo: str | None = None  # SHA-256 of the picture for the reports
    # The warnings from reading the uploaded FMECA, by language.
    sheet_notes: dict[str, list[str]] = field(default_factory=dict)
    scores: dict[str, RowEdit] = field(default_factory=dict)  # edits to the FMECA, by row key
    edits: dict[str, TaskEdit] = field(default_factory=dict)  # edits to the plan, by task key
    news: News | None = None
    source: str = ""  # the text of a diagram
    # The options of a diagram, or the options for reading the uploaded FMECA, as they were typed.
    options: dict[str, str] = field(default_factory=dict)
    worksheet: Export | None = None  # the FMECA as uploaded, if it is in the team's own layout
    # The headers that the log had when the user confirmed its reading.
    layout: list[str] = field(default_factory=list)
    # The values of the setting `leave_out` that drop a row because a later export corrects it.
    superseded: list[str] = field(default_factory=list)
    task_list: Export | None = None  # the plan that the plant already has, as uploaded
    # The options for reading the task list, as they were typed.
    task_list_options: dict[str, str] = field(default_factory=dict)
    # Corrected matches and declined changes, by the key of a listed task or of a machine's name.
    present_answers: dict[str, PresentAnswer] = field(default_factory=dict)
    issues: list[Issue] = field(default_factory=list)  # the issued plans, the oldest first
    # The answers to the changes proposed to the issued plan, by the key of each proposal.
    change_answers: dict[str, ChangeAnswer] = field(default_factory=dict)
    ticks: dict[str, Tick] = field(default_factory=dict)
    readings: dict[str, MeterReading] = field(default_factory=dict)
    # Why a meter fell, by the key of the two readings between which it did.
    meter_answers: dict[str, MeterAnswer] = field(default_factory=dict)
    stops: dict[str, RecordedStop] = field(default_factory=dict)  # recorded or corrected here
    stop_words: dict[str, Name] = field(default_factory=dict)  # see `recorded_log.WORDS`
    matches: dict[str, RowMatch] = field(default_factory=dict)  # by the key of each wording
    # For each name that a label had until it was renamed again, that label in the exports.
    former_names: dict[str, str] = field(default_factory=dict)
    # Names the plant in its exports. It is set once, and outlasts every later export and renaming.
    plant: Annotated[str, Meta(pattern=r"^[0-9a-z]{0,32}\Z")] = ""

    def __post_init__(self) -> None:
        if not self.plant and self.has_log:
            first = self.exports[0].sha256 if self.exports else min(self.stops)
            code = code_of([self.name, first], PLANT_DIGITS)
            object.__setattr__(self, "plant", code)

    @property
    def has_log(self) -> bool:
        """Whether there is an export or a recorded stop to make a log of."""
        return bool(self.exports or self.stops)

    @property
    def files(self) -> list[str]:
        """The SHA-256 of each file that these contents refer to, without repeats."""
        uploads = filter(None, (*self.exports, self.worksheet, self.task_list))
        digests = (*(upload.sha256 for upload in uploads), self.fmeca, self.earlier, self.logo)
        issued = (issue.sha256 for issue in self.issues)
        return [digest for digest in dict.fromkeys((*digests, *issued)) if digest]


@cache
def record_types() -> dict[str, Any]:
    """Return the type of each field of `Contents` that holds records by key, such as the ticks."""
    return {
        name: kind
        for name, kind in get_type_hints(Contents, include_extras=True).items()
        if get_origin(kind) is dict and is_dataclass(get_args(kind)[1])
    }


def tree_of(contents: Contents) -> dict[str, Any]:
    """Return the contents as JSON data, with dates in ISO form. `checked` is the way back."""
    tree: dict[str, Any] = to_builtins(contents)
    return tree


def digest_of(content: bytes) -> str:
    """Return the SHA-256 under which a file is stored."""
    return hashlib.sha256(content).hexdigest()


def settings_of(contents: Contents, name: str = "") -> Settings:
    """Return the checked settings of a study. `name` is the file that a refusal names.

    A setting that names a file on this computer is refused, since saved work can come from anyone.
    """
    try:
        text = tomli_w.dumps({**contents.settings, "format": stored_files.FORMAT})
    except (TypeError, RecursionError) as error:
        raise Refusal("bad-value", file=name, key="settings") from error
    return parse_settings(text.encode(errors="replace"), name, None)


def checked(data: object, name: str = "") -> Contents:
    """Return the `Contents` that JSON data describes, or refuse the data if any value is wrong.

    `name` is the file that a refusal names.
    """
    contents = stored_files.convert(data, Contents, name)
    settings_of(contents, name)
    for edit in contents.edits.values():
        for fields in (edit, edit.get("of", {})):
            if "operation" in fields:
                checks.one_of("operation", fields["operation"], OPERATIONS)
    if contents.news:
        _check_dates(contents.news, name)
    return contents


def _check_dates(news: News, file_name: str) -> None:
    """Refuse the news if the start of one of its stops is not a date in ISO form."""
    starts = [stop.start for stops in news.examples.values() for stop in stops if stop.start]
    try:
        for start in starts:
            dt.datetime.fromisoformat(start)
    except ValueError as error:
        raise Refusal("bad-value", file=file_name, key="news") from error
