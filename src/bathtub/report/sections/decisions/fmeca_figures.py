"""The charts of an FMECA: the risk matrix, and the bars of criticality."""

from functools import partial

from bathtub.decisions.fmeca.worksheet import Fmeca, name_of
from bathtub.report.charts import decision_charts
from bathtub.report.document import (
    Block,
    Figure,
)
from bathtub.report.language import Translator

_MOST_BARS = 15


def figures(fmeca: Fmeca, verdict: str, t: Translator) -> list[Block]:
    scale, blocks = fmeca.scale, list[Block]()
    placed = [
        item for item in fmeca.items if item.occurrence and (item.severity or item.top_severity)
    ]
    if placed:
        high = sum(
            min(scale.top if i.top_severity else i.severity or 0, i.occurrence or 0) > scale.top / 2
            for i in placed
        )
        reading = t(
            "Each cell counts failure modes. Both severe and frequent, in the upper right "
            "quarter: {n} of {all}.",
            n=high,
            all=len(placed),
        )
        blocks.append(
            Figure(
                "risk-matrix",
                t("Severity and occurrence"),
                partial(decision_charts.matrix, t=t, fmeca=fmeca),
                reading,
                (4.2, 3.0),
            )
        )
    scored = [item for item in fmeca.items if item.criticality][:_MOST_BARS]
    if not scored:
        return blocks
    before = [float(item.criticality or 0) for item in scored]
    after = [float(item.residual_criticality or item.criticality or 0) for item in scored]
    series = [
        (t("Before"), before),
        *([(t("After the actions"), after)] if after != before else []),
    ]
    reading = f"{verdict} " + t("Dashed lines mark where the bands begin.")
    if after != before:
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
        lines=[band.start for band in scale.bands[1:]],
    )
    caption = t("Criticality before and after the actions") if after != before else t("Criticality")
    return [*blocks, Figure("criticality", caption, draw, reading, (7.0, 1.0 + 0.26 * len(scored)))]
