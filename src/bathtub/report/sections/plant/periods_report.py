"""The document of a fleet by period."""

from bathtub.analysis.fleet import FleetByPeriod
from bathtub.report.builders import reports
from bathtub.report.document import Block, Document, Heading, Paragraph, Table
from bathtub.report.language import Translator
from bathtub.report.sections.common import hours_section, reading_section
from bathtub.report.sections.common.findings_section import cautions, findings_table
from bathtub.report.sections.plant.fleet_table import COLUMNS, table

_MOST_ON_SCREEN, _MOST_ON_PAGES, _MOST_IN_SHEET = 24, 1000, 200_000


@reports
def document(fleet: FleetByPeriod, t: Translator) -> Document:
    def last(most: int) -> Table:
        note = t(
            "The last {n} rows of {all}. The Excel report lists more.",
            n=most,
            all=fleet.groups.height,
        )
        rows = fleet.groups.tail(most)
        return table(
            fleet,
            t,
            t("Period by period"),
            rows,
            list(COLUMNS),
            note if fleet.groups.height > most else "",
        )

    edges = Paragraph(
        t(
            "The first and the last period may be covered only in part. A failure counts in the "
            "period in which it began, and its hours where they were spent."
        )
    )
    body: list[Block] = []
    if fleet.groups.height > _MOST_ON_SCREEN:
        body += [Heading(t("Period by period")), last(_MOST_ON_PAGES)]
    body += [
        Heading(t("The data as read")),
        *reading_section.as_read(fleet.log, t),
        *findings_table(fleet.findings, t),
    ]
    runs_on = [own for own in fleet.findings if own.code == "last-period-runs-on"]
    summary = [last(_MOST_ON_SCREEN), edges, *cautions(runs_on, t, notes=True)]
    summary += cautions(fleet.findings, t, 2)
    if fleet.by == ("month",):
        body = [*hours_section.month_by_month(fleet.log, t), *body]
    return Document(
        t.lang,
        t("Plant reliability overview"),
        reading_section.scope(fleet.log, t),
        summary,
        body,
        lambda: [last(_MOST_IN_SHEET)],
    )
