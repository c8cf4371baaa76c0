"""The document of an inspection interval."""

from bathtub.decisions.calculators.inspection import Inspection
from bathtub.report.builders import reports
from bathtub.report.document import (
    Cell,
    Document,
    KeyFigure,
    KeyFigures,
    Paragraph,
)
from bathtub.report.language import Translator


@reports
def document(inspection: Inspection, t: Translator) -> Document:
    """Return the report on how often to inspect for a fault, or to test a hidden function."""
    if inspection.kind == "failure-finding":
        title = t("Failure-finding interval")
        text = t(
            "Test the hidden function every {interval}. With an MTBF of {mtbf}, it is then in "
            "working order {share:%} of the time.",
            interval=inspection.interval,
            mtbf=inspection.mtbf,
            share=inspection.achieved,
        )
    else:
        title = t("Inspection interval")
        text = t(
            "Inspect every {interval}. That gives {n} chances to see the fault within the useful "
            "warning time of {warning}.",
            interval=inspection.interval,
            n=inspection.inspections,
            warning=inspection.warning_time,
        )
        if inspection.achieved is not None:
            text += " " + t(
                "The chance of seeing it in time is {share:%}.", share=inspection.achieved
            )
    figures = KeyFigures(
        [KeyFigure(t("Interval"), Cell(inspection.interval, "n"), t("in the unit of time given"))]
    )
    return Document(t.lang, title, "", [figures, Paragraph(text)], [])
