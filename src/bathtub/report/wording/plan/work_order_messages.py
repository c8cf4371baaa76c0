"""The instructions and the reasons that quote the plant's own log."""

from typing import TYPE_CHECKING

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

# The messages must load without Polars, since one of them says that Polars cannot run here.
if TYPE_CHECKING:
    from bathtub.decisions.plan.frequency import Frequency
    from bathtub.evidence.fault_record import WorstStop

# A work order quotes three wordings at most, each of three failures or more and 3 % of them all.
_MOST_WORDINGS, _FEWEST_ALIKE, _LEAST_SHARE_OF_WORDING = 3, 3, 0.03
_MOST_MACHINES_NAMED = 4  # More names would bury the instruction. The job sheet has them all.
# Over more than a year and a half, a count alone does not say whether the fault is still alive.
_LONG_HISTORY_DAYS = 550
_FREQUENCY_NAMES = {
    "daily": N_("Daily"),
    "weekly": N_("Weekly"),
    "monthly": N_("Monthly"),
    "quarterly": N_("Quarterly"),
    "half-yearly": N_("Half-yearly"),
    "yearly": N_("Yearly"),
}
_EVERY_ONE = {
    "day": N_("Every day"),
    "week": N_("Every week"),
    "month": N_("Every month"),
    "year": N_("Every year"),
}
_EVERY = {
    "day": N_("Every {n} days"),
    "week": N_("Every {n} weeks"),
    "month": N_("Every {n} months"),
    "year": N_("Every {n} years"),
}


def frequency_name(every: "Frequency | None", t: Translator) -> str:
    """Return a frequency in words, such as "Monthly" or "Every 2 weeks", or "" for None."""
    if every is None:
        return ""
    name = _FREQUENCY_NAMES.get(str(every))
    return t(name) if name else t(_EVERY[every.unit], n=every.count)


def every_name(every: "Frequency", t: Translator) -> str:
    """Return a frequency as it stands in a sentence: "Every month", and never "Monthly"."""
    return t(_EVERY_ONE[every.unit]) if every.count == 1 else t(_EVERY[every.unit], n=every.count)


def _action(t: Translator, values: Values) -> str:
    """Return a task's instruction, after its frequency and its machines if it is periodic."""
    text, every, machines = values["text"], values["every"], values["machines"]
    recurrence = values.get("recurrence")
    if recurrence and (recurrence.meter_interval or recurrence.shutdown):
        from bathtub.report.sections.follow.recurrence_names import recurrence_name

        when = recurrence_name(recurrence, t)
    elif every is None:
        return str(text)
    else:
        when = every_name(every, t)
    if len(machines) > _MOST_MACHINES_NAMED:
        when = t("{when} on {n:d} machines", when=when, n=len(machines))
    elif machines:
        when = t("{aim} on {machines:list}", aim=when, machines=machines)
    if values["component"]:
        when = f"{when} ({values['component']})"
    return f"{when}, {text[:1].lower()}{text[1:]}" if text else when


def _fix_instruction(t: Translator, values: Values) -> str:
    """Return the usual fix as an order, with the count of the calls that ended with it."""
    fix = values["fix"]
    if values["quoted"]:
        return t(
            "{work}. {count:d} of {calls:d} calls ended with {text:q}",
            work=values["work"].message(t.lang),
            count=fix.count,
            calls=fix.calls,
            text=fix.text,
        )
    return t(
        "{work}: {count:d} of {calls:d} calls ended that way",
        work=values["work"].message(t.lang),
        count=fix.count,
        calls=fix.calls,
    )


def _usual_fix(t: Translator, values: Values) -> str:
    """Return the reason for doing the usual fix beforehand, in the log's own words."""
    return t(
        "The usual fix is {text:q}. Half the time, it was needed again within {days:n2} days. "
        "Lengthen the interval if several rounds find nothing to do.",
        text=values["fix"].text,
        days=values["days"],
    )


def _odd_machine(t: Translator, values: Values) -> str:
    """Compare a machine's failures with those of its twins."""
    twins = values["twins"]
    return t.plural(
        "This machine had {failures:d} such failures, against {others:d} on one of its twins.",
        "This machine had {failures:d} such failures, against {others:d} in all on {n:d} of its "
        "twins.",
        twins.machines,
        failures=values["failures"],
        others=twins.failures,
    )


def _work_order(t: Translator, values: Values) -> str:
    """Return a one-off order: the fault and its count, what the log says, and where to begin."""
    record, fix = values["record"], values["fix"]
    if values["failures"] == 1:
        return _single_stop_order(t, values)
    sentences = [t("{place}: {text}", place=_aim(t, values), text=_history(t, values))]
    wordings = [
        f"{t.format_field(text, 'q')} ({t.format_field(count, 'd')})"
        for text, count in values["wordings"][:_MOST_WORDINGS]
        if count >= max(_FEWEST_ALIKE, _LEAST_SHARE_OF_WORDING * values["failures"])
    ]
    if wordings:
        sentences.append(t("Most often logged as {wordings:list}", wordings=wordings))
    if fix:
        ended = N_("{count:d} of {calls:d} calls ended with {text:q}")
        if values["came_back"]:
            ended = N_("{count:d} of {calls:d} calls ended with {text:q}, and the fault came back")
        sentences.append(t(ended, count=fix.count, calls=fix.calls, text=fix.text))
    if stops := list(dict.fromkeys(_stop(t, stop, not wordings) for stop in record.worst)):
        sentences.append(
            t.plural(
                "Start from the stop of {stops:list}",
                "Start from the stops of {stops:list}",
                len(stops),
                stops=stops,
            )
        )
    if values["method"]:
        sentences.append(values["method"].message(t.lang))
    else:
        sentences.append(
            t("Ask the crew what was found and done each time, and propose one action")
        )
    if values["twins"]:
        sentences.append(t("Compare the machine's settings and state with those of a like machine"))
    return ". ".join(sentences)


def _single_stop_order(t: Translator, values: Values) -> str:
    """Return the order to review one stop."""
    stops = [_stop(t, stop, with_wording=True) for stop in values["record"].worst]
    aim = t("Review the stop of {stops:list}", stops=stops)
    if values["machines"]:
        aim = t("{aim} on {machines:list}", aim=aim, machines=values["machines"])
    return t(
        "{aim} with those who did the repair. Agree on one action to prevent it, or to shorten it "
        "next time",
        aim=aim,
    )


def _aim(t: Translator, values: Values) -> str:
    """Say which fault of which machines is to be removed."""
    name, machines = values["name"], values["machines"]
    if name and values["are_few"]:
        aim = t("Look for a common cause of the failures of {name:q}", name=name)
    elif name is None:
        aim = t("Find and remove the main cause of failure")
    elif values["is_part"]:
        aim = t("Find and remove the cause of failure of {name:q}", name=name)
    else:
        aim = t("Find and remove the cause of {name:q}", name=name)
    if len(machines) > _MOST_MACHINES_NAMED:
        return t("{when} on {n:d} machines", when=aim, n=len(machines))
    return t("{aim} on {machines:list}", aim=aim, machines=machines) if machines else aim


def _history(t: Translator, values: Values) -> str:
    """Count a fault's failures, with the date of the first, and say how many are recent."""
    record, count = values["record"], values["failures"]
    failures = t.plural("{n:d} failure", "{n:d} failures", count)
    if record.first is None:
        return failures
    text = t(
        "{failures} from {first:date} to {last:date}",
        failures=failures,
        first=record.first,
        last=record.last,
    )
    if record.in_last_year < count and (record.last - record.first).days > _LONG_HISTORY_DAYS:
        text = t("{text}, {n:d} of them in the log's last year", text=text, n=record.in_last_year)
    return text


def _stop(t: Translator, stop: "WorstStop", with_wording: bool) -> str:
    """Name a stop by its date or else its row, with its hours or else its cost."""
    details = []
    if stop.hours:
        details.append(t.format_field(stop.hours, "h3" if stop.hours >= 1 else "h2"))
    elif stop.cost:
        details.append(t("cost {cost:d}", cost=stop.cost))
    if with_wording and stop.wording:
        details.append(t.format_field(stop.wording, "q"))
    name = t.format_field(stop.date, "date") if stop.date else t.format_field([stop.row], "rows")
    return f"{name} ({t.separator.join(details)})" if details else name


MESSAGES: Messages = {
    "basis-action": _action,
    "basis-fix-instruction": _fix_instruction,
    "basis-work-order": _work_order,
    "basis-reasons-instruction": N_(
        "Have the crew note the real reason each time that a stop is logged as {name:q}"
    ),
    "basis-usual-fix": _usual_fix,
    "basis-odd-machine": _odd_machine,
    "basis-fix-fails": N_("The usual fix cannot be done beforehand, and the fault comes back."),
    "basis-chronic": N_(
        "The fault comes back every month or more often, so checks alone will not be enough."
    ),
    "basis-no-fault": N_("This label names no fault that a task could prevent."),
}
