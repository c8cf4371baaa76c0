"""The data as read: columns, the fate of the rows, and the stops."""

import numpy as np

from bathtub.core.option_specs import N_
from bathtub.core.results import workings
from bathtub.history.log import Log, as_read_of
from bathtub.report import terms
from bathtub.report.document import Block, Column, Paragraph, Row, Table
from bathtub.report.language import Translator
from bathtub.report.sections.plant import wordings_section

REASONS = {
    "title": N_("Above the header"),
    "header": N_("Header"),
    "blank": N_("Blank"),
    "total": N_("Total"),
    "sum": N_("Total"),
    "note": N_("Note"),
    "no-stop": N_("No stop"),
    "shared": N_("Also in another sheet or file"),
    "cancelled": N_("Cancelled, deleted or not started"),
    "filtered": N_("Left out by {use:--where}"),
    "left-out": N_("Left out by the owner"),
    "outside-block": N_("Outside the block"),
    "continued": N_("Continues the stop of the day before"),
    "tall": N_("Part of the merged row above"),
    "minor": N_("Minor stop"),
    "other-asset": N_("Left out by {use:--asset}"),
    "outside-window": N_("Outside the window"),
}
FATES = (N_("Begins a stop"), N_("Repeats a row"), N_("Merged into a stop"))
_CLOCKS = {
    "tbf": N_("Running time comes from the log's own running times; any dates only audit them."),
    "meter": N_("Running time comes from the meter."),
    "dates": N_(
        "Running time comes from the dates, less the stops, as if the asset ran day and night. If "
        "it does not, give its hours with {use:--calendar}."
    ),
    "period": N_("Running time is the period given, less the stops."),
    "none": N_("Nothing in the log measures running time."),
}
_MOST_SHEET_ROWS = 100_000


def scope(log: Log, t: Translator) -> str:
    """The file and the dates that it covers."""
    if (window := workings(log).window) is None:
        return log.source.name
    return t(
        "{name}, from {first:date} to {last:date}",
        name=log.source.name,
        first=window[0],
        last=window[1],
    )


def live_line(log: Log, t: Translator) -> str:
    """The few figures by which an owner can tell at a glance whether the file is read right."""
    parts = [
        t.plural("{n:d} machine", "{n:d} machines", len(log.assets)),
        t.plural("{n:d} failure", "{n:d} failures", log.failures),
        t("no length of stop")
        if log.downtime_hours is None
        else t("{hours:h} stopped in all", hours=log.downtime_hours),
    ]
    if log.first and log.last:
        parts.append(t("from {first:date} to {last:date}", first=log.first, last=log.last))
    return ", ".join(parts)


def overview(log: Log, t: Translator) -> Paragraph:
    counts = t(
        "The log has {rows}, which make {stops}, of which {failures}.",
        rows=t.plural("{n} row of data", "{n} rows of data", log.rows),
        stops=t.plural("{n} stop", "{n} stops", workings(log).stops.count),
        failures=t.plural("{n} is a failure", "{n} are failures", log.failures),
    )
    return Paragraph(f"{counts} {running_time(log, t)}")


def running_time(log: Log, t: Translator) -> str:
    clock = t(_CLOCKS[log.clock])
    if log.clock == "dates" and workings(log).asked.calendar:
        clock = t(
            "Running time is the opening hours ({calendar}), less the stops.",
            calendar=workings(log).asked.calendar,
        )
    elif log.clock == "dates" and workings(log).asked.period:
        clock = t(_CLOCKS["period"])
    if log.clock == "dates" and workings(log).asked.closed:
        clock += " " + t("Closed days are left out: {days:list}.", days=workings(log).asked.closed)
    return clock


def columns_table(log: Log, t: Translator) -> Table:
    rows: list[Row] = [[header, t(terms.ROLES[role]), role] for role, header in log.columns.items()]
    unused = as_read_of(log).unread
    note = t("Not used: {headers}.", headers=", ".join(unused)) if unused else ""
    return Table(
        t("Columns"),
        [Column(t("Column")), Column(t("Read as")), Column(t("Name of the role"))],
        rows,
        note,
    )


def fates(log: Log) -> np.ndarray:
    """For each entry, its position in `FATES`."""
    fate = np.where(workings(log).stops.members.repeat, 1, 2)
    fate[workings(log).stops.first] = 0
    return fate


def rows_table(log: Log, t: Translator) -> Table:
    fate, numbers = fates(log), workings(log).entries.row
    found = [(name, np.unique(numbers[fate == at])) for at, name in enumerate(FATES)]
    found += [(REASONS[reason], np.sort(rows)) for reason, rows in log.set_aside.items()]
    rows: list[Row] = [
        [t(name), len(chosen), ranges(chosen)] for name, chosen in found if len(chosen)
    ]
    return Table(
        t("What became of each row"),
        [Column(t("Use")), Column(t("Rows"), "d"), Column(t("Row numbers"))],
        rows,
    )


def ranges(rows: np.ndarray, most: int = 10) -> str:
    """2–7, 9, 12–30."""
    breaks = np.flatnonzero(np.diff(rows) != 1)
    firsts, lasts = rows[np.append(0, breaks + 1)][:most], rows[np.append(breaks, -1)][:most]
    spans = [str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True)]
    return ", ".join(spans) + ("…" if len(breaks) >= most else "")


def stops_table(
    log: Log, t: Translator, most: int = _MOST_SHEET_ROWS, brief: bool = False
) -> Table:
    """The cleaned log. `brief` leaves out what a page has no room for."""
    stops = log.stops
    timed = bool((workings(log).stops.wall % 24 > 0).any())
    known = {
        "asset": Column(t("Asset")),
        "kind": Column(t("Work type")),
        "start": Column(t("Start of the stop"), "datetime" if timed else "date"),
        "tbf": Column(f"TBF ({log.unit})", "n5"),
        "downtime": Column(t("Hours stopped"), "n"),
        "ttr": Column("TTR (h)", "n"),
        "waiting": Column(terms.in_unit(t("Waiting time"), "h"), "n"),
        "cost": Column(t("Cost"), "n6"),
        **{
            role: Column(t(terms.ROLES[role]))
            for role in ("component", "mode", "cause", "action", "order")
        },
    }
    names = [name for name in known if stops[name].count()]
    if brief:
        dull = {
            "action",
            "order",
            *(name for name in ("asset", "kind") if stops[name].n_unique() == 1),
        }
        dull |= {"ttr"} if stops["ttr"].equals(stops["downtime"]) else set()
        names = [name for name in names if name not in dull]
    rows: list[Row] = [
        [
            *(t(terms.KINDS[row[name]]) if name == "kind" else row[name] for name in names),
            ", ".join(map(str, row["rows"][:50])) + ("…" if len(row["rows"]) > 50 else ""),
        ]
        for row in stops.head(most).iter_rows(named=True)
    ]
    note = (
        t("The first {n} stops. The cleaned log has them all.", n=most)
        if stops.height > most
        else ""
    )
    columns = [*(known[name] for name in names), Column(t("Rows"))]
    return Table(t("The stops as read"), columns, rows, note, sheet=t("Cleaned log"))


def as_read(log: Log, t: Translator) -> list[Block]:
    parts = [_parts_table(log, t)] if log.parts else []
    return [
        Paragraph(running_time(log, t)),
        columns_table(log, t),
        *parts,
        rows_table(log, t),
        *corrections(log, t),
        *wordings_section.tables(log, t),
    ]


def corrections(log: Log, t: Translator) -> list[Table]:
    """What the owner has changed in the file's rows."""
    codes = ("cell-corrected", "rows-left-out")
    rows: list[Row] = [[own.message(t.lang)] for own in log.findings if own.code in codes]
    return (
        [Table(t("Corrections"), [Column(t("The file itself is unchanged"))], rows)] if rows else []
    )


def _parts_table(log: Log, t: Translator) -> Table:
    columns = [
        Column(t("Sheet or file")),
        Column(t("Rows"), "d"),
        Column(t("Added to its row numbers"), "d"),
    ]
    rows: list[Row] = [[part.label, part.rows, part.offset] for part in log.parts]
    return Table(t("What was joined"), columns, rows)
