"""Tasks for the rows of an FMECA that the team has scored as critical."""

import math
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.fmeca.scales import Scale
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem
from bathtub.decisions.plan import frequency as rhythm
from bathtub.decisions.plan.choose_task import Chooser, new_task, typical_task
from bathtub.decisions.plan.maintenance_plan import Task
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import ComponentEvidence
from bathtub.history.entries.labels import family_of
from bathtub.taxonomy.classify_wordings import Meaning, read_wordings
from bathtub.taxonomy.library import OTHER


def tasks_for(
    fmeca: Fmeca, seen: Sequence[ComponentEvidence], terms: PlanOptions
) -> tuple[list[Task], list[ComponentEvidence]]:
    """Also the subjects of the log that they cover. A row scored by the log alone gives none."""
    by_name: dict[tuple[str, ...], list[ComponentEvidence]] = {}
    for own in seen:
        by_name.setdefault(match_key(own.name), []).append(own)
    items = [
        item
        for item in fmeca.items
        if (item.top_severity or (item.band or 0) > 1)
        and not (item.record is not None and item.criticality is None and not item.safety)
    ]
    texts = sorted({text or "" for i in items for text in (i.component, i.mode, i.cause, i.action)})
    read = dict(zip(texts, read_wordings(pl.Series(texts, dtype=pl.String))[0], strict=True))
    tasks: list[Task] = []
    covered: dict[ComponentEvidence, None] = {}
    for item in items:
        mode = read[item.mode or ""].mode or read[item.cause or ""].mode
        subjects: Sequence[ComponentEvidence | None] = _matches(item, by_name) or [None]
        for subject in subjects:
            named = [read[item.component or ""], read[item.mode or ""]]
            part = (
                subject.part
                if subject and subject.part.kind
                else next((m for m in named if m.kind), named[0])
            )
            chooser = Chooser(subject, terms, item.top_severity) if subject else None
            exchanges = chooser.exchanges() if chooser and subject not in covered else []
            if subject is not None:
                covered[subject] = None
            tasks += _from_item(
                item, fmeca.scale, replace(part, mode=mode), chooser, exchanges, terms
            )
    return tasks, list(covered)


def _matches(
    item: FmecaItem, by_name: dict[tuple[str, ...], list[ComponentEvidence]]
) -> list[ComponentEvidence]:
    owner = item.asset or (item.component if item.record else None)
    for label in filter(None, (item.component, item.mode, item.cause)):
        found = by_name.get(match_key(label), [])
        if label != item.component:
            found = [subject for subject in found if subject.role in ("mode", "cause")]
        own = [
            s
            for s in found
            if match_key(family_of(s.asset or "")) == match_key(family_of(owner or ""))
        ]
        if chosen := own or [subject for subject in found if not (item.asset and subject.asset)]:
            return chosen
    return []


def _from_item(
    item: FmecaItem,
    scale: Scale,
    meaning: Meaning,
    chooser: Chooser | None,
    exchanges: Sequence[Task],
    terms: PlanOptions,
) -> list[Task]:
    """The band sets how much attention a mode gets, and the kind of mode sets the task."""
    name, seen = item.component or item.mode or "?", chooser.seen if chooser else None
    if seen and seen.role in ("mode", "cause") and item.record:
        name = seen.name
    library, band = terms.library, scale.bands[(item.band or 1) - 1]
    kind = library.kinds.get(library.named(name) or meaning.kind or "", library.kinds[OTHER])
    typical = kind.task_for(meaning.mode)
    facts = {"criticality": item.criticality, "band": item.band, "policy": band.policy}
    measured = bool(seen and any(own.belief for own in seen.ageing))
    used_up = kind.consumable and typical.ages and meaning.mode in typical.modes
    tasks = list(exchanges)
    if not any(task.policy == "systematic" for task in tasks):
        if band.policy == "systematic" and used_up and not measured:
            steps = rhythm.GRID[:1:-1]
            occurrence = math.ceil(4 * (item.occurrence or 1) / scale.top)
            every = steps[min(occurrence - 1 + band.frequent, len(steps) - 1)]
            about = {"frequency": str(every), "trade": kind.trade, "minutes": kind.exchange_minutes}
            task = new_task(
                name,
                "standard_exchange",
                "systematic",
                "basis-band",
                facts,
                default=True,
                safety=item.top_severity,
                **about,
            )
        else:
            task = typical_task(name, kind, typical, item.top_severity)
        share = item.record.failures / max(seen.failures, 1) if seen and item.record else 1.0
        tasks.append(chooser.placed(task, min(share, 1.0)) if chooser else task)
    if band.policy == "redesign" and not any(task.policy == "redesign" for task in tasks):
        owner = {"performer": item.owner} if item.owner else {}
        tasks.append(new_task(name, "design_review", "redesign", "basis-redesign", facts, **owner))
    return [
        replace(
            task,
            component=name,
            asset=task.asset
            if exchanges and task.asset
            else item.asset or (seen.asset if seen else None),
            mode=item.mode if item.mode != name else None,
            observation=item.means or task.observation,
            action=item.action or task.action,
            criticality=item.criticality,
        )
        for task in tasks
    ]
