"""The choices made in reading a log."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bathtub import checks
from bathtub.tables.dates import ORDERS
from bathtub.tables.durations import DISTANCES, HOURS_IN

KINDS = ("failure", "planned", "external")
TYPE_KINDS = (*KINDS, "none")
"""What a work type can be. The rows of the last are no stops, and are set aside."""
FAILURE, PLANNED, EXTERNAL, NO_STOP, CANCELLED = range(5)


@dataclass(frozen=True, slots=True)
class Recipe:
    """`columns` maps a role to a header, or to "" for none. `units` maps a role to a unit of time.

    `where` holds HEADER=VALUE or HEADER!=VALUE. `types` maps a work type to one of `TYPE_KINDS`,
    and `merge` a label to the one that replaces it. `start` and `end` bound the window. `keep`
    names other columns to carry along, to group by. `outliers` is exclude or keep, and `overlaps`
    merge or separate. `register` names a sheet or a file, or is "" for none. `zero` says what a
    duration of zero is: none, for no stop, or unknown. `closed` lists days on which nothing runs.
    """

    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    dates: str | None = None
    decimal: str | None = None
    timezone: str | None = None
    where: Sequence[str] = ()
    assets: Sequence[str] = ()
    types: Mapping[str, str] = field(default_factory=dict)
    merge: Mapping[str, str] = field(default_factory=dict)
    start: str | dt.date | None = None
    end: str | dt.date | None = None
    period: float | None = None
    calendar: str | None = None
    new_at_start: bool = False
    strict: bool = False
    keep: Sequence[str] = ()
    outliers: str | None = None
    overlaps: str | None = None
    register: str | None = None
    zero: str | None = None
    closed: Sequence[str] = ()
    free_text: str | None = None
    component_of: Mapping[str, str] = field(default_factory=dict)
    mode_of: Mapping[str, str] = field(default_factory=dict)
    wordings: str | None = None
    routine: str | None = None
    presence: str | None = None
    rework: float | None = None
    family: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("where", "assets", "keep", "closed"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, (getattr(self, name),))
        for name in ("register", "wordings"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, os.fspath(getattr(self, name)))
        if self.free_text is not None:
            checks.one_of("--free-text", self.free_text, ("read", "keep"))
        if self.presence is not None:
            checks.one_of("--presence", self.presence, ("seen", "always"))
        checks.not_negative("--rework", self.rework_hours)
        if self.routine is not None:
            checks.one_of("--routine", self.routine, ("sure", "planned", "failure"))
        if self.zero is not None:
            checks.one_of("--zero", self.zero, ("none", "unknown"))
        if self.dates is not None:
            checks.one_of("--dates", self.dates, ORDERS)
        if self.outliers is not None:
            checks.one_of("--outliers", self.outliers, ("exclude", "keep"))
        if self.overlaps is not None:
            checks.one_of("--overlaps", self.overlaps, ("merge", "separate"))
        if self.decimal is not None:
            checks.one_of("--decimal", self.decimal, ("comma", "point"))
        if self.period is not None:
            checks.positive("--period", self.period)
        for role, unit in self.units.items():
            checks.one_of("--unit", role, ("downtime", "ttr", "waiting", "tbf", "meter"))
            checks.one_of(
                "--unit", unit, (*HOURS_IN, *(DISTANCES if role in ("tbf", "meter") else ()))
            )
        for kind in self.types.values():
            checks.one_of("--type", kind, TYPE_KINDS)

    @property
    def rework_hours(self) -> float:
        return 72.0 if self.rework is None else self.rework
