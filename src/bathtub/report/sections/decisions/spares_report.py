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

# The chart leaves out the stocks that almost never suffice, and those that almost always do.
_LOWEST_SERVICE_DRAWN = 0.001
_HIGHEST_SERVICE_DRAWN = 0.999
# A wider range of stocks is drawn in steps, so that the bars stay readable.
_MOST_BARS = 60


@reports
def document(spares: Spares, t: Translator) -> Document:
    """Return the report on a stock of spares, with a chart of the service level of each stock."""
    text = t(
        "A stock of {stock} has a {service:%} chance of covering the period. The mean demand is "
        "{expected:n3}.",
        stock=spares.stock,
        service=spares.service,
        expected=spares.expected,
    )
    if spares.model == "poisson":
        assumption = t("Failures are taken to come at a constant rate.")
    elif spares.mixed_ages:
        assumption = t("The units are taken to be of all ages.")
    else:
        assumption = t(
            "The units are taken to be new at the start; otherwise use {use:--mixed-ages}."
        )
    service_by_stock = workings(spares)
    service_range = [_LOWEST_SERVICE_DRAWN, max(_HIGHEST_SERVICE_DRAWN, spares.service)]
    first, last = np.searchsorted(service_by_stock, service_range)
    step = 1 + (last - first) // _MOST_BARS
    stocks = np.arange(first, min(last + 1, len(service_by_stock)), step)
    draw = partial(
        bars,
        t=t,
        labels=(t("Stock"), t("Chance that it suffices")),
        x=stocks,
        shares=service_by_stock[stocks],
        marked=stocks >= spares.stock,
    )
    figures = [
        KeyFigure(t("Stock"), Cell(spares.stock, "d")),
        KeyFigure(t("Service level"), Cell(spares.service, "%")),
    ]
    chart = Figure("spares", t("Service level of each stock"), draw, text, (7.0, 2.8))
    return Document(
        t.lang, t("Spares"), "", [KeyFigures(figures), Paragraph(f"{text} {assumption}")], [chart]
    )
