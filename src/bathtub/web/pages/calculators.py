"""The calculators: a command's form, its run, and its document."""

import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from io import BytesIO

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.commands import calling
from bathtub.commands.registry import Declared, Page, all_commands
from bathtub.core.findings import Refusal
from bathtub.core.results import Progress
from bathtub.report import publish
from bathtub.report.builders import build_document
from bathtub.report.document import Table
from bathtub.report.remedies import spelled_by
from bathtub.report.writers.html import Links, fragment
from bathtub.tables.read_tables import named_stream
from bathtub.web.controls import by_controls
from bathtub.web.forms.fields import Field, fields_of, typed_in
from bathtub.web.routes import route
from bathtub.web.visit import Visit

CALCULATORS = {page.slug: (own, page) for own in all_commands().values() for page in own.pages}


class _OnAPage(calling.Invocation):
    def __init__(self, visit: Visit, uploads: Mapping[str, BytesIO]) -> None:
        super().__init__((), uploads)
        self.visit = visit

    def progress(self) -> AbstractContextManager[Progress]:
        return nullcontext(self.visit.report_progress)


@route("/calculators/{name}")
def calculator(visit: Visit) -> Response:
    if visit.request.path_params["name"] not in CALCULATORS:
        raise HTTPException(404)
    command, page = CALCULATORS[visit.request.path_params["name"]]

    def table() -> BytesIO:
        if sent := visit.upload("file"):
            return named_stream(sent[1], sent[0])
        if not visit.text("source"):
            raise Refusal("no-data")
        pasted = visit.texts("source")[0].encode(errors="replace")
        return named_stream(pasted, visit.t("pasted data"))

    fields, report, refusal = fields_for(command, page), None, None
    with spelled_by(by_controls(calling.declared(command.run))):
        try:
            report = calculated(visit, command, fields, table) if visit.posted else None
        except Refusal as raised:
            refusal = raised
        if isinstance(report, Response):
            return report
        tabs = [page for _, page in CALCULATORS.values()]
        return visit.page(
            "calculator",
            refusal,
            page=page,
            fields=fields,
            report=report,
            posted=visit.posted,
            tabs=tabs,
        )


def fields_for(command: Declared, page: Page) -> list[Field]:
    specs = {spec.name: spec for spec in calling.declared(command.run)}
    return [
        field
        for flag, example in page.examples.items()
        if not specs[flag].is_argument
        for field in fields_of(
            page.names.get(flag, flag[2:].replace("-", "_")), specs[flag], example
        )
    ]


def calculated(
    visit: Visit, command: Declared, fields: Sequence[Field], upload: Callable[[], BytesIO]
) -> Response | str:
    """The report, or the download asked for.

    Only the page's own `fields` are read from the form, so it can name no file of the server.
    """
    uploads = {spec.name: upload() for spec in calling.declared(command.run) if spec.is_argument}
    typed = {**typed_in(visit, fields), **{name: [name] for name in uploads}}
    delivery = calling.call(command.run, typed, _OnAPage(visit, uploads))
    assert delivery is not None
    document = build_document(delivery.result, visit.t.lang)
    if (kind := visit.text("format")) in publish.WRITERS:
        return visit.download(f"report.{kind}", publish.render(document, kind))
    if kind == "png":
        return visit.download("charts.zip", _zipped(publish.render_files(document, ["png", "svg"])))
    # The options that answer a question are for the command line. The question itself stays.
    summary = [
        replace(own, columns=own.columns[:1], rows=[row[:1] for row in own.rows])
        if isinstance(own, Table) and own.listed
        else own
        for own in document.summary
    ]
    return fragment(replace(document, summary=summary), Links())


def _zipped(files: Mapping[str, bytes]) -> bytes:
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()
