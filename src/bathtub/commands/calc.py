"""The calculators of `bathtub calc` that lead to a decision."""

from functools import partial
from typing import Annotated

from bathtub.commands.configured import Configured
from bathtub.commands.registry import Delivery, Page, command
from bathtub.commands.shared_options import LawChoice
from bathtub.core import option_specs
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_, flag, option
from bathtub.decisions.decision_choices import CostFailure, CostPlanned, Service, ZoneChoices
from bathtub.inputs.settings.fit_choices import Confidence
from bathtub.tables.table_choices import Dates, TableChoices

# The defaults of `calc inspect --target`, which are also those of the library's functions.
_CHANCE_OF_SEEING_IN_TIME = 0.95
_HIDDEN_FUNCTION_AVAILABILITY = 0.99


@command(
    "calc replace",
    N_("The best age at which to replace a part."),
    Page(
        "replace",
        N_("Age replacement"),
        {"--weibull": "2.5,1000", "--cost-planned": "100", "--cost-failure": "500"},
    ),
    place=31,
)
def replace(
    law: LawChoice,
    cost_planned: CostPlanned = None,
    cost_failure: CostFailure = None,
    by_availability: Annotated[
        bool,
        flag(
            "--availability",
            N_("Read the two costs as hours of downtime, and seek the best availability."),
        ),
    ] = False,
    minimal: Annotated[
        bool,
        flag(
            "--minimal-repair",
            N_(
                "A repair leaves the part as old as it was. The Weibull parameters then describe "
                "a power-law process."
            ),
        ),
    ] = False,
    shapes: Annotated[
        tuple[float, ...],
        option(
            "--shape-bounds",
            "LOW,HIGH",
            N_("Also show the result for a low and a high Weibull shape."),
            option_specs.numbers("LOW,HIGH", 2, 2),
        ),
    ] = (),
) -> Delivery:
    """Find the best replacement age, or the best replacement period under minimal repair."""
    import bathtub

    if cost_planned is None or cost_failure is None:
        raise Refusal(
            "missing-option", option="--cost-failure" if cost_planned else "--cost-planned"
        )
    life = law.law()
    if not minimal:
        criterion = "availability" if by_availability else "cost"
        best = bathtub.best_replacement(
            life,
            cost_planned=cost_planned,
            cost_failure=cost_failure,
            criterion=criterion,
            shape_bounds=shapes,
        )
        return Delivery(best)
    if isinstance(life, bathtub.Weibull):
        return Delivery(
            bathtub.minimal_repair(life, cost_planned=cost_planned, cost_failure=cost_failure),
        )
    raise Refusal("missing-option", option="--weibull")


@command(
    "calc inspect",
    N_("How often to inspect, or to test a hidden function."),
    Page(
        "inspect", N_("Inspection interval"), {"--pf": "60", "--lead-time": "10", "--detection": ""}
    ),
    Page("hidden", N_("Failure-finding interval"), {"--mtbf": "50000", "--target": "99"}),
    place=32,
)
def inspect(
    pf: Annotated[
        float | None,
        option(
            "--pf",
            "TIME",
            N_("Time from the first sign of a fault to the failure."),
            option_specs.positive,
            label=N_("P-F interval"),
        ),
    ] = None,
    lead_time: Annotated[
        float,
        option(
            "--lead-time",
            "TIME",
            N_("Time needed to act once the fault is seen."),
            option_specs.not_negative,
            label=N_("Time needed to act"),
        ),
    ] = 0.0,
    detection: Annotated[
        float | None,
        option(
            "--detection",
            "SHARE",
            N_("Chance that one inspection sees the fault."),
            option_specs.share,
            label=N_("Chance of seeing the fault (%, optional)"),
        ),
    ] = None,
    mtbf: Annotated[
        float | None,
        option(
            "--mtbf",
            "TIME",
            N_("MTBF of a hidden function, such as a safety valve."),
            option_specs.positive,
            label=N_("MTBF"),
        ),
    ] = None,
    target: Annotated[
        float | None,
        option(
            "--target",
            "SHARE",
            N_(
                "For an inspection, the chance of seeing the fault in time (default: 0.95). For a "
                "hidden function, its availability (default: 0.99)."
            ),
            option_specs.share,
            label=N_("Availability sought (%)"),
        ),
    ] = None,
) -> Delivery:
    """Find an inspection interval from --pf, or a failure-finding interval from --mtbf."""
    import bathtub

    if pf is not None and mtbf is None:
        result = bathtub.inspection_interval(
            pf, lead_time=lead_time, detection=detection, target=target or _CHANCE_OF_SEEING_IN_TIME
        )
    elif mtbf is not None and pf is None:
        result = bathtub.failure_finding_interval(
            mtbf, target=target or _HIDDEN_FUNCTION_AVAILABILITY
        )
    else:
        raise Refusal("one-option-of", options=("--pf", "--mtbf"))
    return Delivery(result)


@command(
    "calc spares",
    N_("How many spares to stock."),
    Page(
        "spares",
        N_("Spares"),
        {"--mtbf": "1590", "--units": "4", "--period": "8760", "--service": "95"},
        names={"--mtbf": "life"},
    ),
    place=33,
)
def spares(
    period: Annotated[
        float,
        option(
            "--period",
            "TIME",
            N_("The period to cover, or the time to restock."),
            option_specs.positive,
            label=N_("Period to cover"),
        ),
    ],
    law: LawChoice,
    units: Annotated[
        int,
        option("--units", "N", N_("The number of units."), option_specs.whole, label=N_("Units")),
    ] = 1,
    service: Service = 0.95,
    mixed_ages: Annotated[
        bool, flag("--mixed-ages", N_("The units are of all ages, rather than new."))
    ] = False,
) -> Delivery:
    """Find the stock of spares that covers a period with the chance given by --service."""
    import bathtub

    life = law.law()
    result = bathtub.spares(
        law.mtbf or life, period=period, units=units, service=service, mixed_ages=mixed_ages
    )
    return Delivery(result)


@command(
    "calc degradation",
    N_("When a drifting measurement will reach its limit."),
    Page(
        "degradation",
        N_("Drift toward a limit"),
        {
            "FILE": "t (h)\tVibration (mm/s)\n0\t2\n500\t2.4\n1000\t2.7\n1500\t3.3\n2000\t3.6",
            "--limit": "7.1",
            "--model": "",
        },
        columns={
            "time": N_("Column of the times"),
            "value": N_("Column of the values"),
            "asset": N_("Column of the units measured"),
        },
    ),
    place=34,
)
def degradation(
    path: Annotated[
        str,
        option_specs.argument(
            "FILE",
            N_(
                "A table of measurements, each with its running time or its date. A column may "
                "name the unit measured."
            ),
        ),
    ],
    limit: Annotated[
        float,
        option(
            "--limit",
            "VALUE",
            N_("The measured value at which you must act."),
            option_specs.number,
            label=N_("Limit"),
        ),
    ],
    settings: Configured,
    sheet: TableChoices,
    model: Annotated[
        str,
        option(
            "--model",
            "linear|exponential",
            N_("How the measurement drifts (default: linear)."),
            label=N_("Drift"),
            choices={"linear": N_("Linear"), "exponential": N_("Exponential")},
        ),
    ] = "linear",
    dates: Dates = None,
    confidence: Confidence = 0.95,
) -> Delivery:
    """Fit a drift to a table of measurements, and forecast when it reaches the limit."""
    import bathtub

    read = partial(
        bathtub.degradation_file,
        limit=limit,
        model=model,
        dates=dates,
        confidence=confidence,
    )
    return Delivery(settings.table(path, read, sheet), inputs=(path,))


@command(
    "calc pareto",
    N_("ABC analysis of a table of totals."),
    Page(
        "pareto",
        N_("ABC analysis"),
        {"FILE": "Machine\tTTR (h)\nM1\t18\nM2\t13\nM3\t4\nM4\t2\nM5\t1"},
    ),
    place=35,
)
def pareto(
    path: Annotated[
        str,
        option_specs.argument(
            "FILE", N_("A table with, on each row, a label and its downtime, count or cost.")
        ),
    ],
    settings: Configured,
    sheet: TableChoices,
    zones: ZoneChoices,
) -> Delivery:
    """Rank the labels of a table of totals, and sort them into the zones A, B and C."""
    import bathtub

    result = settings.table(path, partial(bathtub.pareto, **zones), sheet)
    return Delivery(result, key="pareto", inputs=(path,))
