"""Choosing rows by what their cells say: a whole value, or some words."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags
from bathtub.tables.cells.text import label_key, label_keys, plain_texts
from bathtub.tables.table import Table


def rows_holding(table: Table, header: str, words: str) -> Flags:
    """Return a mask of the rows whose cell under `header` holds these whole words.

    An empty header stands for any column. Case and accents do not count, and a last * stands for
    the rest of a word.
    """
    wanted = " " + plain_texts(pl.Series([words]))[0] + ("" if words.endswith("*") else " ")
    holding = np.zeros(len(table), bool)
    for index in [table.find(header)] if header else range(len(table.headers)):
        texts = table.column(index).drop_nulls().unique()
        matching = texts.filter((" " + plain_texts(texts) + " ").str.contains(wanted, literal=True))
        holding |= table.column(index).is_in(matching.implode()).fill_null(False).to_numpy()
    return holding


def _rows_equal(table: Table, header: str, value: str) -> Flags:
    """Return a mask of the rows whose cell is `value`, whatever its case, accents and spaces."""
    cells = table.column(table.find(header)).fill_null("")
    texts = cells.unique()
    return cells.is_in(texts.filter(label_keys(texts) == label_key(value)).implode()).to_numpy()


def split_condition(condition: str) -> tuple[str, str, str]:
    """Split a condition into its header, its sign (=, !=, ~ or !~) and its value."""
    header, sign, value = condition.partition("=" if "=" in condition else "~")
    return header.removesuffix("!").strip(), "!" * header.endswith("!") + sign, value


def filter_rows(table: Table, conditions: Sequence[str]) -> tuple[Table, list[str]]:
    """Return the table of the rows that meet the conditions, and the conditions that match no row.

    Conditions on one column are alternatives. Conditions on different columns must all be met.
    """
    # The rows that match each value, by the column and by whether the condition is negated.
    groups: dict[tuple[int | None, bool], dict[str, Flags]] = {}
    unmatched = []
    for condition in conditions:
        header, sign, value = split_condition(condition)
        if sign not in ("=", "!=", "~", "!~"):
            form = "HEADER=VALUE, HEADER~WORDS"
            raise table.refusal("bad-form", option="--where", value=condition, form=form)
        matching = (rows_holding if "~" in sign else _rows_equal)(table, header, value)
        index = table.find(header) if header else None
        groups.setdefault((index, "!" in sign), {})[value] = matching
        unmatched += [] if matching.any() else [condition]
    selected = np.ones(len(table), bool)
    for (index, negated), matches in groups.items():
        still_selected = selected & (np.any(list(matches.values()), axis=0) != negated)
        if not still_selected.any():
            cells = table.column(index or 0).filter(selected).fill_null("")
            present = sorted(cells.unique())
            raise table.refusal("nothing-matches", index, values=list(matches), found=present)
        selected = still_selected
    return table.without(pl.Series(~selected), "filtered"), unmatched
