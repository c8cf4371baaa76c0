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
# The scores that are expected once the action is done.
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
    """What the log says of a failure mode, and the scores that follow from the log.

    `per_year` is the number of failures a year on one asset. `actions` holds the commonest repairs,
    joined by " | ". `rows` are the numbers of the log's rows.
    """

    failures: int
    per_year: float | None = None
    mean_stop_hours: float | None = None
    severity: int | None = None
    occurrence: int | None = None
    actions: str = ""
    rows: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Proposal(Result):
    """The library's typical effect and action for a failure mode, for the team to adopt or not.

    `means` is the code of the usual means of detection, such as "visual".
    """

    effect: Text | None
    means: str | None
    action: Text | None

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        effect, action = (text and text.message(lang) for text in (self.effect, self.action))
        return {"effect": effect, "means": self.means, "action": action}


@dataclass(frozen=True, slots=True)
class FmecaItem(Result):
    """One row of an FMECA: one failure mode of one component.

    `means` says how the failure is detected, and `extra` holds the user's own columns.
    `safety` is true if the failure can harm people or the environment, which counts as the top
    severity. While a score is missing, `criticality_range` holds the lowest and the highest
    criticality that the row could get.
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
    """An FMECA worksheet. Its `items` are ranked, the most critical first."""

    scale: Scale
    items: tuple[FmecaItem, ...]
    findings: tuple[Finding, ...] = ()
    _origin: Origin = field(default=Origin(), metadata=HIDDEN, repr=False)


def sheet_option(fmeca: Fmeca | None) -> list[str]:
    """Return the command-line words that pass this worksheet and its scale to a study or a plan."""
    command = origin_of(fmeca).command
    words = [word for name in command.files for word in ("--fmeca", name)]
    for flag, value in pairwise(command.options):
        if flag in ("--scale", "--thresholds"):
            words += [flag, value]
    return words


def rank_items(items: Iterable[FmecaItem], scale: Scale, origin: Origin = Origin()) -> Fmeca:
    """Return the FMECA of these items: their criticalities, their ranking and the findings."""
    ranked = sorted((_scored(item, scale) for item in items), key=_worst_first)
    findings = list(origin.findings)

    def flag(code: Code, flagged: list[FmecaItem], severity: Severity = "warning") -> None:
        """Add one finding that names all the `flagged` items, if there are any."""
        if flagged:
            rows = tuple(sorted(item.row for item in flagged if item.row))
            names = list(dict.fromkeys(name_of(item) for item in flagged))
            values = {"items": names, "count": len(flagged)}
            findings.append(Finding(code, severity, None, rows, values))

    flag("severe-effect", [item for item in ranked if item.top_severity])
    flag("still-critical", [item for item in ranked if is_critical(item.residual_band, scale)])
    flag("scores-disagree", [item for item in ranked if disagrees(item)])
    flag("unscored", [item for item in ranked if item.criticality is None], "info")
    if any(item.record and item.safety is None for item in ranked):
        findings.append(Finding("draft-scores", "info"))
    if scale == RPN:
        findings.append(Finding("default-thresholds", "info"))
    return Fmeca(scale, tuple(ranked), tuple(findings), origin)


def ranks_of(items: Sequence[FmecaItem]) -> list[int]:
    """Return the rank of each item, in the order given. The most critical item has rank 1.

    The items must already have their criticalities, as those of an `Fmeca` do.
    """
    positions = range(len(items))
    worst_first = sorted(positions, key=lambda position: _worst_first(items[position]))
    rank_at = {position: rank for rank, position in enumerate(worst_first, 1)}
    return [rank_at[position] for position in positions]


def name_of(item: FmecaItem) -> str:
    """Return the item's name for a message, such as "Pump / Leak"."""
    return " / ".join(filter(None, (item.component, item.mode))) or "?"


def hours_lost(item: FmecaItem) -> float:
    """Return the hours that the log shows the mode to have cost.

    If the mean stop is unknown or zero, each failure counts as one hour.
    """
    return item.record.failures * (item.record.mean_stop_hours or 1) if item.record else 0


def is_critical(band: int | None, scale: Scale) -> bool:
    """Say whether the band is in the upper half of the scale. The lowest band never is."""
    return band is not None and band > max(len(scale.bands) / 2, 1)


def disagrees(item: FmecaItem) -> bool:
    """Say whether the team typed another occurrence than the log's, or a lower severity.

    The log's severity is only a minimum, so a higher severity is no disagreement.
    """
    record = item.record
    if record is None:
        return False
    if None not in (record.occurrence, item.occurrence) and record.occurrence != item.occurrence:
        return True
    if item.safety or not item.severity or not record.severity:
        return False
    return item.severity < record.severity


def _scored(item: FmecaItem, scale: Scale) -> FmecaItem:
    """Return the item with its criticality and its band, before and after its action."""
    severity = scale.top if item.safety else item.severity
    scores = [severity, item.occurrence, item.detection][: scale.factors]
    lowest = math.prod(score or 1 for score in scores)
    highest = math.prod(score or scale.top for score in scores)
    criticality = lowest if all(scores) else None
    band = scale.band_of(criticality) if criticality else None

    typed_after = [getattr(item, name) for name in RESIDUALS[: scale.factors]]
    # A score that is left blank after the action is not changed by the action.
    scores_after = [after or before for after, before in zip(typed_after, scores, strict=True)]
    residual = None
    if any(typed_after) and all(scores_after):
        residual = math.prod(filter(None, scores_after))
    return replace(
        item,
        criticality=criticality,
        criticality_range=None if criticality else (lowest, highest),
        band=band,
        policy=scale.bands[band - 1].policy if band else None,
        top_severity=severity == scale.top,
        residual_criticality=residual,
        residual_band=scale.band_of(residual) if residual else None,
    )


def _worst_first(item: FmecaItem) -> tuple[float, ...]:
    """Return the sort key of an item. One that lacks a score ranks by its lowest criticality."""
    lowest, _ = item.criticality_range or (0, 0)
    criticality = item.criticality or lowest
    return -criticality, -item.top_severity, -(item.severity or 0), -hours_lost(item)
