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
# These marks also occur in ordinary text, so they must cut rows more evenly than the others to win.
_WEAK_SEPARATORS, _WEAK_SEPARATOR_WEIGHT = ",^~", 0.7
# A file of one column is cut at this control character, which no text holds.
_NO_SEPARATOR = "\x1f"
# A separator that cuts this many rows is a candidate, even below a long title.
_ENOUGH_CUT_ROWS = 3
# The start of a file is enough to tell its separator, and keeps a large file quick.
_SAMPLE_BYTES = 200_000
_SAMPLE_ROWS = 200
# A larger file comes from a program, so it is not searched for ditto marks.
_MOST_BYTES_TYPED_BY_HAND = 20_000_000
_A_FIGURE = re.compile(r"\s*-?\d")
_DECIMAL_COMMA = re.compile(r"\s*-?[\d\s.]*\d,\d+\s*[a-zA-Z]*\s*")


def read_delimited(data: bytes, encoding: str | None = None) -> Grid:
    """Return the cells of a text file. A first line such as "sep=;" declares the separator."""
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
    cells = _read_with_polars(data, separator, width)
    cells = _read_leniently(data, separator) if cells is None else cells
    if b'"' in data:
        _check_quotes(cells, separator)
    return Grid(cells, separator=separator, findings=findings)


def _quote_dittos(data: bytes, separator: str) -> bytes:
    """Return the data with each lone quotation mark escaped, if that makes the rows more even.

    A quotation mark alone in its cell is then a ditto mark, and does not open a quoted cell.
    """
    mark = re.escape(separator.encode())
    lone = re.compile(rb'(?m)(^|%b) *" *(?=%b|\r?$)' % (mark, mark))
    if b'"' not in data or len(data) > _MOST_BYTES_TYPED_BY_HAND or not lone.search(data):
        return data
    quoted = lone.sub(rb'\1""""', data)

    def unevenness(text: bytes) -> tuple[int, int]:
        """Return the number of rows of unusual width, and minus the number of rows."""
        widths = Counter(len(row) for row in _rows(text.decode(), separator, None) if row)
        return widths.total() - max(widths.values(), default=0), -widths.total()

    return min((data, quoted), key=unevenness)


def _check_quotes(cells: pl.DataFrame, separator: str) -> None:
    """Refuse the file if a cell holds lines that look like whole rows.

    A quote left open runs on to the next quote, such as an inch mark, and takes rows with it.
    """
    for index, column in enumerate(cells):
        for position in column.str.contains("\n", literal=True).arg_true():
            figures = [bool(_A_FIGURE.match(cell or "")) for cell in cells.row(position)[:index]]
            for line in column[position].splitlines()[1:]:
                inner = line.split(separator)
                alike = [bool(_A_FIGURE.match(cell)) for cell in inner[:index]] == figures
                if len(inner) >= cells.width and alike and (any(figures) or separator != ","):
                    raise Refusal("open-quote", rows=[position + 1])


def _rows(text: str, separator: str, most: int | None = _SAMPLE_ROWS) -> list[list[str]]:
    """Return the first `most` rows of the text. A row that cannot be read ends the list."""
    rows: list[list[str]] = []
    try:
        rows.extend(islice(csv.reader(io.StringIO(text), delimiter=separator), most))
    except csv.Error:
        return rows
    return rows


def _separator(sample: str) -> str:
    """Return the separator that cuts the most rows into the same number of cells."""
    lines = [line for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    scores = {}
    for separator in _SEPARATORS:
        rows = [row for row in _rows(sample, separator) if row]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        cut_rows = widths.total()
        if not cut_rows or cut_rows < min(len(rows) / 2, _ENOUGH_CUT_ROWS):
            continue
        if separator == "," and _commas_are_decimal_marks(lines):
            continue
        rows_of_usual_width = widths.most_common(1)[0][1]
        weight = _WEAK_SEPARATOR_WEIGHT if separator in _WEAK_SEPARATORS else 1
        scores[separator] = (rows_of_usual_width + cut_rows) / len(rows) * weight
    if scores:
        return max(scores, key=lambda separator: scores[separator])
    return " " if _spaces_separate_figures(lines) else _NO_SEPARATOR


def _commas_are_decimal_marks(lines: list[str]) -> bool:
    """Return whether the lines are one column of numbers such as 12,5, under a header or not."""
    with_comma = [line for line in lines if "," in line]
    # Where some lines have no comma, the first line that has one may be a title.
    judged = with_comma[1:] if len(with_comma) < len(lines) else with_comma
    if not all(_DECIMAL_COMMA.fullmatch(line) for line in judged):
        return False
    return "," not in lines[0] or bool(_DECIMAL_COMMA.fullmatch(lines[0]))


def _spaces_separate_figures(lines: list[str]) -> bool:
    """Return whether the lines are columns of figures with spaces between them.

    The space in a number such as 1 250, or between a date and its time, is no separator.
    """
    widths = {len(line.split()) for line in lines}
    if len(widths) != 1 or widths == {1}:
        return False
    body = lines[1:]
    numeric = all(re.fullmatch(r"[\d\s.,:/-]+\w?\s*", line) for line in body)
    grouped = all(re.fullmatch(r"\s*\d{1,3}( \d{3})+([.,]\d+)?\s*", line) for line in body)
    dated = re.search(r"\d[/-]\d+[/-]\d", lines[-1])
    return numeric and not (body and grouped) and not dated


def _read_with_polars(data: bytes, separator: str, width: int) -> pl.DataFrame | None:
    """Return the cells as Polars reads them, which is quick, or None if Polars cannot be trusted.

    Polars needs every quote to follow the CSV standard, and no row to be wider than `width`.
    """
    if b'"' in data:
        mark = rf"\x{ord(separator):02x}"
        cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}\n]*)'
        standard_csv = rf"\A(?:{cell}(?:{mark}|\r?\n))*{cell}\z"
        if not pl.Series([data]).cast(pl.String).str.contains(standard_csv)[0]:
            return None
    first_line = data[: data.find(b"\n")]
    if first_line.count(separator.encode()) + 1 != width or b'"' in first_line:
        # Polars takes the width from the first line, so a line of the full width is put first.
        data = separator.encode() * (width - 1) + b"\n" + data if width > 1 else b"x\n" + data
        skipped = 1
    else:
        skipped = 0
    schema = {str(index): pl.String for index in range(width)}
    try:
        return pl.read_csv(data, has_header=False, separator=separator, schema=schema)[skipped:]
    except pl.exceptions.PolarsError:
        return None


def _read_leniently(data: bytes, separator: str) -> pl.DataFrame:
    """Return the cells of a file that is not standard CSV.

    A quote inside a cell is text, as in a 2" pipe. A quote that is never closed is refused.
    """
    text = data.decode()
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            spans_lines = reader.line_num > line + 1
            if spans_lines and _has_swallowed_rows(row, len(rows[-1] if rows else row), separator):
                raise Refusal("open-quote", rows=[len(rows) + 1])
            if len(row) > limits.COLUMNS:
                raise Refusal("too-many-columns", rows=[len(rows) + 1], most=limits.COLUMNS)
            rows.append(row)
            line = reader.line_num
    except csv.Error as error:
        raise Refusal("cell-too-long", rows=[len(rows) + 1], most=limits.CELL_CHARACTERS) from error
    return text_frame(list(zip_longest(*rows)))


def _has_swallowed_rows(row: list[str], width: int, separator: str) -> bool:
    """Return whether a cell holds a further line with enough separators for a row of `width`."""
    return any(line.count(separator) >= width - 1 for cell in row for line in cell.splitlines()[1:])
