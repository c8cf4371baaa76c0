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
from bathtub.report.language import Translator

_MOST_ROWS_NAMED = 40
_EXAMPLE_LENGTH = 70


def by_wording(log: Log) -> pl.DataFrame:
    """A row for each wording of a failure, the commonest first."""
    entries, text = workings(log).entries, workings(log).text
    assert text is not None
    which = text.of_entries(entries)
    chosen = np.flatnonzero((entries.kind == FAILURE) & (which >= 0))
    rows = pl.DataFrame({"code": which[chosen], "rows": entries.row[chosen]})
    counted = rows.group_by("code").agg(pl.col("rows").unique().sort(), failures=pl.len())
    none = pl.Series([None] * len(text.meanings), dtype=pl.String)
    columns = {
        "wording": pl.Series(text.wordings.names, dtype=pl.String),
        "action": pl.Series([own.action for own in text.meanings], dtype=pl.String),
    }
    for role in DRAWN:
        own = text.labels.get(role)
        columns[role] = none if own is None else spelled(role, own.names, own.codes)
        columns[f"proposed_{role}"] = text.proposed.get(role, none)
    found = pl.DataFrame(columns)[counted["code"]].hstack(counted["failures", "rows"])
    return found.sort("failures", "wording", descending=[True, False])


def by_label(wordings: pl.DataFrame, column: str) -> pl.DataFrame:
    """The commonest first, without the unclassified."""
    return (
        wordings.drop_nulls(column)
        .group_by(label=column)
        .agg(
            pl.col("failures").sum(),
            pl.col("rows").list.explode().sort(),
            examples=pl.col("wording").head(3),
        )
        .sort("failures", "label", descending=[True, False])
    )


def shown_rows(rows: Sequence[int], most: int = _MOST_ROWS_NAMED) -> str:
    return ", ".join(map(str, rows[:most])) + ("…" if len(rows) > most else "")


def tables(log: Log, t: Translator, most: int = 20) -> list[Block]:
    if (text := workings(log).text) is None:
        return []
    wordings, blocks = by_wording(log), list[Block]()
    captions = {
        "component": t("Components drawn from the text"),
        "mode": t("Modes drawn from the text"),
    }
    for role in text.labels:
        groups = by_label(wordings, role)
        rows: list[Row] = [
            [label, failures, " ; ".join(map(_short, examples[:2])), shown_rows(numbers, 4)]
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


def _short(wording: str) -> str:
    return wording if len(wording) <= _EXAMPLE_LENGTH else wording[: _EXAMPLE_LENGTH - 1] + "…"
