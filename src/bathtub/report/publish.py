"""Writing reports, charts, workbooks and calendars."""

import hashlib
import io
import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Unpack

from bathtub.core import checks
from bathtub.core.atomic_files import write_atomically
from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.core.results import Result, Source
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.inputs.settings.read_settings import ReportChoices
from bathtub.report import seal
from bathtub.report.builders import build_document, lang_of, printed_document
from bathtub.report.document import Callout, Document, Figure
from bathtub.report.writers import page_layout
from bathtub.tables.read_tables import name_of, read_bytes

PathLike = str | os.PathLike[str]

WRITERS = {"html": "html", "pdf": "pdf", "docx": "word", "xlsx": "excel"}
# Ample for a logo. A larger file is refused before it is decoded.
_LOGO_BYTES = 5_000_000
# A title, a site or an author is cut to this many characters, to fit the head of a page.
_LONGEST_TITLE = 200


def write_report(result: Result, path: PathLike, **choices: Unpack[ReportChoices]) -> Path:
    """Write the report of any result. The extension chooses HTML, PDF, Word or Excel.

    `choices` are lang, title, site, author and logo.

    >>> bathtub.write_report(bathtub.inspection_interval(60), "pf.html", lang="fr").is_file()
    True
    """
    kind = checks.one_of("path", Path(path).suffix.lower(), [f".{name}" for name in WRITERS])[1:]
    document = titled(printed_document(result, choices.pop("lang", None)), **choices)  # type: ignore[misc]
    return _write(path, render(document, kind), document.sources)


def write_charts(
    result: Result, folder: PathLike, *, format: str = "png", lang: str | None = None
) -> list[Path]:
    """Write each chart of a result's report, as png or svg.

    They go into `folder`, in the language `lang`.

    >>> stock = bathtub.spares(1000, period=2000)
    >>> bathtub.write_charts(stock, "charts", format="svg")[0].suffix
    '.svg'
    """
    charts = render_files(
        build_document(result, lang), [checks.one_of("format", format, ("png", "svg"))]
    )
    return [
        write_atomically(Path(folder) / Path(name).name, content)
        for name, content in charts.items()
    ]


def write_workbook(result: Fmeca | Plan, path: PathLike, *, lang: str | None = None) -> Path:
    """Write the workbook that people edit, and that `read_fmeca` or `read_plan` reads back.

    `lang` is fr or en.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> bathtub.write_workbook(bathtub.draft_fmeca(log), "fmeca.xlsx").is_file()
    True
    """
    from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook
    from bathtub.report.workbooks.plan_workbook import plan_workbook

    lang = lang_of(result, lang)
    content = (
        fmeca_workbook(result, lang) if isinstance(result, Fmeca) else plan_workbook(result, lang)
    )
    return _write(path, content, origin_of(result).sources)


def write_calendar(
    plan: Plan, path: PathLike, *, lang: str | None = None, site: str | None = None
) -> Path:
    """Write the plan's twelve months as an .ics file. A plan with no date is refused.

    `lang` is fr or en. `site` names the plant, whose events no other plant's calendar will replace.
    Without it, the plant is known by the oldest stops of its log.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> bathtub.write_calendar(bathtub.make_plan(log), "plan.ics").read_bytes()[:15]
    b'BEGIN:VCALENDAR'
    """
    from bathtub.decisions.schedule.plant_code import at_site
    from bathtub.report.handover.calendar_file import calendar_file

    content = calendar_file(at_site(plan, site), lang_of(plan, lang))
    return _write(path, content, origin_of(plan).sources)


def titled(
    document: Document,
    title: str | None = None,
    site: str | None = None,
    author: str | None = None,
    logo: PathLike | io.BytesIO | None = None,
) -> Document:
    """Return the document with the user's title, site, author and logo."""
    return replace(
        document,
        title=(title or document.title)[:_LONGEST_TITLE],
        site=(site or "")[:_LONGEST_TITLE],
        author=(author or "")[:_LONGEST_TITLE],
        logo=None if logo is None else as_png(logo),
    )


def render(document: Document, kind: str) -> bytes:
    """Return the file of a document. `kind` is html, pdf, docx or xlsx."""
    content: bytes = import_module(f"bathtub.report.writers.{WRITERS[kind]}").render(document)
    return seal.sealed(content) if f".{kind}" in seal.SEALED else content


def render_files(document: Document, kinds: Sequence[str]) -> dict[str, bytes]:
    """Return the content of each file by its name: `report.pdf`, `charts/01-timeline.png`.

    `kinds` are extensions. Those of reports give one file, and png or svg a file for each chart.
    """
    from bathtub.report.charts.render import render as render_chart

    # The workbook comes last, so that the settings named only on its sheets stay off the last page
    # of the other reports.
    contents = {f"report.{kind}": render(document, kind) for kind in WRITERS if kind in kinds}
    contents = {name: contents[name] for kind in kinds if (name := f"report.{kind}") in contents}
    for kind in (kind for kind in kinds if kind not in WRITERS):
        figures = [
            item.block.chart if isinstance(item.block, Callout) else item.block
            for chapter in page_layout.lay_out(document)
            for item in chapter.items
            if isinstance(item.block, Figure | Callout)
        ]
        for number, figure in enumerate(figures, 1):
            contents[f"charts/{number:02}-{figure.name}.{kind}"] = render_chart(
                figure, "png" if kind == "png" else "svg"
            )
    return contents


def as_png(logo: PathLike | io.BytesIO) -> bytes:
    """Return a PNG or JPEG logo as a small new PNG, so that only its pixels reach a report."""
    from PIL import Image

    data, stream = read_bytes(logo, _LOGO_BYTES), io.BytesIO()
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG")) as picture:
            picture.thumbnail((600, 240))
            picture.convert("RGBA").save(stream, "PNG")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise Refusal("bad-logo", file=name_of(logo)) from error
    return stream.getvalue()


def _write(path: PathLike, content: bytes, sources: Sequence[Source]) -> Path:
    """Write a file and return its path. Refuse to overwrite one of the input `sources`."""
    target = Path(path)
    input_digests = {source.sha256 for source in sources if source.name == target.name}
    may_be_input = input_digests and target.is_file()
    if may_be_input and hashlib.sha256(read_bytes(target)).hexdigest() in input_digests:
        raise Refusal("output-is-input", file=str(target))
    return write_atomically(target, content)
