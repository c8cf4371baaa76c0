"""A stop that was recorded or corrected in the app. The names of its fields are stored."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from bathtub.core.findings import Finding
from bathtub.core.results import Source

# Saved work can come from anyone. These caps lie far above any real value, and keep out nonsense.
LONGEST_NAME = 200
LONGEST_TEXT = 2000
MOST_HOURS = 100_000
HIGHEST_AMOUNT = 1e12
EARLIEST, LATEST = dt.date(1950, 1, 1), dt.date(2200, 1, 1)

Name = Annotated[str, Meta(max_length=LONGEST_NAME)]
Text = Annotated[str, Meta(max_length=LONGEST_TEXT)]
Amount = Annotated[float, Meta(ge=0, le=HIGHEST_AMOUNT)]
Moment = Annotated[dt.datetime, Meta(tz=False)]
StopKind = Literal["failure", "planned", "external", "none"]


@dataclass(frozen=True, slots=True)
class ExportedStop:
    """What finds a stop again in any later export, whatever its row is there.

    Where several stops of a machine have one start, as with bare dates, the other fields tell them
    apart, and `rank` counts from 0 among those that are alike even in these. `component` is empty
    if it is drawn from the text.
    """

    asset: str
    start: Moment
    kind: StopKind = "failure"
    hours: float | None = None
    text: Text = ""
    component: str = ""
    rank: Annotated[int, Meta(ge=0)] = 0


@dataclass(frozen=True, slots=True)
class RecordedStop:
    """A new stop, or what a stop of an export should be, if it `corrects` one.

    `asset` is empty in a log that names no machine. `timed` is false if only the day is known. The
    stop has an `end`, or a length in `hours`, or is `still_stopped`, or has no known length. The
    kind "none" says that the corrected stop is no stop. `meter` is the machine's meter reading.

    Two fields hold the user's answers. `distinct`: the similar stop in the export is another stop.
    `no_gap`: no stop is missing between this stop and the rest of the log.
    """

    asset: Name
    start: Moment
    timed: bool = True
    end: Moment | None = None
    hours: Annotated[float, Meta(gt=0, le=MOST_HOURS)] | None = None
    still_stopped: bool = False
    kind: StopKind = "failure"
    component: Name = ""
    text: Text = ""
    cost: Amount | None = None
    meter: Amount | None = None
    corrects: ExportedStop | None = None
    distinct: bool = False
    no_gap: bool = False

    def __post_init__(self) -> None:
        # msgspec turns this error into the refusal of a stored file.
        is_in_order = self.start.date() >= EARLIEST and (self.end is None or self.end > self.start)
        if not is_in_order or (self.end or self.start).date() > LATEST:
            raise ValueError("The dates of a stop are out of order.")

    @property
    def length(self) -> float | None:
        """The hours that the stop lasted by the clock on the wall, or None if they are unknown."""
        return (self.end - self.start).total_seconds() / 3600 if self.end else self.hours


Line = tuple[int, int]
"""A line of a table: its row, and its rank in that row, which is 0 unless columns became rows."""


@dataclass(frozen=True, slots=True)
class PlacedStop:
    """A recorded stop as it enters a log.

    A new stop has no `lines`. A correction goes on the first of its lines, and the others become no
    stop. `asset`, `component` and `text` are the cells to write, with None to leave a cell as it
    is. A stop `is_apart` if a silence that nobody has vouched for parts it from the log.
    """

    key: str
    stop: RecordedStop
    lines: tuple[Line, ...] = ()
    asset: str | None = None
    component: str | None = None
    text: str | None = None
    is_apart: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Recorded:
    """The recorded stops that enter a log, under the name and the digest of `source`.

    If they `are_the_table`, the study has no export, and their cells are read like any other.
    """

    source: Source
    stops: tuple[PlacedStop, ...]
    findings: tuple[Finding, ...] = ()
    are_the_table: bool = False
