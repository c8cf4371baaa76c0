"""The document of `bathtub check`."""

from bathtub.history.log import Log
from bathtub.report.builders import reports
from bathtub.report.document import Cell, Document, Heading, KeyFigure, KeyFigures
from bathtub.report.language import Translator
from bathtub.report.sections.common import hours_section, reading_section
from bathtub.report.sections.common.findings_section import all_findings, findings_table

# A few pages of stops are enough to check the reading. The workbook lists more.
_MOST_LISTED_STOPS = 300


@reports
def document(log: Log, t: Translator) -> Document:
    """Return the report on how a log was read, with its counts and its findings."""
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
            *hours_section.plant_hours(log, t),
            *reading_section.as_read(log, t),
            *findings_table(log.findings, t),
        ],
        [
            Heading(t("The data as read")),
            reading_section.stops_table(log, t, _MOST_LISTED_STOPS, brief=True),
        ],
        lambda: [*hours_section.sheets(log, t), *all_findings(log.findings, t)],
    )
