"""Showing a document's summary, progress and errors in a terminal of any code page."""

import codecs
import errno
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from bathtub.core.questions import Question, typed
from bathtub.core.results import Progress
from bathtub.report import document as model
from bathtub.report.language import Translator, choose_lang
from bathtub.report.writers.page_layout import cell_texts

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

_TONES = {"good": "green", "caution": "yellow", "bad": "red"}
# Rich breaks lines at a no-break space, so this stands for one until the lines are laid out.
_GLUE = "\ue000"
_SPELLED = {
    "β": "beta",
    "η": "eta",
    "γ": "gamma",
    "λ": "lambda",
    "μ": "mu",
    "σ": "sigma",
    "−": "-",
    "–": "-",
    "⁻": "^-",
    "≥": ">=",
    "≤": "<=",
    "∞": "inf",
    "→": "->",
    "×": "x",
    "’": "'",
    "“": '"',
    "”": '"',
    "«": '"',
    "»": '"',
    "œ": "oe",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = "".join(_SPELLED.get(char, char) for char in error.object[error.start : error.end])
    bare = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return bare or "?", error.end


codecs.register_error("bathtub-spell", _spell)


def printable(text: str) -> str:
    """Text that a console can show, and that cannot steer it."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    safe = "".join(" " if unicodedata.category(char) == "Cc" else char for char in text)
    return safe.encode(encoding, "bathtub-spell").decode(encoding)


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    class Plain(Console):
        def on_broken_pipe(self) -> None:
            """Rich would exit with 1, which means a fault of ours."""
            raise BrokenPipeError(errno.EPIPE, "broken pipe")

    return Plain(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(line: str) -> None:
    print(printable(line), flush=True)


def print_error(message: str) -> None:
    print(printable(message).replace("\u00a0", " "), file=sys.stderr)


def print_question(question: Question, lang: str, options: bool = False) -> None:
    """On standard error, with its choices numbered."""
    print(file=sys.stderr)
    print_error(question.message(lang))
    for number, choice in enumerate(question.choices, 1):
        print_error(f"  {number}. {choice.label(lang)}")
        if options:
            print_error(f"     {typed(choice.options)}")


def print_summary(document: model.Document) -> None:
    """The first screen of a document, less its charts."""
    from rich.segment import Segments
    from rich.text import Text

    out = console()
    out.print(Text(printable(document.title), "bold"))
    if document.subtitle:
        out.print(Text(printable(document.subtitle), "dim"))
    for block in document.summary:
        if (shown := _render(block, Translator(document.lang, document.unit))) is not None:
            out.print()
            pieces = (
                piece._replace(text=piece.text.replace(_GLUE, " ")) for piece in out.render(shown)
            )
            out.print(Segments(pieces), crop=False)
    out.print()


@contextmanager
def progress(lang: str | None) -> Iterator[Progress]:
    """A bar on standard error, where that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.progress import Progress as Bar

    with Bar(console=console(stderr=True), transient=True) as bar:
        task = bar.add_task(printable(Translator(choose_lang(lang))("Working…")), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _glued(text: str) -> str:
    return printable(text).replace("\u00a0", _GLUE)


def _render(block: model.Block, t: Translator) -> "RenderableType | None":
    from rich import box
    from rich.table import Table
    from rich.text import Text

    match block:
        case model.Paragraph(text, lead, tone):
            style = f"bold {_TONES.get(tone or '', '')}"
            return Text.assemble((_glued(lead and f"{lead} "), style), _glued(text))
        case model.KeyFigures(items):
            grid = Table(box=None, show_header=False, pad_edge=False)
            for item in items:
                value, note = (
                    Text(_glued(item.text(t)), "bold"),
                    Text(_glued(item.note), "dim"),
                )
                grid.add_row(Text(_glued(item.label)), value, note)
            return grid
        case model.Table(listed=True):
            lines = [Text(_glued(block.caption), "bold")]
            for number, (first, *others) in enumerate(block.texts(t), 1):
                lines.append(Text(_glued(f"  {number}. {first}")))
                lines += [Text(printable(f"     {cell}"), "cyan") for cell in others]
            return Text("\n").join(lines)
        case model.Table():
            table = Table(
                title=_glued(block.caption),
                caption=_glued(block.note),
                box=box.SIMPLE_HEAD,
                padding=(0, 1 if len(block.columns) < 9 else 0, 0, 0),
                title_justify="left",
                caption_justify="left",
                show_edge=False,
            )
            rows = [[_glued(text) for text in row] for row in cell_texts(block, t)]
            for at, column in enumerate(block.columns):
                header, longest = (
                    _glued(column.header),
                    max((len(row[at]) for row in rows), default=0),
                )
                width = max(longest, *map(len, header.split(" "))) if longest <= 14 else None
                side: Literal["left", "right"] = "right" if column.spec else "left"
                table.add_column(header, justify=side, overflow="fold", width=width)
            for row in rows:
                table.add_row(*(Text(text) for text in row))
            return table
    return None
