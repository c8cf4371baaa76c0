"""Drafting an FMECA from a log, and refreshing one without losing what people typed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.arrays import run_heads
from bathtub.core.findings import Finding
from bathtub.core.ledger import YEAR_HOURS
from bathtub.core.origin import Command, origin_of
from bathtub.core.results import known, workings
from bathtub.decisions.fmeca.scales import Scale
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, Proposal, Record, rank_items
from bathtub.evidence.group_evidence import main_label, rows_and_actions
from bathtub.history.events.event_groups import group_log
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log
from bathtub.tables.cells.text import words
from bathtub.taxonomy.classify_wordings import read_wordings
from bathtub.taxonomy.library import Library, typical

MOST_ITEMS = 5000
_ARTICLES = {"le", "la", "les", "l", "des", "du", "de", "d", "un", "une", "the", "of"}


def draft(
    log: Log,
    scale: Scale,
    previous: Fmeca | None = None,
    most: int = MOST_ITEMS,
    library: Library | None = None,
) -> Fmeca:
    component, mode = main_label(log, ("component",)), main_label(log, ("mode", "cause"))
    groups = group_log(log, ["family", *filter(None, (component, mode))], seen_only=True)
    failures, stop = groups.count(groups.events.failed), groups.ledger.mean_stop
    order = np.lexsort((-failures, -np.nan_to_num(groups.ledger.failure)))
    order = order[failures[order] > 0]
    findings = []
    if len(order) > most:
        findings.append(
            Finding("draft-cut-short", "info", values={"kept": most, "all": len(order)})
        )
    totals, family = workings(log).running.totals, asset_attribute(log, "family").codes
    watched = workings(log).running.ledger.watched
    if calendar := workings(log).calendar_hours:
        watched = calendar * (1 - totals.came - totals.left)
    exposure = np.bincount(family, watched)[
        family[groups.units.asset[run_heads(groups.units.group)]]
    ]
    if calendar is None:
        findings.append(
            Finding("occurrence-without-dates", values={"known": bool(np.isfinite(exposure).any())})
        )
    items = []
    chosen = order[:most].tolist()
    for at, (rows, actions) in zip(chosen, rows_and_actions(log, groups, chosen), strict=True):
        keys = groups.keys.row(at, named=True)
        per_year = known(failures[at] * YEAR_HOURS / exposure[at]) if exposure[at] > 0 else None
        hours = known(stop[at])
        severity = scale.severity_of(hours) if hours is not None and scale.severity_limits else None
        occurrence = scale.occurrence_of(per_year) if per_year and scale.occurrence_limits else None
        record = Record(
            int(failures[at]), per_year, hours, severity, occurrence, " | ".join(actions), rows
        )
        items.append(
            FmecaItem(
                asset=keys["family"] if component and "asset" in log.columns else None,
                component=keys[component] if component else keys["family"],
                mode=keys[mode] if mode else None,
                severity=severity,
                occurrence=occurrence,
                record=record,
            )
        )
    if previous is not None:
        items = _refresh(previous.items, items, named=bool(component or "asset" in log.columns))
    items = with_proposals(items, library or typical())
    of_log, of_sheet = origin_of(log), origin_of(previous)
    origin = replace(
        of_log,
        command=Command("fmeca", of_sheet.command.files, of_log.command.as_option("--from-log")),
        sources=(*of_log.sources, *of_sheet.sources),
        findings=(*of_sheet.findings, *findings),
    )
    return rank_items(items, scale, origin)


def with_proposals(items: Sequence[FmecaItem], library: Library) -> list[FmecaItem]:
    def repair(item: FmecaItem) -> str:
        return item.record.actions.partition(" | ")[0] if item.record else ""

    texts = sorted({text or "" for i in items for text in (i.component, i.mode, repair(i))})
    read = dict(zip(texts, read_wordings(pl.Series(texts, dtype=pl.String))[0], strict=True))
    proposed = []
    for item in items:
        said = read[item.mode or ""]
        part = next(
            (
                own.kind
                for own in (read[item.component or ""], read[repair(item)], said)
                if own.kind
            ),
            "",
        )
        kind, mode = (
            library.kinds.get(library.named(item.component or "") or part),
            library.modes.get(said.mode or ""),
        )
        task = kind.task_for(said.mode) if kind else None
        action = task.text if task else mode.diagnosis if mode else None
        proposal = Proposal(mode.effect if mode else None, task.detection if task else None, action)
        proposed.append(replace(item, proposal=proposal if action else None))
    return proposed


def match_key(label: str | None) -> tuple[str, ...]:
    """ "Les joints" and "Joint" name the same thing."""
    kept = (word for word in words(label or "") if word not in _ARTICLES)
    return tuple(word.removesuffix("s") if len(word) > 3 else word for word in kept)


def _refresh(old: Sequence[FmecaItem], new: Sequence[FmecaItem], named: bool) -> list[FmecaItem]:
    """A row that nobody has scored follows the log. Once reviewed, its scores are people's own.

    Without `named`, the component is only the file's name, which changes from month to month.
    """
    by_asset = any(item.asset for item in old) and len({item.asset for item in new}) > 1

    def key(item: FmecaItem) -> tuple[tuple[str, ...], ...]:
        asset, component = item.asset if by_asset else None, item.component if named else None
        return match_key(asset), match_key(component), match_key(item.mode)

    fresh: dict[tuple[tuple[str, ...], ...], FmecaItem] = {}
    for item in new:
        fresh.setdefault(key(item), item)
    items, used = [], set()
    for item in old:
        found = fresh.get(key(item))
        if found is None:
            items.append(replace(item, record=item.record and Record(0)))
            continue
        used.add(id(found))
        before = item.record or Record(0)
        drafted = (item.severity, item.occurrence) == (before.severity, before.occurrence)
        reviewed = not drafted or item.detection is not None or item.safety is not None
        items.append(
            replace(
                item,
                severity=(item.severity if reviewed else None) or found.severity,
                occurrence=(item.occurrence if reviewed else None) or found.occurrence,
                record=found.record,
            )
        )
    return [*items, *(item for item in new if id(item) not in used)]
