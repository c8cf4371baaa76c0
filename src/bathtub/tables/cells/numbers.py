"""Numbers as people type them: 1 250,5 and 1,250.5, with or without a currency."""

from dataclasses import dataclass

import polars as pl

# What people and exports put in a cell that they leave blank.
_BLANKS = (
    r"(?i)^(?:[-–—/?.*]+|#|#?n/[ad]|na|n\.?[cd]\.?|nan|nat|null|none|néant|sans objet|s/o"
    r"|\((?:vide|blank|empty|en blanco|vac[ií]o|vazio)\))$"
)
_MONEY = (
    r"(?:[a-z]{1,3} ?)?\$(?: ?(?:us|ca|can))?|[€£¥₹₦]|eur(?:os?)?|usd|gbp|chf|cad|aud|brl|mxn|clp"
    r"|cop|ars|pen|inr|zar|dzd|mad|tnd|xof|xaf|f? ?cfa|d[at]|dhs?|dinars?|dirhams?|dollars?|pesos?"
    r"|reais|soles|s/|rs|bs|frs?|kr|ar"
)
_CURRENCY = rf"(?i)^(-?) ?(?:{_MONEY})\.?|(?:(?:{_MONEY})\.?)? ?(?:ht|ttc)$|(?:{_MONEY})\.?$"
# 1,250 is either a thousand and more, or one and a quarter.
_AMBIGUOUS = r"^-?[1-9]\d{0,2}[.,]\d{3}$"
_PLAIN = r"^[0-9]{1,15}(?:\.[0-9]{1,2}|\.[0-9]{4,})?$"


@dataclass(frozen=True, slots=True, eq=False)
class Numbers:
    """A column read as numbers.

    `unread` marks the filled cells that hold no number. `doubtful` marks cells such as 1,250, when
    nothing in the file shows the decimal mark. `decimal` is the mark that was used to read them.
    """

    values: pl.Series
    unread: pl.Series
    doubtful: pl.Series
    decimal: str = "."


def is_filled(cells: pl.Series) -> pl.Series:
    """Return whether each cell holds something other than a blank, a dash, N/A or the like."""
    return (~cells.str.contains(_BLANKS)).fill_null(False)


def by_distinct(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the distinct texts, and the position of each cell among those texts.

    Parsing only the distinct texts is much quicker. They come in order of first appearance, so
    every call on the same column gives the same positions.
    """
    distinct = cells.drop_nulls().unique(maintain_order=True)
    return distinct, cells.cast(pl.Enum(distinct)).to_physical()


def parse_numbers(cells: pl.Series, decimal: str | None = None) -> Numbers:
    """Read a column as numbers. The file's `decimal` mark is used if the column shows none."""
    distinct, place = by_distinct(cells)
    numbers = parse_distinct_numbers(distinct, decimal)
    unread, doubtful = (
        mask.gather(place).fill_null(False) for mask in (numbers.unread, numbers.doubtful)
    )
    return Numbers(numbers.values.gather(place), unread, doubtful, numbers.decimal)


def parse_distinct_numbers(cells: pl.Series, decimal: str | None) -> Numbers:
    """Do the work of `parse_numbers` on texts that are distinct and not null."""
    # Most columns hold plain figures, or none. A workbook of many sheets has hundreds of them.
    no_cell = cells.is_null() & False
    if cells.str.contains(_PLAIN).all():
        return Numbers(cells.cast(pl.Float64), no_cell, no_cell, decimal or ".")
    if not cells.str.contains(r"\p{N}").any():
        return Numbers(cells.clear(len(cells)).cast(pl.Float64), is_filled(cells), no_cell)
    text = _digits_and_marks(cells)
    ambiguous = text.str.contains(_AMBIGUOUS)
    clear = text.filter(~ambiguous)
    shown_mark = _mark_shown_by(clear) or decimal
    mark = shown_mark or _guessed_mark(text.filter(ambiguous), clear)
    values = _as_floats(text, mark)
    unread = values.is_null() & is_filled(cells)
    return Numbers(values, unread, ambiguous & (shown_mark is None), mark)


def _digits_and_marks(cells: pl.Series) -> pl.Series:
    """Return the cells without currencies, units and spaces, and with any minus sign first."""
    return (
        cells.str.normalize("NFKC")
        # Twice, because the groups of 1 250 000 overlap.
        .str.replace_all(r"(\d)[\s'’](\d{3})\b", "${1}${2}")
        .str.replace_all(r"(\d)[\s'’](\d{3})\b", "${1}${2}")
        .str.replace("−", "-", literal=True)
        .str.replace(r"^\((.*\d[.,]\d\d\D*)\)$", "-${1}")  # An accountant's credit.
        .str.replace(r"^(-?\d+) ?[€$] ?(\d\d)$", "${1},${2}")
        .str.replace_all(_CURRENCY, "${1}")
        .str.replace(r"(?i)\s*(?:kms?|miles|cycles)$", "")
        .str.strip_chars(" '")
        .str.replace(r"^- +", "-")
        .str.replace(r"(\d)[.,][-–—]+$", "${1}")  # 120.- is a round price.
        .str.replace(r"^([\d.,]+)-$", "-${1}")  # SAP writes the sign last.
        .str.replace(r"^(\d{1,2}),(\d\d),(\d{3})\b", "${1}${2}${3}")  # Lakhs.
    )


def _mark_shown_by(clear: pl.Series) -> str | None:
    """Return the decimal mark of the unambiguous numbers, or None if they show both or neither."""
    commas = clear.str.contains(r"^-?[\d.]*,\d+$|^\d{1,3}(\.\d{3}){2,}$").any()
    points = clear.str.contains(r"^-?[\d,]*\.\d+$|^\d{1,3}(,\d{3}){2,}$").any()
    if commas == points:
        return None
    return "," if commas else "."


def _guessed_mark(ambiguous: pl.Series, clear: pl.Series) -> str:
    """Guess the decimal mark: 1,250 is a thousand beside 830, and a fraction beside 2 or 2500."""
    written, other = (",", ".") if ambiguous.str.contains(",").any() else (".", ",")
    has_hundreds = clear.str.contains(r"^\d{3}$").any()
    has_ungrouped_thousands = clear.str.contains(r"^\d{4,}$").any()
    return other if has_hundreds and not has_ungrouped_thousands else written


def _as_floats(text: pl.Series, mark: str) -> pl.Series:
    """Return the finite numbers, or null. `mark` is the decimal mark of the ambiguous cells."""
    cell = pl.col("text")
    grouped = r"^-?\d{{1,3}}([{0}]\d{{3}})+([{1}]\d*)?$"
    grouped_by_points = cell.str.contains(grouped.format(".", ",")) & ~cell.str.contains(r"^-?0")
    grouped_by_commas = cell.str.contains(grouped.format(",", ".")) & ~cell.str.contains(r"^-?0")
    ambiguous = cell.str.contains(_AMBIGUOUS)
    return (
        text.to_frame("text")
        .select(
            pl.when(grouped_by_points & (~ambiguous | (mark == ",")))
            .then(cell.str.replace_all(".", "", literal=True))
            .when(grouped_by_commas & (~ambiguous | (mark == ".")))
            .then(cell.str.replace_all(",", "", literal=True))
            .otherwise(cell)
            .str.replace(",", ".", literal=True)
            .cast(pl.Float64, strict=False)
        )
        .select(pl.when(cell.is_finite()).then(cell))
        .to_series()
    )
