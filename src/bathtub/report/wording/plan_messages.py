"""The plan: its findings, what each task rests on, and what to do where the library is silent."""

from bathtub.core.option_specs import N_
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_INSTRUCTIONS = {
    "standard_exchange": N_("Fit a new part, and note the date and the state of the old one"),
    "overhaul": N_("Strip it, renew its wearing parts, and note what was found"),
    "root_cause": N_(
        "Go through what happened with the people who did the repair, and agree on one action"
    ),
    "diagnosis": N_(
        "Go through these stops with the crew, note how it failed each time, and choose a check"
    ),
    "schedule_review": N_(
        "Ask why it is exchanged, and examine the next parts removed before lengthening the "
        "interval"
    ),
    "design_review": N_("Look for a change of part, design or use that removes this failure"),
    "run_to_failure": N_("Repair it when it fails"),
}


def _wear(t: Translator, values: Values) -> str:
    sure = t("over 99 %") if values["wears"] > 0.99 else t.format_field(values["wears"], "%0")
    text = t("It wears out, with a chance of {sure} on {failures} failures.", sure=sure, **values)
    if values["schedule"]:
        text += " " + t("Today it is exchanged at about {schedule:u2}.", **values)
    return text


def _worth(t: Translator, values: Values) -> str:
    found = values["found"]
    if found.saving is not None:
        low, high = found.saving_bounds
        return t(
            "Against running to failure, this frequency saves {saving:%0} (probably {low:%0} to "
            "{high:%0}).",
            saving=found.saving,
            low=low,
            high=high,
        )
    if found.break_even is None:
        return ""
    return t(
        "It pays if a failure costs more than {ratio:n2} times a planned exchange.",
        ratio=max(found.break_even, 1.0),
    )


def _cheapest_age(t: Translator, values: Values) -> str:
    age = t("The cheapest age is {hours:u2} of running.", **values)
    return f"{_wear(t, values)} {age} {_worth(t, values)}"


def _target_age(t: Translator, values: Values) -> str:
    age = t("{target:%0} of the parts last {hours:u2} of running.", **values)
    return f"{_wear(t, values)} {age} {_worth(t, values)}".rstrip()


def _warning(t: Translator, values: Values) -> str:
    text = t(
        "Such a fault typically gives {days:d} days of warning, which leaves time for {looks} "
        "looks.",
        **values,
    )
    if values.get("break_even"):
        text += " " + t(
            "It wears out, but exchanging it pays only if a failure costs over {break_even:n2} "
            "times a planned exchange.",
            **values,
        )
    return text


def _single(t: Translator, values: Values) -> str:
    if values["downtime"] is None:
        return t("One failure is too few to set a frequency.")
    return t(
        "One failure, which stopped it for {downtime:h3}, is too few to set a frequency.", **values
    )


MESSAGES: Messages = {
    "plan-needs-input": N_(
        "A plan needs a log or an FMECA. Give {use:--log}, {use:--fmeca}, or both."
    ),
    "not-a-plan": N_(
        "This is not a plan workbook of Bathtub's, or its headers were changed. Start from the "
        "plan.xlsx written by: bathtub plan"
    ),
    "not-a-frequency": N_(
        "{value:q} is not a frequency. Choose one from the list, or write it as: every 12 weeks"
    ),
    "plan-cut-short": N_(
        "The plan covers the {kept} costliest of the {all} components that matter. Narrow the log "
        "with {use:--asset} or {use:--where} for the others."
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
        "Nothing in the data calls for a task. Keep the legal, maker's and safety tasks."
    ),
    "short-log": N_(
        "The log is short ({days:d} d), so its yearly figures are rough, and one long stop can put "
        "a task first. Confirm the plan on three months or more."
    ),
    "default-frequencies": N_(
        "Tasks, durations and frequencies marked as typical are general practice, written by a "
        "language model. Check them against the maker's manual."
    ),
    "analyses-cut-short": N_(
        "Of {all} possible one-off analyses, the plan lists the {kept} with most at stake."
    ),
    "over-budget": N_(
        "To fit {budget:h} a year, tasks worth {hours:h2} were left out: {names:qlist}. "
        "{use:--budget} sets the hours."
    ),
    "safety-over-budget": N_(
        "The safety tasks alone take {hours:h2} a year, more than the {budget:h} allowed. They "
        "were all kept."
    ),
    "machines-differ": N_(
        "Like machines fail at unlike rates for {names:qlist}, so an exchange was judged on each "
        "machine alone."
    ),
    "basis-instruction": lambda t, v: (
        t(_INSTRUCTIONS[v["operation"]]) if v["operation"] in _INSTRUCTIONS else ""
    ),
    "basis-cheapest-age": _cheapest_age,
    "basis-target-age": _target_age,
    "basis-schedule-sound": lambda t, v: f"{_wear(t, v)} {_worth(t, v)}",
    "basis-schedule-kept": N_(
        "It has been exchanged {planned} times, at about {schedule:u2}. Failures in between: "
        "{failures}. The log cannot tell whether another interval would be better, so this one is "
        "kept."
    ),
    "basis-schedule-idle": N_(
        "It has been exchanged {planned} times, at about {schedule:u2}, but its {failures} "
        "failures show no wear that would make this pay. Keep the schedule if the law, the maker "
        "or safety requires it."
    ),
    "basis-warning": _warning,
    "basis-hidden": N_(
        "Its failure stays hidden until it is needed, so it is tested, at a typical interval."
    ),
    "basis-hidden-measured": N_(
        "Its failure stays hidden until it is needed. At the rate in the log, it must be tested "
        "at least this often to work 99 % of the time."
    ),
    "basis-no-warning": N_(
        "Such a failure gives no warning and does not come with age, so no schedule prevents it."
    ),
    "basis-no-warning-safety": N_(
        "Safety is at stake, and such a failure gives no warning: no schedule is enough."
    ),
    "basis-not-worth": N_(
        "Watching it would take {hours:h2} a year, against {lost:h2} of failure downtime."
    ),
    "basis-no-part": N_(
        "{failures} failures, with no part named that could be watched or exchanged."
    ),
    "basis-no-task": N_("{failures} failures, and the log does not say how it fails."),
    "basis-single": _single,
    "basis-infant": N_(
        "Failures come soon after a repair (β = {beta:f2}), so replacing on a schedule would do "
        "harm."
    ),
    "basis-trend": N_("Failures are becoming more frequent, which no fixed schedule explains."),
    "basis-redesign": N_("Criticality {criticality} is in the band that calls for redesign."),
    "basis-band": lambda t, v: t(
        "It is a wearing part, and criticality {criticality} is in band {band} ({name}). The "
        "frequency follows the occurrence score, not a measured life.",
        name=t(terms.POLICIES[v["policy"]]).lower(),
        **v,
    ),
}
