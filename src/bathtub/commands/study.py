"""`bathtub study` and `bathtub demo`."""

from functools import partial
from importlib.resources import as_file, files
from importlib.resources.abc import Traversable
from pathlib import Path

from bathtub.commands import shared_options
from bathtub.commands.configured import Configured
from bathtub.commands.handing_over import HandingOver
from bathtub.commands.registry import Delivery, command, folder_for
from bathtub.core.option_specs import N_
from bathtub.decisions.decision_choices import ScaleChoices
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.settings.study_choices import StudyChoices


@command("study", N_("Turn a failure log into a reliability study and a plan."), place=1)
def study(
    paths: shared_options.LogArgument,
    settings: Configured,
    reading: ReadChoices,
    typed: StudyChoices,
    handing_over: HandingOver,
    sheet: shared_options.FmecaSheet = None,
) -> Delivery:
    """Read a log and study it. The FMECA comes from --fmeca, the saved study, or a new draft."""
    import bathtub
    from bathtub.saved.follow.draft_notice import with_draft

    choices = settings.study(StudyChoices, typed)
    scale = ScaleChoices(scale=choices.get("scale"), thresholds=choices.get("thresholds", ()))
    log = settings.log(paths, reading, tuple(choices.get("by", ())))
    fmeca = settings.scored() if sheet is None else bathtub.read_fmeca(sheet, **scale)
    with settings.invocation.progress() as progress:
        result = bathtub.study(log, fmeca=fmeca, progress=progress, **choices)
    plan = handing_over.plant_plan(settings.edited(result.plan), settings)
    delivery = Delivery(
        with_draft(result, plan, settings.saved),
        folder=folder_for(paths[0], "study"),
        inputs=(*paths, reading.get("register"), sheet),
        report=settings.report,
    )
    return handing_over.added_to(delivery, plan)


@command("demo", N_("Study a real compressor's log, as an example."), place=91)
def demo() -> Delivery:
    """Study the compressor's log, and deliver a copy of every example file with the report."""
    import bathtub

    with as_file(files("bathtub") / "examples" / "compressor_bcl406.csv") as path:
        result = bathtub.study(bathtub.read_log(path))
    examples = {
        f"examples/{item.name}": partial(_content, item)
        for item in (files("bathtub") / "examples").iterdir()
        if item.is_file()
    }
    return Delivery(result, folder=Path("compressor-study"), files=examples)


def _content(item: Traversable, _lang: str) -> bytes:
    """Return the content of an example file, which is the same in every language."""
    return item.read_bytes()
