"""Several laws on one paper, life against stress, failures to come, and the charts of tests."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.results import workings
from bathtub.life.comparing.compare_groups import family_of
from bathtub.life.comparing.regression import Regression, covariates_of
from bathtub.life.laws import Law, paper_of
from bathtub.life.life_fit import Points
from bathtub.life.prediction import FailureForecast
from bathtub.repairable.kijima import ImperfectRepair
from bathtub.report.charts.life_charts import PAPER_LINES, thinned
from bathtub.report.charts.style import BLUE, GREY, INK, ORANGE, PURPLE, RED, axes, label, legend
from bathtub.report.language import Translator
from bathtub.report.terms import in_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = (BLUE, ORANGE, "#2e7d5b", PURPLE, RED, GREY, "#1b9aaa", "#8a6d3b")
_MARKS = "os^Dv<>P"
MOST_DRAWN = len(_COLOURS)


class Plotted(NamedTuple):
    """A law with no `points` is drawn dashed."""

    name: str
    law: Law
    points: Points | None


def overlaid(canvas: "Figure", t: Translator, laws: Sequence[Plotted], unit: str) -> None:
    paper = paper_of(laws[0].law)
    ax = axes(
        canvas,
        t,
        in_unit(t("Time"), unit),
        t("Share failed, F(t)"),
        x="log" if paper.logarithmic else "linear",
    )
    seen = np.concatenate([[0.1, 0.5], *(own.points.share for own in laws if own.points)])
    least, most = max(seen[seen > 0].min() / 2, 1e-4), 1 - (1 - seen[seen < 1].max()) / 3
    z = np.linspace(paper.family.quantile(least), paper.family.quantile(most), 30)
    for own, colour, mark in zip(laws, _COLOURS, _MARKS, strict=False):
        ax.plot(
            own.law.quantile(paper.family.cdf(z)),
            z,
            "-" if own.points else "--",
            color=colour,
            label=label(own.name),
        )
        if own.points is not None:
            drawn = np.flatnonzero(own.points.share < 1)
            drawn = drawn[thinned(len(drawn))]
            ax.plot(
                own.points.time[drawn],
                paper.family.quantile(own.points.share[drawn]),
                mark,
                color=colour,
                markersize=4,
            )
    ticks = [value for value in PAPER_LINES if least <= value <= most]
    ax.set_yticks(
        paper.family.quantile(np.array(ticks)), [t.format_field(value, "%") for value in ticks]
    )
    ax.set_ylim(z[0], z[-1])
    legend(ax, 3)


def life_and_stress(canvas: "Figure", t: Translator, found: Regression, at: int, unit: str) -> None:
    """Against one stress. The others are held at their use, or else at the first life's, and the
    lives are moved there.
    """
    own = workings(found)
    stress, fit, lives = own.stresses[at], own.fit, own.pooled
    tested = np.column_stack([other.values for other in own.stresses])
    held = tested[0] if own.use is None else own.use
    values = np.append(stress.values, held[at])
    ax = axes(
        canvas,
        t,
        label(stress.name, 60),
        in_unit(t("Time"), unit),
        y="log",
    )

    def rows(levels: Array) -> Array:
        conditions = np.tile(held, (len(levels), 1))
        conditions[:, at] = levels
        return np.column_stack([np.ones(len(levels)), covariates_of(own.stresses, conditions)])

    grid = np.linspace(values.min(), values.max(), 15)
    family = paper_of(family_of(own.options)[0]).family
    for share, name, style in ((0.5, t("Median life"), "-"), (0.1, "B10", "--")):
        z = float(family.quantile(share))
        ax.plot(
            grid, np.exp([fit.position(x, z) for x in rows(grid)]), style, color=BLUE, label=name
        )
    band = np.exp(
        [fit.position_bounds(x, z, own.options.confidence, own.options.bounds) for x in rows(grid)]
    )
    drawn = thinned(len(lives.time))
    actual = np.column_stack([np.ones(len(drawn)), covariates_of(own.stresses, tested[drawn])])
    times = lives.time[drawn] * np.exp(
        [fit.position(x) for x in rows(stress.values[drawn]) - actual]
    )
    for failed, mark, name in ((True, "o", t("Failures")), (False, "^", t("Suspensions"))):
        chosen = lives.failed[drawn] == failed
        if chosen.any():
            ax.plot(
                stress.values[drawn][chosen],
                times[chosen],
                mark,
                color=ORANGE if failed else "white",
                markersize=4,
                markeredgecolor=INK,
                markeredgewidth=0.5,
                label=name,
            )
    low, high = ax.get_ylim()
    ax.fill_between(
        grid,
        *np.clip(band.T, low / 1e3, high * 1e3),
        color=BLUE,
        alpha=0.13,
        linewidth=0,
        label=t("Bounds on B10"),
    )
    ax.set_ylim(low / 2, high)
    if own.use is not None:
        ax.axvline(held[at], color=GREY, linestyle=":", label=t("In use"))
    legend(ax, 3)


def failures_ahead(canvas: "Figure", t: Translator, found: FailureForecast, unit: str) -> None:
    ax = axes(canvas, t, in_unit(t("Time ahead"), unit), t("Failures in all"), y="count")
    time, expected, low, high = np.array(
        [(0, 0, 0, 0), *((own.time, own.expected, own.low, own.high) for own in found.steps)]
    ).T
    ax.fill_between(
        time,
        low,
        high,
        color=BLUE,
        alpha=0.13,
        linewidth=0,
        label=t("{confidence:%} bounds", confidence=found.confidence),
    )
    ax.plot(time, expected, color=BLUE, label=t("Failures expected"))
    ax.set(xlim=(0, time[-1]), ylim=(0, None))
    legend(ax)


def repair_profile(canvas: "Figure", t: Translator, found: ImperfectRepair) -> None:
    own = workings(found)
    ax = axes(canvas, t, t("q, from as good as new (0) to as bad as old (1)"), t("Log-likelihood"))
    ax.plot(own.q, own.value, color=BLUE)
    ax.axhline(own.floor, color=GREY, linestyle=":", label=t("Above this line, the data allow it"))
    ax.plot(found.q, found.log_likelihood, "o", color=ORANGE, label=t("Best estimate"))
    drop = found.log_likelihood - own.floor
    ax.set_ylim(own.floor - 3 * drop, found.log_likelihood + drop / 3)
    legend(ax)


def passing(
    canvas: "Figure",
    t: Translator,
    true: Array,
    chances: Array,
    target: float,
    name: str,
    share: bool,
) -> None:
    ax = axes(
        canvas, t, name, t("Chance of passing"), x="percent" if share else "linear", y="percent"
    )
    ax.plot(true, chances, color=BLUE)
    ax.axvline(target, color=ORANGE, linestyle=":", label=t("Target"))
    ax.set_ylim(0, 1.02)
    legend(ax)
