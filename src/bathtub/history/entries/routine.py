"""Planned work that hides in wordings, in a log with no column for the type of work."""

from dataclasses import replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Indices
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.recipe import FAILURE, PLANNED
from bathtub.history.text.free_text import FreeText
from bathtub.roles.doubts import Doubt

_FEWEST_REGULAR = 5
_REGULAR_SCATTER = 0.2
_SHORTEST_PERIOD_HOURS = 20


def without_routine(
    entries: Entries, text: FreeText, asked: str | None, settled: Flags, audit: Audit
) -> Entries:
    """A check or a greasing that names its period is planned. Any other is a question.

    Such words also begin true failures: "check the pump". Entries whose kind is `settled` stay.
    """
    which, failed = text.of_entries(entries), (entries.kind == FAILURE) & ~settled

    def where(flags: list[bool]) -> Flags:
        return np.asarray(failed & np.array([*flags, False])[which])

    upkeep = where([own.is_upkeep for own in text.meanings])
    sure = upkeep & where(
        [own.periodic and own.action in ("inspect", "tend") for own in text.meanings]
    )
    regular = where([own.mode is None for own in text.meanings]) & _regular(entries, which)
    doubtful = (upkeep | regular) & ~sure
    planned = {"planned": sure | doubtful, "failure": np.zeros_like(sure), "sure": sure}[
        asked or "sure"
    ]
    if asked is None and doubtful.any():
        commonest = np.argsort(-np.bincount(which[doubtful]), kind="stable")[:2]
        examples = [text.wordings.names[at] for at in commonest if (which[doubtful] == at).any()]
        answers = [("sure", {"routine": "sure"}), ("planned", {"routine": "planned"})]
        values = {"count": int(doubtful.sum()), "examples": examples}
        audit.doubts.append(Doubt("routine", answers, values, material=0.1))
    if not planned.any():
        return entries
    audit.flag(
        "routine-work",
        entries,
        planned,
        "info",
        lambda at: {"example": text.wordings.names[which[at]]},
    )
    return replace(
        entries, kind=np.where(planned, PLANNED, entries.kind).astype(entries.kind.dtype)
    )


def _regular(entries: Entries, wording: Indices) -> Flags:
    """Where one wording comes back on one machine at even intervals."""
    rows = pl.DataFrame({"asset": entries.asset, "wording": wording, "wall": entries.wall})
    gaps = pl.col("wall").fill_nan(None).sort().diff()
    even = (
        (gaps.count() >= _FEWEST_REGULAR - 1)
        & (gaps.mean() > _SHORTEST_PERIOD_HOURS)
        & (gaps.std() < _REGULAR_SCATTER * gaps.mean())
    )
    return rows.select(even.over("asset", "wording").fill_null(False)).to_series().to_numpy()
