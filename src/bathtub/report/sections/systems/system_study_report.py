"""The document of a block diagram."""

from functools import partial

import numpy as np

from bathtub.core.origin import origin_of
from bathtub.core.results import workings
from bathtub.report.builders import reports
from bathtub.report.charts import block_drawing
from bathtub.report.charts.decision_charts import histogram, paired_bars
from bathtub.report.charts.life_charts import curves
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Document,
    Figure,
    Formula,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common.findings_section import cautions
from bathtub.report.sections.lives.life_fit_report import figures_table
from bathtub.report.sections.systems.system_working import step_by_step
from bathtub.report.terms import between, in_unit
from bathtub.systems.simulate import Simulation
from bathtub.systems.system_study import SystemStudy

# Tables, the summary's findings and the bars of blame stop at these counts, to stay readable.
_MOST_LISTED = 20
_MOST_FINDINGS = 8
_MOST_BARS = 12
# A block is a weak point if doubling it gains over this share of the best gain. It is a judgement
# of what counts as "about as much".
_WEAK_SHARE = 0.8
# The curves end when this share of the fall in reliability is over: the rest is a flat tail.
_FALL_DRAWN = 0.98
# A count of cut sets is capped here, so that it fits in a float.
_LARGEST_COUNT = 10**300


def _key_figures(study: SystemStudy, t: Translator) -> KeyFigures:
    """Return the number of blocks, then the reliability, MTTF and availability where known."""
    mission = t("Reliability") if study.at is None else t("Reliability over {at}", at=study.at)
    figures = [KeyFigure(t("Blocks"), Cell(study.blocks, "d"))]
    if study.reliability is not None:
        figures.append(
            KeyFigure(
                mission,
                Cell(study.reliability, "%2"),
                t("chance of failing: {q:n3}", q=study.unreliability),
            )
        )
    if study.mttf is not None:
        figures.append(KeyFigure("MTTF", Cell(study.mttf, "n"), t("without repair")))
    if study.availability is not None:
        figures.append(
            KeyFigure(
                t("Availability"), Cell(study.availability, "%3"), t("exact, in the long run")
            )
        )
    if study.simulation is not None:
        bounds = between(t, study.simulation.availability_interval, "%3")
        figures.append(
            KeyFigure(
                t("Simulated availability"), Cell(study.simulation.availability, "%3"), bounds
            )
        )
    return KeyFigures(figures)


def _weakest_blocks(study: SystemStudy) -> list[str]:
    """Return the blocks that are most worth doubling, or else those that are sure to fail."""
    least_gain = _WEAK_SHARE * study.importance[0].doubling_gain
    weakest = [item.block for item in study.importance if item.doubling_gain > least_gain]
    return weakest or [item.block for item in study.importance if not item.reliability]


@reports
def document(study: SystemStudy, t: Translator) -> Document:
    """Return the report of a block diagram: its drawing, working, curves and weak points."""
    weakest = _weakest_blocks(study)
    drawing = block_drawing.sketch(
        workings(study).structure, set(weakest) if len(weakest) < len(study.importance) else (), t
    )
    summary = [
        _key_figures(study, t),
        Paragraph(_verdict(study, weakest, t), tone="neutral"),
        *cautions(study.findings, t, _MOST_FINDINGS, notes=True),
    ]
    marked = (
        t("An improvement gains most on the red blocks: {names:qlist}.", names=weakest)
        if 0 < len(weakest) < len(study.importance)
        else ""
    )
    body: list[Block] = [
        Heading(t("Block diagram")),
        Figure(
            "diagram",
            t("Block diagram"),
            partial(block_drawing.draw, drawing=drawing),
            marked,
            block_drawing.size_of(drawing),
        ),
        *step_by_step(study, t),
        *_curves(study, t),
        Heading(t("Weak points")),
        *_weak_points(study, t),
        *(_simulation(study.simulation, t) if study.simulation else []),
        Heading(t("Methods")),
        Paragraph(
            t(
                "Blocks fail independently, apart from their common causes, and a block named "
                "twice is one block. The structure is evaluated exactly; standby lives are summed "
                "numerically. Birnbaum's importance is the chance that a block alone decides the "
                "system's state."
            )
        ),
        Formula(
            r"I_{B} = R_{s}(R_{i} = 1) - R_{s}(R_{i} = 0) \qquad I_{C} = I_{B} \frac{1 - R_{i}}{1 "
            r"- R_{s}} \qquad \mathrm{MTTF} = \int_{0}^{\infty} R_{s}(t) dt"
        ),
    ]
    subtitle = origin_of(study).names
    return Document(
        t.lang, t("System reliability: {name}", name=study.name), subtitle, summary, body
    )


def _verdict(study: SystemStudy, weakest: list[str], t: Translator) -> str:
    """Return the sentences that say on which blocks an improvement gains most."""
    first = study.importance[0]
    if not first.doubling_gain:
        return (
            t("These blocks cannot last the mission: {names:qlist}.", names=weakest)
            if weakest
            else t("The system cannot fail over this mission.")
        )
    text = t("An improvement gains most on {block:q}.", block=first.block)
    if len(weakest) == len(study.importance) > 1:
        text = t("An improvement gains about as much on any block.")
    elif len(weakest) > 1:
        text = t("An improvement gains most, and about equally, on {names:qlist}.", names=weakest)
    return f"{text} " + t(
        "A second {block:q} in parallel would add {gain:n2} percentage points of reliability.",
        block=first.block,
        gain=100 * first.doubling_gain,
    )


def _curves(study: SystemStudy, t: Translator) -> list[Block]:
    """Return the charts of the system's reliability and failure rate, if its blocks have laws."""
    model = workings(study)
    if not model.curves:
        return []
    times, alive = model.profile()
    lowest_drawn = alive[0] - _FALL_DRAWN * (alive[0] - alive[-1])
    last = float(np.interp(-lowest_drawn, -alive, times))
    ages = np.linspace(0, max(last, 1.1 * (study.at or 0), 1e-9), 161)
    mark = (
        None
        if study.at is None or study.reliability is None
        else (study.at, study.reliability, t("Mission"))
    )
    name, works = t("Time"), study.reliability_at(ages)
    rates = model.hazard(ages[1:])
    usable = np.flatnonzero(np.isfinite(rates))
    reliability = partial(
        curves,
        t=t,
        labels=(name, t("Reliability")),
        x=ages,
        lines=[(t("System"), works)],
        percent=True,
        mark=mark,
    )
    reading = t(
        "Without repair, the reliability falls from {first:%0} to {last:%0} by {time:n3}.",
        first=works[0],
        last=works[-1],
        time=ages[-1],
    )
    blocks: list[Block] = [
        Figure(
            "system-reliability", t("Reliability of the system"), reliability, reading, (7.0, 2.8)
        )
    ]
    if len(usable):
        hazard = partial(
            curves,
            t=t,
            labels=(name, t("Failure rate λ(t)")),
            x=ages[1:],
            lines=[(t("System"), rates)],
            limits=(0, 1.2 * rates[usable].max() or 1),
        )
        reading = t(
            "The failure rate is {first:n3} at first, and {last:n3} at the end of the chart.",
            first=rates[usable[0]],
            last=rates[usable[-1]],
        )
        blocks.append(
            Figure("system-hazard", t("Failure rate of the system"), hazard, reading, (7.0, 2.4))
        )
    return blocks


def _weak_points(study: SystemStudy, t: Translator) -> list[Block]:
    """Return the tables of the blocks' importance and of the minimal cut sets."""
    shown = study.importance[:_MOST_LISTED]
    rows: list[Row] = [
        [item.block, item.reliability, item.birnbaum, item.criticality, item.doubling_gain]
        for item in shown
    ]
    columns = [
        Column(t("Block")),
        Column(t("Reliability"), "%2"),
        Column("Birnbaum", "n"),
        Column(t("Criticality importance"), "%1"),
        Column(t("Gain from doubling"), "%2"),
    ]
    note = (
        t(
            "The first {n} of {all}. The JSON output lists more.",
            n=len(shown),
            all=len(study.importance),
        )
        if len(shown) < len(study.importance)
        else ""
    )
    cuts: list[Row] = [[len(cut), ", ".join(cut)] for cut in study.cut_sets[:_MOST_LISTED]]
    cut_note = t(
        "The system stops when all the blocks of one cut set have failed. A set with only one "
        "block is a single point of failure."
    )
    if len(cuts) < len(study.cut_sets):
        cut_note += " " + t(
            "The first {n} of {all:n9}.",
            n=len(cuts),
            all=float(min(study.cut_set_count or len(study.cut_sets), _LARGEST_COUNT)),
        )
    return [
        Table(t("Importance of each block"), columns, rows, note),
        Table(t("Minimal cut sets"), [Column(t("Size"), "d"), Column(t("Blocks"))], cuts, cut_note),
    ]


def _simulation(simulation: Simulation, t: Translator) -> list[Block]:
    """Return the chapter on a simulation: availability, yearly downtime and its causes."""
    yearly = simulation.yearly_downtime or {}
    rows: list[Row] = [
        [
            t("Availability"),
            Cell(simulation.availability, "%4"),
            between(t, simulation.availability_interval, "%4"),
        ],
        [t("Outages per year"), simulation.outages_per_year],
        [in_unit(t("Mean downtime in a year"), "h"), yearly.get("mean")],
        [in_unit(t("Downtime in a bad year, one in twenty"), "h"), yearly.get("p95")],
    ]
    note = t(
        "{runs} runs of {horizon:h}, each starting with new blocks. Blocks go on ageing while the "
        "system is down.",
        runs=simulation.runs,
        horizon=simulation.horizon,
    )
    note += " " + (
        t("Repair crews: {n}.", n=simulation.crews)
        if simulation.crews
        else t("Each block has its own repair crew.")
    )
    blocks: list[Block] = [
        Heading(t("Simulation with repairs")),
        figures_table(t("Simulation with repairs"), rows, t, simulation.confidence, note),
    ]
    if yearly and simulation.unavailability:
        reading = t(
            "Nine years in ten, the downtime lies between {low:h3} and {high:h3}.",
            low=yearly["p05"],
            high=yearly["p95"],
        )
        draw = partial(
            histogram, t=t, name=in_unit(t("Downtime in a year"), "h"), values=workings(simulation)
        )
        blocks.append(Figure("yearly-downtime", t("Downtime in a year"), draw, reading, (7.0, 2.4)))
    if blame := simulation.blame[:_MOST_BARS]:
        draw = partial(
            paired_bars,
            t=t,
            measure=t("Share of the downtime"),
            names=[item.block for item in blame],
            series=[("", [item.share for item in blame])],
            percent=True,
        )
        reading = t(
            "Outages set off by {block:q} make up {share:%0} of the downtime.",
            block=blame[0].block,
            share=blame[0].share,
        )
        blocks.append(
            Figure(
                "blame",
                t("Downtime caused by each block"),
                draw,
                reading,
                (7.0, 0.9 + 0.25 * len(blame)),
            )
        )
    return blocks
