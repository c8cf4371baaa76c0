"""A workbook being written: typed cells, formats, and sheets with safe names."""

import datetime as dt
import io
import math
import re
import textwrap
from collections.abc import Iterable
from typing import Any

import xlsxwriter

from bathtub.report.document import Value
from bathtub.report.language import Translator, split_spec

HEADER: dict[str, Any] = {
    "bold": True,
    "bg_color": "#dfe8f1",
    "bottom": 1,
    "text_wrap": True,
    "valign": "vcenter",
}
TITLE: dict[str, Any] = {"bold": True, "font_size": 15, "font_color": "#1f5f99"}
INPUT: dict[str, Any] = {"bg_color": "#fff8dc", "border": 1, "border_color": "#d9dee4"}
NOTE: dict[str, Any] = {"font_color": "#566270", "italic": True}
WRAPPED: dict[str, Any] = {"text_wrap": True, "valign": "top"}
_LINE_POINTS = 15
# A row grows to this many lines at most, so that one long text does not fill the screen. Only the
# start of a text need be measured to know that.
_MOST_LINES = 12
_MEASURED_CHARACTERS = 2000
# Excel's own limits, in characters.
_LONGEST_SHEET_NAME = 31
_LONGEST_TEXT = 32_767
# Numbers outside this range have too many zeros, and are shown with an exponent.
_SMALLEST_PLAIN, _LARGEST_PLAIN = 1e-3, 1e10
_A4_PAPER = 9
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Book:
    """An Excel workbook that is written in memory, in one language."""

    def __init__(self, lang: str, unit: str = "h") -> None:
        self.t = Translator(lang, unit)
        self._stream = io.BytesIO()
        self.file: Any = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def close(self) -> bytes:
        """Finish the workbook and return its file."""
        self.file.close()
        return self._stream.getvalue()

    def sheet(self, name: str) -> Any:
        """Add and return a sheet. Its name is made legal in Excel, and numbered if it is taken."""
        printable = "".join(filter(str.isprintable, name))
        base = " ".join(re.sub(r"[\[\]:*?/\\'\"]", " ", printable).split())
        taken = {sheet.name.lower() for sheet in self.file.worksheets()}
        name, copy = base[:_LONGEST_SHEET_NAME].strip(), 1
        while name.lower() in taken:
            copy += 1
            name = f"{base[: _LONGEST_SHEET_NAME - len(' (99)')]} ({copy})"
        sheet = self.file.add_worksheet(name)
        sheet.set_paper(_A4_PAPER)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def format(self, **style: Any) -> Any:
        """Return the cell format with this style. Each format is made only once."""
        key = tuple(sorted((name, value) for name, value in style.items() if value))
        if key not in self._formats:
            self._formats[key] = self.file.add_format(dict(key))
        return self._formats[key]

    def put(
        self, sheet: Any, row: int, column: int, value: Value, spec: str = "", **style: Any
    ) -> None:
        """Write a value in a cell. A text never becomes a formula, even if it starts with =."""
        if isinstance(value, str) and value:
            text = _UNWRITABLE.sub(" ", value)
            # The library would copy a text of this shape into the file as markup.
            text += " " if text.startswith("<r>") and text.endswith("</r>") else ""
            sheet.write_string(
                row,
                column,
                text[:_LONGEST_TEXT],
                self.format(**style, quote_prefix=text[0] in "=+-@"),
            )
        elif isinstance(value, dt.date):
            sheet.write_datetime(
                row, column, value, self.format(**style, num_format=self.date_format(spec))
            )
        elif isinstance(value, int | float) and math.isfinite(value):
            shown = number_format(spec, value, self.t)
            sheet.write_number(row, column, value, self.format(**style, num_format=shown))
        else:
            sheet.write_blank(row, column, None, self.format(**style))

    def formula(
        self,
        sheet: Any,
        row: int,
        column: int,
        text: str,
        value: float | str,
        spec: str = "",
        **style: Any,
    ) -> None:
        """Write a formula in a cell, with its `value` for programs that do not recalculate."""
        shown = number_format(spec, value, self.t) if not isinstance(value, str) else None
        sheet.write_formula(row, column, text, self.format(**style, num_format=shown), value)

    def date_format(self, spec: str = "date") -> str:
        """Return Excel's format for a date in this language, with the time for "datetime"."""
        return self.t("yyyy-mm-dd") + (" hh:mm" if spec == "datetime" else "")


def fit_row(sheet: Any, row: int, values: Iterable[object], widths: Iterable[float]) -> None:
    """Make a row tall enough for its wrapped text: not every spreadsheet program does so."""
    lines = max(
        (
            len(textwrap.wrap(value[:_MEASURED_CHARACTERS], max(int(width), 1)))
            for value, width in zip(values, widths, strict=False)
            if isinstance(value, str) and len(value) > width
        ),
        default=1,
    )
    if lines > 1:
        sheet.set_row(row, 3 + _LINE_POINTS * min(lines, _MOST_LINES))


def number_format(spec: str, value: float, t: Translator) -> str:
    """Return the Excel number format that shows `value` as our format `spec` would."""
    kind, digits = split_spec(spec)
    if kind == "%":
        return _decimals(1 if digits is None else digits) + "%"
    if kind in ("d", "f"):
        return "#,##" + _decimals(digits or 0)
    if value and not _SMALLEST_PLAIN <= abs(value) < _LARGEST_PLAIN:
        return "0.000E+00"
    places = (
        0 if value == int(value) else max(0, (digits or 4) - 1 - math.floor(math.log10(abs(value))))
    )
    unit = {"h": "h", "u": t.unit}.get(kind)
    return "#,##" + _decimals(places) + (f' "{unit}"' if unit else "")


def _decimals(places: int) -> str:
    """Return Excel's pattern for that many decimals, such as "0.00"."""
    return "0." + "0" * places if places else "0"
