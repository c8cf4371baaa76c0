"""The options that a user can give to a Pareto, an FMECA and a plan, with their flags and help."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from typing import Annotated, TypedDict

from bathtub.core import option_specs
from bathtub.core.option_specs import N_, option, pairs


def _two_shares(flag: str, typed: str) -> tuple[float, ...]:
    """Read two shares, typed either as "80,95" (in percent) or as "0.8,0.95"."""
    values = option_specs.numbers("80,95", 2, 2)(flag, typed.replace("%", ""))
    return tuple(value / 100 for value in values) if max(values) > 1 else values


RankBy = Annotated[
    str | None,
    option(
        "--rank-by",
        "downtime|count|cost",
        N_("What the Pareto ranks by."),
        option_specs.choice("downtime", "count", "cost"),
    ),
]
CostPlanned = Annotated[
    float | None,
    option(
        "--cost-planned",
        "COST",
        N_("Cost of a planned replacement."),
        option_specs.positive,
        example=100,
        label=N_("Cost of a planned replacement"),
    ),
]
CostFailure = Annotated[
    float | None,
    option(
        "--cost-failure",
        "COST",
        N_("Cost of a failure, losses included."),
        option_specs.positive,
        example=500,
        label=N_("Cost of a failure"),
    ),
]
Service = Annotated[
    float,
    option(
        "--service",
        "SHARE",
        N_("Chance that the stock of spares is enough (default: 0.95)."),
        option_specs.share,
        label=N_("Service level (%)"),
    ),
]
PlanStart = Annotated[
    dt.date | None,
    option(
        "--plan-start",
        "DATE",
        N_("First day of the schedule (default: next month)."),
        option_specs.date,
    ),
]
MATCH = pairs(
    "--match",
    "ROW=MACHINE/COMPONENT",
    N_(
        "What a present task is for: COMPONENT, MACHINE, MACHINE/COMPONENT or none. In place "
        "of ROW, give the task's code, a machine's name in the list, or * for all tasks."
    ),
    label=N_("Correct the match"),
)
Worst = Annotated[
    Mapping[str, str],
    pairs(
        "--worst",
        "SCORE=first|last",
        N_("Which end of a score is the worst: the first (A, I or the lowest number) or the last."),
    ),
]


class ZoneChoices(TypedDict, total=False):
    """How a Pareto is ranked, and cut into the zones A, B and C."""

    rank_by: RankBy
    zones: Annotated[
        tuple[float, ...] | None,
        option(
            "--zones",
            "A,B",
            N_(
                "The cumulative percentages at which the Pareto's zones A and B end (default: "
                "80,95)."
            ),
            _two_shares,
        ),
    ]
    cut: Annotated[
        str,
        option(
            "--cut",
            "total|failures",
            N_(
                "Cut the Pareto's zones on the ranked total (total), or on the number of failures "
                "(failures, by default at 20 and 50 %)."
            ),
        ),
    ]


class ScaleChoices(TypedDict, total=False):
    """The scale on which an FMECA is scored."""

    scale: Annotated[
        str | os.PathLike[str] | None,
        option(
            "--scale",
            "SCALE",
            N_("The FMECA's scale: four-band (the default), five-band, rpn or a TOML file."),
            example="four-band",
            label=N_("Scale"),
        ),
    ]
    thresholds: Annotated[
        Sequence[float],
        option(
            "--thresholds",
            "N,N",
            N_("The criticality at which each FMECA band after the first begins."),
            option_specs.numbers("100,200", 1, 9),
        ),
    ]


class PlanChoices(TypedDict, total=False):
    """The options of a plan. Their defaults are in `PlanOptions`."""

    target: Annotated[
        float,
        option(
            "--target",
            "SHARE",
            N_("Reliability sought between two preventive tasks (default: 0.8)."),
            option_specs.share,
            example=0.8,
            label=N_("Target reliability (%)"),
        ),
    ]
    cost_planned: CostPlanned
    cost_failure: CostFailure
    service: Service
    budget: Annotated[
        float | None,
        option(
            "--budget",
            "HOURS",
            N_("The hours available each year for periodic work."),
            option_specs.positive,
            example=500,
            label=N_("Budget (h a year)"),
        ),
    ]
    tasks: Annotated[
        str | os.PathLike[str] | None,
        option(
            "--tasks", "FILE.toml", N_("Your own tasks, which extend or override the typical ones.")
        ),
    ]
