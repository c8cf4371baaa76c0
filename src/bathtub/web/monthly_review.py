"""The review of one month, as the team's page, a manager's link and a download show it."""

import datetime as dt
from dataclasses import replace
from typing import Any

from bathtub.analysis.review import Review
from bathtub.report.builders import build_document
from bathtub.report.document import Figure, Table
from bathtub.report.writers.html import Links
from bathtub.saved.follow.plan_review import months_to_review, months_with_work, review_of_study
from bathtub.web.folding import screen
from bathtub.web.visit import Visit

_PAGES_IN_MEMORY = 4  # A reader goes back and forth between a few months.


def review_of_month(visit: Visit, parameter: str = "month") -> Review:
    """Return the review of the month in a `parameter` of the address, or of the usual month.

    A month in the settings is ignored, since it would hide the month that a new export brings.
    """
    choices = {**visit.saved.settings.review, "month": visit.query(parameter) or None}
    return review_of_study(visit.saved, visit.saved.log(), **choices)


def review_view(visit: Visit, linked: bool) -> dict[str, Any]:
    """Return what month.html shows: the report, its month, and the months to choose from.

    With `linked`, the figures and the names in the report are links to their stops.
    """
    result, t, name = review_of_month(visit), visit.t, visit.workspace.contents.name

    def chart_url(figure: Figure) -> str:
        return visit.url(
            "/chart", month=result.month, name=figure.name, lang=t.lang, v=visit.workspace.base
        )

    def table_url(table: Table) -> str:
        return visit.url("/table", month=result.month, caption=table.caption, lang=t.lang)

    def build_report() -> str:
        document = build_document(result, t.lang)
        # The options that answer a question are listed for the command line only.
        summary = [block for block in document.summary if not getattr(block, "listed", False)]
        # A manager's link opens no other address, so its charts are drawn in the page.
        links = Links(_stop_urls(visit, result), chart_url, table_url) if linked else Links()
        first_page = replace(document, summary=summary, body=(), subtitle=name)
        return screen(first_page, links, result.log.findings)

    inputs = (result, t.lang, linked, name, visit.today, visit.workspace.base)
    months = months_to_review(visit.saved, result.log)
    later_work = [month for month in months_with_work(visit.saved) if month > result.month]
    return {
        "report": visit.saved.memo("review page", inputs, build_report, _PAGES_IN_MEMORY),
        "month": result.month,
        "later_work": later_work[-1] if later_work and not visit.query("month") else None,
        "months": [
            (month, t.format_field(dt.date.fromisoformat(f"{month}-01"), "month"))
            for month in reversed(months)
        ],
    }


def _stop_urls(visit: Visit, result: Review) -> dict[str, str]:
    """Return the address of the month's failures behind each label that the review shows."""

    def failures_url(**labels: str) -> str:
        return visit.url("/stops", **labels, month=result.month, kind="failure")

    urls = {
        highlight.key: visit.url("/stops", highlight=highlight.key, review=result.month)
        for highlight in result.highlights
    }
    for component in result.worst_components:
        urls[component.label] = failures_url(component=component.label)
    for asset in result.worst_assets:
        urls[asset.label] = failures_url(asset=asset.label)
    for label in (visit.t("Failures"), visit.t("Failure downtime (h)")):
        urls[label] = failures_url()
    return urls
