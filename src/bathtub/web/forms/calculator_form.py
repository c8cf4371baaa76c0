"""Running a command from its form, for the calculators, the block diagram and the fault tree."""

import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from io import BytesIO

from fastapi import Response

from bathtub.commands import calling
from bathtub.commands.registry import Declared, Page
from bathtub.core.results import Progress
from bathtub.report import publish
from bathtub.report.builders import build_document, printed_document
from bathtub.report.document import Block, Document, Table
from bathtub.report.writers.html import Links, fragment
from bathtub.web.forms.fields import Field, fields_of, typed_in
from bathtub.web.visit import Visit


class _WebInvocation(calling.Invocation):
    """A run of a command that reads uploads, and reports its progress to the browser."""

    def __init__(self, visit: Visit, uploads: Mapping[str, BytesIO]) -> None:
        super().__init__((), uploads)
        self.visit = visit

    def progress(self) -> AbstractContextManager[Progress]:
        return nullcontext(self.visit.report_progress)


def command_fields(command: Declared, page: Page) -> list[Field]:
    """Return the fields of the options that a command's page lists, filled with its examples."""
    specs = {spec.name: spec for spec in calling.declared(command.run)}
    fields = []
    for flag, example in page.examples.items():
        if not specs[flag].is_argument:
            name = page.names.get(flag, flag.removeprefix("--").replace("-", "_"))
            fields += fields_of(name, specs[flag], example)
    for role, label in page.columns.items():
        fields.append(Field(f"column_{role}", label, specs["--column"], role=role))
    return fields


def run_command(
    visit: Visit, command: Declared, fields: Sequence[Field], open_file: Callable[[], BytesIO]
) -> Response | Document:
    """Run a command with the form's values. Return its report, or the download asked for.

    `open_file` returns the file for a command that takes one. Only `fields` are read from the
    form, so a form cannot name a file on the server.
    """
    uploads = {spec.name: open_file() for spec in calling.declared(command.run) if spec.is_argument}
    typed = {**typed_in(visit, fields), **{name: [name] for name in uploads}}
    delivery = calling.call(command.run, typed, _WebInvocation(visit, uploads))
    assert delivery is not None
    file_format = visit.text("format")
    if file_format in publish.WRITERS:
        printed = printed_document(delivery.result, visit.t.lang)
        return visit.download(f"report.{file_format}", publish.render(printed, file_format))
    document = build_document(delivery.result, visit.t.lang)
    if file_format == "png":
        return visit.download("charts.zip", _zipped(publish.render_files(document, ["png", "svg"])))
    return document


def report_html(document: Document) -> str:
    """Return a command's report as the page shows it."""
    summary = [_without_answer_options(block) for block in document.summary]
    return fragment(replace(document, summary=summary), Links())


def _without_answer_options(block: Block) -> Block:
    """Return a table of questions without the command-line options that answer them."""
    if isinstance(block, Table) and block.listed:
        return replace(block, columns=block.columns[:1], rows=[row[:1] for row in block.rows])
    return block


def _zipped(files: Mapping[str, bytes]) -> bytes:
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()
