"""The working tables of a fit, for a student to check."""

import numpy as np

from bathtub.core.arrays import Array
from bathtub.core.results import workings
from bathtub.life.fitting import ranks
from bathtub.life.laws import Weibull, line_of, paper_of
from bathtub.life.life_fit import LifeFit
from bathtub.report import terms
from bathtub.report.document import Block, Cell, Column, Row, Table
from bathtub.report.language import Translator
from bathtub.report.terms import in_unit

# The tables stop at this many rows: nobody checks more by hand.
_MOST_ROWS = 500


def working_tables(life: LifeFit, t: Translator, unit: str) -> list[Block]:
    """Return the tables of ranks, plotted points and functions, for a student to check.

    A fit with no ranked points has none.
    """
    law, points, lives = life.law, workings(life).points, workings(life).lives
    if law is None or points is None or lives is None or life.ranks is None:
        return []
    time, share = points.time[:_MOST_ROWS], points.share[:_MOST_ROWS]
    ordered, failed = lives.ordered()
    order = ranks.adjusted_ranks(failed)[failed][:_MOST_ROWS]
    if life.ranks == "classes":
        order = share * (len(ordered) + 1)
    gaps = np.abs(law.unreliability(time) - share)
    with np.errstate(divide="ignore"):
        x = np.log(time - line_of(law).origin) if paper_of(law).logarithmic else time
        y = np.where(share < 1, paper_of(law).family.quantile(share), np.nan)
    worked = np.column_stack([order, time, share, x, y, law.unreliability(time), gaps]).tolist()
    rows: list[Row] = [
        [*row[:-1], Cell(row[-1], fill="#fdf0d5" if row[-1] == gaps.max() else None)]
        for row in worked
    ]
    time_header = in_unit("t", unit)
    scale = (
        "ln(−ln(1 − F))"
        if isinstance(law, Weibull) or workings(life).name == "exponential"
        else "Φ⁻¹(F)"
    )
    columns = [
        Column(t("Rank i"), "n"),
        Column(time_header, "n6"),
        Column(t("F by rank"), "f4"),
        Column("x = ln t" if paper_of(law).logarithmic else "x = t", "f4"),
        Column(f"y = {scale}", "f4"),
        Column(t("F of the law"), "f4"),
        Column(t("KS gap"), "f4"),
    ]
    note = t(
        "With {ranks}; r² = {r2:f4}. The largest gap is shaded.",
        ranks=t(terms.RANKS[life.ranks]),
        r2=life.r_squared,
    )
    ages = ordered[failed][:_MOST_ROWS]
    values = np.column_stack(
        [ages, law.density(ages), law.unreliability(ages), law.reliability(ages), law.hazard(ages)]
    )
    functions_columns = [
        Column(time_header, "n6"),
        Column("f(t)", "n"),
        Column("F(t)", "f4"),
        Column("R(t)", "f4"),
        Column("λ(t)", "n"),
    ]
    return [
        *_adjusted_ranks_table(ordered, failed, time_header, t),
        Table(t("Ranks and Kolmogorov-Smirnov gaps"), columns, rows, note),
        Table(t("The law's functions at each failure"), functions_columns, values.tolist()),
    ]


def _adjusted_ranks_table(
    ordered: Array, failed: Array, time_header: str, t: Translator
) -> list[Table]:
    """Return the table of Johnson's adjusted ranks, or nothing if there is no suspension.

    `ordered` holds the lives from the shortest, and `failed` says which ended in a failure.
    """
    if failed.all():
        return []
    adjusted = ranks.adjusted_ranks(failed)
    steps = np.diff(adjusted, prepend=0.0)
    rows: list[Row] = [
        [
            index + 1,
            float(ordered[index]),
            t("Failure") if is_failure else t("Suspension"),
            len(failed) - index,
            *((float(steps[index]), float(adjusted[index])) if is_failure else (None, None)),
        ]
        for index, is_failure in enumerate(failed[:_MOST_ROWS])
    ]
    columns = [
        Column(t("Position"), "d"),
        Column(time_header, "n6"),
        Column(t("Outcome")),
        Column(t("Reverse rank"), "d"),
        Column(t("Increment"), "f3"),
        Column(t("Adjusted rank"), "f3"),
    ]
    note = t(
        "Johnson's method: each increment is (N + 1 − the rank before) / (1 + the reverse rank), "
        "with N = {n}.",
        n=len(failed),
    )
    return [Table(t("Ranks with the suspensions"), columns, rows, note)]
