"""Bars of where the hours went."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bathtub.core.arrays import or_zero, ratio
from bathtub.core.ledger import Ledger
from bathtub.report.charts.style import BLUE, GREY, LIGHT, RED, axes, label, legend
from bathtub.report.language import Translator

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def bars(canvas: "Figure", t: Translator, names: Sequence[str], ledger: Ledger) -> None:
    """Draw a bar for each cell of a ledger, split into shares of its hours watched.

    With no `names`, there is a single bar, and the legend gives its shares.
    """
    ax = axes(canvas, t, "", "", x="percent")
    kinds = (
        (t("Failures"), ledger.failure, RED),
        (t("Planned stops"), ledger.planned, BLUE),
        (t("Outside causes"), ledger.external, GREY),
        (t("Running"), ledger.running, LIGHT),
    )
    places = np.arange(max(len(names), 1))
    left = np.zeros(len(places))
    for name, hours, colour in kinds:
        share = or_zero(np.atleast_1d(ratio(hours, ledger.watched)))
        if share.any():
            text = name if names else t.format("{} {:%1}", name, float(share[0]))
            ax.barh(places, share, 0.72, left=left, color=colour, label=text)
        left = left + share
    ax.set_xlim(0, 1)
    ax.set_ylim(len(places) - 0.5, -0.5)
    ax.set_yticks(places[: len(names)], [label(name) for name in names])
    ax.grid(False)
    if not names:
        ax.set_axis_off()
    legend(ax)
