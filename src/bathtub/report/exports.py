"""Tables as CSV and Parquet."""

import io

import numpy as np
import polars as pl

from bathtub.core.results import workings
from bathtub.history.entries.entries import or_unknown, spelled
from bathtub.history.log import Log
from bathtub.history.log_roles import LABELS
from bathtub.history.recipe import KINDS
from bathtub.history.time.clock import wall_hours
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.sections.common.reading_section import FATES, REASONS, fates

# Logs seldom give seconds, so a window is no wider than its stops unless by more than a minute.
_MINUTE = 1 / 60
# How a text starts if a spreadsheet would run it as a formula.
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def to_csv(frame: pl.DataFrame, lang: str) -> bytes:
    """Return a CSV file that Excel opens correctly in the language `lang`.

    A text that could run as a formula gets an apostrophe in front.
    """
    texts = pl.selectors.string().str.replace_all(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ")
    frame = frame.with_columns(texts.str.replace(_FORMULA, "'${1}"))
    frame.columns = pl.Series(frame.columns).str.replace(_FORMULA, "'${1}").to_list()
    stream = io.BytesIO()
    decimal_comma = Translator(lang).decimal_mark == ","
    frame.write_csv(
        stream,
        include_bom=True,
        separator=";" if decimal_comma else ",",
        decimal_comma=decimal_comma,
        datetime_format="%Y-%m-%d %H:%M:%S",
    )
    return stream.getvalue()


def to_parquet(frame: pl.DataFrame) -> bytes:
    stream = io.BytesIO()
    frame.write_parquet(stream)
    return stream.getvalue()


def _stops_by_part(log: Log) -> pl.DataFrame:
    """Return the stops, split into a row for each kind, component, mode and cause.

    The downtime of a stop is shared among its rows by their hours. Its repair time and waiting time
    are shared among its failure rows only.
    """
    log_workings = workings(log)
    members, entries = log_workings.stops.members, log_workings.entries
    all_entries = np.arange(len(entries))
    labels = [text for role in LABELS if (text := entries.text(role, all_entries)) is not None]
    keys = ["stop", "kind", *(text.name for text in labels)]
    rows = pl.DataFrame(
        [
            pl.Series("stop", members.stop, pl.Int64),
            spelled("kind", list(KINDS), entries.kind),
            *labels,
            pl.Series("hours", members.hours),
            pl.Series("cost", or_unknown(members.cost, len(entries))),
            pl.Series("rows", entries.row),
        ]
    ).fill_nan(None)
    cost = pl.when(pl.col("cost").count() > 0).then(pl.col("cost").sum())
    parts = rows.group_by(keys, maintain_order=True).agg(
        pl.col("hours").sum(), pl.col("rows").sort(), cost=cost
    )

    def share_of(name: str, among: pl.Expr) -> pl.Expr:
        """Return each row's part of the stop's column `name`, shared `among` the true rows.

        If those rows have no hours, the parts are equal.
        """
        hours = pl.col("hours") * among
        share = (hours / hours.sum().over("stop")).fill_nan(among / among.sum().over("stop"))
        return (pl.col(name) * share).fill_nan(None)

    # The hours outside the window are kept, so that the same window is found again.
    stops = log.stops.with_columns(
        downtime=pl.Series(log_workings.stops.logged_hours).fill_nan(None)
    )
    whole_stops = stops.drop(set(parts.columns) & set(stops.columns)).with_row_index("stop")
    failed, every_part = pl.col("kind") == "failure", pl.col("kind").is_not_null()
    return (
        parts.join(whole_stops.cast({"stop": pl.Int64}), "stop", maintain_order="left")
        .with_columns(
            share_of("downtime", every_part), share_of("ttr", failed), share_of("waiting", failed)
        )
        .select(
            *stops.columns, stop=pl.lit(pl.Series(log_workings.stops.number + 1)).gather("stop")
        )
    )


def _no_stop_rows(log: Log) -> pl.DataFrame:
    """Return the "No stop" rows, which keep the assets and the window when read again.

    There is one for each asset with no stop, and one for each end of the window that lies beyond
    the stops.
    """
    log_workings, marks = workings(log), []
    if log.clock == "dates" and log_workings.window is not None:
        stops = log_workings.stops
        first, last = wall_hours(pl.Series(log_workings.window))
        idle = np.setdiff1d(np.arange(len(log.assets)), stops.asset)
        marks = [(log.assets[asset], log_workings.window[0]) for asset in idle]
        if first < np.nanmin(stops.wall) - _MINUTE:
            marks.append((log.assets[0], log_workings.window[0]))
        if last > np.nanmax(stops.wall + np.nan_to_num(stops.logged_hours)) + _MINUTE:
            marks.append((log.assets[0], log_workings.window[1]))
    schema = {"asset": pl.String(), "start": pl.Datetime()}
    return pl.DataFrame(marks, schema, orient="row").with_columns(kind=pl.lit("none"))


def cleaned_csv(log: Log, lang: str) -> bytes:
    """Return cleaned.csv. Reading that file gives the same stops and the same components."""
    t = Translator(lang)
    stops = pl.concat(
        [_stops_by_part(log), _no_stop_rows(log)], how="diagonal_relaxed"
    ).with_columns(
        pl.selectors.float().round(6),
        pl.col("kind").replace({kind: t(name) for kind, name in terms.TYPE_KINDS.items()}),
        pl.col("rows").cast(pl.List(pl.String)).list.join(" "),
    )
    # A TBF worked out from the dates is left out: on reading, it would override the dates.
    headers = {
        "kind": t("Work type"),
        "rows": t("Rows"),
        "ttr": "TTR (h)",
        "tbf": f"TBF ({log.unit})",
    }
    headers |= {role: terms.in_unit(t(terms.ROLES[role]), "h") for role in ("downtime", "waiting")}
    exported = [
        name
        for name in stops.columns
        if stops[name].count() and (name != "tbf" or log.clock != "dates")
    ]
    return to_csv(
        stops.select(
            pl.col(name).alias(headers.get(name) or t(terms.ROLES[name])) for name in exported
        ),
        lang,
    )


def ledger_csv(log: Log, lang: str) -> bytes:
    """Return a CSV file of what became of each row. Stops are numbered as in cleaned.csv."""
    t = Translator(lang)
    uses = pl.Series([t(name) for name in FATES]).gather(fates(log))
    parts = [
        pl.DataFrame(
            {
                "row": workings(log).entries.row,
                "use": uses,
                "stop": workings(log).stops.number[workings(log).stops.members.stop] + 1,
            }
        )
    ]
    parts += [
        pl.DataFrame({"row": np.array(rows), "use": t(REASONS[reason])})
        for reason, rows in log.set_aside.items()
    ]
    ledger = pl.concat(parts, how="diagonal_relaxed").sort("row", maintain_order=True)
    return to_csv(ledger.rename({"row": t("Row"), "use": t("Use"), "stop": t("Stop")}), lang)
