"""ABC analysis of a ready table of totals."""

from dataclasses import replace
from typing import Unpack

from bathtub.evidence.pareto import Pareto, Zoning, pareto_of
from bathtub.inputs.small_tables import Input, TableChoices
from bathtub.inputs.totals_table import read_totals


def pareto(
    source: Input,
    *,
    rank_by: str | None = None,
    zones: tuple[float, ...] | None = None,
    cut: str = "total",
    **reading: Unpack[TableChoices],
) -> Pareto:
    """Rank a table with a label and any of downtime, count and cost. Rows of one label add up.

    `rank_by` is downtime, count or cost. `zones` are the shares at which zones A and B end. They
    are shares of the total or, with `cut="failures"`, of the number of failures.

    >>> _ = Path("totals.csv").write_text("Cause,Downtime (h)\\nLeak,5\\nJam,30")
    >>> bathtub.pareto("totals.csv").rows[0].label
    'Jam'
    """
    zoning = Zoning(rank_by, zones, cut)
    totals = read_totals(source, rank_by or "downtime", reading)
    table = totals.table
    ranking = pareto_of(table.header("label"), totals.labels, totals.by_measure, zoning)
    if ranking is None:
        raise table.table.refusal("nothing-to-rank")
    keywords = {"rank_by": rank_by, "zones": zones, "cut": cut, **reading}
    origin = table.origin("calc pareto", totals.as_read, keywords)
    return replace(ranking, findings=tuple(table.findings), _origin=origin)
