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

_MINUTE = 1 / 60
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def to_csv(frame: pl.DataFrame, lang: str) -> bytes:
    """As that language's Excel opens it. A text that could run as a formula gets an apostrophe."""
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


def _by_part(log: Log) -> pl.DataFrame:
    """The stops, with a row for each kind, component, mode and cause within one, and its share."""
    own = workings(log)
    members, entries, every = own.stops.members, own.entries, np.arange(len(own.entries))
    labels = [text for role in LABELS if (text := entries.text(role, every)) is not None]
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

    def shared(name: str, among: pl.Expr) -> pl.Expr:
        hours = pl.col("hours") * among
        share = (hours / hours.sum().over("stop")).fill_nan(among / among.sum().over("stop"))
        return (pl.col(name) * share).fill_nan(None)

    # The hours outside the window are kept, so that the same window is found again.
    stops = log.stops.with_columns(downtime=pl.Series(own.stops.logged_hours).fill_nan(None))
    whole = stops.drop(set(parts.columns) & set(stops.columns)).with_row_index("stop")
    failed, every_part = pl.col("kind") == "failure", pl.col("kind").is_not_null()
    return (
        parts.join(whole.cast({"stop": pl.Int64}), "stop", maintain_order="left")
        .with_columns(
            shared("downtime", every_part), shared("ttr", failed), shared("waiting", failed)
        )
        .select(*stops.columns, stop=pl.lit(pl.Series(own.stops.number + 1)).gather("stop"))
    )


def _watched(log: Log) -> pl.DataFrame:
    """Rows with no stop, for the machines that have none and for a window wider than the stops."""
    own, marks = workings(log), []
    if log.clock == "dates" and own.window is not None:
        stops = own.stops
        first, last = wall_hours(pl.Series(own.window))
        idle = np.setdiff1d(np.arange(len(log.assets)), stops.asset)
        marks = [(log.assets[asset], own.window[0]) for asset in idle]
        if first < np.nanmin(stops.wall) - _MINUTE:
            marks.append((log.assets[0], own.window[0]))
        if last > np.nanmax(stops.wall + np.nan_to_num(stops.logged_hours)) + _MINUTE:
            marks.append((log.assets[0], own.window[1]))
    schema = {"asset": pl.String(), "start": pl.Datetime()}
    return pl.DataFrame(marks, schema, orient="row").with_columns(kind=pl.lit("none"))


def cleaned_csv(log: Log, lang: str) -> bytes:
    """Read again, it gives the same stops, by component too."""
    t = Translator(lang)
    stops = pl.concat([_by_part(log), _watched(log)], how="diagonal_relaxed").with_columns(
        pl.selectors.float().round(6),
        pl.col("kind").replace({kind: t(name) for kind, name in terms.TYPE_KINDS.items()}),
        pl.col("rows").cast(pl.List(pl.String)).list.join(" "),
    )
    # A TBF worked out from the dates is left out: read again, it would win over them.
    names = {
        "kind": t("Work type"),
        "rows": t("Rows"),
        "ttr": "TTR (h)",
        "tbf": f"TBF ({log.unit})",
    }
    names |= {role: terms.in_unit(t(terms.ROLES[role]), "h") for role in ("downtime", "waiting")}
    kept = [
        name
        for name in stops.columns
        if stops[name].count() and (name != "tbf" or log.clock != "dates")
    ]
    return to_csv(
        stops.select(pl.col(name).alias(names.get(name) or t(terms.ROLES[name])) for name in kept),
        lang,
    )


def ledger_csv(log: Log, lang: str) -> bytes:
    """What became of every row of the file. Stops are numbered as in the cleaned log."""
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
