"""The document of `bathtub check`."""

from bathtub.history.log import Log
from bathtub.report.builders import reports
from bathtub.report.document import Cell, Document, Heading, KeyFigure, KeyFigures
from bathtub.report.language import Translator
from bathtub.report.sections.common import hours_section, reading_section
from bathtub.report.sections.common.findings_section import all_findings, findings_table


@reports
def document(log: Log, t: Translator) -> Document:
    figures = [
        KeyFigure(t("Assets"), Cell(len(log.assets), "d")),
        *hours_section.failures_and_stops(log, t),
    ]
    return Document(
        t.lang,
        t("Check of the log"),
        reading_section.scope(log, t),
        [
            KeyFigures(figures),
            *hours_section.of_plant(log, t),
            *reading_section.as_read(log, t),
            *findings_table(log.findings, t),
        ],
        [Heading(t("The data as read")), reading_section.stops_table(log, t, 300, brief=True)],
        lambda: [*hours_section.sheets(log, t), *all_findings(log.findings, t)],
    )
