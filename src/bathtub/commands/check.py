"""`bathtub check`."""

from dataclasses import asdict

from bathtub.commands import shared_options
from bathtub.commands.configured import Configured
from bathtub.commands.registry import Delivery, command
from bathtub.core.option_specs import N_
from bathtub.core.results import workings
from bathtub.history.log_choices import ReadChoices


@command("check", N_("Show how Bathtub reads a log, and check its data."), place=2)
def check(
    paths: shared_options.LogArgument, settings: Configured, reading: ReadChoices
) -> Delivery:
    """Read a log, and deliver its audit, its cleaned rows and a study.toml for this reading."""
    from bathtub.report import exports
    from bathtub.report.settings_file import settings_file

    log = settings.log(paths, reading)
    report = settings.report
    sections = {
        "log": asdict(workings(log).settled),
        "study": settings.stored.study,
        "review": settings.stored.review,
        "report": settings.stored.report,
    }
    files = {
        **shared_options.wordings_file(log),
        "cleaned.csv": lambda lang: exports.cleaned_csv(log, lang),
        "rows.csv": lambda lang: exports.ledger_csv(log, lang),
        "study.toml": lambda lang: settings_file(sections, lang),
    }
    if settings.invocation.saved_answers:
        del files["study.toml"]  # The answers have just been saved there.
    return Delivery(
        log,
        key="log",
        inputs=(*paths, reading.get("register"), settings.config),
        files=files,
        report=report,
    )
