"""What every writer needs: chapters, numbers, column widths, the provenance, and safe text."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from bathtub.core.questions import typed
from bathtub.report.document import Block, Column, Document, Figure, Heading, Table
from bathtub.report.language import Translator
from bathtub.version import __version__

TONES = {
    "neutral": ("#1f5f99", "#f1f5f9"),
    "good": ("#2e7d5b", "#ebf5ef"),
    "caution": ("#c98a1b", "#fdf6e5"),
    "bad": ("#b83232", "#fbeceb"),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LONGEST_CELL = 600
_SMALL_ROWS, _SMALL_COLUMNS, _SMALL_CHARACTERS = 12, 6, 1500
_LONGEST_WORD = 18


@dataclass(frozen=True, slots=True)
class Placed:
    """A block with its number: "2.1" for a heading, "Figure 3" for a figure."""

    block: Block
    number: str = ""


@dataclass(slots=True)
class Chapter:
    items: list[Placed] = field(default_factory=list)

    @property
    def wide(self) -> bool:
        return any(isinstance(item.block, Table) and item.block.wide for item in self.items)


def clean(text: str) -> str:
    """Without the characters that no format can hold, or that reorder the text around them."""
    return _UNPRINTABLE.sub(" ", text)


def cell_texts(table: Table, t: Translator) -> list[list[str]]:
    """Cut short where one cell would fill a page.

    A missing text is blank, and a missing number a dash.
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
    """Whether a table is sure to fit on a page, and so can be kept whole."""
    return (
        len(texts) <= _SMALL_ROWS
        and all(len(row) <= _SMALL_COLUMNS for row in texts)
        and sum(len(text) for row in texts for text in row) <= _SMALL_CHARACTERS
    )


def lay_out(document: Document) -> list[Chapter]:
    """The summary first, then each chapter, then how to reproduce the report."""
    t = Translator(document.lang, document.unit)
    body = document.body() if callable(document.body) else document.body
    counts: Counter[str] = Counter()
    chapters = [Chapter()]

    def place(block: Block) -> Placed:
        if isinstance(block, Heading):
            counts["chapter"] += block.level == 1
            counts["section"] = (counts["section"] + 1) * (block.level > 1)
            return Placed(
                block, f"{counts['chapter']}" + (f".{counts['section']}" if block.level > 1 else "")
            )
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
        *_signatures(document),
    ):
        if isinstance(block, Heading) and block.level == 1:
            chapters.append(Chapter())
        chapters[-1].items.append(place(block))
    return chapters


def contents(chapters: Sequence[Chapter]) -> list[tuple[str, Heading]]:
    """Nothing for a short document."""
    found = [
        (i.number, i.block)
        for chapter in chapters
        for i in chapter.items
        if isinstance(i.block, Heading)
    ]
    return found if len(found) > 4 else []


def byline(document: Document) -> str:
    today = Translator(document.lang, document.unit).format_field(dt.date.today(), "date")
    return clean(" · ".join(filter(None, (document.site, document.author, today))))


def provenance(document: Document) -> Table:
    t = Translator(document.lang, document.unit)
    rows = []
    for source in document.sources:
        rows.append([t("Input"), source.name + (f" ({source.sheet})" if source.sheet else "")])
        if source.sha256:
            rows.append(["SHA-256", source.sha256])
    rows += [
        [t("Command"), typed(["bathtub", *document.command])],
        [t("Version"), f"Bathtub {__version__}"],
    ]
    return Table(t("What is needed to reproduce it"), [Column(t("Item")), Column(t("Value"))], rows)


def _signatures(document: Document) -> list[Table]:
    t = Translator(document.lang, document.unit)
    columns = [Column(""), Column(t("Name")), Column(t("Date")), Column(t("Signature"))]
    rows = [[t("Prepared by"), document.author, "", ""], [t("Approved by"), "", "", ""]]
    return [Table(t("Signatures"), columns, rows, tall=True)] if document.signed else []


def widths(table: Table, texts: Sequence[Sequence[str]], room: float) -> list[float]:
    """Shares of a line of `room` characters.

    Each column keeps its longest word, and text shares the rest.
    """
    if table.tall:
        return [1 / len(table.columns)] * len(table.columns)
    least, wanted = [], []
    for at, column in enumerate(table.columns):
        cells = [row[at] for row in texts]
        words = [len(word) for cell in cells for word in cell.split(" ")]
        words += [1.15 * len(word) for word in column.header.split(" ")]  # type: ignore[misc]
        least.append(min(max(words), _LONGEST_WORD + 4) + 2.2)
        wanted.append(
            max(
                least[-1],
                min(max(map(len, cells), default=0), 90) + 2.2,
                min(len(column.header), 16) + 2.2,
            )
        )
    spare, asked = max(room - sum(least), 0), sum(wanted) - sum(least)
    found = [
        low + (high - low) * min(spare / asked, 1) if asked else low
        for low, high in zip(least, wanted, strict=True)
    ]
    words_at = [at for at, column in enumerate(table.columns) if not column.spec and wanted[at] > 8]
    left = max(room - sum(found), 0)
    found = [
        w + (0.8 * left / len(words_at) if at in words_at else 0) for at, w in enumerate(found)
    ]
    return [width / sum(found) for width in found]


def breakable(text: str) -> str:
    """With a place to break inside any very long word."""
    return re.sub(rf"(\S{{{_LONGEST_WORD}}})(?=\S{{7}})", "\\1\u200b", text)
