"""The one document model. A section is built once from these blocks; writers only render them.

All strings are plain text in the document's language, never markup.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from bathtub.core.results import Source
from bathtub.report.language import Translator

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

    from bathtub.core.ledger import Ledger

Tone = Literal["neutral", "good", "caution", "bad"]
Value = str | int | float | dt.date | None


@dataclass(frozen=True, slots=True)
class Heading:
    """Level 1 is a chapter. Writers number headings and list levels 1 and 2 in the contents."""

    text: str
    level: int = 1


@dataclass(frozen=True, slots=True)
class Paragraph:
    """`lead` is set in bold in front of the text. A tone makes a coloured box of it."""

    text: str
    lead: str = ""
    tone: Tone | None = None


@dataclass(frozen=True, slots=True)
class KeyFigure:
    label: str
    value: "str | Cell"
    note: str = ""

    def text(self, t: Translator) -> str:
        if isinstance(self.value, str):
            return self.value
        return t.format_field(self.value.value, self.value.spec or "")


@dataclass(frozen=True, slots=True)
class KeyFigures:
    """A row of three to five headline figures."""

    items: Sequence[KeyFigure]


@dataclass(frozen=True, slots=True)
class Column:
    """`spec` is one of `language`'s format specs. A column without one holds text."""

    header: str
    spec: str = ""


@dataclass(frozen=True, slots=True)
class Cell:
    """A value with a spec of its own, or a background colour ("#rrggbb")."""

    value: Value
    spec: str | None = None
    fill: str | None = None


Row = Sequence[Value | Cell]


@dataclass(frozen=True, slots=True)
class Table:
    """Values stay numbers and dates, so that a spreadsheet gets real cells.

    `wide` asks for a landscape page, and `tall` for room to write by hand. Tables that name the
    same `sheet` share that Excel sheet. A terminal shows a `listed` one a cell to a line, unbroken,
    so that it can be copied.
    """

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""
    wide: bool = False
    sheet: str | None = None
    tall: bool = False
    listed: bool = False

    def cells(self) -> list[list[Cell]]:
        """Every value as a `Cell` that knows its spec."""
        return [
            [
                Cell(item.value, column.spec if item.spec is None else item.spec, item.fill)
                if isinstance(item, Cell)
                else Cell(item, column.spec)
                for item, column in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]

    def texts(self, t: Translator) -> list[list[str]]:
        """Every value as it is shown."""
        return [[t.format_field(c.value, c.spec or "") for c in row] for row in self.cells()]


@dataclass(frozen=True, slots=True)
class Formula:
    r"""Our own LaTeX, never users' text.

    It keeps to scripts, \frac, \sqrt, \sum, \prod, \int, \left and \right, \text, \mathrm, \hat,
    \bar, named functions, Greek letters and plain symbols.
    """

    latex: str


@dataclass(frozen=True, slots=True)
class Figure:
    """A chart. `reading` says in a sentence what its actual figures show.

    `name` is an ASCII slug of ours, for exported files. `draw` fills an empty canvas of `size`
    inches, and imports nothing of `pyplot`.
    """

    name: str
    caption: str
    draw: Callable[["Canvas"], None]
    reading: str = ""
    size: tuple[float, float] = (7.0, 3.4)


Block = Heading | Paragraph | KeyFigures | Table | Formula | Figure


@dataclass(frozen=True, slots=True)
class WeibullSheet:
    """Asks Excel for live Weibull formulas and charts. `points` are (time, rank) pairs."""

    name: str
    beta: float
    eta: float
    gamma: float
    target: float
    points: Sequence[tuple[float, float]]
    unit: str


@dataclass(frozen=True, slots=True)
class AvailabilitySheet:
    """Asks Excel for live availability and maintainability formulas and charts.

    Where `weibull` is true, the MTBF is the mean of the `WeibullSheet` of the same name.
    """

    name: str
    mtbf: float
    mttr: float
    weibull: bool = False


@dataclass(frozen=True, slots=True)
class LedgerSheet:
    """Asks Excel for the ledger of each asset, as live formulas over the sheet of stops.

    The table of `stops` ends with the asset's number, from 1, and a 1 for each failure in the
    MTBF. `kind` and `hours` are the places of those columns in it. Unless running time comes
    `from_dates`, it is given, and the hours watched follow from it.
    """

    assets: Sequence[str]
    ledger: "Ledger"
    from_dates: bool
    stops: Table
    kind: int
    hours: int


Sheet = Table | WeibullSheet | AvailabilitySheet | LedgerSheet


@dataclass(frozen=True, slots=True)
class Document:
    """`summary` is the first screen, and what the terminal shows: it holds no heading.

    A `body` that is costly to build can be a function, which the terminal never calls.
    `sheets` gives what only a workbook has room for, such as the whole cleaned log: it replaces
    the tables that name the same sheet. `signed` ends it with room for signatures. `logo` is a PNG.
    `unit` is that of running time. `build_document` fills it in, with `sources` and `command`.
    """

    lang: str
    title: str
    subtitle: str
    summary: Sequence[Block]
    body: Sequence[Block] | Callable[[], Sequence[Block]]
    sheets: Callable[[], Sequence[Sheet]] = tuple
    signed: bool = False
    site: str = ""
    author: str = ""
    logo: bytes | None = None
    unit: str = "h"
    sources: Sequence[Source] = ()
    command: Sequence[str] = ()
