"""`bathtub fleet`."""

from bathtub.commands import shared_options
from bathtub.commands.configured import Configured
from bathtub.commands.registry import Delivery, command, folder_for
from bathtub.core.option_specs import N_
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.settings.study_choices import FleetChoices


@command("fleet", N_("Rank the assets or components of a whole plant."), place=3)
def fleet(
    paths: shared_options.LogArgument,
    settings: Configured,
    grouping: FleetChoices,
    reading: ReadChoices,
) -> Delivery:
    """Rank the groups of a log. The table of groups can also be exported as CSV or Parquet."""
    import bathtub
    from bathtub.report import exports

    choices = settings.study(FleetChoices, grouping)
    log = settings.log(paths, reading, tuple(choices.get("by", ())))
    with settings.invocation.progress() as progress:
        result = bathtub.fleet(log, progress=progress, **choices)
    tables = {
        "report.csv": lambda lang: exports.to_csv(result.groups, lang),
        "report.parquet": lambda _: exports.to_parquet(result.groups),
    }
    return Delivery(
        result,
        folder=folder_for(paths[0], "fleet"),
        inputs=(*paths, reading.get("register")),
        exports=tables,
        report=settings.report,
    )
