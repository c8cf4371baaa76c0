"""The words for a recorded stop and for a match, in the list of revisions and in clashes."""

from collections.abc import Mapping
from typing import Any

import msgspec

from bathtub.history.recorded.recorded_stop import RecordedStop
from bathtub.report import terms
from bathtub.report.language import Translator

STOP_FIELDS = ("stops", "matches")
"""The fields of `Contents` whose records are worded here."""


def stop_subject(part: str, record: Mapping[str, Any], t: Translator) -> str:
    """Return the name of a stored stop or match."""
    if part == "matches":
        return t("Planned work {wording:q}", wording=record["wording"])
    stop = msgspec.convert(record, RecordedStop)
    name = t("Corrected stop") if stop.corrects else t("Recorded stop")
    return ", ".join(filter(None, (name, stop.asset)))


def stop_text(part: str, record: Mapping[str, Any], t: Translator) -> str:
    """Return what a stored stop or match says."""
    if part == "matches":
        count = len(record.get("tasks", ()))
        return t.plural("{n:d} task", "{n:d} tasks", count) if count else t("No task")
    stop = msgspec.convert(record, RecordedStop)
    parts = (
        t.format_field(stop.start, "datetime" if stop.timed else "date"),
        t("Still stopped") if stop.still_stopped else "",
        t.format_field(stop.length, "h3") if stop.length else "",
        t(terms.TYPE_KINDS[stop.kind]),
        stop.component,
        stop.text,
        "" if stop.cost is None else t.format_field(stop.cost, "n6"),
        t("It is another stop") if stop.distinct else "",
        t("No stop is missing") if stop.no_gap else "",
    )
    return " · ".join(filter(None, parts))
