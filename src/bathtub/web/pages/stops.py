"""The stops behind a figure, and the rows of the file behind a stop."""

import re
from typing import Any

import numpy as np
import polars as pl
from fastapi import Response

from bathtub.analysis.stop_list import Narrowing
from bathtub.history.recipe import KINDS
from bathtub.tables.cells.text import label_key, label_keys
from bathtub.tables.table import Table
from bathtub.web.bars import stop_list
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 40
_MOST_SUGGESTED = 60
_MOST_SOURCE_ROWS = 50
_ORDERS = ("start", "asset", "hours", "cost")


@route("/stops", of=["study"])
def stops(visit: Visit) -> Response:
    table, listed = visit.saved.table(), stop_list(visit)
    header, value = visit.query("column") or "", visit.query("value") or ""
    cells = table.column(table.headers.index(header)) if header in table.headers else None
    if visit.posted and cells is not None:
        where = [*visit.saved.settings.log.get("where", ()), f"{header}={value}"]
        visit.workspace.choose("log", where=list(dict.fromkeys(where)))
        visit.saved.log()
        visit.keep("reading")
        return visit.go_to(visit.url("/study"))
    rows, whole_cell = (
        _rows_holding(table, cells, value) if cells is not None and value else (None, False)
    )
    month, kind = visit.query("month") or None, visit.query("kind") or None
    wanted = Narrowing(visit.query("asset") or None, visit.query("component"), month, kind, rows)
    chosen, page = listed.select(wanted), visit.whole("page")
    order = next((own for own in _ORDERS if own == visit.query("sort")), "start")
    rising = visit.query("rising") is not None
    shown = chosen.sort(order, descending=not rising, nulls_last=True, maintain_order=True).slice(
        page * _PAGE_ROWS, _PAGE_ROWS
    )
    return visit.page(
        "stops",
        wanted=wanted,
        rows=shown.to_dicts(),
        count=chosen.height,
        hours=chosen["hours"].sum() if chosen["hours"].count() else None,
        filled={name for name in listed.stops.columns if listed.stops[name].count()},
        several=len(visit.saved.log().assets) > 1,
        months=sorted(listed.months["month"].drop_nulls().unique(), reverse=True),
        kinds=[own for own in KINDS if own in listed.stops["kind"]],
        headers=table.headers,
        suggested=[]
        if cells is None
        else cells.drop_nulls().unique(maintain_order=True).head(_MOST_SUGGESTED).to_list(),
        whole_cell=whole_cell,
        order=order,
        rising=rising,
        page=page,
        pages=-(-chosen.height // _PAGE_ROWS),
    )


def _rows_holding(table: Table, cells: pl.Series, value: str) -> tuple[list[int], bool]:
    """Those whose cell is the value, if any is, or else holds it. The flag says which."""
    distinct = cells.drop_nulls().unique()
    keys, wanted = label_keys(distinct), label_key(value)
    whole = bool((keys == wanted).any())
    matching = distinct.filter(keys == wanted if whole else keys.str.contains(wanted, literal=True))
    return list(table.rows_where(cells.is_in(matching.implode()).fill_null(False))), whole


@route("/rows", post=False, of=["study"])
def source_rows(visit: Visit) -> Response:
    table = visit.saved.table()
    asked = [int(row) for row in re.findall(r"[0-9]{1,12}", visit.query("rows") or "")]
    found = np.flatnonzero(np.isin(table.rows, asked))[:_MOST_SOURCE_ROWS]
    rows: list[dict[str, Any]] = []
    for row, cells in zip(table.rows[found].tolist(), table.cells[found].rows(), strict=True):
        part = next((own for own in reversed(table.parts) if own.offset <= row), None)
        named = [(header, cell) for header, cell in zip(table.headers, cells, strict=True) if cell]
        rows.append(
            {
                "number": row - (part.offset if part else 0),
                "source": part.source if part else table.source,
                "cells": named[:-1] if part else named,
            }
        )
    return visit.page(
        "rows", rows=rows, more=len(set(asked)) - len(rows) if len(rows) == _MOST_SOURCE_ROWS else 0
    )
