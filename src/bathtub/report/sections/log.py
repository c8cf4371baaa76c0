"""The document of `bathtub check`."""

from bathtub.history.log import Log
from bathtub.report.document import Cell, Document, Heading, KeyFigure, KeyFigures
from bathtub.report.documents import reports
from bathtub.report.language import Translator
from bathtub.report.sections import hours, reading
from bathtub.report.sections.findings import all_findings, findings_table


@reports
def document(log: Log, t: Translator) -> Document:
    figures = [
        KeyFigure(t("Assets"), Cell(len(log.assets), "d")),
        *hours.failures_and_stops(log, t),
    ]
    return Document(
        t.lang,
        t("Check of the log"),
        reading.scope(log, t),
        [
            KeyFigures(figures),
            *hours.of_plant(log, t),
            *reading.as_read(log, t),
            *findings_table(log.findings, t),
        ],
        [Heading(t("The data as read")), reading.stops_table(log, t, 300, brief=True)],
        lambda: [*hours.sheets(log, t), *all_findings(log.findings, t)],
    )
