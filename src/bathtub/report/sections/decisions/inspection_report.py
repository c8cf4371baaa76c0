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
def document(found: Inspection, t: Translator) -> Document:
    if found.kind == "failure-finding":
        title = t("Failure-finding interval")
        text = t(
            "Test the hidden function every {interval}. With an MTBF of {mtbf}, it is then in "
            "working order {share:%} of the time.",
            interval=found.interval,
            mtbf=found.mtbf,
            share=found.achieved,
        )
    else:
        title = t("Inspection interval")
        text = t(
            "Inspect every {interval}, so that the fault can be seen {n} times in the {warning} "
            "of useful warning.",
            interval=found.interval,
            n=found.inspections,
            warning=found.warning_time,
        )
        if found.achieved is not None:
            text += " " + t("The chance of seeing it in time is {share:%}.", share=found.achieved)
    figures = KeyFigures(
        [KeyFigure(t("Interval"), Cell(found.interval, "n"), t("in the unit of time given"))]
    )
    return Document(t.lang, title, "", [figures, Paragraph(text)], [])
