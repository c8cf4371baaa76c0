"""Tables in markup, often saved as .xls: HTML, SAP's MHTML, and Excel 2003 XML."""

import email
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from itertools import zip_longest

from bathtub.core.findings import Refusal
from bathtub.tables import limits
from bathtub.tables.formats.encoding import to_utf8
from bathtub.tables.table import Grid, Span, text_frame

_MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|!--|html|table|head|meta|style|body|div)")
_MIME = re.compile(rb"(?i)\s*(?:mime-version|content-type: *multipart|from: <saved)")
# A document says what it is, and in which encoding, within its first bytes.
_SIGNATURE_BYTES, _HEAD_BYTES = 400, 2000
# Spans and jumps are capped far above real use, so that a damaged one cannot fill the memory.
_MOST_SPANNED_COLUMNS, _MOST_SPANNED_ROWS = 50, 10_000
_CHARSET = re.compile(rb"(?i)(?:charset|encoding)=[\"']?([\w-]+)")


def is_markup(data: bytes) -> bool:
    start = data[:_SIGNATURE_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_MIME.match(start) or _MARKUP.match(start.decode("latin-1")))


def read_markup(data: bytes, encoding: str | None) -> list[Grid]:
    """Return a grid for each table of the document. No link or entity in it is ever loaded."""
    parser = _TableParser()
    for page, charset in _pages(data):
        try:
            text = to_utf8(page, encoding or charset)[0]
        except Refusal:
            if encoding:
                raise
            text = to_utf8(page)[0]  # Exports often declare one code page and use another.
        try:
            parser.feed(text.decode())
        except AssertionError as error:  # How the parser rejects a broken declaration.
            raise Refusal("not-a-table") from error
    parser.close()
    tables = [table for table in parser.tables if any(map(any, table.rows))]
    if not tables:
        raise Refusal("not-a-table")
    return [
        Grid(
            text_frame(list(zip_longest(*table.rows))),
            table.name or (f"Table {number}" if len(tables) > 1 else None),
            typed=table.name is not None,
            merged=table.merged,
        )
        for number, table in enumerate(tables, 1)
    ]


def _pages(data: bytes) -> Iterator[tuple[bytes, str | None]]:
    """Yield each HTML page of the file, with the encoding that the page declares, if any."""
    if not _MIME.match(data[:_SIGNATURE_BYTES].removeprefix(b"\xef\xbb\xbf")):
        declared = _CHARSET.search(data[:_HEAD_BYTES])
        yield (
            data,
            declared[1].decode() if declared and b"\0" not in data[:_SIGNATURE_BYTES] else None,
        )
        return
    for part in email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        if part.get_content_type() == "text/html":
            page = part.get_payload(decode=True)
            yield page if isinstance(page, bytes) else b"", part.get_content_charset()


@dataclass(slots=True)
class _Table:
    """A table that is being parsed.

    `name` is the name of its worksheet, which only Excel's XML gives. `covered` maps a column to
    the last row that a merged cell fills. `text` holds the pieces of the open cell, and is None
    between cells.
    """

    name: str | None
    rows: list[list[str | None]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)
    text: list[str] | None = None


class _TableParser(HTMLParser):
    """Collects the tables of HTML and of Excel 2003 XML, whose tags differ only in name."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._sheet: str | None = None
        self._in_hidden_text = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag == "worksheet":
            self._sheet = attributes.get("name")
        elif tag in ("script", "style", "comment"):
            self._in_hidden_text = True
        elif tag == "table":
            self._open.append(_Table(self._sheet))
            self.tables.append(self._open[-1])
        elif self._open and tag in ("tr", "row"):
            self._end_cell()
            rows = self._open[-1].rows
            # Excel's XML leaves out empty rows, and gives the number of the next row.
            row_number = _whole_attribute(attributes, "index", _MOST_SPANNED_ROWS)
            rows += [[] for _ in range(max(row_number - len(rows), 1))]
        elif self._open and tag in ("td", "th", "cell"):
            self._begin_cell(attributes)
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("script", "style", "comment"):
            self._in_hidden_text = False
        elif self._open and tag in ("td", "th", "cell", "table"):
            self._end_cell()
            if tag == "table":
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._open and self._open[-1].text is not None and not self._in_hidden_text:
            self._open[-1].text.append(data)

    def close(self) -> None:
        super().close()
        while self._open:
            self.handle_endtag("table")

    def _begin_cell(self, attributes: dict[str, str]) -> None:
        """Open a cell, after any columns that are skipped or that a merged cell fills."""
        self._end_cell()
        table = self._open[-1]
        if not table.rows:
            table.rows.append([])
        row, top = table.rows[-1], len(table.rows) - 1
        skip_to = _whole_attribute(attributes, "index", limits.COLUMNS) - 1
        while len(row) < skip_to or table.covered.get(len(row), -1) >= top:
            row.append(None)
        if len(row) >= limits.COLUMNS:
            raise Refusal("too-many-columns", most=limits.COLUMNS)
        across = (
            _whole_attribute(attributes, "colspan", _MOST_SPANNED_COLUMNS)
            or _whole_attribute(attributes, "mergeacross", _MOST_SPANNED_COLUMNS) + 1
        )
        down = (
            _whole_attribute(attributes, "rowspan", _MOST_SPANNED_ROWS)
            or _whole_attribute(attributes, "mergedown", _MOST_SPANNED_ROWS) + 1
        )
        if across * down > 1:
            table.merged.append(((top, len(row)), (top + down - 1, len(row) + across - 1)))
            table.covered |= dict.fromkeys(range(len(row), len(row) + across), top + down - 1)
        table.text = []

    def _end_cell(self) -> None:
        table = self._open[-1]
        if table.text is not None:
            table.rows[-1].append(" ".join("".join(table.text).split()) or None)
            table.text = None


def _whole_attribute(attributes: dict[str, str], name: str, most: int) -> int:
    """Return an attribute as a whole number capped at `most`, or 0 if it is no such number."""
    text = attributes.get(name, "")
    return min(int(text), most) if re.fullmatch(r"[0-9]{1,9}", text) else 0
