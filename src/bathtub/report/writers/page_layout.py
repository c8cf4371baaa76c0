"""What every writer needs: chapters, numbers, column widths, the provenance, and safe text."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from bathtub.core.questions import typed
from bathtub.report.document import Block, Callout, Column, Document, Figure, Heading, Table
from bathtub.report.language import Translator
from bathtub.version import __version__

# The colours of a box's edge and of its background.
TONES = {
    "neutral": ("#1f5f99", "#f1f5f9"),
    "good": ("#2e7d5b", "#ebf5ef"),
    "caution": ("#c98a1b", "#fdf6e5"),
    "bad": ("#b83232", "#fbeceb"),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Characters. A cell with more could fill a page.
_LONGEST_CELL = 600
# A table within all three limits fits on one page.
_SMALL_ROWS, _SMALL_COLUMNS, _SMALL_CHARACTERS = 12, 6, 1500
# Characters. A much longer word may be broken, so that it does not widen its column.
_LONGEST_WORD = 18
# Characters. A longer cell asks for no more width, so that it leaves some to the other columns.
_LONGEST_WEIGHED_CELL = 200
# A document with fewer headings is short enough to need no table of contents.
_FEWEST_HEADINGS_LISTED = 5
# The margins of a cell, in characters, and how much wider a header's bold letters are.
_PADDING = 2.2
_BOLD_WIDTH = 1.15


@dataclass(frozen=True, slots=True)
class Placed:
    """A block with its number: "2.1" for a heading, "Figure 3" for a figure.

    A callout has the number of the chapter that it links to.
    """

    block: Block
    number: str = ""


@dataclass(slots=True)
class Chapter:
    """The blocks from one heading of level 1 to the next."""

    items: list[Placed] = field(default_factory=list)

    @property
    def wide(self) -> bool:
        """Whether a table of the chapter needs a landscape page."""
        return any(isinstance(item.block, Table) and item.block.wide for item in self.items)


def clean(text: str) -> str:
    """Return a text with spaces for the characters that break a file or reorder its text."""
    return _UNPRINTABLE.sub(" ", text)


def cell_texts(table: Table, t: Translator) -> list[list[str]]:
    """Return the text of each cell of a table, cut short if it is very long.

    A missing text is blank, and a missing number is a dash.
    """
    return [
        [
            ""
            if text == "–" and not column.spec
            else clean(text[:_LONGEST_CELL] + ("…" if len(text) > _LONGEST_CELL else ""))
            for text, column in zip(row, table.columns, strict=True)
        ]
        for row in table.texts(t)
    ]


def is_small(texts: Sequence[Sequence[str]]) -> bool:
    """Return whether a table is sure to fit on a page, and so can be kept whole."""
    return (
        len(texts) <= _SMALL_ROWS
        and all(len(row) <= _SMALL_COLUMNS for row in texts)
        and sum(len(text) for row in texts for text in row) <= _SMALL_CHARACTERS
    )


def lay_out(document: Document) -> list[Chapter]:
    """Return the numbered chapters: the summary, the body, then how to reproduce the report."""
    t = Translator(document.lang, document.unit)
    body = document.body() if callable(document.body) else document.body
    counts: Counter[str] = Counter()
    chapters = [Chapter()]

    def place(block: Block) -> Placed:
        if isinstance(block, Heading):
            if block.level == 1:
                counts["chapter"] += 1
                counts["section"] = 0
                return Placed(block, f"{counts['chapter']}")
            counts["section"] += 1
            return Placed(block, f"{counts['chapter']}.{counts['section']}")
        if isinstance(block, Figure | Table):
            word = t("Figure") if isinstance(block, Figure) else t("Table")
            counts[word] += 1
            return Placed(block, f"{word}\u00a0{counts[word]}")
        return Placed(block)

    chapters[0].items = [place(block) for block in document.summary]
    for block in (
        *body,
        Heading(t("About this report")),
        provenance(document),
        *document.closing(),
        *_signatures(document),
    ):
        if isinstance(block, Heading) and block.level == 1:
            chapters.append(Chapter())
        chapters[-1].items.append(place(block))
    chapters[0].items = [_pointed(item, chapters[1:]) for item in chapters[0].items]
    return chapters


def _pointed(item: Placed, chapters: Sequence[Chapter]) -> Placed:
    """Return a callout with the number of the chapter that it links to, if that one is there."""
    if isinstance(item.block, Callout):
        for heading in (chapter.items[0] for chapter in chapters):
            # A title may have a word such as "Annex" before it.
            if isinstance(heading.block, Heading) and item.block.chapter in heading.block.text:
                return Placed(item.block, heading.number)
    return item


def contents(chapters: Sequence[Chapter]) -> list[tuple[str, Heading]]:
    """Return (number, heading) for the table of contents, or nothing for a short document."""
    headings = [
        (item.number, item.block)
        for chapter in chapters
        for item in chapter.items
        if isinstance(item.block, Heading)
    ]
    return headings if len(headings) >= _FEWEST_HEADINGS_LISTED else []


def byline(document: Document) -> str:
    """Return the line under the title: the site, the author and today's date."""
    today = Translator(document.lang, document.unit).format_field(dt.date.today(), "date")
    return clean(" · ".join(filter(None, (document.site, document.author, today))))


def provenance(document: Document) -> Table:
    """Return the table of what reproduces the report: its inputs, command and version."""
    t = Translator(document.lang, document.unit)
    rows = []
    for source in document.sources:
        rows.append([t("Input"), source.name + (f" ({source.sheet})" if source.sheet else "")])
        if source.sha256:
            rows.append(["SHA-256", source.sha256])
    if document.command:  # No command gives an issued plan again.
        rows.append([t("Command"), typed(["bathtub", *document.command])])
    rows.append([t("Version"), f"Bathtub {__version__}"])
    return Table(t("How to reproduce this report"), [Column(t("Item")), Column(t("Value"))], rows)


def _signatures(document: Document) -> list[Table]:
    """Return the table to sign, if the document asks for one."""
    t = Translator(document.lang, document.unit)
    columns = [Column(""), Column(t("Name")), Column(t("Date")), Column(t("Signature"))]
    rows = [[t("Prepared by"), document.author, "", ""], [t("Approved by"), "", "", ""]]
    return [Table(t("Signatures"), columns, rows, tall=True)] if document.signed else []


def widths(table: Table, texts: Sequence[Sequence[str]], room: float) -> list[float]:
    """Return each column's share of a line of `room` characters.

    Each column first gets room for its longest word. What is left lets the columns grow toward
    their longest cell. Most of any room beyond that goes to the columns of text.
    """
    if table.tall:
        return [1 / len(table.columns)] * len(table.columns)
    least, wanted = [], []
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in texts]
        word_widths: list[float] = [len(word) for cell in cells for word in cell.split(" ")]
        word_widths += [_BOLD_WIDTH * len(word) for word in column.header.split(" ")]
        longest_word = min(max(word_widths), _LONGEST_WORD + 4)
        longest_cell = min(max(map(len, cells), default=0), _LONGEST_WEIGHED_CELL)
        header_width = min(len(column.header), 16)
        least.append(longest_word + _PADDING)
        wanted.append(max(longest_word, longest_cell, header_width) + _PADDING)
    spare, asked = max(room - sum(least), 0), sum(wanted) - sum(least)
    granted = min(spare / asked, 1) if asked else 0
    sizes = [low + (high - low) * granted for low, high in zip(least, wanted, strict=True)]
    text_columns = [
        index for index, column in enumerate(table.columns) if not column.spec and wanted[index] > 8
    ]
    unused = max(room - sum(sizes), 0)
    for index in text_columns:
        sizes[index] += 0.8 * unused / len(text_columns)
    return [size / sum(sizes) for size in sizes]


def breakable(text: str) -> str:
    """Return a text with invisible spaces in its very long words, where a line may break."""
    return re.sub(rf"(\S{{{_LONGEST_WORD}}})(?=\S{{7}})", "\\1\u200b", text)
