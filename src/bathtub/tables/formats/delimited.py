"""CSV and its kin: the separator, quotes, and rows of any length."""

import csv
import io
import re
from collections import Counter
from itertools import islice, zip_longest

import polars as pl

from bathtub.core.findings import Refusal
from bathtub.tables import limits
from bathtub.tables.formats.encoding import to_utf8
from bathtub.tables.table import Grid, text_frame

_SEPARATORS = "\t;|,^~"
_SAMPLE_BYTES = 200_000
_SAMPLE_ROWS = 200
_MOST_BY_HAND = 20_000_000
_A_FIGURE = re.compile(r"\s*-?\d")
_DECIMAL_COMMA = re.compile(r"\s*-?[\d\s.]*\d,\d+\s*[a-zA-Z]*\s*")


def read_delimited(data: bytes, encoding: str | None = None) -> Grid:
    data, findings = to_utf8(data, encoding)
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    declared = re.match(rb'(?i)"?sep=([\t -~])"?\r?\n', data)
    if declared:
        data = data[declared.end() :]
    if not data or data.isspace():
        raise Refusal("empty-file")
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    separator = declared[1].decode() if declared else _separator(sample)
    if separator == " ":
        data, separator = re.sub(rb"(?m)^ +| +(?=\r?$)", b"", data), "\t"
        data = re.sub(rb" +", b"\t", data)
        sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    width = max(map(len, _rows(sample, separator)), default=1)
    if width > limits.COLUMNS:
        raise Refusal("too-many-columns", most=limits.COLUMNS)
    data = _quote_dittos(data, separator)
    cells = _quickly(data, separator, width)
    cells = _leniently(data, separator) if cells is None else cells
    if b'"' in data:
        _check_quotes(cells, separator)
    return Grid(cells, separator=separator, findings=findings)


def _quote_dittos(data: bytes, separator: str) -> bytes:
    """A quotation mark alone in its cell is a ditto mark, if rows are more even that way."""
    mark = re.escape(separator.encode())
    lone = re.compile(rb'(?m)(^|%b) *" *(?=%b|\r?$)' % (mark, mark))
    if b'"' not in data or len(data) > _MOST_BY_HAND or not lone.search(data):
        return data
    quoted = lone.sub(rb'\1""""', data)

    def unevenness(text: bytes) -> tuple[int, int]:
        widths = Counter(len(row) for row in _rows(text.decode(), separator, None) if row)
        return widths.total() - max(widths.values(), default=0), -widths.total()

    return min((data, quoted), key=unevenness)


def _check_quotes(cells: pl.DataFrame, separator: str) -> None:
    """A quote left open runs on to the next one, such as an inch mark, and takes rows with it."""
    for index, column in enumerate(cells):
        for at in column.str.contains("\n", literal=True).arg_true():
            figures = [bool(_A_FIGURE.match(cell or "")) for cell in cells.row(at)[:index]]
            for line in column[at].splitlines()[1:]:
                inner = line.split(separator)
                alike = [bool(_A_FIGURE.match(cell)) for cell in inner[:index]] == figures
                if len(inner) >= cells.width and alike and (any(figures) or separator != ","):
                    raise Refusal("open-quote", rows=[at + 1])


def _rows(text: str, separator: str, most: int | None = _SAMPLE_ROWS) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(islice(csv.reader(io.StringIO(text), delimiter=separator), most))
    except csv.Error:
        return rows
    return rows


def _separator(sample: str) -> str:
    """The one that cuts most rows alike. A file of one column gets a mark that it does not hold."""
    lines = [line for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    scores = {}
    for separator in _SEPARATORS:
        rows = [row for row in _rows(sample, separator) if row]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if widths.total() < min(len(rows) / 2, 3) or not widths:
            continue
        if separator == ",":
            split = [line for line in lines if "," in line]
            if all(
                _DECIMAL_COMMA.fullmatch(line) for line in split[len(split) < len(lines) :]
            ) and ("," not in lines[0] or _DECIMAL_COMMA.fullmatch(lines[0])):
                continue
        alike = widths.most_common(1)[0][1] + widths.total()
        scores[separator] = alike / len(rows) * (0.7 if separator in ",^~" else 1)
    if scores:
        return max(scores, key=lambda separator: scores[separator])
    counts = {len(line.split()) for line in lines}
    numeric = all(re.fullmatch(r"[\d\s.,:/-]+\w?\s*", line) for line in lines[1:])
    grouped = all(re.fullmatch(r"\s*\d{1,3}( \d{3})+([.,]\d+)?\s*", line) for line in lines[1:])
    if len(counts) == 1 and counts != {1} and numeric and (len(lines) == 1 or not grouped):
        return "\x1f" if all(re.search(r"\d[/-]\d+[/-]\d", line) for line in lines[-1:]) else " "
    return "\x1f"


def _quickly(data: bytes, separator: str, width: int) -> pl.DataFrame | None:
    """Polars, where every quote is where the standard wants it and no row outgrows the sample."""
    if b'"' in data:
        mark = rf"\x{ord(separator):02x}"
        cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}\n]*)'
        sound = rf"\A(?:{cell}(?:{mark}|\r?\n))*{cell}\z"
        if not pl.Series([data]).cast(pl.String).str.contains(sound)[0]:
            return None
    first = data[: data.find(b"\n")]
    if first.count(separator.encode()) + 1 != width or b'"' in first:
        data = separator.encode() * (width - 1) + b"\n" + data if width > 1 else b"x\n" + data
        skipped = 1
    else:
        skipped = 0
    schema = {str(index): pl.String for index in range(width)}
    try:
        return pl.read_csv(data, has_header=False, separator=separator, schema=schema)[skipped:]
    except pl.exceptions.PolarsError:
        return None


def _leniently(data: bytes, separator: str) -> pl.DataFrame:
    """A quote inside a cell is text, as in a 2" pipe. One never closed would swallow rows."""
    text = data.decode()
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and any(_swallows(c, row, rows, separator) for c in row):
                raise Refusal("open-quote", rows=[len(rows) + 1])
            if len(row) > limits.COLUMNS:
                raise Refusal("too-many-columns", rows=[len(rows) + 1], most=limits.COLUMNS)
            rows.append(row)
            line = reader.line_num
    except csv.Error as error:
        raise Refusal("cell-too-long", rows=[len(rows) + 1], most=limits.CELL_CHARACTERS) from error
    return text_frame(list(zip_longest(*rows)))


def _swallows(cell: str, row: list[str], before: list[list[str]], separator: str) -> bool:
    width = len(before[-1]) if before else len(row)
    return any(line.count(separator) >= width - 1 for line in cell.splitlines()[1:])
