"""Whether the day, the month or the year comes first in the dates of a table."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from bathtub.core.findings import Finding
from bathtub.history.time.clock import wall_hours
from bathtub.roles.doubts import Doubt
from bathtub.tables.cells import dates
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import language_of
from bathtub.tables.table import Table

# The lead, in points, from which one order is taken without a question.
_DECISIVE = 3.0
_TWO_DIGIT_DATE = r"^\d\d[-/.]\d\d[-/.]\d\d(?:\D|$)"
_IN_FIGURES = r"^\D*\d\d?[-/. ]+\d\d?[-/. ]+\d"


def _date_columns(table: Table) -> list[Profile]:
    """Those with dates in figures that do not begin with a whole year."""
    return [column for column in table.profiles if column.share(_IN_FIGURES) > 0 and column.is_date]


def possible_orders(table: Table) -> list[str]:
    """The orders under which the sample has most dates."""
    columns = _date_columns(table)
    if not columns:
        return ["dmy"]
    short = any(column.share(_TWO_DIGIT_DATE) >= 0.9 for column in columns)
    orders = dates.ORDERS if short else ("dmy", "mdy")
    read = {order: sum(c.dates(order).values.count() for c in columns) for order in orders}
    return [order for order in orders if read[order] == max(read.values())]


def calendar_points(start: Profile, order: str) -> float:
    """Logs are kept in date order. And a day read as a year scatters them over decades."""
    days = wall_hours(start.dates(order).values.drop_nulls()) / 24
    steps = np.diff(days)
    against = min((steps > 0).sum(), (steps < 0).sum())
    points = -min(float(against), 12.0) if against < len(steps) / 4 else -12.0 * (len(steps) >= 12)
    if start.share(_TWO_DIGIT_DATE) >= 0.9 and len(days) > 1:
        points -= 2 * math.log2(max(np.ptp(days) / 365, 2))
    if "calendar" in start.meanings and (start.dates(order).values.dt.day() == 1).all():
        points += 2 * _DECISIVE  # Under "Month", each date is the first of one.
    return points - 2 * (order == "ymd")


def date_order(
    table: Table,
    columns: Sequence[Profile],
    scores: dict[str, float],
    findings: list[Finding],
    doubts: list[Doubt],
) -> str | None:
    """As the dates show, as the best reading has it, or as the language does. Else refuse."""
    seen = [column.once("order", partial(dates.evidence, column.cells)) for column in columns]
    day, month = sum(e.day_first for e in seen), sum(e.month_first for e in seen)
    doubtful = next((at for at, e in enumerate(seen) if e.either), None)
    either = Doubt("dates", [(order, {"dates": order}) for order in ("dmy", "mdy")])
    if "ymd" in scores and columns:
        lead = scores["ymd"] - max((s for o, s in scores.items() if o != "ymd"), default=-math.inf)
        ranked = sorted(scores, key=lambda order: -scores[order])
        example = columns[0].values[0]
        if -1 < lead < 2 * _DECISIVE:
            answers = [(order, {"dates": order}) for order in ranked]
            doubts.append(Doubt("dates", answers, {"example": example}))
        if lead > 0:
            findings.append(
                Finding("dates-assumed", "info", values={"example": example, "order": "ymd"})
            )
            return "ymd"
    if min(day, month) > 0.2 * max(day, month):
        raise table.refusal("mixed-dates", columns[0].index, doubts=[either])
    if day or month:
        return "dmy" if day > month else "mdy"
    if doubtful is None:
        return None
    example = seen[doubtful].example
    lead = scores.get("dmy", 0.0) - scores.get("mdy", 0.0)
    day_first = language_of(table.headers) in ("fr", "es", "pt") or seen[doubtful].dotted
    if day_first or abs(lead) >= _DECISIVE:
        order = "mdy" if lead <= -_DECISIVE * (2 if day_first else 1) else "dmy"
        findings.append(
            Finding("dates-assumed", "info", values={"example": example, "order": order})
        )
        return order
    rows = table.rows_where(columns[doubtful].cells.str.starts_with(example or ""))[:1]
    asked = Doubt("dates", either.answers, {"example": example})
    raise table.refusal(
        "ambiguous-dates", columns[doubtful].index, rows, example=example, doubts=[asked]
    )
