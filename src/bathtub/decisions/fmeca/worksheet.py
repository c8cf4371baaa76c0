"""The FMECA: its rows, their criticality and their ranking."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Finding, Severity
from bathtub.core.origin import FromTable, Origin, origin_of
from bathtub.core.results import HIDDEN, Result
from bathtub.decisions.fmeca.scales import RPN, Scale, TaskPolicy
from bathtub.taxonomy.library import Text

SCORES = ("severity", "occurrence", "detection")
RESIDUALS = tuple(f"residual_{name}" for name in SCORES)
TEXTS = (
    "asset",
    "component",
    "function",
    "mode",
    "cause",
    "effect",
    "means",
    "action",
    "owner",
    "due",
)


@dataclass(frozen=True, slots=True)
class Record(Result):
    """What the log says of a failure mode, and the scores that follow. `per_year` is per asset."""

    failures: int
    per_year: float | None = None
    mean_stop_hours: float | None = None
    severity: int | None = None
    occurrence: int | None = None
    actions: str = ""
    rows: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Proposal(Result):
    """What is typical of such a part and mode, for the team to adopt or not. `means` is a code."""

    effect: Text | None
    means: str | None
    action: Text | None

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        effect, action = (text and text.message(lang) for text in (self.effect, self.action))
        return {"effect": effect, "means": self.means, "action": action}


@dataclass(frozen=True, slots=True)
class FmecaItem(Result):
    """One failure mode. `means` is how it is detected, and `extra` the user's own columns.

    `safety` is true where it can harm people or the environment, which counts as top severity.
    While a score is missing, `criticality_range` holds the least and the most that it could give.
    """

    component: str | None = None
    mode: str | None = None
    asset: str | None = None
    function: str | None = None
    cause: str | None = None
    effect: str | None = None
    means: str | None = None
    action: str | None = None
    owner: str | None = None
    due: str | None = None
    safety: bool | None = None
    severity: int | None = None
    occurrence: int | None = None
    detection: int | None = None
    criticality: int | None = None
    criticality_range: tuple[int, int] | None = None
    band: int | None = None
    policy: TaskPolicy | None = None
    top_severity: bool = False
    residual_severity: int | None = None
    residual_occurrence: int | None = None
    residual_detection: int | None = None
    residual_criticality: int | None = None
    residual_band: int | None = None
    record: Record | None = None
    extra: Mapping[str, str | None] = field(default_factory=dict)
    row: int | None = None
    proposal: Proposal | None = None


@dataclass(frozen=True, slots=True)
class Fmeca(FromTable):
    """The items, worst first."""

    scale: Scale
    items: tuple[FmecaItem, ...]
    findings: tuple[Finding, ...] = ()
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def sheet_option(fmeca: Fmeca | None) -> list[str]:
    """The options that give a worksheet, on its scale, to a study or a plan."""
    command = origin_of(fmeca).command
    words = [word for name in command.files for word in ("--fmeca", name)]
    for flag, value in pairwise(command.options):
        if flag in ("--scale", "--thresholds"):
            words += [flag, value]
    return words


def rank_items(items: Iterable[FmecaItem], scale: Scale, origin: Origin = Origin()) -> Fmeca:
    """Compute every figure from the scores."""
    ranked = sorted((_scored(item, scale) for item in items), key=_worst_first)
    found = list(origin.findings)

    def flag(code: Code, chosen: list[FmecaItem], severity: Severity = "warning") -> None:
        if chosen:
            rows = tuple(sorted(item.row for item in chosen if item.row))
            names = list(dict.fromkeys(name_of(item) for item in chosen))
            values = {"items": names, "count": len(chosen)}
            found.append(Finding(code, severity, None, rows, values))

    flag("severe-effect", [item for item in ranked if item.top_severity])
    flag("still-critical", [item for item in ranked if is_critical(item.residual_band, scale)])
    flag("scores-disagree", [item for item in ranked if disagrees(item)])
    flag("unscored", [item for item in ranked if item.criticality is None], "info")
    if any(item.record and item.safety is None for item in ranked):
        found.append(Finding("draft-scores", "info"))
    if scale == RPN:
        found.append(Finding("default-thresholds", "info"))
    return Fmeca(scale, tuple(ranked), tuple(found), origin)


def ranks_of(items: Sequence[FmecaItem]) -> list[int]:
    """Of items that are already scored, in any order. The worst has 1."""
    order = sorted(range(len(items)), key=lambda at: _worst_first(items[at]))
    return [rank for _, rank in sorted((at, rank) for rank, at in enumerate(order, 1))]


def name_of(item: FmecaItem) -> str:
    return " / ".join(filter(None, (item.component, item.mode))) or "?"


def hours_lost(item: FmecaItem) -> float:
    """By the log. A stop of unknown length counts as an hour."""
    return item.record.failures * (item.record.mean_stop_hours or 1) if item.record else 0


def is_critical(band: int | None, scale: Scale) -> bool:
    """In the upper half of the bands."""
    return band is not None and band > max(len(scale.bands) / 2, 1)


def disagrees(item: FmecaItem) -> bool:
    """The log's severity is only a minimum, so a higher one is no disagreement."""
    if item.record is None:
        return False
    seen, typed = item.record, item
    other_rate = (
        None not in (seen.occurrence, typed.occurrence) and seen.occurrence != typed.occurrence
    )
    milder = not typed.safety and (typed.severity or 99) < (seen.severity or 0)
    return other_rate or milder


def _scored(item: FmecaItem, scale: Scale) -> FmecaItem:
    scores = [scale.top if item.safety else item.severity, item.occurrence, item.detection]
    scores = scores[: scale.factors]
    after = [getattr(item, name) for name in RESIDUALS[: scale.factors]]
    low, high = (_product(score or default for score in scores) for default in (1, scale.top))
    criticality = low if all(scores) else None
    # A score left blank after the action is unchanged by it.
    kept = [new or old for new, old in zip(after, scores, strict=True)]
    residual = _product(kept) if any(after) and all(kept) else None
    band = scale.band_of(criticality) if criticality else None
    return replace(
        item,
        criticality=criticality,
        criticality_range=None if criticality else (low, high),
        band=band,
        policy=scale.bands[band - 1].policy if band else None,
        top_severity=scores[0] == scale.top,
        residual_criticality=residual,
        residual_band=scale.band_of(residual) if residual else None,
    )


def _product(scores: Iterable[int | None]) -> int:
    return math.prod(score or 1 for score in scores)


def _worst_first(item: FmecaItem) -> tuple[float, ...]:
    least = item.criticality or (item.criticality_range or (0,))[0]
    return -least, -item.top_severity, -(item.severity or 0), -hours_lost(item)
