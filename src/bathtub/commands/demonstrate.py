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
            N_("The reliability that the test must demonstrate."),
            share,
            label=N_("Reliability to show (%)"),
        ),
    ]
    mtbf: Annotated[
        float,
        option(
            "--mtbf",
            "TIME",
            N_("The MTBF that the test must demonstrate."),
            positive,
            label=N_("Or MTBF to show"),
        ),
    ]
    confidence: Annotated[
        float,
        option(
            "--confidence",
            "SHARE",
            N_("The confidence level of the demonstration (default: 0.95)."),
            share,
            label=N_("Confidence (%)"),
        ),
    ]
    failures: Annotated[
        int,
        option(
            "--failures",
            "N",
            N_("The number of failures that the test allows (default: 0)."),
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
            N_("The mission time to which the reliability applies."),
            positive,
            label=N_("Mission time (optional)"),
        ),
    ]
    units: Annotated[
        int,
        option(
            "--units",
            "N",
            N_("The number of units that you can test. Bathtub finds the test time for each."),
            whole,
            label=N_("Units at hand (optional)"),
        ),
    ]
    test_time: Annotated[
        float,
        option(
            "--test-time",
            "TIME",
            N_("The test time for each unit. Bathtub finds how many units you need."),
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
