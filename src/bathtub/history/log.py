"""The Log: the one form that every shape of failure history is read into."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats, Indices
from bathtub.core.as_read import AsRead
from bathtub.core.findings import Finding
from bathtub.core.ledger import Hours, Ledger
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin
from bathtub.core.proposals import ReadingState
from bathtub.core.questions import Question
from bathtub.core.results import Part, Result, Source, notebook_view, plain, workings
from bathtub.history.entries.entries import Entries, or_unknown, spelled
from bathtub.history.events.stops import Stops
from bathtub.history.log_choices import ReadChoices
from bathtub.history.log_roles import LABELS
from bathtub.history.recipe import FAILURE, KINDS, Recipe
from bathtub.history.text.free_text import FreeText
from bathtub.history.time.ages import Running
from bathtub.history.time.clock import moments_at


@dataclass(frozen=True, slots=True, eq=False)
class LogWorkings:
    """The arrays behind a log, and its recipes.

    `asked` is the recipe that the owner stated, and `recipe` the one that was followed. `whole` is
    the recipe that the owner would accept by confirming, and `settled` the one that study.toml
    keeps for now. `open_points` names what the owner has still to confirm.
    """

    asked: Recipe
    recipe: Recipe
    whole: Recipe
    settled: Recipe
    files: tuple[str, ...]
    headers: tuple[str, ...]
    window: tuple[dt.datetime, dt.datetime] | None
    unrecorded_hours: float  # the end of the window, in which only an earlier stop goes on
    last_row: dt.datetime | None  # the date of the last row, or the end that was asked for
    stops: Stops
    running: Running
    text: FreeText | None
    gone_at: Floats  # when each asset is known to be gone, in wall hours: infinity if it is not
    cost_per_hour: Floats  # the production that each asset loses in an hour of failure, or NaN
    open_points: frozenset[str] = frozenset()
    recorded_in: Source | None = None  # names the stops that were recorded in the app, if any

    @property
    def entries(self) -> Entries:
        return self.stops.members.entries

    @property
    def plant(self) -> Ledger:
        """The ledger behind the plant's rates: the total of assets with a known running time."""
        ledger = self.running.ledger
        is_known = ~np.isnan(ledger.running_time)
        return (ledger[is_known] if is_known.any() else ledger).total()

    @property
    def fresh(self) -> bool:
        """Whether the time before an asset's first failure is a whole life."""
        whole_runs = self.running.clock == "tbf" and self.running.rows_are != "periods"
        return self.asked.new_at_start or whole_runs

    @property
    def calendar_hours(self) -> float | None:
        """The length of the window, or None if there is no window or it has no length."""
        if self.window is None:
            return None
        return (self.window[1] - self.window[0]).total_seconds() / 3600 or None

    @property
    def recorded(self) -> tuple[dt.datetime, dt.datetime] | None:
        """The part of the window in which a failure would have been written down."""
        if self.window is None:
            return None
        return self.window[0], self.window[1] - dt.timedelta(hours=self.unrecorded_hours)

    @property
    def rework_hours(self) -> float:
        """The hours within which a new call is rework. Zero if the dates are too coarse for it."""
        hours, grain = self.asked.rework_hours, self.running.grain
        return 0.0 if grain is not None and grain.hours > hours else hours

    def leads(self) -> Indices:
        """Return the entry that names each stop: the first entry of the stop's own kind."""
        same_kind = self.entries.kind == np.repeat(self.stops.kind, self.stops.size)
        count = len(same_kind)
        positions = np.where(same_kind, np.arange(count), count)
        return np.minimum.reduceat(positions, self.stops.first)


@dataclass(frozen=True, slots=True, eq=False)
class Log(Result):
    """A failure history: its stops, and how the file was read.

    `columns` maps each role to its header. `clock` says what measures running time: tbf, meter,
    dates, period or none. `unit` is the unit of running time: h, km, mi or cycles. `set_aside`
    lists the rows that were not used, by reason. While one of `questions` is open, the figures are
    provisional. `parts` lists the sheets or files, if there are several. `reading` says whether the
    owner has yet to confirm how the file was read.
    """

    source: Source
    rows: int
    assets: tuple[str, ...] = field(repr=False)
    columns: Mapping[str, str]
    clock: str
    unit: str
    first: dt.datetime | None
    last: dt.datetime | None
    language: str | None
    set_aside: Mapping[str, tuple[int, ...]] = field(repr=False)
    parts: tuple[Part, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    questions: tuple[Question, ...] = field(repr=False)
    reading: ReadingState = field(repr=False, default=ReadingState("proposed"), kw_only=True)
    _workings: LogWorkings = field(repr=False)

    @property
    def failures(self) -> int:
        """The number of unplanned stops."""
        return int(self._workings.running.ledger.failures.count.sum())

    @property
    def downtime_hours(self) -> float | None:
        """The hours of all stops, planned ones too. None if no stop has a known length."""
        downtime = self._workings.running.totals.logged_downtime
        return None if np.isnan(downtime).all() else float(np.nansum(downtime))

    @property
    def hours(self) -> Hours:
        """How the watched hours of all the assets divide into running time and kinds of stop."""
        return self._workings.running.ledger.total().hours

    @property
    def stops(self) -> pl.DataFrame:
        """The cleaned log: a row for each stop, in hours, with the file's rows that make it.

        A stop that holds several kinds of work has a row for each kind.
        """
        stops = self._workings.stops
        entries = self._workings.entries
        running = self._workings.running
        count, lead = len(stops), self._workings.leads()

        def hours(name: str, values: Floats | None) -> pl.Series:
            return pl.Series(name, or_unknown(values, count)).fill_nan(None)

        def text(role: str) -> pl.Series:
            cells = entries.text(role, lead)
            return pl.Series(role, [None] * count, pl.String) if cells is None else cells

        ages = pl.DataFrame([pl.Series("asset", stops.asset), hours("age", running.age)])
        previous_age = (
            pl.col("age").shift(fill_value=0 if self._workings.fresh else None).over("asset")
        )
        failed = (stops.kind == FAILURE) | (running.rows_are == "lives")
        tbf = np.full(count, np.nan)
        tbf[failed] = (
            ages.filter(failed).select(pl.col("age") - previous_age).to_series().to_numpy()
        )
        rows = pl.DataFrame({"stop": stops.members.stop, "rows": entries.row})
        return pl.DataFrame(
            [
                spelled("asset", list(self.assets), stops.asset),
                spelled("kind", list(KINDS), stops.kind),
                moments_at(stops.wall).alias("start"),
                hours("downtime", stops.hours),
                hours("ttr", stops.ttr),
                hours("waiting", stops.waiting),
                hours("tbf", np.where(running.counted, tbf, np.nan)),
                hours("cost", stops.cost),
                *map(text, (*LABELS, "action", "order")),
                rows.group_by("stop", maintain_order=True).agg(pl.col("rows").sort())["rows"],
                text("wording"),
            ]
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source.to_dict(),
            "rows": self.rows,
            "stops": self._workings.stops.count,
            "failures": self.failures,
            "assets": len(self.assets),
            "downtime_hours": self.downtime_hours,
            "hours": self.hours.to_dict(),
            "first": plain(self.first),
            "last": plain(self.last),
            "columns": dict(self.columns),
            "clock": self.clock,
            "unit": self.unit,
            "set_aside": plain(self.set_aside),
            "parts": plain(self.parts),
        }

    def _repr_html_(self) -> str:
        """In a notebook, a log shows how it was read."""
        return notebook_view[0](self)

    @property
    def _origin(self) -> Origin:
        log_workings = self._workings
        asked = {key: value for key, value in asdict(log_workings.asked).items() if key != "keep"}
        return Origin(
            Command("check", log_workings.files, words_for(asked, ReadChoices)),
            tuple(dict.fromkeys(filter(None, (self.source, log_workings.recorded_in)))),
            self.language,
            as_read_of(self),
        )


def names_its_machines(log: Log) -> bool:
    """Say whether the log names its machines. If not, its one machine is named after the file."""
    return "asset" in log.columns or len(log.assets) > 1


def as_read_of(log: Log) -> AsRead:
    """Return the summary of how a log was read, which each result drawn from the log carries."""
    used = {part for header in log.columns.values() for part in (header, *header.split(" + "))}
    used |= set(text.columns if (text := workings(log).text) else ())
    unread = tuple(header for header in workings(log).headers if header not in used)
    implausible = next((finding for finding in log.findings if finding.code == "implausible"), None)
    return AsRead(
        log.source,
        log.rows,
        log.columns,
        unread,
        log.questions,
        log.reading,
        implausible,
        workings(log).recipe.units,
    )
