"""The sentences about the plan, and the reason for each task.

The codes that begin with "basis-" are a task's reason. "basis-instruction" is what to do in a task
for which the library has no instruction.
"""

from bathtub.core.option_specs import N_
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

# A chance above this is written "over 99 %": the model does not justify a more exact figure.
_NEARLY_SURE = 0.99
LEAST_SAVING_SHOWN = 0.005  # A smaller saving or loss rounds to 0 %.
_INSTRUCTIONS = {
    "standard_exchange": N_("Fit a new part, and note the date and the state of the old one"),
    "overhaul": N_("Strip down the equipment, renew its wearing parts, and note what was found"),
    "root_cause": N_(
        "Go through what happened with the people who did the repair, and agree on one action"
    ),
    "diagnosis": N_(
        "Go through these stops with the crew, note the failure mode of each, and choose a check"
    ),
    "schedule_review": N_(
        "Ask why the part is exchanged, and examine the next parts removed before lengthening the "
        "interval"
    ),
    "design_review": N_("Look for a change of part, design or use that removes this failure"),
    "run_to_failure": N_("Repair it when it fails"),
}


def _evidence_of_wear(t: Translator, values: Values) -> str:
    """Give the chance that the part wears out, and its present exchange schedule if it has one."""
    chance = values["wears"]
    sure = t("over 99 %") if chance > _NEARLY_SURE else t.format_field(chance, "%0")
    text = t(
        "The chance that it wears out is {sure}, based on {failures} failures.", sure=sure, **values
    )
    if values["schedule"]:
        text += " " + t("Today it is exchanged after about {schedule:u2}.", **values)
    return text


def _worth_of_exchange(t: Translator, values: Values) -> str:
    """Give the saving of an exchange, or else the cost ratio from which it pays, if known."""
    exchange = values["exchange"]
    if exchange.saving is not None:
        low, high = exchange.saving_bounds
        return t(
            "Compared with running to failure, this frequency saves {saving:%0} (probably "
            "{low:%0} to {high:%0}).",
            saving=exchange.saving,
            low=low,
            high=high,
        )
    if exchange.break_even is None:
        return ""
    return t(
        "The task pays if a failure costs more than {ratio:n2} times as much as a planned "
        "exchange.",
        # A failure is never taken to cost less than a planned exchange.
        ratio=max(exchange.break_even, 1.0),
    )


def _rescheduled(t: Translator, values: Values) -> str:
    """Return what an exchange is worth at a frequency that people chose: a saving, or a loss."""
    exchange = values["exchange"]
    chance = exchange.reliability
    share = t("over 99 %") if chance > _NEARLY_SURE else t.format_field(round(chance, 2), "%0")
    lasting = t("At this frequency, {share} of the parts last until their exchange.", share=share)
    worth = _worth_of_exchange(t, values)
    if exchange.saving is not None and exchange.saving <= -LEAST_SAVING_SHOWN:
        worth = t(
            "This frequency costs {loss:%0} more than running to failure.", loss=-exchange.saving
        )
    elif not worth or (exchange.saving is not None and exchange.saving < LEAST_SAVING_SHOWN):
        worth = t("Compared with running to failure, this frequency saves nothing.")
    return f"{t('Set by the team.')} {_evidence_of_wear(t, values)} {lasting} {worth}"


def _cheapest_age(t: Translator, values: Values) -> str:
    """Return the reason for an exchange at the age that costs least."""
    age = t("The cheapest age for an exchange is {hours:u2} of running.", **values)
    return f"{_evidence_of_wear(t, values)} {age} {_worth_of_exchange(t, values)}"


def _target_age(t: Translator, values: Values) -> str:
    """Return the reason for an exchange at the age that a target share of the parts reach."""
    age = t("{target:%0} of the parts last at least {hours:u2} of running.", **values)
    return f"{_evidence_of_wear(t, values)} {age} {_worth_of_exchange(t, values)}".rstrip()


def _warning_time(t: Translator, values: Values) -> str:
    """Return the reason for a check: the fault's warning time, and when an exchange would pay."""
    text = t(
        "Such a fault typically gives {days:d} days of warning, which leaves time for {looks} "
        "checks.",
        **values,
    )
    if values.get("break_even"):
        text += " " + t(
            "The part wears out, but exchanging it pays only if a failure costs over "
            "{break_even:n2} times as much as a planned exchange.",
            **values,
        )
    return text


def _single_failure(t: Translator, values: Values) -> str:
    """Say that one failure is too few to set a frequency, with its downtime if that is known."""
    if values["downtime"] is None:
        return t("One failure is too few to set a frequency.")
    return t(
        "One failure, with {downtime:h3} of downtime, is too few to set a frequency.", **values
    )


def _usual_instruction(t: Translator, values: Values) -> str:
    """Return the usual instruction for an operation, or "" if the operation has none."""
    operation = values["operation"]
    return t(_INSTRUCTIONS[operation]) if operation in _INSTRUCTIONS else ""


def _schedule_sound(t: Translator, values: Values) -> str:
    """Return the reason for keeping the present exchange schedule of a part that wears out."""
    return f"{_evidence_of_wear(t, values)} {_worth_of_exchange(t, values)}"


MESSAGES: Messages = {
    "plan-needs-input": N_(
        "A plan needs a log or an FMECA. Give {use:--log}, {use:--fmeca}, or both."
    ),
    "not-a-plan": N_(
        "This is not a plan workbook from Bathtub, or its headers were changed. Start from the "
        "plan.xlsx written by: bathtub plan"
    ),
    "not-a-frequency": N_(
        "{value:q} is not a frequency. Choose one from the list, or write an interval above zero, "
        "such as: every 12 weeks, 500 h, 500 h or 3 months"
    ),
    "plan-cut-short": N_(
        "The plan covers the {kept} costliest of the {all} components that need checks. To see "
        "the others, filter the log with {use:--asset} or {use:--where}."
    ),
    "use-assumed": N_(
        "The log does not show how many hours a week the asset runs, so frequencies assume that "
        "it never stops. Give its hours with {use:--calendar}."
    ),
    "use-unknown": N_(
        "The log does not show how much the asset runs in a week, so intervals are not put on the "
        "calendar. Give the hours that the log covers with {use:--period}."
    ),
    "nothing-to-plan": N_(
        "Nothing in the data calls for a task. Keep the tasks required by law, by the maker or "
        "for safety."
    ),
    "short-log": N_(
        "The log is short ({days:d} d), so its yearly figures are rough, and one long stop can "
        "put a task at the top of the plan. Confirm the plan with a log of three months or more."
    ),
    "default-frequencies": N_(
        "Tasks, durations and frequencies marked as typical are general practice, written by a "
        "language model. Check them against the maker's manual."
    ),
    "analyses-cut-short": N_(
        "Of {all} possible one-off analyses, the plan lists the {kept} with most at stake."
    ),
    "over-budget": N_(
        "To stay within {budget:h} a year, tasks that take {hours:h2} were left out: "
        "{names:qlist}. To change the limit, use {use:--budget}."
    ),
    "safety-over-budget": N_(
        "The safety tasks alone take {hours:h2} a year, more than the {budget:h} allowed. They "
        "were all kept."
    ),
    "machines-differ": N_(
        "For {names:qlist}, similar machines fail at different rates, so a scheduled exchange was "
        "judged for each machine separately."
    ),
    "basis-instruction": _usual_instruction,
    "basis-cheapest-age": _cheapest_age,
    "basis-target-age": _target_age,
    "basis-rescheduled": _rescheduled,
    "basis-schedule-sound": _schedule_sound,
    "basis-schedule-kept": N_(
        "It has had {planned} planned jobs, taken for exchanges, each after about {schedule:u2}. "
        "Failures in between: {failures}. The log cannot tell whether another interval would be "
        "better, so this one is kept."
    ),
    "basis-kept-instruction": N_(
        "Go on with the planned job that the log shows, and note whether a part was changed"
    ),
    "basis-schedule-idle": N_(
        "It has been exchanged {planned} times, each after about {schedule:u2}, but its "
        "{failures} failures show no wear-out that would justify these exchanges. Keep the "
        "schedule if it is required by law, by the maker or for safety."
    ),
    "basis-warning": _warning_time,
    "basis-hidden": N_(
        "A failure of this part stays hidden until the part is needed, so it is tested at a "
        "typical interval."
    ),
    "basis-hidden-measured": N_(
        "A failure of this part stays hidden until the part is needed. At the failure rate in the "
        "log, it must be tested at least this often to work 99 % of the time."
    ),
    "basis-no-warning": N_(
        "Such a failure gives no warning and does not come with age, so no schedule prevents it."
    ),
    "basis-no-warning-safety": N_(
        "Safety is at stake, and such a failure gives no warning: no scheduled task is enough."
    ),
    "basis-not-worth": N_(
        "Checks would take {hours:h2} a year, against {lost:h2} of failure downtime."
    ),
    "basis-no-part": N_(
        "There were {failures} failures, but the log names no part that could be checked or "
        "exchanged."
    ),
    "basis-no-task": N_(
        "There were {failures} failures, but the log shows no usual fix, and no typical check "
        "covers most of what they cost."
    ),
    "basis-no-mode": N_(
        "There were {failures} failures, but the log does not say how the part fails."
    ),
    "basis-single": _single_failure,
    "basis-infant": N_(
        "Failures come soon after a repair (β = {beta:f2}), so replacing on a schedule would do "
        "harm."
    ),
    "basis-trend": N_(
        "Failures are becoming more frequent, and a fixed schedule would not remove the cause."
    ),
    "basis-redesign": N_("Criticality {criticality} is in the band that calls for redesign."),
    "basis-band": lambda t, values: t(
        "It is a wearing part, and criticality {criticality} is in band {band} ({name}). The "
        "frequency follows the occurrence score, not a measured life.",
        name=t(terms.POLICIES[values["policy"]]).lower(),
        **values,
    ),
}
