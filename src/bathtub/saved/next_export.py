"""Adding an export to a study, be it one month or the whole history, and what it brings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import polars as pl

from bathtub.core.findings import Refusal
from bathtub.core.questions import Question
from bathtub.core.results import plain, workings
from bathtub.history.log import Log
from bathtub.history.propose.proposal import propose
from bathtub.history.recipe import Recipe
from bathtub.saved.contents import Contents, Export, News, StopNews
from bathtub.saved.saved_study import Memo, SavedStudy
from bathtub.tables.cells.text import label_keys
from bathtub.tables.read_tables import like_sheets

# An export is the whole history if it goes back as far, and has this share of the known stops.
_WHOLE = 0.8
_SLACK_DAYS = 7
_MOST_EXAMPLES = 15
_NO_DATES: Mapping[str, Any] = {"start": None, "end": None}


def with_export(saved: SavedStudy, added: Sequence[Export]) -> Contents:
    """A refusal, where the export cannot be read with the others, leaves the study as it was."""
    file, digests = ", ".join(own.name for own in added), {own.sha256 for own in added}
    if digests <= {own.sha256 for own in saved.contents.exports}:
        raise Refusal("export-known", file=file)
    before, settings = saved.log(**_NO_DATES), dict(saved.settings.log)
    if "asset" not in before.columns:
        # Otherwise the names of the files could pass for those of machines.
        settings["columns"] = {**settings.get("columns", {}), "asset": ""}
    alone = replace(saved, contents=replace(saved.contents, exports=list(added)), memo=Memo())
    tables = alone.sources()
    named = [name.strip() for name in settings.get("sheet", "").split("+")]
    own_sheets = _sheets_to_add(saved, alone, named) if "sheet" in settings else []

    def trial(exports: Sequence[Export], sheets: Sequence[str]) -> SavedStudy:
        log = {**settings, **({"sheet": " + ".join(dict.fromkeys(sheets))} if own_sheets else {})}
        contents = replace(
            saved.contents,
            exports=list(exports),
            settings={**saved.contents.settings, "log": plain(log)},
        )
        return replace(saved, contents=contents, memo=Memo())

    after = trial(added, own_sheets)
    replaced = _is_whole(before, after)
    if not replaced:
        after = trial([*saved.contents.exports, *added], [*named, *own_sheets])
        read = {part.source.sha256 for part in after.table().parts}
        fresh = {own.source.sha256 for own in tables.tables}
        if not (read & fresh and read - fresh):
            raise Refusal("export-unlike", file=file)
    now = after.log(**_NO_DATES)
    if saved.contents.layout and _lacking(now) - _lacking(before):
        # A column that the owner confirmed is missing from the new export, so they are asked again.
        log = {**after.contents.settings["log"], "confirm": False}
        after = replace(
            after,
            contents=replace(after.contents, settings={**after.contents.settings, "log": log}),
        )
    found = _compared(before, now)
    hidden = 0
    if _NO_DATES.keys() & settings.keys():
        aside = list(after.log().set_aside.get("outside-window", ()))
        hidden = int(found["new"]["rows"].list.eval(pl.element().is_in(aside)).list.any().sum())
    shown: tuple[Literal["new", "changed", "gone"], ...] = ("new", "changed", "gone")
    news = News(
        file,
        replaced,
        {name: own.height for name, own in found.items()},
        {name: _examples(found[name]) for name in shown},
        hidden,
        [subject_of(question) for question in saved.log().questions],
    )
    return replace(after.contents, news=news)


def _sheets_to_add(saved: SavedStudy, added: SavedStudy, named: Sequence[str]) -> list[str]:
    """The sheets to read in the new export, if the settings' list of sheets does not cover it."""
    tables = added.sources().tables
    names = [(table.source.sheet or "").strip() for table in tables]
    if not any(names):
        return []
    if not set(named) <= set(names):
        proposed = propose(added.sources(), Recipe()).sheets
        return [own.name.strip() for own in proposed if own.is_read] or names
    # A workbook with a sheet for each month has gained one.
    known = {(table.source.sheet or "").strip() for table in saved.sources().tables}
    read = [table for table, name in zip(tables, names, strict=True) if name in named]
    new = [table for table, name in zip(tables, names, strict=True) if name not in known]
    gained = [(table.source.sheet or "").strip() for table in like_sheets(read, new)]
    return [*named, *gained] if gained else []


def _lacking(log: Log) -> set[tuple[str, str]]:
    """Each column of a main role that a sheet or a file lacks, with that sheet or file."""
    absent = (own.values for own in log.findings if own.code == "column-absent")
    return {(own["column"], part) for own in absent for part in own["parts_lacking"]}


def subject_of(question: Question) -> str:
    """The same for one question from month to month, whatever its figures."""
    return " ".join(sorted(" ".join(choice.options) for choice in question.choices))


def _is_whole(before: Log, alone: SavedStudy) -> bool:
    try:
        log = alone.log(**_NO_DATES)
    except Refusal:
        return False  # One month may be too little to read by itself.
    if before.first and (log.first is None or (log.first - before.first).days > _SLACK_DAYS):
        return False
    found = _compared(before, log)
    if "asset" in before.columns and not set(found["gone"]["asset"]) <= set(log.assets):
        return False
    return found["gone"].height <= (1 - _WHOLE) * len(workings(before).stops)


def _compared(
    before: Log, after: Log
) -> dict[Literal["new", "changed", "known", "gone"], pl.DataFrame]:
    """A stop is known by its machine and its start, or else by its order."""
    dated = before.first is not None and after.first is not None
    old, new = (_stops(log, dated) for log in (before, after))
    place = ["machine", "moment"]
    known, old, new = _paired(old, new, [*place, "figures"])
    changed, old, new = _paired(old, new, place if dated else [*place, "figures"])
    moved, unordered, new = _paired(
        old.filter(pl.col("order").is_not_null() & dated), new, ["order"]
    )
    gone = pl.concat([unordered, old.filter(pl.col("order").is_null() | (not dated))])
    return {"new": new, "changed": pl.concat([changed, moved]), "known": known, "gone": gone}


def _stops(log: Log, dated: bool) -> pl.DataFrame:
    # A stop that the window cuts has not changed when the window moves.
    logged = pl.Series(workings(log).stops.logged_hours).fill_nan(None)
    stops, text = log.stops.with_columns(downtime=logged), workings(log).text
    # Labels drawn from free text move as the log grows, so the wording itself is compared.
    said = ["wording"] if text else ["component", "mode", "cause"]
    figures = [
        pl.col("downtime", "ttr", "cost").round(2),
        pl.col("kind"),
        *(label_keys(stops[own].cast(pl.String)) for own in said),
    ]
    return stops.select(
        "start",
        "downtime",
        "rows",
        pl.col("asset", "order").cast(pl.String),
        label=pl.coalesce(pl.col(*said).cast(pl.String)),
        machine=label_keys(stops["asset"].cast(pl.String))
        if "asset" in log.columns
        else pl.lit(""),
        moment=pl.col("start").dt.truncate("1m") if dated else pl.col("tbf").round(2),
        figures=stops.select(figures).hash_rows(),
    )


def _paired(
    old: pl.DataFrame, new: pl.DataFrame, keys: list[str]
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """One to one: the pairs, then what is left of each."""
    old, new = (own.with_columns(nth=pl.int_range(pl.len()).over(keys)) for own in (old, new))
    on = [*keys, "nth"]
    return (
        new.join(old.select(*on, before="downtime"), on, nulls_equal=True, maintain_order="left"),
        old.join(new, on, "anti", nulls_equal=True, maintain_order="left").drop("nth"),
        new.join(old, on, "anti", nulls_equal=True, maintain_order="left").drop("nth"),
    )


def _examples(stops: pl.DataFrame) -> list[StopNews]:
    longest = stops.sort("downtime", descending=True, nulls_last=True, maintain_order=True)
    return [
        StopNews(
            own["asset"], plain(own["start"]), own["label"], own["downtime"], own.get("before")
        )
        for own in longest.head(_MOST_EXAMPLES).to_dicts()
    ]
