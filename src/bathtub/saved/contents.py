"""All that one revision of a study or a diagram holds. Files stand in it by their SHA-256."""

import datetime as dt
import hashlib
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypedDict

import tomli_w
from msgspec import Meta

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.decisions.plan.maintenance_plan import OPERATIONS
from bathtub.inputs.settings.read_settings import Settings, parse_settings
from bathtub.tables import stored_files

Kind = Literal["study", "system", "tree"]
Score = Annotated[int, Meta(ge=1, le=100)] | None


class RowFields(TypedDict, total=False):
    """Those of an `FmecaItem` that people type."""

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
    """What was changed. `of` is the row as it stood, so that it outlives the log's draft."""

    of: RowFields
    removed: bool


class TaskFields(TypedDict, total=False):
    asset: str | None
    component: str
    mode: str | None
    operation: str
    frequency: str | None
    level: Annotated[int, Meta(ge=1, le=5)] | None
    performer: str | None
    machine_may_run: bool | None
    action: str | None
    trade: str | None
    minutes: Annotated[float, Meta(ge=0, le=1e6)] | None
    machines: Annotated[int, Meta(ge=1, le=10**6)]


class TaskEdit(TaskFields, total=False):
    of: TaskFields
    removed: bool


@dataclass(frozen=True, slots=True)
class Export:
    name: str
    sha256: str


@dataclass(frozen=True, slots=True)
class StopNews:
    """`hours_before` is known only for a stop that changed."""

    asset: str
    start: str | None  # in ISO form
    label: str | None
    hours: float | None
    hours_before: float | None = None


@dataclass(frozen=True, slots=True)
class News:
    """What the last export brought, in stops. It `replaced` the others if it held all history."""

    file: str
    replaced: bool
    counts: dict[Literal["new", "changed", "known", "gone"], int]
    examples: dict[Literal["new", "changed", "gone"], list[StopNews]]
    hidden: int = 0
    asked_before: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Contents:
    """`fmeca` is an uploaded worksheet, `earlier` the one it replaced, and `source` a diagram's
    text. `options` are as they were typed, for the diagram or for reading the worksheet.
    `worksheet` is the uploaded file itself, if it is the team's own. `layout` holds the headers of
    the log when its owner confirmed the reading.
    """

    name: str
    kind: Kind = "study"
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    exports: list[Export] = field(default_factory=list)
    fmeca: str | None = None
    earlier: str | None = None
    logo: str | None = None
    sheet_notes: dict[str, list[str]] = field(default_factory=dict)
    scores: dict[str, RowEdit] = field(default_factory=dict)
    edits: dict[str, TaskEdit] = field(default_factory=dict)
    news: News | None = None
    source: str = ""
    options: dict[str, str] = field(default_factory=dict)
    worksheet: Export | None = None
    layout: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[str]:
        uploads = filter(None, (*self.exports, self.worksheet))
        named = (*(own.sha256 for own in uploads), self.fmeca, self.earlier, self.logo)
        return [digest for digest in dict.fromkeys(named) if digest]


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def settings_of(contents: Contents, name: str = "") -> Settings:
    """They may name no file: saved work can come from anyone."""
    try:
        text = tomli_w.dumps({**contents.settings, "format": stored_files.FORMAT})
    except (TypeError, RecursionError) as error:
        raise Refusal("bad-value", file=name, key="settings") from error
    return parse_settings(text.encode(errors="replace"), name, None)


def checked(data: object, name: str = "") -> Contents:
    contents = stored_files.convert(data, Contents, name)
    settings_of(contents, name)
    for edit in contents.edits.values():
        for fields in (edit, edit.get("of", {})):
            checks.one_of("operation", fields.get("operation", "inspection"), OPERATIONS)
    try:
        for stops in contents.news.examples.values() if contents.news else ():
            for start in filter(None, (own.start for own in stops)):
                dt.datetime.fromisoformat(start)
    except ValueError as error:
        raise Refusal("bad-value", file=name, key="news") from error
    return contents
