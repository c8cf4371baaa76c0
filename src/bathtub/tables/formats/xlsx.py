"""What an xlsx file's own XML says of each sheet, before the sheet is laid out in memory."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from bathtub.core.findings import Refusal
from bathtub.tables import limits
from bathtub.tables.table import column_index

_FILLED_CELL = rb'<(?:\w+:)?c [^>]*?\br="(%b)(\d+)"[^>/]*>'
_HIDDEN_ROW = rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"'


@dataclass(frozen=True, slots=True)
class SheetFacts:
    """`too_large` refuses a sheet on which one stray cell far away could fill the memory."""

    too_large: Refusal | None = None
    hidden_rows: tuple[int, ...] = ()


def survey(data: bytes) -> dict[str, SheetFacts]:
    """By the name of the sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > limits.UNPACKED_BYTES:
                raise Refusal("workbook-too-large", megabytes=limits.UNPACKED_BYTES // 10**6)
            names, facts = dict(_sheet_names(archive)), {}
            for path in archive.namelist():
                if re.search(r"worksheets/[^/]+\.xml$", path):
                    xml, name = archive.read(path), names.get(path.rpartition("/")[2])
                    too_large = _extent(xml)
                    if too_large and name is None:
                        raise too_large
                    hidden = re.findall(_HIDDEN_ROW, xml) if b" hidden=" in xml else []
                    facts[name or path] = SheetFacts(too_large, tuple(map(int, hidden)))
            return facts
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
        raise Refusal("damaged-file") from error


def _sheet_names(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's file and its name."""

    def elements(path: str, tag: str) -> Iterator[dict[str, str]]:
        text = archive.read(path).decode(errors="replace") if path in archive.namelist() else ""
        for found in re.findall(rf"<(?:\w+:)?{tag} ([^>]*)>", text):
            pairs = re.findall(r'(?:\w+:)?(\w+)="([^"]*)"', found)
            yield {name.lower(): html.unescape(value) for name, value in pairs}

    links = elements("xl/_rels/workbook.xml.rels", "Relationship")
    files = {link.get("id"): link.get("target", "").rpartition("/")[2] for link in links}
    for sheet in elements("xl/workbook.xml", "sheet"):
        yield files.get(sheet.get("id"), ""), sheet.get("name", "")


def _extent(xml: bytes) -> Refusal | None:
    wide = {found[0] for found in re.findall(_FILLED_CELL % b"[A-Z]{2,3}", xml)}
    columns = max((column_index(letters.decode()) + 1 for letters in wide), default=26)
    if columns > limits.COLUMNS:
        return Refusal("too-many-columns", most=limits.COLUMNS)
    if wide:
        rows = max(int(found[1]) for found in re.findall(_FILLED_CELL % b"[A-Z]+", xml))
        if rows * columns > limits.SHEET_CELLS:
            return Refusal("sheet-too-large", rows=[rows], most=limits.SHEET_CELLS)
    return None
