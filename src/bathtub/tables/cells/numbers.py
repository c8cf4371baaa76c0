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
_TWO_WAYS = r"^-?[1-9]\d{0,2}[.,]\d{3}$"
_PLAIN = r"^[0-9]{1,15}(?:\.[0-9]{1,2}|\.[0-9]{4,})?$"


@dataclass(frozen=True, slots=True, eq=False)
class Numbers:
    """`unread` marks filled cells that hold no number, and `doubtful` those such as 1,250.

    Those were read with `decimal` as the decimal mark, though nothing in the file shows it.
    """

    values: pl.Series
    unread: pl.Series
    doubtful: pl.Series
    decimal: str = "."


def is_filled(cells: pl.Series) -> pl.Series:
    """Whether each cell holds more than a way of saying "nothing"."""
    return (~cells.str.contains(_BLANKS)).fill_null(False)


def by_distinct(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct texts, and each cell's place among them. Parsing those alone is much quicker.

    They come in order of first appearance, so that what is kept by place holds for the next call.
    """
    distinct = cells.drop_nulls().unique(maintain_order=True)
    return distinct, cells.cast(pl.Enum(distinct)).to_physical()


def parse_numbers(cells: pl.Series, decimal: str | None = None) -> Numbers:
    """`decimal` is the file's own mark, used where the column itself does not show one."""
    distinct, place = by_distinct(cells)
    found = parse_distinct_numbers(distinct, decimal)
    unread, doubtful = (
        mask.gather(place).fill_null(False) for mask in (found.unread, found.doubtful)
    )
    return Numbers(found.values.gather(place), unread, doubtful, found.decimal)


def parse_distinct_numbers(cells: pl.Series, decimal: str | None) -> Numbers:
    # Most columns hold plain figures, or none. A workbook of many sheets has hundreds of them.
    none = cells.is_null() & False
    if cells.str.contains(_PLAIN).all():
        return Numbers(cells.cast(pl.Float64), none, none, decimal or ".")
    if not cells.str.contains(r"\p{N}").any():
        return Numbers(cells.clear(len(cells)).cast(pl.Float64), is_filled(cells), none)
    text = (
        cells.str.normalize("NFKC")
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
    two_ways = text.str.contains(_TWO_WAYS)
    plain = text.filter(~two_ways)
    commas = plain.str.contains(r"^-?[\d.]*,\d+$|^\d{1,3}(\.\d{3}){2,}$").any()
    points = plain.str.contains(r"^-?[\d,]*\.\d+$|^\d{1,3}(,\d{3}){2,}$").any()
    shown = decimal if commas == points else "," if commas else "."
    # With nothing else to go by, 1,250 beside 830 is a thousand, and beside 2 or 2,500 a fraction.
    used = "," if text.filter(two_ways).str.contains(",").any() else "."
    thousands = plain.str.contains(r"^\d{3}$").any() and not plain.str.contains(r"^\d{4,}$").any()
    mark = shown or ({",": ".", ".": ","}[used] if thousands else used)
    cell = pl.col("text")
    grouped = r"^-?\d{{1,3}}([{0}]\d{{3}})+([{1}]\d*)?$"
    by_point = cell.str.contains(grouped.format(".", ",")) & ~cell.str.contains(r"^-?0")
    by_comma = cell.str.contains(grouped.format(",", ".")) & ~cell.str.contains(r"^-?0")
    either = cell.str.contains(_TWO_WAYS)
    values = (
        text.to_frame("text")
        .select(
            pl.when(by_point & (~either | (mark == ",")))
            .then(cell.str.replace_all(".", "", literal=True))
            .when(by_comma & (~either | (mark == ".")))
            .then(cell.str.replace_all(",", "", literal=True))
            .otherwise(cell)
            .str.replace(",", ".", literal=True)
            .cast(pl.Float64, strict=False)
        )
        .select(pl.when(cell.is_finite()).then(cell))
        .to_series()
    )
    return Numbers(values, values.is_null() & is_filled(cells), two_ways & (shown is None), mark)
