"""The charts of an FMECA: the risk matrix, and the bars of criticality."""

from functools import partial

from bathtub.decisions.fmeca.worksheet import Fmeca, name_of
from bathtub.report.charts import decision_charts
from bathtub.report.document import (
    Block,
    Figure,
)
from bathtub.report.language import Translator

# More bars than this would take over half a page.
_MOST_BARS = 15


def figures(fmeca: Fmeca, verdict: str, t: Translator) -> list[Block]:
    """Return the charts that the scores allow. `verdict` names the most critical mode."""
    return [*_risk_matrix(fmeca, t), *_criticality_bars(fmeca, verdict, t)]


def _risk_matrix(fmeca: Fmeca, t: Translator) -> list[Figure]:
    """Return the grid that counts the failure modes by severity and occurrence."""
    top_score = fmeca.scale.top
    scores = [
        (top_score if item.top_severity else item.severity or 0, item.occurrence)
        for item in fmeca.items
        if item.occurrence and (item.severity or item.top_severity)
    ]
    if not scores:
        return []
    severe_and_frequent = sum(
        min(severity, occurrence) > top_score / 2 for severity, occurrence in scores
    )
    reading = t(
        "Each cell counts failure modes. Both severe and frequent, in the upper right "
        "quarter: {n} of {all}.",
        n=severe_and_frequent,
        all=len(scores),
    )
    draw = partial(decision_charts.matrix, t=t, fmeca=fmeca)
    return [Figure("risk-matrix", t("Severity and occurrence"), draw, reading, (4.2, 3.0))]


def _criticality_bars(fmeca: Fmeca, verdict: str, t: Translator) -> list[Figure]:
    """Return the bars of the most critical modes, with a second bar if actions change them."""
    scored = [item for item in fmeca.items if item.criticality][:_MOST_BARS]
    if not scored:
        return []
    before = [float(item.criticality or 0) for item in scored]
    after = [float(item.residual_criticality or item.criticality or 0) for item in scored]
    series = [(t("Before"), before)]
    if after == before:
        caption = t("Criticality")
        reading = f"{verdict} " + t("Dashed lines mark where the bands begin.")
    else:
        series.append((t("After the actions"), after))
        caption = t("Criticality before and after the actions")
        reading = t(
            "The actions take the total criticality of these modes from {before:d} to {after:d}.",
            before=sum(before),
            after=sum(after),
        )
    draw = partial(
        decision_charts.paired_bars,
        t=t,
        measure=t("Criticality"),
        names=list(map(name_of, scored)),
        series=series,
        lines=[band.start for band in fmeca.scale.bands[1:]],
    )
    return [Figure("criticality", caption, draw, reading, (7.0, 1.0 + 0.26 * len(scored)))]
