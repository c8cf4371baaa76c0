"""Decide whether the day, the month or the year comes first in the dates of a table."""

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
# The lead that an order needs against habit: the year first, or the month first in French.
_OVERWHELMING = 2 * _DECISIVE
_TWO_DIGIT_DATE = r"^\d\d[-/.]\d\d[-/.]\d\d(?:\D|$)"
_IN_FIGURES = r"^\D*\d\d?[-/. ]+\d\d?[-/. ]+\d"


def _date_columns(table: Table) -> list[Profile]:
    """Return the columns with dates in figures that do not begin with a four-digit year."""
    return [column for column in table.profiles if column.share(_IN_FIGURES) > 0 and column.is_date]


# The year may come first only if nearly all dates are three pairs of digits, as in 24/03/12.
_NEARLY_ALL = 0.9


def possible_orders(table: Table) -> list[str]:
    """Return the orders of day, month and year under which most sampled cells are valid dates."""
    columns = _date_columns(table)
    if not columns:
        return ["dmy"]
    year_may_lead = any(column.share(_TWO_DIGIT_DATE) >= _NEARLY_ALL for column in columns)
    orders = dates.ORDERS if year_may_lead else ("dmy", "mdy")
    dates_read = {
        order: sum(column.dates(order).values.count() for column in columns) for order in orders
    }
    return [order for order in orders if dates_read[order] == max(dates_read.values())]


# Each step against the order of the log costs a point, up to this many.
_UNSORTED_PENALTY = 12.0
# With one step in four out of order, a log is unsorted. That says nothing in a very short log.
_STEPS_PER_EXCEPTION = 4
_FEWEST_STEPS = 12
# Beyond a usual span of years, each doubling of the span makes an order less likely.
_PENALTY_PER_DOUBLING = 2
_USUAL_YEARS = 2
# Few people put a two-digit year first.
_YEAR_FIRST_PENALTY = 2


def calendar_points(start: Profile, order: str) -> float:
    """Return the points of an order of dates, by how much the starts then look like a log's.

    A log is kept in order of date, rising or falling. A day that is read as a year scatters the
    dates over decades.
    """
    days = wall_hours(start.dates(order).values.drop_nulls()) / 24
    steps = np.diff(days)
    out_of_order = min((steps > 0).sum(), (steps < 0).sum())
    if out_of_order < len(steps) / _STEPS_PER_EXCEPTION:
        points = -min(float(out_of_order), _UNSORTED_PENALTY)
    else:
        points = -_UNSORTED_PENALTY * (len(steps) >= _FEWEST_STEPS)
    if start.share(_TWO_DIGIT_DATE) >= _NEARLY_ALL and len(days) > 1:
        points -= _PENALTY_PER_DOUBLING * math.log2(max(np.ptp(days) / 365, _USUAL_YEARS))
    if "calendar" in start.meanings and (start.dates(order).values.dt.day() == 1).all():
        points += _OVERWHELMING  # Under "Month", each date is the first of one.
    return points - _YEAR_FIRST_PENALTY * (order == "ymd")


# Year first is still asked about when it is this few points behind the best order.
_YEAR_FIRST_CLOSE = 1
# A few dates in the other order are slips. Beyond this share, the column mixes two orders.
_MIXED_SHARE = 0.2


def date_order(
    table: Table,
    columns: Sequence[Profile],
    scores: dict[str, float],
    findings: list[Finding],
    doubts: list[Doubt],
) -> str | None:
    """Return the order of the dates in `columns`, or None if no date depends on it.

    Dates that fit only one order decide first, then the `scores` of the best reading under each
    order, then the language of the headers. A guess is added to `findings` or `doubts`. Raise a
    `Refusal` if the dates are mixed or nothing decides.
    """
    evidence = [column.once("order", partial(dates.evidence, column.cells)) for column in columns]
    day_proofs = sum(counts.day_first for counts in evidence)
    month_proofs = sum(counts.month_first for counts in evidence)
    doubtful = next((index for index, counts in enumerate(evidence) if counts.either), None)
    either = Doubt("dates", [(order, {"dates": order}) for order in ("dmy", "mdy")])
    if "ymd" in scores and columns:
        other_scores = [score for order, score in scores.items() if order != "ymd"]
        lead = scores["ymd"] - max(other_scores, default=-math.inf)
        ranked = sorted(scores, key=lambda order: -scores[order])
        example = columns[0].values[0]
        if -_YEAR_FIRST_CLOSE < lead < _OVERWHELMING:
            answers = [(order, {"dates": order}) for order in ranked]
            doubts.append(Doubt("dates", answers, {"example": example}))
        if lead > 0:
            findings.append(
                Finding("dates-assumed", "info", values={"example": example, "order": "ymd"})
            )
            return "ymd"
    if min(day_proofs, month_proofs) > _MIXED_SHARE * max(day_proofs, month_proofs):
        raise table.refusal("mixed-dates", columns[0].index, doubts=[either])
    if day_proofs or month_proofs:
        return "dmy" if day_proofs > month_proofs else "mdy"
    if doubtful is None:
        return None
    example = evidence[doubtful].example
    lead = scores.get("dmy", 0.0) - scores.get("mdy", 0.0)
    day_first = language_of(table.headers) in ("fr", "es", "pt") or evidence[doubtful].dotted
    if day_first or abs(lead) >= _DECISIVE:
        order = "mdy" if lead <= -(_OVERWHELMING if day_first else _DECISIVE) else "dmy"
        findings.append(
            Finding("dates-assumed", "info", values={"example": example, "order": order})
        )
        return order
    rows = table.rows_where(columns[doubtful].cells.str.starts_with(example or ""))[:1]
    asked = Doubt("dates", either.answers, {"example": example})
    raise table.refusal(
        "ambiguous-dates", columns[doubtful].index, rows, example=example, doubts=[asked]
    )
