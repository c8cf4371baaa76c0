"""Tiny entries, windows and logs for the tests of the ledger, made without any guessing."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from samples import log_of

from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries, Texts
from bathtub.history.events.repeats import Repeats
from bathtub.history.events.stops import merge_overlaps
from bathtub.history.recipe import FAILURE, KINDS
from bathtub.history.time.window import Window

NAN = float("nan")
MILLISECOND = 1 / 3_600_000
FLAGS = ("timed", "open", "stray")
WHOLE_NUMBERS = ("asset", "kind", "copy")


def equal(values, expected):
    """Whether two arrays agree to far less than a millisecond, with NaN equal to NaN."""
    expected = np.array(expected, float)
    return np.asarray(values, float) == pytest.approx(expected, abs=1e-9, nan_ok=True)


def entries_of(*rows, order=None, labels=None, **columns):
    """Entries from (start, length) in hours: timed failures of asset A, on rows 2, 3 and so on.

    A keyword gives any other field, as a list.
    """
    start, length = np.array(rows, float).T
    numbers = np.arange(len(rows)) + 2
    orders = None if order is None else pl.Series(order, dtype=pl.String)
    absent = "renews stated end_wall restart_wall open ttr waiting tbf meter cost"
    entries = Entries(
        row=numbers,
        asset=np.zeros(len(rows), int),
        asset_names=("A", "B", "C"),
        register={},
        kind=np.full(len(rows), FAILURE),
        labels=labels or {},
        texts=Texts(numbers, None, orders, pl.DataFrame()),
        wall=start,
        at=start,
        timed=np.ones(len(rows), bool),
        length=length,
        set_aside={},
        **dict.fromkeys(absent.split()),
    )
    types = dict.fromkeys(FLAGS, bool) | dict.fromkeys(WHOLE_NUMBERS, int)
    arrays = {name: np.array(values, types.get(name, float)) for name, values in columns.items()}
    return replace(entries, **arrays)


def window_of(start, end, asked=(True, True), **changes):
    window = Window(start, end, start, end, end, end, False, False, asked)
    return replace(window, **changes)


def stops_of(entries, repeat=(), same_order=(), window=None, separate=False, audit=None):
    """The stops of sorted entries. `repeat` and `same_order` list positions."""
    positions = np.arange(len(entries))
    repeats = Repeats(np.isin(positions, repeat), np.isin(positions, same_order))
    return merge_overlaps(entries, repeats, window, separate, audit or Audit())


def flagged(audit, code):
    """The rows that the findings with this code name."""
    findings = [finding for finding in audit.findings("ABC") if finding.code == code]
    return [row for finding in findings for row in finding.rows]


def pieces_in(pieces):
    """The (owner, begin, hours) of each piece that has hours, in order."""
    rows = zip(pieces.owner, pieces.begin, pieces.hours, strict=True)
    return sorted(row for row in rows if row[2])


def small_log(text, **options):
    """A log whose headers are the names of their roles, and whose types are the names of kinds."""
    columns = {role: role for role in text.split()[0].split(";")}
    types = {kind: kind for kind in KINDS if f";{kind};" in text}
    return log_of(text, columns=columns, types=types, **options)
