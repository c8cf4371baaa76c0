"""The rows of a long table, written as XML into a finished workbook.

XlsxWriter takes several times longer, because it handles each cell twice. Here, each different
value of a column is worded once.
"""

import datetime as dt
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from bathtub.report.zipped import with_changed_parts

Content = str | float | dt.date | None
Styled = tuple[Content, Any]
"""What a cell holds, and its format."""

_DAY_ZERO = dt.datetime(1899, 12, 31)
# Excel counts a 29 February 1900, which never was, after this day.
_LAST_TRUE_DAY = 59
# Excel reads _x0041_ as the letter A, unless the first underscore is itself given by its code.
_CHARACTER_CODE = re.compile("_(?=x[0-9a-fA-F]{4}_)")


@dataclass(frozen=True, slots=True, eq=False)
class LongRows:
    """Rows of a sheet from `first_row` down, counted from 0.

    `columns` hold the values, and `cells` give, for each column, the cell of each value.
    `heights` are in points, for the rows that need more than the usual height.
    """

    sheet: Any
    first_row: int
    columns: Sequence[Sequence[Hashable]]
    cells: Sequence[Mapping[Any, Styled]]
    heights: Mapping[int, int]

    @property
    def last_row(self) -> int:
        return self.first_row + len(self.columns[0]) - 1

    def formats(self) -> list[Any]:
        """Return the different formats of the cells, always in the same order."""
        return list(dict.fromkeys(style for cells in self.cells for _, style in cells.values()))

    def reserve(self) -> None:
        """Write blanks where the rows will go: one for each format, and one in the last cell.

        XlsxWriter then numbers the formats, and knows the size of the sheet.
        """
        formats, width = self.formats(), len(self.columns)
        self.sheet.write_blank(self.last_row, width - 1, None, formats[0])
        for position, style in enumerate(formats):
            row, column = divmod(position, width)
            self.sheet.write_blank(self.first_row + row, column, None, style)

    def put_into(self, xml: str) -> str:
        """Return the XML of the sheet with these rows in place of the blanks of `reserve`."""
        start = xml.index(f'<row r="{self.first_row + 1}"')
        end = xml.index("</row>", xml.index(f'<row r="{self.last_row + 1}"')) + len("</row>")
        numbers = re.findall(r'<c r="\w+" s="(\d+)"', xml[start:end])
        rows = self._rows_xml(dict(zip(self.formats(), numbers, strict=False)))
        return "".join([xml[:start], *rows, xml[end:]])

    def _rows_xml(self, format_numbers: Mapping[Any, str]) -> Iterator[str]:
        """Yield the XML of each row."""
        endings = []
        for column, cells in zip(self.columns, self.cells, strict=True):
            by_value = {
                value: f's="{format_numbers[style]}"{_content_xml(content)}'
                for value, (content, style) in cells.items()
            }
            endings.append(map(by_value.__getitem__, column))
        pattern = "".join(
            f'<c r="{xl_col_to_name(index)}{{0}}" {{{index + 1}}}' for index in range(len(endings))
        )
        for row, row_endings in enumerate(zip(*endings, strict=True), self.first_row):
            number = str(row + 1)
            height = f' ht="{self.heights[row]}" customHeight="1"' if row in self.heights else ""
            yield f'<row r="{number}"{height}>{pattern.format(number, *row_endings)}</row>'


def with_long_rows(workbook: bytes, tables: Sequence[LongRows]) -> bytes:
    """Return the file of a workbook with the rows of the `tables`, whose places are reserved."""

    def filled(name: str, part: bytes) -> bytes:
        for rows in tables:
            if name == f"xl/worksheets/sheet{rows.sheet.index + 1}.xml":
                part = rows.put_into(part.decode()).encode()
        return part

    return with_changed_parts(workbook, filled)


def _content_xml(content: Content) -> str:
    """Return the XML of a cell from just after its format to its end."""
    if content is None:
        return "/>"
    if isinstance(content, str):
        text = escape(_CHARACTER_CODE.sub("_x005F_", content), quote=False)
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    number = _day_number(content) if isinstance(content, dt.date) else content
    return f"><v>{number:.16G}</v></c>"


def _day_number(date: dt.date) -> float:
    """Return a date as Excel counts it, in days."""
    moment = date if isinstance(date, dt.datetime) else dt.datetime.combine(date, dt.time())
    days = (moment - _DAY_ZERO) / dt.timedelta(days=1)
    return days + 1 if days >= _LAST_TRUE_DAY + 1 else days
