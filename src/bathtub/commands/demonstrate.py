"""`bathtub calc demonstrate`."""

from typing import Annotated, TypedDict

from bathtub.commands.registry import Delivery, Page, command
from bathtub.core.option_specs import N_, not_negative, option, positive, share, whole


class TestChoices(TypedDict, total=False):
    """The keywords of `demonstrate`."""

    reliability: Annotated[
        float,
        option(
            "--reliability",
            "SHARE",
            N_("The reliability to show."),
            share,
            label=N_("Reliability to show (%)"),
        ),
    ]
    mtbf: Annotated[
        float,
        option("--mtbf", "TIME", N_("The MTBF to show."), positive, label=N_("Or MTBF to show")),
    ]
    confidence: Annotated[
        float,
        option(
            "--confidence",
            "SHARE",
            N_("How surely it is to be shown (0.95)."),
            share,
            label=N_("Confidence (%)"),
        ),
    ]
    failures: Annotated[
        int,
        option(
            "--failures",
            "N",
            N_("The failures that the test allows (0)."),
            not_negative,
            label=N_("Failures allowed"),
        ),
    ]
    shape: Annotated[
        float,
        option(
            "--shape",
            "BETA",
            N_("The Weibull shape, if it is known."),
            positive,
            label=N_("Known shape β (optional)"),
        ),
    ]
    mission: Annotated[
        float,
        option(
            "--mission",
            "TIME",
            N_("The time over which the reliability is meant."),
            positive,
            label=N_("Mission time (optional)"),
        ),
    ]
    units: Annotated[
        int,
        option(
            "--units",
            "N",
            N_("The units that you have: it gives the time on each."),
            whole,
            label=N_("Units at hand (optional)"),
        ),
    ]
    test_time: Annotated[
        float,
        option(
            "--test-time",
            "TIME",
            N_("The time on each unit: it gives their number."),
            positive,
            label=N_("Or time on each"),
        ),
    ]


@command(
    "calc demonstrate",
    N_("How many units to test, or for how long."),
    Page(
        "demonstrate",
        N_("Demonstration test"),
        {
            "--reliability": "90",
            "--mtbf": "",
            "--confidence": "95",
            "--failures": "0",
            "--shape": "",
            "--mission": "",
            "--units": "",
            "--test-time": "",
        },
    ),
    place=37,
)
def demonstrate(choices: TestChoices) -> Delivery:
    import bathtub

    return Delivery(bathtub.demonstrate(**choices))
