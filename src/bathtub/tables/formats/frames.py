"""Parquet files, and pandas or Polars frames."""

import io
from typing import Any

import polars as pl

from bathtub.core.findings import Refusal
from bathtub.tables import limits
from bathtub.tables.formats.workbook import cell_text
from bathtub.tables.table import Grid

PARQUET_MAGIC = b"PAR1"


def read_parquet(data: bytes) -> Grid:
    try:
        return read_frame(pl.read_parquet(io.BytesIO(data)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise Refusal("damaged-file") from error


def read_frame(frame: Any) -> Grid:
    """Return the cells of a data frame as text, with the column names as row 1."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        names, columns = frame.columns, [_as_text(column) for column in frame]
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        if any(frame.index.names) or frame.index.dtype.kind == "M":
            frame = frame.reset_index(names=[name or "date" for name in frame.index.names])
        names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
        columns = [_from_pandas(frame.iloc[:, index]) for index in range(len(names))]
    else:
        raise TypeError(
            f"expected a path, a binary file or a data frame, not {type(frame).__name__}"
        )
    if len(names) > limits.COLUMNS:
        raise Refusal("too-many-columns", most=limits.COLUMNS)
    cells = [
        pl.Series(str(index), [name], pl.String).append(column)
        for index, (name, column) in enumerate(zip(names, columns, strict=True))
    ]
    return Grid(pl.DataFrame(cells), typed=True)


def _from_pandas(column: Any) -> pl.Series:
    """Return a pandas column as text. It goes through NumPy, so that pyarrow is not needed."""
    values = column.to_numpy()
    if values.dtype.kind in "Mm":
        return _as_text(pl.Series(values.astype(f"{values.dtype.kind}8[us]")))
    if values.dtype.kind in "fiub":
        return _as_text(pl.Series(values))
    pairs = zip(values, column.isna(), strict=True)
    return pl.Series(
        [None if absent else cell_text(value) for value, absent in pairs], dtype=pl.String
    )


def _as_text(column: pl.Series) -> pl.Series:
    """Return a column of any type as text, in a spelling that our parsers read exactly."""
    kind = column.dtype
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%d %H:%M:%S" + ("%:z" if kind.time_zone else ""))
    if isinstance(kind, pl.Duration):
        return (column.dt.total_milliseconds() / 1000).cast(pl.String) + " s"
    if kind.is_nested() or kind in (pl.Object, pl.Binary):
        return pl.Series([cell_text(value) for value in column.to_list()], dtype=pl.String)
    return column.cast(pl.String)
