"""The ticks that planned rows give, once the user has matched their wordings with tasks."""

import bisect
import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import polars as pl

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.records import HIGHEST_READING, Tick, key_of
from bathtub.decisions.follow.work_order import tolerance_days
from bathtub.decisions.follow.work_orders import Job, jobs_of
from bathtub.decisions.plan.maintenance_plan import Task, frequency_of
from bathtub.saved.follow.planned_rows import planned_rows
from bathtub.saved.follow.row_match import RowMatch

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy

# These limits are judgements. An order can be closed well after the work was ticked, so a row and a
# typed tick are one job within half the task's interval, and a month at most.
_MOST_DAYS_TO_CLOSE = 31
_DAYS_TO_CLOSE_UNDATED_WORK = 7  # for a task that is done once, or by its meter alone


@dataclass(slots=True)
class Wording:
    """The finished planned rows that name their work alike, with the user's `match` if any.

    The rows that `wait` are on a machine with a task, and no answer deals with them. Those that are
    `ticking` do a task, and give a tick unless that work was ticked already.
    """

    key: str
    text: str
    match: RowMatch | None
    rows: list[int] = field(default_factory=list)
    assets: dict[str, None] = field(default_factory=dict)  # in order of their first rows
    components: set[str] = field(default_factory=set)
    last: dt.date | None = None
    waiting: int = 0
    ticking: int = 0


@dataclass(frozen=True, slots=True)
class Matching:
    """What the planned rows since the first issue come to.

    `open_rows` are not finished or are dated in the future. `without_task` counts the rows of
    machines that have no task. `doubles` counts the jobs that were also ticked by hand. `lost`
    has each matched wording of which a machine had rows when the user answered, and has none now.
    """

    wordings: Sequence[Wording] = ()
    ticks: Sequence[Tick] = ()
    open_rows: int = 0
    without_task: int = 0
    doubles: int = 0
    lost: Sequence[str] = ()

    @property
    def ticking(self) -> int:
        return sum(wording.ticking for wording in self.wordings)

    @property
    def waiting(self) -> int:
        return sum(wording.waiting for wording in self.wordings)


def matching_of(saved: "SavedStudy", typed: Sequence[Tick]) -> Matching:
    """Return what a study's planned rows come to, beside the ticks that were `typed`."""
    issues, matches = saved.issues(), saved.contents.matches
    if not issues:
        return Matching()
    if renamed := saved.renamed:
        matches = {
            key: replace(match, assets=tuple(map(renamed, match.assets)))
            for key, match in matches.items()
        }
    try:
        # The limits of a study choose its figures, and do not undo work that was done.
        no_limits: dict[str, Any] = {"start": None, "end": None, "minor": None, "assets": ()}
        changes = {key: value for key, value in no_limits.items() if key in saved.settings.log}
        # Planned work often stops nothing, and the log then sets its rows aside.
        if saved.proposal().recipe.zero == "none":
            changes["zero"] = "unknown"
        usual_log = saved.log()
    except Refusal:
        return Matching()

    def read() -> tuple[pl.DataFrame, str | None]:
        log = saved.log(**changes)
        task_ids = {task.id for issue in issues for task in issue.plan.tasks if task.id}
        rows = planned_rows(log, saved.table(), issues[0].date, sorted(task_ids))
        unit = log.unit if workings(log).running.clock == "meter" else None
        return rows, unit

    def match() -> Matching:
        rows, unit = saved.memo("planned rows", inputs, read)
        matching = _match(rows, _Jobs(issues), matches, typed, saved.today, unit)
        return replace(matching, lost=_lost_wordings(rows, matches))

    inputs = (usual_log, saved.contents.issues)
    return saved.memo("matching", (inputs, matches, typed, saved.today), match)


def _lost_wordings(rows: pl.DataFrame, matches: Mapping[str, RowMatch]) -> list[str]:
    """Return the wordings that were matched with tasks on a machine that has lost their rows."""
    places = {(key_of(key), asset) for key, asset in rows.select("key", "asset").unique().rows()}
    return sorted(
        match.wording
        for key, match in matches.items()
        if match.tasks and any((key, asset) not in places for asset in match.assets)
    )


class _Jobs:
    """Finds the task that a row can do, in the issue that was in force on the row's date."""

    def __init__(self, issues: Sequence[IssuedPlan]) -> None:
        self._dates = [issue.date for issue in issues]
        self._jobs = [jobs_of(issue) for issue in issues]
        self._ids = [{task_id for task_id, _ in jobs} for jobs in self._jobs]
        self._machines = [{asset for _, asset in jobs} for jobs in self._jobs]

    def _issue(self, date: dt.date) -> int:
        return max(bisect.bisect_right(self._dates, date) - 1, 0)

    def has_task(self, asset: str, date: dt.date) -> bool:
        return not self._machines[self._issue(date)].isdisjoint((asset, ""))

    def were_dropped(self, task_ids: Sequence[str], date: dt.date) -> bool:
        """Return whether no issue from that date on has any of these tasks."""
        return all(ids.isdisjoint(task_ids) for ids in self._ids[self._issue(date) :])

    def done_by(self, task_ids: Iterable[str], asset: str, date: dt.date) -> dict[Job, Task]:
        """Return those of the tasks that are done on the machine, or that name no machine."""
        jobs = self._jobs[self._issue(date)]
        asked = ((task_id, machine) for task_id in task_ids for machine in (asset, ""))
        return {job: jobs[job] for job in asked if job in jobs}


def _match(
    rows: pl.DataFrame,
    jobs: _Jobs,
    matches: Mapping[str, RowMatch],
    typed: Sequence[Tick],
    today: dt.date,
    unit: str | None,
) -> Matching:
    """Sort the rows by wording, and tick the tasks of the matched ones. `unit` is the meter's."""
    finished = rows.filter(~pl.col("is_open"), pl.col("date") <= today)
    wordings: dict[str, Wording] = {}
    work: dict[Job, list[tuple[Tick, Task, str | None]]] = defaultdict(list)
    without_task = 0
    for row in finished.iter_rows(named=True):
        asset, date = row["asset"], row["date"]
        if not jobs.has_task(asset, date):
            without_task += 1
            continue
        if (wording := wordings.get(row["key"])) is None:
            key = key_of(row["key"])
            wording = wordings[row["key"]] = Wording(key, row["wording"], matches.get(key))
        wording.rows.append(row["row"])
        wording.assets[asset], wording.last = None, date
        wording.components.update(filter(None, [row["component"]]))
        match = wording.match
        done = jobs.done_by(match.tasks, asset, date) if match else {}
        wording.ticking += bool(done)
        is_answered = match is not None and (
            not match.tasks or (asset in match.assets and not jobs.were_dropped(match.tasks, date))
        )
        wording.waiting += not (done or is_answered)
        for job, task in done.items():
            is_its_meter = unit == task.meter_unit and job[1] and not task.meter_name
            reading = row["meter"] if is_its_meter and unit else None
            reading = reading if reading and 0 < reading <= HIGHEST_READING else None
            tick = Tick(*job, date, reading=reading, found=row["found"])
            work[job].append((tick, task, row["order"]))
    typed_dates: dict[Job, list[dt.date]] = defaultdict(list)
    for tick in typed:
        typed_dates[tick.task, tick.asset].append(tick.date)
    ticks, doubles = [], 0
    for job, of_job in work.items():
        distinct = _one_for_each_time(of_job)
        new = _not_typed(distinct, typed_dates.get(job, []))
        ticks += new
        doubles += len(distinct) - len(new)
    return Matching(
        list(wordings.values()), ticks, rows.height - finished.height, without_task, doubles
    )


def _days_of_one_job(task: Task) -> tuple[int, int]:
    """Return the days within which (two rows, a row and a typed tick) tell of the same work."""
    every = frequency_of(task)
    if every is None:
        return 0, _DAYS_TO_CLOSE_UNDATED_WORK
    return tolerance_days(task), min(int((every.days - 1) / 2), _MOST_DAYS_TO_CLOSE)


def _one_for_each_time(work: Sequence[tuple[Tick, Task, str | None]]) -> list[tuple[Tick, int]]:
    """Return the first tick of each time that a job was done, with the days to close its order.

    Rows that follow each other closely are one job, and so are those of one order.
    """
    distinct: list[tuple[Tick, int]] = []
    last_order = None
    for tick, task, order in work:
        between_rows, to_close = _days_of_one_job(task)
        same_job = to_close if order is not None and order == last_order else between_rows
        if not distinct or (tick.date - distinct[-1][0].date).days > same_job:
            distinct.append((tick, to_close))
        last_order = order
    return distinct


def _not_typed(distinct: Sequence[tuple[Tick, int]], typed: Sequence[dt.date]) -> list[Tick]:
    """Return the ticks that no typed tick stands for. Each typed tick stands for one at most."""
    dates, taken = [tick.date for tick, _ in distinct], set()
    for date in sorted(typed):
        place = bisect.bisect_left(dates, date)
        near = [
            (abs((dates[index] - date).days), index)
            for index in (place - 1, place)
            if 0 <= index < len(dates) and index not in taken
        ]
        if near and min(near)[0] <= distinct[min(near)[1]][1]:
            taken.add(min(near)[1])
    return [tick for index, (tick, _) in enumerate(distinct) if index not in taken]
