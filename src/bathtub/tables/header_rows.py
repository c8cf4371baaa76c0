"""Finding the header rows at the top of a sheet, and naming each column from them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from bathtub.core.findings import Refusal
from bathtub.tables.cells.durations import DISTANCES, unit_named
from bathtub.tables.cells.text import fold
from bathtub.tables.table import Grid, letter

Recognise = Callable[[str], bool]
"""A function that says whether a text is a header that the caller knows."""


Row = Sequence[str | None]

# The numbers in this module are judgements about what separates a header from a title or data.
# A row's merit is one point for each known header, less one for each cell that comes back below.
# A full width adds points, each figure takes some away, and figures just below settle a tie.
_FULL_WIDTH_POINTS, _FIGURE_COST, _ABOVE_FIGURES_POINTS = 2, 2, 0.1
# Only the best few rows, within this merit of the best, are worth trying as the header.
_MOST_CANDIDATES, _CLOSE_MERIT = 3, 3.0
# A text of this length is a sentence, even if its words are known as headers.
_SENTENCE_CHARACTERS = 80
# A header has at most one figure for this many cells.
_CELLS_PER_FIGURE = 3
# A row is plainly a header if at least this number and this share of its words are known headers,
# and none of the next few rows has its figures in the same columns.
_FEWEST_KNOWN, _LEAST_KNOWN_SHARE, _COMPARED_ROWS = 3, 0.6, 3
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/'TZ+-]*(\s*[a-zA-Z]{1,3}\s*\d*\s*[a-zA-Z]{0,3})?")
# These names say too little without the name of their group on the row above.
_WEAK_LEAVES = {"date", "heure", "time", "hora", "fecha", "data", "jour", "debut", "fin", "start"}
_WEAK_LEAVES |= {"end", "duree", "duration", "code", "type", "libelle", "designation"}


@dataclass(frozen=True, slots=True)
class Header:
    """The positions of the first and the last header row, and how likely a header they make.

    If the table has no header, `first` is its first row of data, and `last` is `first` − 1.
    """

    first: int
    last: int
    merit: float = 0.0


def is_figure(cell: str | None) -> bool:
    """Return whether a cell looks like a number, a date, a time or a duration."""
    return cell is not None and (cell.lower() in ("nan", "n/a") or bool(_FIGURE.fullmatch(cell)))


def likely_headers(top: Sequence[Row], grid: Grid, recognise: Recognise) -> list[Header]:
    """Return the likeliest header among the `top` rows, and up to two others that come close."""
    filled = [[cell for cell in row if cell] for row in top]
    if not any(filled):
        raise Refusal("no-rows")
    known = [
        sum(len(cell) < _SENTENCE_CHARACTERS and recognise(cell) for cell in set(row))
        for row in filled
    ]
    figures = [_count_figures(top, index, known[index]) for index in range(len(top))]
    usual_width = Counter(len(row) for row in filled if row).most_common(1)[0][0]
    candidates = _candidate_rows(top, known, figures, usual_width)
    if not candidates:
        start = next(index for index, row in enumerate(filled) if row)
        return [Header(start, start - 1)]

    def merit(index: int) -> float:
        width = min(len(filled[index]), usual_width)
        above_figures = index + 1 < len(top) and figures[index + 1] > 0
        return (
            known[index]
            + _FULL_WIDTH_POINTS * width / usual_width
            - _FIGURE_COST * figures[index]
            - _count_echoes(top, index)
            + _ABOVE_FIGURES_POINTS * above_figures
        )

    merits = {index: merit(index) for index in candidates}
    headers: list[Header] = []
    for index in sorted(candidates, key=lambda index: -merits[index])[:_MOST_CANDIDATES]:
        first, last = _with_second_row(top, index, figures, grid, recognise)
        first, last = _whole_depth(top, first, last, figures, grid)
        apart = all(last < other.first or first > other.last for other in headers)
        if apart and merits[index] >= max(merits.values()) - _CLOSE_MERIT:
            headers.append(Header(first, last, merits[index]))
    return headers


def _count_figures(top: Sequence[Row], index: int, known_headers: int) -> int:
    """Return the number of figures in a row, or 0 if the row is plainly a header.

    Among known headers, figures are the months or years that head more columns.
    """
    cells = [cell for cell in top[index] if cell]
    figures = sum(map(is_figure, cells))
    if known_headers < max(_FEWEST_KNOWN, _LEAST_KNOWN_SHARE * (len(cells) - figures)):
        return figures
    next_rows = top[index + 1 : index + 1 + _COMPARED_ROWS]
    return figures if any(_same_pattern(top[index], row) for row in next_rows) else 0


def _candidate_rows(
    top: Sequence[Row], known: Sequence[int], figures: Sequence[int], usual_width: int
) -> list[int]:
    """Return the positions of the rows that could be the header.

    `known` and `figures` count the known headers and the figures in each row.
    """
    widths = [sum(map(bool, row)) for row in top]
    first_data_row = next(
        (index for index, width in enumerate(widths) if figures[index] and width >= usual_width),
        len(top),
    )
    possible = [
        index
        for index, width in enumerate(widths)
        if width
        and figures[index] <= width / _CELLS_PER_FIGURE
        and (index <= first_data_row or known[index] > 1)
        and (not figures[index] or known[index])
    ]
    # A header that comes again below some data, even a wider one, must not discard that data.
    return [
        index
        for index in possible
        if not any(
            any(figures[earlier:index]) and repeats_header(top[index], top[earlier])
            for earlier in possible
            if earlier < index and widths[earlier] >= widths[index] / 2
        )
    ]


def _count_echoes(top: Sequence[Row], index: int) -> int:
    """Return how many texts of a row come back lower in their column, which is a sign of data.

    Copies of the whole row are not counted.
    """
    below = [row for row in top[index + 1 :] if row != top[index]]
    return sum(
        any(row[column] == cell for row in below)
        for column, cell in enumerate(top[index])
        if cell and not is_figure(cell)
    )


def _with_second_row(
    top: Sequence[Row], index: int, figures: Sequence[int], grid: Grid, recognise: Recognise
) -> tuple[int, int]:
    """Return a header's first and last row, with the row below or above if it is part of it."""
    if (
        index + 2 < len(top)
        and not figures[index + 1]
        and _next_row_completes(top, index, recognise)
    ):
        return index, index + 1
    if (
        index
        and not figures[index - 1]
        and _names_groups(top[index - 1], top[index], index - 1, grid)
    ):
        return index - 1, index
    return index, index


def _whole_depth(
    top: Sequence[Row], first: int, last: int, figures: Sequence[int], grid: Grid
) -> tuple[int, int]:
    """Return a header's first and last row, extended over merged cells and stacked letters."""
    tall = Counter(
        (upper, lower)
        for (upper, _), (lower, _) in grid.merged
        if upper < lower and upper <= last and lower >= first
    )
    for (upper, lower), columns in tall.items():
        if columns > 1 and lower + 1 < len(top) and not any(figures[upper : lower + 1]):
            first, last = min(first, upper), max(last, lower)
    while last + 2 < len(top) and _is_stacked(top[last + 1]) and not top[last + 1][0]:
        last += 1
    return first, last


def _is_stacked(cells: Row) -> bool:
    """Return whether the filled cells are single letters, as in headers spelled downward."""
    letters = [cell for cell in cells if cell]
    return len(letters) > 1 and all(len(cell) == 1 and cell.isalpha() for cell in letters)


def repeats_header(row: Row, header: Row) -> bool:
    """Return whether a row has no figure, and at least half of its cells are in `header`."""
    cells = [cell for cell in row if cell]
    names = {fold(name) for name in header if name}
    echoes = len({fold(cell) for cell in cells} & names)
    return echoes >= max(len(cells) / 2, 2) and not any(map(is_figure, cells))


def _same_pattern(row: Row, other: Row) -> bool:
    """Return whether two rows have their figures in the same columns, as rows of data do."""
    pairs = [(is_figure(a), is_figure(b)) for a, b in zip(row, other, strict=True) if a and b]
    return bool(pairs) and all(a == b for a, b in pairs)


def _next_row_completes(top: Sequence[Row], index: int, recognise: Recognise) -> bool:
    """Return whether the row below a header holds its units, or its lower level of names."""
    lower = [cell for cell in top[index + 1] if cell and cell != "-"]
    if not lower:
        return any(top[index + 1])
    if all(_is_unit(cell) or cell in "€$£" or cell[0] in "([" for cell in lower):
        return True
    under_blank = any(b and not a for a, b in zip(top[index], top[index + 1], strict=True))
    return under_blank and len(lower) > 1 and sum(map(recognise, lower)) >= len(lower) / 2


def _names_groups(upper: Row, lower: Row, index: int, grid: Grid) -> bool:
    """Return whether the row `upper`, at `index`, names groups of columns and is no title."""
    spanning = any(row == index and column > 0 for (row, column), _ in grid.merged)
    over_blank = any(a and not b for a, b in zip(upper, lower, strict=True))
    named = [cell for cell in upper if cell]
    return bool(named) and (spanning or len(named) > 1 or (over_blank and not upper[0]))


def column_names(
    rows: Sequence[Row], width: int, recognise: Recognise
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a unique header for each column, and each column's lowest name as typed (its leaf).

    `rows` are the header rows. A vague leaf is joined to the name of its group, as in "Start Date".
    A column with no name is headed by its letter.
    """
    cleaned = [[" ".join((cell or "").split()).strip("-") for cell in row] for row in rows]
    cleaned = cleaned or [[""] * width]
    upper, lower = _two_levels(cleaned) if len(cleaned) > 2 else (cleaned[0], cleaned[-1])
    repeats = Counter(map(fold, lower))
    headers: list[str] = []
    leaves, group = [], ""
    for above, leaf in zip(upper, lower, strict=True):
        group = above or group
        vague = repeats[fold(leaf)] > 1 or fold(leaf) in _WEAK_LEAVES or _is_unit(leaf)
        joined = len(rows) > 1 and leaf and (vague or (above and not recognise(leaf)))
        name = f"{group} {leaf}".strip() if joined and group != leaf else leaf or above
        leaves.append(leaf or above)
        headers.append(_unique(name or letter(len(headers)), headers))
    return tuple(headers), tuple(leaves)


def _unique(name: str, taken: Sequence[str]) -> str:
    """Return the name, followed by (2), (3) and so on if it is already taken."""
    unique, copy = name, 1
    while unique in taken:
        copy += 1
        unique = f"{name} ({copy})"
    return unique


def _two_levels(rows: Sequence[Sequence[str]]) -> tuple[list[str], list[str]]:
    """Reduce a deep header to two rows: each column's upper names joined, and its lowest name.

    Single letters stacked at the bottom spell one name.
    """
    upper, lower = [], []
    for column in zip(*rows, strict=True):
        names = [name for name in column if name]
        letters = len(list(takewhile(lambda name: len(name) == 1, reversed(names))))
        cut = -max(letters, 1)
        upper.append(" ".join(names[:cut]))
        lower.append("".join(names[cut:]))
    return upper, lower


def _is_unit(cell: str) -> bool:
    return bool(unit_named(cell)) or fold(cell) in (*DISTANCES, "miles")
