"""Adding an export of the log to a study. The export may hold one month or the whole history."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from bathtub.core.findings import Refusal
from bathtub.core.questions import Question
from bathtub.core.results import plain, workings
from bathtub.history.log import Log
from bathtub.history.propose.proposal import propose
from bathtub.history.recipe import Recipe
from bathtub.history.sources import Sources
from bathtub.history.task_list_signs import task_list_signs
from bathtub.saved.contents import Contents, Export, News, RowNews, checked, tree_of
from bathtub.saved.follow.recorded_log import before_first_export
from bathtub.saved.merging import merge
from bathtub.saved.saved_study import Memo, SavedStudy
from bathtub.saved.stop_changes import compare_stops, longest_stops, with_moved_stops
from bathtub.saved.superseded_rows import row_news, without_leave_outs, without_rows
from bathtub.tables.read_tables import like_sheets
from bathtub.tables.table import Table

# Both limits are judgements. They tell a new export of the whole history, from which a few stops
# were deleted, from an export of only a part of that history.
_GONE_SHARE_LIMIT = 0.2  # The whole history lacks less than this share of the study's stops.
_MOST_DAYS_LATE = 7  # The whole history starts at most this many days after the study's log.

_NO_DATE_LIMITS: Mapping[str, Any] = {"start": None, "end": None}


def with_export(saved: SavedStudy, added: Sequence[Export]) -> Contents:
    """Return the study's contents with the `added` files, and with the `News` of what changed.

    Files that hold the whole history replace the earlier exports. Other files are read together
    with the earlier exports. Files that the study already has, or that do not fit, are refused.
    """
    contents = saved.contents
    if not contents.exports:
        first = replace(before_first_export(contents), exports=list(added))
        replace(saved, contents=first).sources()  # A file that holds no table is refused.
        return first
    return replace(_with_next_export(_without_stops(saved), added), stops=contents.stops)


def _without_stops(saved: SavedStudy) -> SavedStudy:
    """Return the study without its recorded stops, since exports are compared with exports."""
    return replace(saved, contents=replace(saved.contents, stops={}))


def _with_next_export(saved: SavedStudy, added: Sequence[Export]) -> Contents:
    file_names = ", ".join(export.name for export in added)
    if _digests(added) <= _digests(saved.contents.exports):
        raise Refusal("export-known", file=file_names)
    old_log = saved.log(**_NO_DATE_LIMITS)
    choices = dict(saved.settings.log)
    if "asset" not in old_log.columns:
        # Otherwise the names of the files could pass for the names of machines.
        choices["columns"] = {**choices.get("columns", {}), "asset": ""}
    added_sources = _study_of(saved, added, choices).sources()
    added_sheets = _sheets_to_add(saved, added_sources)

    alone = replace(saved, contents=without_exports(_study_of(saved, added, choices).contents))
    updated = _study_of(alone, added, dict(alone.settings.log) | _sheet_choice(added_sheets))
    corrected: list[RowNews] = []
    doubtful: list[RowNews] = []
    is_whole_history = _holds_whole_history(updated, old_log)
    if not is_whole_history:
        if added_sheets:
            choices |= _sheet_choice([*_chosen_sheets(saved), *added_sheets])
        updated = _study_of(saved, [*saved.contents.exports, *added], choices)
        if not _joins_old_and_added(updated.table(), added_sources):
            signs = [header for table in added_sources.tables for header in task_list_signs(table)]
            raise Refusal(
                "task-list-as-log" if signs else "export-unlike", file=file_names, headers=signs
            )
        if _takes_files_for_machines(updated, old_log):
            choices["sheets_are"] = "periods"
            updated = _study_of(saved, updated.contents.exports, choices)
        corrected, doubtful = row_news(updated, added_sources)
        # A question that the user has not answered yet is asked again.
        settled = [row.leave_out for row in (*corrected, *doubtful)]
        unanswered = saved.contents.news.doubtful if saved.contents.news else []
        doubtful += [row for row in unanswered if row.leave_out not in settled]
        updated = replace(updated, contents=without_rows(updated.contents, corrected))

    new_log = updated.log(**_NO_DATE_LIMITS)
    if saved.contents.layout and _missing_columns(new_log) - _missing_columns(old_log):
        # The new export lacks a column that the user confirmed, so the user must confirm again.
        updated = _unconfirmed(updated)
    news = News(
        file=file_names,
        replaced=is_whole_history,
        counts={},
        examples={},
        asked_before=[subject_of(question) for question in saved.log().questions],
        corrected=corrected,
        doubtful=doubtful,
    )
    return replace(updated.contents, news=_with_stops(news, saved, updated))


def with_answer(before: SavedStudy, saved: SavedStudy, key: str, is_same: bool) -> Contents:
    """Return the contents once the user has said whether a doubtful row is a correction.

    `key` is that of one of the news' doubtful rows, or "all". `before` is the study as it was
    before the export.
    """
    news = saved.contents.news
    if news is None:
        return saved.contents
    answered = [row for row in news.doubtful if key in (row.key, "all")]
    news = replace(news, doubtful=[row for row in news.doubtful if row not in answered])
    if is_same:
        saved = replace(saved, contents=without_rows(saved.contents, answered))
        news = _with_stops(replace(news, corrected=[*news.corrected, *answered]), before, saved)
    return replace(saved.contents, news=news)


def before_export(contents: Contents, export: Contents, earlier: Contents) -> Contents:
    """Return the `contents` without their last export, but with the work that was done since.

    Adding that export changed the `earlier` contents into `export`.
    """
    answered = [text for text in contents.superseded if text not in export.superseded]
    tree, _ = merge(
        tree_of(export), tree_of(earlier), tree_of(without_leave_outs(contents, answered))
    )
    undone = replace(checked(tree), exports=earlier.exports, news=earlier.news)
    since = [text for text in export.superseded if text not in earlier.superseded]
    return without_leave_outs(undone, since)


def without_exports(contents: Contents) -> Contents:
    """Return the contents without the exports, and without what held only for those files."""
    return replace(without_leave_outs(contents, contents.superseded), exports=[], news=None)


def _with_stops(news: News, before: SavedStudy, after: SavedStudy) -> News:
    """Return the news with the counts and the examples of the stops."""
    old_log, new_log = (_without_stops(study).log(**_NO_DATE_LIMITS) for study in (before, after))
    stops = compare_stops(old_log, new_log)
    is_correction = pl.col("rows").list.eval(
        pl.element().is_in([row.new_row for row in news.corrected])
    )
    if not news.replaced:
        stops = with_moved_stops(stops, is_correction.list.any())
    elif old_log.last:
        stops = with_moved_stops(stops, pl.col("start") <= old_log.last)
    return replace(
        news,
        counts={status: frame.height for status, frame in stops.items()},
        examples={
            "new": longest_stops(stops["new"]),
            "changed": longest_stops(stops["changed"]),
            "gone": longest_stops(stops["gone"]),
        },
        hidden=_count_outside_dates(stops["new"], after),
    )


def _takes_files_for_machines(joined: SavedStudy, old_log: Log) -> bool:
    """Say whether the names of the files are read or offered as machines, unlike before."""
    log, source = joined.log(**_NO_DATE_LIMITS), joined.table().headers[-1]
    if old_log.parts and old_log.columns.get("asset") == source:
        return False
    offered = (
        choice.keywords.get("columns", {}).get("asset")
        for question in log.questions
        for choice in question.choices
    )
    return source in (log.columns.get("asset"), *offered)


def subject_of(question: Question) -> str:
    """Return a text that identifies the question from month to month, whatever its figures are."""
    return " ".join(sorted(" ".join(choice.options) for choice in question.choices))


def _digests(exports: Iterable[Export]) -> set[str]:
    return {export.sha256 for export in exports}


def _study_of(
    saved: SavedStudy, exports: Sequence[Export], log_choices: Mapping[str, Any]
) -> SavedStudy:
    """Return a copy of the study with other exports, and another [log] table in its settings."""
    settings = {**saved.contents.settings, "log": plain(log_choices)}
    contents = replace(saved.contents, exports=list(exports), settings=settings)
    return replace(saved, contents=contents, memo=Memo())


def _unconfirmed(saved: SavedStudy) -> SavedStudy:
    """Return a copy of the study in which the reading of the log is no longer confirmed."""
    settings = saved.contents.settings
    settings = {**settings, "log": {**settings["log"], "confirm": False}}
    return replace(saved, contents=replace(saved.contents, settings=settings))


def _holds_whole_history(added: SavedStudy, old_log: Log) -> bool:
    """Say whether the `added` files go as far back as the old log, with nearly all of its stops.

    Files that lack one of the old log's machines are never the whole history.
    """
    try:
        log = added.log(**_NO_DATE_LIMITS)
    except Refusal:
        return False  # One month may be too little to read by itself.
    if old_log.first and (log.first is None or (log.first - old_log.first).days > _MOST_DAYS_LATE):
        return False
    gone = compare_stops(old_log, log)["gone"]
    if "asset" in old_log.columns and not set(gone["asset"]).issubset(log.assets):
        return False
    return gone.is_empty() or gone.height / len(workings(old_log).stops) < _GONE_SHARE_LIMIT


def _joins_old_and_added(joined: Table, added: Sources) -> bool:
    """Say whether the table has a part from the `added` files and a part from an earlier export."""
    added_digests = {table.source.sha256 for table in added.tables}
    is_added = [part.source.sha256 in added_digests for part in joined.parts]
    return any(is_added) and not all(is_added)


def _count_outside_dates(stops: pl.DataFrame, saved: SavedStudy) -> int:
    """Count the `stops` that the study leaves out because of its start date or its end date."""
    if saved.settings.log.keys().isdisjoint(_NO_DATE_LIMITS):
        return 0
    rows_outside = list(saved.log().set_aside.get("outside-window", ()))
    is_outside = stops["rows"].list.eval(pl.element().is_in(rows_outside)).list.any()
    return int(is_outside.sum())


def _missing_columns(log: Log) -> set[tuple[str, str]]:
    """Return (header, sheet or file) for each main column that one of the log's parts lacks."""
    return {
        (finding.values["column"], part)
        for finding in log.findings
        if finding.code == "column-absent"
        for part in finding.values["parts_lacking"]
    }


def _sheets_to_add(saved: SavedStudy, added: Sources) -> list[str]:
    """Return the names of the sheets to read in the `added` files.

    The list is empty if the study's choice of sheets, or its lack of a choice, needs no change.
    """
    names = [_sheet_name(table) for table in added.tables]
    if "sheet" not in saved.settings.log or not any(names):
        return []
    chosen = _chosen_sheets(saved)
    if not set(chosen).issubset(names):
        proposed = propose(added, Recipe()).sheets
        return [sheet.name.strip() for sheet in proposed if sheet.is_read] or names
    # A workbook with a sheet for each month may have gained a sheet.
    old_names = {_sheet_name(table) for table in saved.sources().tables}
    chosen_tables = [table for table in added.tables if _sheet_name(table) in chosen]
    new_tables = [table for table in added.tables if _sheet_name(table) not in old_names]
    gained = [_sheet_name(table) for table in like_sheets(chosen_tables, new_tables)]
    return [*chosen, *gained] if gained else []


def _sheet_name(table: Table) -> str:
    """Return the name of the table's sheet, or "" for a table that is not from a workbook."""
    return (table.source.sheet or "").strip()


def _chosen_sheets(saved: SavedStudy) -> list[str]:
    """Return the names in the study's setting `sheet`, which is written as "Jan + Feb"."""
    return [name.strip() for name in saved.settings.log["sheet"].split("+")]


def _sheet_choice(names: Sequence[str]) -> dict[str, str]:
    """Return the setting that chooses these sheets, or no setting if there are no names."""
    return {"sheet": " + ".join(dict.fromkeys(names))} if names else {}
