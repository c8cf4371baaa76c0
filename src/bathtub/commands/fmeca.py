"""`bathtub fmeca` and `bathtub plan`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Annotated

from bathtub.commands import shared_options
from bathtub.commands.configured import SHEET_KEYS, Configured
from bathtub.commands.handing_over import HandingOver
from bathtub.commands.registry import Delivery, command, folder_for
from bathtub.core.findings import Finding, Refusal
from bathtub.core.option_specs import N_, argument, option, options_in
from bathtub.core.questions import answered
from bathtub.decisions.decision_choices import MATCH, PlanChoices, PlanStart, ScaleChoices, Worst
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.task_list.task_list_choices import TaskListChoices

if TYPE_CHECKING:
    from bathtub.decisions.plan.maintenance_plan import Plan


@command("fmeca", N_("Rank an FMECA worksheet, or draft one from a log."), place=12)
def fmeca(
    settings: Configured,
    scoring: ScaleChoices,
    reading: ReadChoices,
    path: Annotated[str | None, argument("[SHEET]", N_("An FMECA worksheet."))] = None,
    from_log: Annotated[
        tuple[str, ...],
        option(
            "--from-log",
            "LOG",
            N_("Draft a worksheet from this log. With SHEET, update that worksheet."),
            many=True,
        ),
    ] = (),
    worst: Worst = MappingProxyType({}),
) -> Delivery:
    """Rank a worksheet, or draft one from a log. Given both, update the worksheet from the log."""
    import bathtub
    from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook

    scale = settings.study(ScaleChoices, scoring)
    if from_log:
        previous = (
            settings.scored()
            if path is None
            else bathtub.read_fmeca(path, **scale, worst=dict(worst))
        )
        result = bathtub.draft_fmeca(settings.log(from_log, reading), previous=previous, **scale)
    elif path is not None:
        if log_only_keys := reading.keys() - {*SHEET_KEYS}:
            option_name = options_in(ReadChoices)[min(log_only_keys)].name
            raise Refusal("option-needs", option=option_name, needs="--from-log")
        result = settings.table(path, partial(bathtub.read_fmeca, **scale), reading, dict(worst))
    else:
        raise Refusal("missing-option", option="SHEET")
    return Delivery(
        result,
        folder=folder_for(from_log[0] if from_log else path or "", "fmeca"),
        inputs=(path, *from_log),
        files={"fmeca.xlsx": lambda lang: fmeca_workbook(result, lang)},
        report=settings.report,
    )


@command("plan", N_("Build the preventive maintenance plan."), place=13)
def plan(
    settings: Configured,
    plan_choices: PlanChoices,
    list_choices: TaskListChoices,
    handing_over: HandingOver,
    scoring: ScaleChoices,
    reading: ReadChoices,
    files: shared_options.LogArgument = (),
    log: Annotated[tuple[str, ...], option("--log", "LOG", N_("The failure log."), many=True)] = (),
    sheet: shared_options.FmecaSheet = None,
    edited: Annotated[
        str | None,
        option("--edited", "PLAN", N_("A plan workbook that you have edited, to publish again.")),
    ] = None,
    plan_start: PlanStart = None,
    existing: Annotated[
        str | None,
        option("--existing", "FILE", N_("The plant's present task list, to judge and start from.")),
    ] = None,
    matches: Annotated[Mapping[str, str], MATCH] = MappingProxyType({}),
) -> Delivery:
    """Make a plan from a log, an FMECA worksheet or both. Or read back an edited plan workbook."""
    import bathtub
    from bathtub.decisions.plan.planning import with_open_days
    from bathtub.report.workbooks.plan_workbook import plan_workbook
    from bathtub.saved.follow.draft_notice import marked_as_draft
    from bathtub.saved.follow.saved_present_plan import as_made_in, present_plan_of

    log = (*files, *log)  # The log may be given as arguments, or with --log.
    start = plan_start or settings.stored.study.get("plan_start")
    if edited is not None and (log or sheet):
        raise Refusal("options-clash", options=("--edited", "--log" if log else "--fmeca"))
    about_list = [options_in(TaskListChoices)[key].name for key in list_choices]
    about_list = ["--existing"] * (existing is not None) + [MATCH.name] * bool(matches) + about_list
    if edited is not None and about_list:
        raise Refusal("options-clash", options=("--edited", about_list[0]))
    # A log brings its own open days.
    stated = {} if log else answered(settings.stored.log, reading)
    calendar, closed = stated.get("calendar"), stated.get("closed", ())
    if edited is not None:
        result = with_open_days(bathtub.read_plan(edited, start=plan_start), calendar, closed)
        result = _with_unused(result, {**plan_choices, **scoring, **reading})
    else:
        scale = settings.study(ScaleChoices, scoring)
        saved = settings.saved if existing is None else None
        result = bathtub.make_plan(
            settings.log(log, reading) if log else None,
            settings.scored() if sheet is None else bathtub.read_fmeca(sheet, **scale),
            start=start,
            calendar=calendar,
            closed=closed,
            existing=present_plan_of(saved) if saved else existing,
            matches=matches,
            **list_choices,
            **settings.study(PlanChoices, plan_choices),
        )
        result = as_made_in(saved, result) if saved else result
        result = marked_as_draft(settings.edited(result), settings.saved)
    result = handing_over.plant_plan(result, settings, edited=edited is not None)
    delivery = Delivery(
        result,
        folder=folder_for(log[0] if log else sheet or edited or "", "plan"),
        inputs=(*log, sheet, edited, existing),
        files={"plan.xlsx": lambda lang: plan_workbook(result, lang)},
        report=settings.report,
    )
    return handing_over.added_to(delivery, result, calendar=True)


def _with_unused(plan: "Plan", typed: Mapping[str, object]) -> "Plan":
    """Return an edited plan with a finding on the typed options that only a new plan follows."""
    known = {**options_in(PlanChoices), **options_in(ScaleChoices), **options_in(ReadChoices)}
    names = [known[key].name for key in typed if key not in ("calendar", "closed")]
    unused = [Finding("edited-options-unused", values={"options": names})] if names else []
    return replace(plan, findings=(*unused, *plan.findings))
