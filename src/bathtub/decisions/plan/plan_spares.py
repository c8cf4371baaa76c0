"""A year's stock of spare parts: for the demand that their past use forecasts, and for the plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

import numpy as np
import polars as pl

from bathtub.core.arrays import Floats
from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_DAYS, YEAR_HOURS
from bathtub.core.results import workings
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.choose_exchange import SHORT_LOG_YEARS
from bathtub.decisions.plan.component_evidence import ComponentEvidence
from bathtub.decisions.plan.maintenance_plan import (
    Plan,
    Task,
    component_in_log,
    frequency_of,
    recurrence_of,
)
from bathtub.decisions.plan.part_demand import demand_for, years_watched
from bathtub.decisions.plan.part_uses import commonest, part_uses
from bathtub.decisions.plan.spare_part import SparePart
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log

# One job tells too little of a rate to buy stock on.
_FEWEST_JOBS = 2
# A count this small is only an error of rounding, so 12.000000000001 exchanges need 12 parts.
_NEGLIGIBLE_COUNT = 1e-9
# An exchange takes the parts that went into more than this share of the like jobs that used any.
_USUAL_SHARE = 0.5
# These findings on the spares depend on the plan's exchanges. The others depend on the log alone.
_ABOUT_EXCHANGES = ("exchanges-without-part", "parts-used-once")
# With its recurrence and its law, these fields of an exchange decide what parts it takes.
_DEMAND_FIELDS = attrgetter(
    "id", "component", "asset", "assets", "machines", "failures", "meter_a_year"
)


@dataclass(frozen=True, slots=True, eq=False)
class _Exchanges:
    """What the plan's exchanges do to the demand for each item.

    `planned` is the quantity that they take in a year. They take the place of the past `uses` (by
    their `use` number), and leave so many `jobs_left` a year on failure. `without_part` names the
    exchanges whose part or whose number is unknown. `tasks` has the ids of each item's exchanges.
    """

    planned: Floats
    jobs_left: Floats
    uses: list[int]
    without_part: list[str]
    tasks: dict[int, list[str]]


@dataclass(frozen=True, slots=True, eq=False)
class Stocktake:
    """All that a plan's spares are worked out from, but for its tasks.

    `service` is the chance sought that a stock lasts the year. `parts` are the subjects of the plan
    that can be exchanged whole. The last result is kept, since most edits touch no exchange.
    """

    log: Log | None
    service: float
    parts: Sequence[ComponentEvidence] = ()
    last: dict[object, tuple[list[SparePart], list[Finding]]] = field(default_factory=dict)

    def spares_for(self, tasks: Sequence[Task]) -> tuple[list[SparePart], list[Finding]]:
        """Return the spares that those tasks need, with the findings on them."""
        key = tuple(
            (*_DEMAND_FIELDS(task), recurrence_of(task), workings(task))
            for task in filter(_is_exchange, tasks)
        )
        if (result := self.last.get(key)) is None:
            result = spares_of(self.log, tasks, self.service, self.parts)
            self.last.clear()
            self.last[key] = result
        return result


def with_spares_for(plan: Plan) -> Plan:
    """Return the plan with its spares worked out again, for the tasks that it now has.

    A plan that was not made from a log in this run is returned as it is.
    """
    stocktake = plan._stocktake  # noqa: SLF001
    if stocktake is None:
        return plan
    spares, findings = stocktake.spares_for(plan.tasks)
    others = [old for old in plan.findings if old.code not in _ABOUT_EXCHANGES]
    new = [finding for finding in findings if finding not in others]
    return replace(plan, spares=tuple(spares), findings=(*others, *new))


def spares_of(
    log: Log | None, tasks: Sequence[Task], service: float, parts: Sequence[ComponentEvidence] = ()
) -> tuple[list[SparePart], list[Finding]]:
    """Return a year's stock of each part that the log shows in use, the most needed first.

    The findings say what is left out, or why there is no stock. `service` is the chance sought
    that a stock lasts the year. `parts` are the subjects of the plan that can be exchanged whole.
    """
    if log is None:
        return [], []
    uses, findings = part_uses(log)
    if uses.is_empty():
        if (column := workings(log).entries.parts) is not None:
            findings.append(Finding("no-parts-listed", "info", values={"column": column.header}))
        unsized = [line for part in parts if (line := _line_without_stock(log, part, tasks))]
        listed = {line.component for line in unsized}
        exchanged = [task.part or task.component for task in tasks if _is_exchange(task)]
        unlisted = _parts_to_add([name for name in exchanged if name not in listed])
        return unsized, (findings or [Finding("no-parts-used", "info")]) + unlisted
    if (years := years_watched(log)) is None:
        return [], [Finding("spares-need-time", "info")]
    if years < SHORT_LOG_YEARS:
        return [], [Finding("spares-need-longer-log", "info")]
    items = _items(log, uses, years)
    exchanges = _exchanges(log, uses, tasks, years)
    demand = demand_for(log, uses, exchanges.uses, exchanges.jobs_left)
    stock, chance = demand.stock(service)
    planned = np.ceil(exchanges.planned - _NEGLIGIBLE_COUNT).astype(int)
    is_stocked = (items["jobs"].to_numpy() >= _FEWEST_JOBS) | (planned > 0)
    lines = items.with_columns(
        expected_failures=demand.expected,
        planned=planned,
        stock=stock.astype(int) + planned,
        service=chance,
    ).filter(is_stocked)
    need = pl.col("expected_failures") + pl.col("planned")
    lines = lines.sort(need, "item", descending=[True, False])
    if used_once := int((~is_stocked).sum()):
        findings.append(Finding("parts-used-once", "info", values={"count": used_once}))
    findings += _parts_to_add(exchanges.without_part)
    return [
        SparePart(**line, _exchanges=tuple(exchanges.tasks.get(item, ())))
        for item, line in zip(lines["item"], lines.drop("item").iter_rows(named=True), strict=True)
    ], findings


def _line_without_stock(
    log: Log, part: ComponentEvidence, tasks: Sequence[Task]
) -> SparePart | None:
    """Return next year's failures and exchanges of a part, or None if there is no forecast.

    The line has no stock, because nothing says how many of those failures use a new part.
    """
    if part.failures_ahead is None or part.failures < _FEWEST_JOBS:
        return None
    planned = failures_despite_exchanges = share_exchanged = 0.0
    task_ids = []
    for task in filter(_is_exchange, tasks):
        if component_in_log(task) == part.name and task.asset in (part.asset, *part.assets):
            jobs, failures = _jobs_a_year(log, task)
            planned += jobs
            task_ids += [task.id] if task.id else []
            if failures is not None:
                failures_despite_exchanges += failures
                share_exchanged += (task.failures or 0) / part.failures
    expected = max(1 - share_exchanged, 0) * part.failures_ahead + failures_despite_exchanges
    count = math.ceil(planned - _NEGLIGIBLE_COUNT)
    return SparePart(part.asset, part.name, expected, count, None, None, _exchanges=tuple(task_ids))


def _jobs_a_year(log: Log, task: Task) -> tuple[float, float | None]:
    """Return a task's exchanges in a year, and the failures left if a life law gives them."""
    every, law = frequency_of(task), workings(task)
    running = task.machines * _running_a_year(log, _machines_of(log, task))
    if law and math.isfinite(running):
        return running * law.planned_rate, running * law.failure_rate
    jobs = [task.machines * YEAR_DAYS / every.days if every else 0.0]
    if task.meter_interval and task.meter_a_year is not None:
        jobs.append(task.machines * task.meter_a_year / task.meter_interval)
    return max(jobs), None


def _is_exchange(task: Task) -> bool:
    """Say whether the task fits a new part at a known interval."""
    return task.policy == "systematic" and bool(recurrence_of(task) or workings(task))


def _parts_to_add(exchanged: Sequence[str]) -> list[Finding]:
    """Return the finding that names the exchanges whose part the log does not show, if any."""
    names = list(dict.fromkeys(exchanged))
    return [Finding("exchanges-without-part", "info", values={"names": names})] if names else []


def _items(log: Log, uses: pl.DataFrame, years: float) -> pl.DataFrame:
    """Return a row for each item, in order: its names, where it is used, and how much was used."""
    families = asset_attribute(log, "family")
    assets = uses["asset"].to_numpy()
    uses = uses.with_columns(
        machine=pl.Series(log.assets, dtype=pl.String).gather(assets),
        family=pl.Series(families.names, dtype=pl.String).gather(families.codes[assets]),
    )

    def if_only(name: str) -> pl.Expr:
        return pl.when(pl.col(name).n_unique() == 1).then(pl.col(name).first())

    has_a_last_year = years >= 1 and workings(log).recorded is not None
    last_year = pl.col("quantity").filter(pl.col("days") < YEAR_DAYS).sum()
    items = uses.group_by("item").agg(
        *map(commonest, ("part", "reference", "component", "action")),
        asset=pl.coalesce(if_only("machine"), if_only("family")),
        used=pl.col("quantity").sum(),
        used_last_year=last_year,
        jobs=pl.len(),
    )
    return items.sort("item").with_columns(
        part=pl.coalesce("part", "reference"),
        component=pl.coalesce("component", "part", "reference"),
        asset=pl.when("asset" in log.columns).then("asset"),
        counted_from=pl.lit("wordings" if workings(log).entries.parts is None else "column"),
        used_last_year=pl.when(has_a_last_year).then("used_last_year"),
    )


def _exchanges(log: Log, uses: pl.DataFrame, tasks: Sequence[Task], years: float) -> _Exchanges:
    """Return the parts that the plan's exchanges take, and the past uses that they stand for.

    An exchange stands for the past planned jobs on its component. If it comes from a life law, it
    also stands for the jobs on failure, of which the law says how many remain.
    """
    item_count = uses["item"].n_unique()
    exchanges = _Exchanges(np.zeros(item_count), np.zeros(item_count), [], [], {})
    labels = {label: match_key(label) for label in uses["subject"].drop_nulls().unique()}
    for task in filter(_is_exchange, tasks):
        law, machines = workings(task), _machines_of(log, task)
        component = match_key(component_in_log(task))
        subjects = [label for label, key in labels.items() if key == component]
        like_uses = uses.filter(pl.col("subject").is_in(subjects), pl.col("asset").is_in(machines))
        is_usual = pl.len().over("item") > _USUAL_SHARE * pl.col("job").n_unique()
        usual_uses = like_uses.filter(is_usual)
        jobs, failures = _jobs_a_year(log, task)
        if usual_uses.is_empty() or not (jobs or law):
            exchanges.without_part.append(task.part or task.component)
            continue
        for (item,), past in usual_uses.group_by("item", maintain_order=True):
            exchanges.planned[item] += jobs * np.median(past["quantity"].to_numpy())
            exchanges.tasks.setdefault(item, []).extend([task.id] if task.id else [])
            exchanges.uses.extend(past.filter(pl.col("is_planned") | bool(law))["use"])
            if law:
                # The law counts every failure, but only some may have used this part.
                past_rate = len(past.filter(~pl.col("is_planned"))) / years
                exchanges.jobs_left[item] += (
                    past_rate if failures is None else min(failures, past_rate)
                )
    return exchanges


def _machines_of(log: Log, task: Task) -> list[int]:
    """Return the codes of the task's machines: those that it names, or its family's, or all."""
    families = asset_attribute(log, "family")
    return [
        code
        for code, name in enumerate(log.assets)
        if name in task.assets
        or (not task.assets and task.asset in (None, name, families.names[families.codes[code]]))
    ]


def _running_a_year(log: Log, machines: Sequence[int]) -> float:
    """Return the running time of one of these machines in a year.

    With no known use it runs day and night, or for a log in distance the result is NaN.
    """
    use = workings(log).running.totals.use[machines]
    if np.isfinite(use).any():
        return YEAR_HOURS * float(np.nanmean(use))
    return YEAR_HOURS if log.unit == "h" else math.nan
