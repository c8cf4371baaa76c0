"""Receiving the files of a log, and an FMECA worksheet."""

from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.inputs.fmeca.read_fmeca import read_fmeca
from bathtub.saved.contents import Export
from bathtub.tables.read_tables import named_stream
from bathtub.web.visit import Visit


def log_files(visit: Visit) -> list[tuple[str, bytes]]:
    """Return (name, content) of each log that was sent. Pasted cells count as one file."""
    if files := sorted(visit.uploads("log")):
        return files
    if not visit.text("pasted"):
        raise Refusal("no-data")
    return [(visit.t("pasted data"), visit.texts("pasted")[0].encode(errors="replace"))]


def take_worksheet(visit: Visit, name: str, data: bytes, scale: str | None = None) -> bool:
    """Make an uploaded worksheet the study's FMECA. Return whether its reading needs confirming.

    If the file has a table that gives no FMECA, the file is stored for the page /worksheet, where
    the team can correct the reading. The study's FMECA is not replaced until then.
    """
    workspace = visit.workspace
    try:
        fmeca = read_fmeca(named_stream(data, name), scale=scale)
    except Refusal as refusal:
        if refusal.reading is None or refusal.code == "off-scale":
            raise
        fmeca = None
    # The choices for reading an earlier worksheet do not apply to this one.
    workspace.choose("table", **dict.fromkeys(workspace.settings.table))
    if fmeca is not None:
        workspace.replace_fmeca(fmeca, visit.t.lang)
    as_read = origin_of(fmeca).read  # None for Bathtub's own workbook, which needs no checking
    workspace.update(
        worksheet=Export(name, workspace.add_file(data)) if as_read or fmeca is None else None,
        options={"scale": scale or "", "taken": "1" if fmeca else ""},
    )
    is_only_proposed = bool(as_read and as_read.reading and as_read.reading.state == "proposed")
    return fmeca is None or is_only_proposed
