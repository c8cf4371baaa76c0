"""The document of a stock of spares."""

from functools import partial

import numpy as np

from bathtub.core.results import workings
from bathtub.decisions.calculators.spares import Spares
from bathtub.report.builders import reports
from bathtub.report.charts.life_charts import bars
from bathtub.report.document import (
    Cell,
    Document,
    Figure,
    KeyFigure,
    KeyFigures,
    Paragraph,
)
from bathtub.report.language import Translator


@reports
def document(found: Spares, t: Translator) -> Document:
    text = t(
        "A stock of {stock} has a {service:%} chance of covering the period. The mean demand is "
        "{expected:n3}.",
        stock=found.stock,
        service=found.service,
        expected=found.expected,
    )
    if found.model == "poisson":
        basis = t("Failures are taken to come at a constant rate.")
    else:
        basis = (
            t("The units are taken to be of all ages.")
            if found.mixed_ages
            else t("The units are taken to be new at the start; otherwise use {use:--mixed-ages}.")
        )
    first, last = np.searchsorted(workings(found), [0.001, max(0.999, found.service)])
    stocks = np.arange(first, min(last + 1, len(workings(found))), 1 + (last - first) // 60)
    draw = partial(
        bars,
        t=t,
        labels=(t("Stock"), t("Chance that it suffices")),
        x=stocks,
        shares=workings(found)[stocks],
        marked=stocks >= found.stock,
    )
    figures = [
        KeyFigure(t("Stock"), Cell(found.stock, "d")),
        KeyFigure(t("Service level"), Cell(found.service, "%")),
    ]
    chart = Figure("spares", t("Service level of each stock"), draw, text, (7.0, 2.8))
    return Document(
        t.lang, t("Spares"), "", [KeyFigures(figures), Paragraph(f"{text} {basis}")], [chart]
    )
