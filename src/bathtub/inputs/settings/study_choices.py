"""The keywords of a study, a fleet and a review, each with its option.

This module imports nothing heavy, so that --help is quick.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Annotated, TypedDict

from bathtub.core import option_specs
from bathtub.core.option_specs import N_, option, pairs
from bathtub.decisions.decision_choices import (
    PlanChoices,
    PlanStart,
    RankBy,
    ScaleChoices,
    ZoneChoices,
)
from bathtub.inputs.settings.fit_choices import Bounds, Confidence, FitChoices

By = Annotated[
    Sequence[str],
    option(
        "--by",
        "asset,component",
        N_(
            "Group by asset, family, component, mode, cause, month, quarter, year, week, weekday "
            "or any column."
        ),
        option_specs.names,
    ),
]
Horizon = Annotated[
    float | None,
    option(
        "--horizon",
        "DAYS",
        N_("Forecast this many days ahead (default in a study: 90)."),
        option_specs.positive,
        example=90,
        label=N_("Forecast (days)"),
    ),
]


class FleetChoices(TypedDict, total=False):
    """The keywords of `fleet`."""

    by: By
    rank_by: RankBy
    bounds: Bounds
    confidence: Confidence
    horizon: Horizon


class ReviewChoices(TypedDict, total=False):
    """The keywords of `review`."""

    month: Annotated[
        str | None,
        option(
            "--month",
            "2026-03",
            N_("The month to review (default: the last whole month)."),
            label=N_("Month"),
        ),
    ]
    goals: Annotated[
        Mapping[str, float | str],
        pairs(
            "--goal",
            "FIGURE=VALUE",
            N_("A target for the site, such as availability=97% or mttr=2."),
            example={"availability": 0.97},
        ),
    ]
    action: Annotated[
        dt.date | None,
        option(
            "--action",
            "DATE",
            N_("The date of an improvement action, to compare before and after."),
            option_specs.date,
            label=N_("Date of an action"),
        ),
    ]


class StudyChoices(FitChoices, PlanChoices, ZoneChoices, ScaleChoices, total=False):
    """The keywords of `study`."""

    pareto_by: Annotated[
        str | None,
        option(
            "--pareto-by",
            "ROLE",
            N_("Draw the Pareto chart by component, cause, mode or wording."),
            example="cause",
        ),
    ]
    by: By
    top: Annotated[
        int | None,
        option(
            "--top",
            "N",
            N_("How many of the worst assets the report covers in detail."),
            option_specs.whole,
        ),
    ]
    plan_start: PlanStart
    horizon: Horizon
