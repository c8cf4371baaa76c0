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
_CHARSET = re.compile(rb"(?i)(?:charset|encoding)=[\"']?([\w-]+)")


def is_markup(data: bytes) -> bool:
    start = data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(_MIME.match(start) or _MARKUP.match(start.decode("latin-1")))


def read_markup(data: bytes, encoding: str | None) -> list[Grid]:
    """Each table of the document. Nothing that it links to or declares is ever loaded."""
    parser = _Tables()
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
    if not _MIME.match(data[:400].removeprefix(b"\xef\xbb\xbf")):
        declared = _CHARSET.search(data[:2000])
        yield data, declared[1].decode() if declared and b"\0" not in data[:400] else None
        return
    for part in email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        if part.get_content_type() == "text/html":
            page = part.get_payload(decode=True)
            yield page if isinstance(page, bytes) else b"", part.get_content_charset()


@dataclass(slots=True)
class _Table:
    """`name` is that of a worksheet, which only Excel's XML has."""

    name: str | None
    rows: list[list[str | None]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    covered: dict[int, int] = field(default_factory=dict)  # the last row that a cell above fills
    text: list[str] | None = None
    width: int = 1


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._sheet: str | None = None
        self._silent = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag == "worksheet":
            self._sheet = given.get("name")
        elif tag in ("script", "style", "comment"):
            self._silent = True
        elif tag == "table":
            self._open.append(_Table(self._sheet))
            self.tables.append(self._open[-1])
        elif self._open and tag in ("tr", "row"):
            self._end_cell()
            rows = self._open[-1].rows
            rows += [[] for _ in range(max(_count(given, "index", 10_000) - len(rows), 1))]
        elif self._open and tag in ("td", "th", "cell"):
            self._begin_cell(given)
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("script", "style", "comment"):
            self._silent = False
        elif self._open and tag in ("td", "th", "cell", "table"):
            self._end_cell()
            if tag == "table":
                self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._open and self._open[-1].text is not None and not self._silent:
            self._open[-1].text.append(data)

    def close(self) -> None:
        super().close()
        while self._open:
            self.handle_endtag("table")

    def _begin_cell(self, given: dict[str, str]) -> None:
        self._end_cell()
        table = self._open[-1]
        if not table.rows:
            table.rows.append([])
        row, top = table.rows[-1], len(table.rows) - 1
        skip_to = _count(given, "index", limits.COLUMNS) - 1
        while len(row) < skip_to or table.covered.get(len(row), -1) >= top:
            row.append(None)
        if len(row) >= limits.COLUMNS:
            raise Refusal("too-many-columns", most=limits.COLUMNS)
        across = _count(given, "colspan", 50) or _count(given, "mergeacross", 50) + 1
        down = _count(given, "rowspan", 10_000) or _count(given, "mergedown", 10_000) + 1
        if across * down > 1:
            table.merged.append(((top, len(row)), (top + down - 1, len(row) + across - 1)))
            table.covered |= dict.fromkeys(range(len(row), len(row) + across), top + down - 1)
        table.text = []

    def _end_cell(self) -> None:
        table = self._open[-1]
        if table.text is not None:
            table.rows[-1].append(" ".join("".join(table.text).split()) or None)
            table.text = None


def _count(given: dict[str, str], name: str, most: int) -> int:
    text = given.get(name, "")
    return min(int(text), most) if re.fullmatch(r"[0-9]{1,9}", text) else 0
