"""The calculators. Each is a command that declares a `Page`, with its form and its report."""

from io import BytesIO

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.commands import calling
from bathtub.commands.registry import Page, all_commands
from bathtub.core.findings import Refusal
from bathtub.report.language import Translator
from bathtub.report.remedies import Remedy, Speller, spelled_by
from bathtub.tables.read_tables import named_stream
from bathtub.web.controls import by_controls
from bathtub.web.forms.calculator_form import command_fields, report_html, run_command
from bathtub.web.forms.fields import NO_COLUMN
from bathtub.web.routes import route
from bathtub.web.visit import Visit

CALCULATORS = {
    page.slug: (command, page) for command in all_commands().values() for page in command.pages
}


@route("/calculators/{name}")
def calculator(visit: Visit) -> Response:
    slug = visit.request.path_params["name"]
    if slug not in CALCULATORS:
        raise HTTPException(404)
    command, page = CALCULATORS[slug]
    fields = command_fields(command, page)
    report, refusal = None, None
    with spelled_by(_by_fields(by_controls(calling.declared(command.run)), page)):
        if visit.posted:
            try:
                report = run_command(visit, command, fields, lambda: _sent_table(visit))
            except Refusal as raised:
                refusal = raised
        if isinstance(report, Response):  # a download
            return report
        return visit.page(
            "calculator",
            refusal,
            page=page,
            fields=fields,
            report=report and report_html(report),
            posted=visit.posted,
            tabs=[tab for _, tab in CALCULATORS.values()],
        )


def _by_fields(by_control: Speller, page: Page) -> Speller:
    """Return a speller that names the page's own field, where a column of that role is advised."""

    def spell(remedy: Remedy, lang: str) -> str:
        role, _, header = remedy.value.partition("=")
        if remedy.flag != "--column" or role not in page.columns:
            return by_control(remedy, lang)
        t = Translator(lang)
        label = t(page.columns[role])
        if header:
            return t.format_field(label, "q")
        return t("{sign:q} in {field:q}", sign=NO_COLUMN, field=label)

    return spell


def _sent_table(visit: Visit) -> BytesIO:
    """Return the uploaded file, or else the pasted cells as a file."""
    if upload := visit.upload("file"):
        file_name, data = upload
        return named_stream(data, file_name)
    if not visit.text("source"):
        raise Refusal("no-data")
    pasted = visit.texts("source")[0].encode(errors="replace")
    return named_stream(pasted, visit.t("pasted data"))
