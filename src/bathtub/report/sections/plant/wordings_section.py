"""The wordings and the rows behind each component and mode that was drawn from free text."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from bathtub.core.results import workings
from bathtub.history.entries.entries import spelled
from bathtub.history.log import Log
from bathtub.history.recipe import FAILURE
from bathtub.history.text.text_corrections import DRAWN
from bathtub.report import terms
from bathtub.report.document import Block, Column, Row, Table
from bathtub.report.language import Translator, shortened

# The row numbers and the example wordings that a cell has room for, in a workbook and on a page.
_ROWS_IN_SHEET, _ROWS_ON_PAGE = 40, 4
_EXAMPLES_IN_SHEET, _EXAMPLES_ON_PAGE = 3, 2
_EXAMPLE_LENGTH = 70


def by_wording(log: Log) -> pl.DataFrame:
    """Return a frame with a row for each wording of a failure, the commonest first.

    A row has the `wording`, its `action`, its number of `failures` and their `rows` in the file.
    For each role drawn from the text, it also has the label in use and the label proposed.
    """
    entries, text = workings(log).entries, workings(log).text
    assert text is not None
    wording_codes = text.of_entries(entries)
    worded_failures = np.flatnonzero((entries.kind == FAILURE) & (wording_codes >= 0))
    failures = pl.DataFrame(
        {"code": wording_codes[worded_failures], "rows": entries.row[worded_failures]}
    )
    counts = failures.group_by("code").agg(pl.col("rows").unique().sort(), failures=pl.len())
    no_labels = pl.Series([None] * len(text.meanings), dtype=pl.String)
    columns = {
        "wording": pl.Series(text.wordings.names, dtype=pl.String),
        "action": pl.Series([meaning.action for meaning in text.meanings], dtype=pl.String),
    }
    for role in DRAWN:
        labels = text.labels.get(role)
        columns[role] = no_labels if labels is None else spelled(role, labels.names, labels.codes)
        columns[f"proposed_{role}"] = text.proposed.get(role, no_labels)
    wordings = pl.DataFrame(columns)[counts["code"]].hstack(counts["failures", "rows"])
    return wordings.sort("failures", "wording", descending=[True, False])


def by_label(wordings: pl.DataFrame, column: str) -> pl.DataFrame:
    """Group the frame of `by_wording` by the labels in one `column`, the commonest first.

    A row has the `label`, its `failures`, their `rows` and a few `examples` of its wordings.
    Wordings with no label are left out.
    """
    return (
        wordings.drop_nulls(column)
        .group_by(label=column)
        .agg(
            pl.col("failures").sum(),
            pl.col("rows").list.explode().sort(),
            examples=pl.col("wording").head(_EXAMPLES_IN_SHEET),
        )
        .sort("failures", "label", descending=[True, False])
    )


def shown_rows(rows: Sequence[int], most: int = _ROWS_IN_SHEET) -> str:
    """Return the first `most` row numbers as text, with "…" if there are more."""
    return ", ".join(map(str, rows[:most])) + ("…" if len(rows) > most else "")


def tables(log: Log, t: Translator, most: int = 20) -> list[Block]:
    """Return a table of the commonest components drawn from free text, and one of the modes."""
    if (text := workings(log).text) is None:
        return []
    wordings = by_wording(log)
    blocks: list[Block] = []
    captions = {
        "component": t("Components drawn from the text"),
        "mode": t("Modes drawn from the text"),
    }
    for role in text.labels:
        groups = by_label(wordings, role)
        rows: list[Row] = [
            [
                label,
                failures,
                " ; ".join(
                    shortened(text, _EXAMPLE_LENGTH) for text in examples[:_EXAMPLES_ON_PAGE]
                ),
                shown_rows(numbers, _ROWS_ON_PAGE),
            ]
            for label, failures, numbers, examples in groups.head(most).rows()
        ]
        columns = [
            Column(t(terms.ROLES[role])),
            Column(t("Rows"), "d"),
            Column(t("Commonest wordings")),
            Column(t("Row numbers")),
        ]
        note = t("The {n} commonest of {all}.", n=most, all=groups.height)
        if rows:
            blocks.append(
                Table(
                    captions[role],
                    columns,
                    rows,
                    note if groups.height > most else "",
                    sheet=t("Wordings"),
                )
            )
    return blocks
