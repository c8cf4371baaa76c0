"""The evidence for each verdict on a task of the present plan, and the findings on its matches."""

from bathtub.core.findings import Finding
from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_LEAST_SHARE = 0.01
_REQUIRED = {
    "law": N_("The task is required by law, so it is never lengthened or replaced."),
    "safety": N_("The task is for safety, so it is never lengthened or replaced."),
    "maker": N_("The maker asks for this task, so it is never lengthened or replaced."),
}
_IF_CONFIRMED = {
    "keep": N_("The match is unsure, and what follows assumes that it is right."),
    "shorten": N_(
        "The match is unsure, so nothing changes. Once confirmed, the task is shortened:"
    ),
    "lengthen": N_(
        "The match is unsure, so nothing changes. Once confirmed, the task is lengthened:"
    ),
    "replace": N_("The match is unsure, so nothing changes. Once confirmed, the task is replaced:"),
}


def _joined(t: Translator, *sentences: str | Finding | None) -> str:
    texts = (one.message(t.lang) if isinstance(one, Finding) else one for one in sentences)
    return " ".join(filter(None, texts))


def _share(t: Translator, share: float) -> str:
    """Return a share in whole percent. The model does not justify a figure nearer to 0 or 100."""
    if share < _LEAST_SHARE:
        return t("under 1 %")
    return t("over 99 %") if share > 1 - _LEAST_SHARE else t.format_field(share, "%0")


def _failures(t: Translator, values: Values) -> str:
    """Say how often the part failed while the task was in force."""
    return t.plural(
        "The log has {n:d} failure of this part on these or like machines.",
        "The log has {n:d} failures of this part on these or like machines.",
        values["failures"],
    )


def _life(t: Translator, values: Values) -> str:
    """Give the chance of wear, and the share of the parts that last until today's exchange."""
    return _joined(
        t,
        _failures(t, values),
        t("The chance that it wears out is {sure}.", sure=_share(t, values["wears"])),
        t(
            "The present exchange comes after {age:u2} of running, and {share} of the parts last "
            "that long.",
            share=_share(t, values["reached"]),
            **values,
        ),
    )


def _gain(t: Translator, values: Values) -> str:
    """Give what the new interval saves against the present one, and the costs behind that."""
    text = t(
        "At the new interval, {share} would. Failures and exchanges together would cost "
        "about {gain:%0} less than today, if a failure costs {ratio:n2} times as much as a planned "
        "exchange.",
        share=_share(t, values["new_reached"]),
        **values,
    )
    assumed = t("That ratio is assumed: give {use:--cost-planned} and {use:--cost-failure}.")
    return _joined(t, text, assumed if values["is_assumed"] else None)


def _lengthen(t: Translator, values: Values) -> str:
    caution = t(
        "The log has seen few parts that old, so examine the first ones removed before any further "
        "step."
    )
    return _joined(t, _life(t, values), _gain(t, values), caution)


def _outlived(t: Translator, values: Values) -> str:
    caution = t(
        "The parts fail at a steady age, far past the listed interval, so this exchange does not "
        "seem to be done as listed. Keep it if it is for another part."
    )
    # No gain is quoted, since it would be measured against work that is not done.
    return _joined(t, caution, values["basis"])


def _wears(t: Translator, values: Values) -> str:
    text = t("The part wears out between two of these checks, so an exchange takes their place.")
    return _joined(t, values["basis"], text)


def _replace(t: Translator, values: Values) -> str:
    text = t(
        "So the exchange prevents little, and a check can catch the fault at any age. Keep the "
        "exchange if a machine has several such parts: their failures together look random."
    )
    return _joined(t, _life(t, values), text)


def _idle(t: Translator, values: Values) -> str:
    text = t(
        "No benefit of the exchange is shown, but that is not enough to put another task in its "
        "place. Examine the next parts removed."
    )
    return _joined(t, _life(t, values), text)


def _early(t: Translator, values: Values) -> str:
    text = t(
        "New parts fail more often than old ones, so each exchange adds a risk. It may still "
        "prevent a later wear: examine the next parts removed, and stop it if they are sound."
    )
    return _joined(t, _failures(t, values), text)


def _unrecorded(t: Translator, values: Values) -> str:
    text = t(
        "The log does not show these exchanges at the listed interval, so the ages of the parts "
        "are unsure, and no better interval is shown. Record each exchange to have it judged."
    )
    return _joined(t, _failures(t, values), text)


def _sound(t: Translator, values: Values) -> str:
    text = t("No other interval is shown to cost less.")
    if values["hides"]:
        text = t(
            "Wear may begin after that age, where the log cannot see it. Examine the next parts "
            "removed before lengthening the interval."
        )
    return _joined(t, _life(t, values), text)


def _few(t: Translator, values: Values) -> str:
    text = t("That is too little evidence for a change, and may be thanks to the task.")
    return _joined(t, _failures(t, values), text)


def _quiet(t: Translator, values: Values) -> str:
    text = t("It has hardly failed in the last year, which may be thanks to the task.")
    return _joined(t, _failures(t, values), text)


def _no_better(t: Translator, values: Values) -> str:
    text = t("They do not show that another interval for this kind of work would do better.")
    return _joined(t, _failures(t, values), text)


def _planner_says(t: Translator, values: Values, conclusion: str) -> str:
    """Give the failures, the planner's reason for its own interval, and the conclusion."""
    typical = t("That time is general practice, and was not measured in the log.")
    note = typical if values["is_typical"] else None
    return _joined(t, _failures(t, values), values["basis"], note, conclusion)


def _not_worth(t: Translator, values: Values) -> str:
    text = t(
        "Doing the task often enough would take {hours:h2} more a year, against {lost:h2} of "
        "failure downtime.",
        **values,
    )
    return _planner_says(t, values, text)


def _no_frequency(t: Translator, values: Values) -> str:
    if not values["text"]:
        return t("The list gives no frequency, so the task is not judged and gets no date.")
    return t("{text:q} gives no interval, so the task is not judged and gets no date.", **values)


def _unmatched(t: Translator, values: Values) -> str:
    text = t(
        "Some tasks of the present plan match no known machine ({rows:rows}). They are kept, and "
        "not judged. To say which machine is meant, use {use:--match NAME=MACHINE}.",
        **values,
    )
    names = t("Unmatched names: {names:qlist}.", **values) if values["names"] else None
    return _joined(t, text, names)


def _unknown_match(t: Translator, values: Values) -> str:
    text = t(
        "{value:q} names no known machine or component. For one task, write COMPONENT, MACHINE, "
        "MACHINE/COMPONENT or none. For a machine's name, write MACHINE or none.",
        **values,
    )
    machines = t("Machines: {machines:qlist}.", **values) if values["machines"] else None
    components = t("Components: {components:qlist}.", **values) if values["components"] else None
    return _joined(t, text, machines, components)


MESSAGES: Messages = {
    "existing-unsure": N_(
        "Some tasks of the present plan have an unsure match ({rows:rows}). They are kept as they "
        "are, and cover no fault. Confirm or correct each with {use:--match ROW=MACHINE/COMPONENT}."
    ),
    "existing-unmatched": _unmatched,
    "existing-undated": N_(
        "The task list does not say when each task was last done, so first dates are spread over "
        "the year. Keep the true due dates of legal, maker's and safety tasks."
    ),
    "existing-due-earlier": N_(
        "Some tasks of the present plan fall due before this plan starts on {start:date} "
        "({rows:rows}). The plan puts them at its start. Until then, do them as your list says."
    ),
    "existing-over-budget": N_(
        "The plant's own tasks and the safety tasks take {hours:h2} a year, more than the "
        "{budget:h} allowed. They were all kept."
    ),
    "existing-outside-budget": N_(
        "Some of the plant's own tasks have no known yearly hours ({count:d} in all), so they "
        "come on top of the budget."
    ),
    "existing-unread": N_(
        "The plant's task list cannot be read, so this plan holds none of its tasks. Correct how "
        "the list is read, or remove it."
    ),
    "match-no-task": N_(
        "{use:--match} names {value:q}, which is no row, code or machine of the task list."
    ),
    "match-not-offered": N_(
        "{value:q} is no machine or component of the log. Choose a name from the field's list."
    ),
    "present-task-gone": N_("This task is no longer in the task list. Nothing was changed."),
    "match-unknown": _unknown_match,
    "basis-present-shorten": lambda t, values: _joined(t, _life(t, values), _gain(t, values)),
    "basis-present-lengthen": _lengthen,
    "basis-present-outlived": _outlived,
    "basis-present-wears": _wears,
    "basis-present-replace": _replace,
    "basis-present-early": _early,
    "basis-present-idle": _idle,
    "basis-present-unrecorded": _unrecorded,
    "basis-present-sound": _sound,
    "basis-present-few": _few,
    "basis-present-quiet": _quiet,
    "basis-present-no-better": _no_better,
    "basis-present-more-often": lambda t, values: _planner_says(
        t, values, t("The present interval is too long to come before the failure.")
    ),
    "basis-present-often-enough": lambda t, values: _planner_says(
        t, values, t("The present interval is not clearly too long for that.")
    ),
    "basis-present-not-worth": _not_worth,
    "basis-present-required": lambda t, values: _joined(
        t, t(_REQUIRED[values["who"]]), values["reason"]
    ),
    "basis-present-unsure": lambda t, values: _joined(
        t, t(_IF_CONFIRMED[values["verdict"]]), values["reason"]
    ),
    "basis-present-no-frequency": _no_frequency,
    "basis-present-inactive": N_(
        "The list marks this task as inactive, so it is not judged, counted or scheduled."
    ),
    "basis-present-no-machine": N_("Unmatched: no known machine was found for this task."),
    "basis-present-no-log": N_("There is no log to judge this task by."),
    "basis-present-no-fault": N_(
        "Unmatched: no fault of the log was found for this task. That is no ground to lengthen or "
        "drop it, since the task may be the reason."
    ),
    "basis-present-no-components": N_(
        "The log names no components, so it cannot tell which failures this task bears on."
    ),
    "basis-present-piece": N_(
        "The task is for only a part of {component:q}, or for other things too. So the log's "
        "failures under that name ({failures:d} in all) do not show how often to do it."
    ),
    "basis-present-no-use": N_(
        "The log does not show how fast this task's meter or its machine runs, so the interval is "
        "not judged. For running hours, give a column of readings or {use:--calendar}."
    ),
    "basis-present-other-row": N_(
        "Another task does like work on this part at least as often ({rows:rows}), and is judged "
        "in its place."
    ),
    "basis-present-elsewhere": N_("The log shows no ground to change the task on these machines."),
    "basis-present-declined": N_("A change was proposed, and the team has rejected it."),
}
