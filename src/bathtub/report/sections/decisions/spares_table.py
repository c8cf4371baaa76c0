"""The table of the spare parts that a plan needs for a year."""

from collections.abc import Sequence

from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.report.document import Column, Row, Table, Value
from bathtub.report.language import Translator

# The longer lists are left to the workbook: a storekeeper orders from there.
MOST_ON_A_PAGE = 20


def spares(plan: Plan, t: Translator, most: int | None = None) -> list[Table]:
    """Return a table of the first `most` parts: what was used, and the stock for a year."""
    parts = plan.spares[:most]
    if not parts:
        return []
    has_past = any(part.used is not None for part in parts)
    has_stock = any(part.stock is not None for part in parts)
    is_withdrawn = [part.planned is None for part in parts]
    expected = t("Expected in a year") if has_stock else t("Failures expected in a year")
    names = [part.part or part.component for part in parts]
    places = [
        " / ".join(filter(None, (part.asset, None if part.component == name else part.component)))
        for part, name in zip(parts, names, strict=True)
    ]
    columns: list[tuple[Column, Sequence[Value]]] = [
        (Column(t("Spare part")), names),
        (Column(t("Part number")), [part.reference for part in parts]),
        (Column(t("Mostly used on") if has_past else t("Asset")), [at or None for at in places]),
        (Column(t("Past actions")), [part.action for part in parts]),
        (Column(t("Used in the log"), "g"), [part.used for part in parts]),
        (Column(t("In its last 12 months"), "g"), [part.used_last_year for part in parts]),
        (Column(expected, "f1"), [part.expected_failures for part in parts]),
        (Column(t("Planned exchanges"), "d"), [part.planned or None for part in parts]),
        (Column(t("Spares for a year"), "d"), [part.stock for part in parts]),
        (Column(t("Chance that they suffice"), "%0"), [part.service for part in parts]),
    ]
    filled = [(column, cells) for column, cells in columns if cells.count(None) < len(cells)]
    rows: list[Row] = list(zip(*(cells for _, cells in filled), strict=True))
    notes = [
        t(
            "These are the needs of a whole year. With a short delivery time, a smaller stock "
            "will do."
        )
        if has_stock
        else t("No stock is given: the log does not say how many failures use a new part.")
    ]
    if any(is_withdrawn):
        notes = notes if has_stock else []
        notes.append(t("A part has no figures if its exchange was edited in the workbook."))
    if any(part.counted_from == "wordings" for part in parts):
        notes.append(
            t(
                "The log has no column of parts, so each job that tells of a replacement counts "
                "as one part. Check the sizes and the quantities before you order."
            )
        )
    if len(parts) < len(plan.spares):
        notes.append(
            t(
                "These are the {shown:d} most needed of {count:d} parts. The workbook lists "
                "them all.",
                shown=len(parts),
                count=len(plan.spares),
            )
        )
    headers = [column for column, _ in filled]
    return [Table(t("Spares"), headers, rows, " ".join(notes), wide=True, sheet=t("Spares"))]
