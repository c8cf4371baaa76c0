"""The sentences about the stops that people record in the app, and about matched planned rows."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_OBSTACLES = {
    "undated": N_(
        "This log does not date its stops, so a dated stop has no place in it. Choose its column "
        "of dates in step 1, or record your stops in a new study, from the first page."
    ),
    "tbf": N_(
        "This log gives the running time before each failure, which a recorded stop lacks. In "
        "step 1, stop reading that column so that the dates are used, or record your stops in a "
        "new study, from the first page."
    ),
    "periods": N_(
        "Each row of this log stands for a whole period, so a single stop would be counted on "
        "another footing. Record your stops in a new study, from the first page."
    ),
    "machine": N_(
        "This log names no machine, so it is about a single one. Choose its column of machines in "
        "step 1, or record the other machines in a new study, from the first page."
    ),
}


def _recorded_stops(t: Translator, values: Values) -> str:
    """Say what the recorded stops add to the exports, and what the figures then assume."""
    sentences = [
        t(
            "The log includes what was recorded in the app. Stops added: {added:d}. Stops "
            "corrected: {corrected:d}. They are in the study's backup, not in the exports.",
            **values,
        )
    ]
    if values["since"]:
        sentences.append(
            t(
                "The exports end on {since:date}. The figures assume that every stop since then "
                "was recorded.",
                **values,
            )
        )
    if values["new_assets"]:
        sentences.append(
            t(
                "The exports never name {new_assets:qlist}. Such a machine is taken to have run "
                "since their first day with no other stop. Check the spelling.",
                **values,
            )
        )
    if values["unused"]:
        sentences.append(
            t("A recorded length, cost or word is not used where the exports have no such column.")
        )
    return " ".join(sentences)


def _recorded_unfit(t: Translator, values: Values) -> str:
    """Say how many recorded stops are left out, and why."""
    left_out = t("Recorded stops that are not counted: {count:d}.", **values)
    return f"{left_out} {_cannot_record(t, values)}"


def _cannot_record(t: Translator, values: Values) -> str:
    """Say why the log cannot take a recorded stop."""
    return t(_OBSTACLES[values["obstacle"]])


MESSAGES: Messages = {
    "recorded-stops": _recorded_stops,
    "recorded-unfit": _recorded_unfit,
    "cannot-record": _cannot_record,
    "recorded-apart": N_(
        "A long silence parts some recorded stops from the rest of the log ({rows:rows}). They "
        "count in the totals, but not in the MTBF, and the silence is not taken as running time. "
        "Add the export of that period, or say on the page of recorded stops that none is missing."
    ),
    "recorded-after-open-stop": N_(
        "The exports leave some stops with no end ({rows:rows}), and the later recorded stops "
        "change their hours. Each now runs on to the last recorded stop. It counts no hours if its "
        "machine has stopped again, or if it is too old to be still going on. Correct each one in "
        "the list of stops, to give its end."
    ),
    "recorded-in-export": N_(
        "These recorded stops are in an export too, and count once, as the export gives them: "
        "{stops:qlist}. If one is another stop, say so on the page of recorded stops."
    ),
    "recorded-few": N_(
        "Few stops have been recorded so far, or over a short time. Unless the study has its own "
        "dates, it runs from the first stop to the last, so availability and MTBF mean little yet."
    ),
    "nothing-recorded": N_("This study has no stop. Record one, or add an export, in step 5."),
    "recorded-filtered": N_(
        "These recorded stops are left out by {use:--where}, like their machines: {stops:qlist}."
    ),
    "recorded-correction-lost": N_(
        "The exports no longer hold the stops that these corrections were for, so they are not "
        "used: {stops:qlist}. Delete them on the page of recorded stops, and correct the new rows."
    ),
    "stop-in-future": N_(
        "{option}: {date:date} is in the future. Check the date. If the machine is not running "
        "yet, leave the end blank and tick that it is still stopped."
    ),
    "stop-ends-first": N_(
        "The end is not after the start. Check both times. If the stop went past midnight, give "
        "the day of its end too."
    ),
    "stop-needs-length": N_(
        "Give one of the three, and only one: the end, the duration, or that the machine is still "
        "stopped."
    ),
    "stop-needs-time": N_(
        "An end needs the times of day of both the start and the end. Give them, or give the "
        "duration instead."
    ),
    "stop-gone": N_("This stop is no longer there. Choose one in the list, or record it again."),
    "stop-in-cells": N_(
        "This stop cannot be corrected with this form. Correct the cells of its row in step 1."
    ),
    "wording-gone": N_("The log no longer has planned rows with this wording. Choose another."),
    "no-task-chosen": N_("Choose at least one task, or answer that this work is no task."),
    "text-too-long": N_("{option}: type at most {most:d} characters."),
}
