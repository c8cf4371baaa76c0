"""The sentences about how a log is prepared for advice: gaps, coarse dates, families, periods."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_MOST_FAMILIES = 6  # Each family lists its machines, so more would make the sentence unreadable.


def _came_or_left(t: Translator, values: Values) -> str:
    """Name the machines that have no record near the start or the end of the log."""
    sentences = []
    if values["came"]:
        sentences.append(
            t(
                "For a long time at the start of the log, nothing is recorded for {came:qlist}.",
                **values,
            )
        )
    if values["left"]:
        sentences.append(
            t(
                "For a long time at the end of the log, nothing is recorded for {left:qlist}.",
                **values,
            )
        )
    assumption = t(
        "These machines are taken to have been installed late or removed early, so their hours "
        "count only while they were there. If they ran all along, use {use:--presence always}."
    )
    return " ".join([*sentences, assumption])


def _periods_spread(t: Translator, values: Values) -> str:
    """Say how coarse the dates are, and what the life laws then cannot show."""
    precision_sentences = {
        "week": N_("The dates give only the week of each failure."),
        "month": N_("The dates give only the month of each failure."),
        "quarter": N_("The dates give only the quarter of each failure."),
        "year": N_("The dates give only the year of each failure."),
    }
    precision = t(precision_sentences[values["period"]])
    return f"{precision} " + t(
        "For the life laws, each failure was placed at random within its period. Without exact "
        "days, rework cannot be seen, nor can the wear-out of a part that fails about once a "
        "period."
    )


def _machines_pooled(t: Translator, values: Values) -> str:
    """List the first families, each with its machines, and count the other families."""
    families = [
        f"{t.format_field(name, 'q')} ({t.format_field(members, 'list')})"
        for name, members in list(values["families"].items())[:_MOST_FAMILIES]
    ]
    if (more := len(values["families"]) - _MOST_FAMILIES) > 0:
        families.append(t("{n} more", n=more))
    return t(
        "These machines seem alike, and were pooled into families: {families:list}. To change a "
        "machine's family, use {use:--family ASSET=NAME}.",
        families=families,
    )


def _plant_trend(t: Translator, values: Values) -> str:
    """Say which way the whole plant's failures are going, and why that may not be real."""
    if values["rising"]:
        text = t("Failures are being recorded more and more often over the whole plant.")
    else:
        text = t("Failures are being recorded less and less often over the whole plant.")
    return f"{text} " + t(
        "The log cannot tell whether the machines have changed, or only the way failures are "
        "recorded. So a trend is reported for a machine only if it also differs from the plant's "
        "trend."
    )


MESSAGES: Messages = {
    "came-or-left": _came_or_left,
    "days-spread": N_(
        "The dates have no time of day, and some machines fail every few days. For the life laws, "
        "their failures were spread at random within each day."
    ),
    "periods-spread": _periods_spread,
    "machines-pooled": _machines_pooled,
    "plant-trend": _plant_trend,
    "rework-folded": N_(
        "For the life law, a new call within {hours:h} of a repair is rework, not a new failure. "
        "The law describes only what happens after that delay. To count each call as a failure, "
        "use {use:--rework 0}."
    ),
    "needs-dates": N_(
        "Figures by period need a log with dates. Name the column of dates with "
        "{use:--column start=HEADER}."
    ),
    "too-many-periods": N_(
        "A table with a row for each group and each {value} would be too large. Choose a longer "
        "period, or filter the log with {use:--where}."
    ),
    "no-such-month": N_(
        "The log has no month {value:q}. Choose one from {first} to {last}, written in that form."
    ),
    "part-of-a-month": N_(
        "The log covers only {share:%0} of this month, so the month's counts and totals are "
        "incomplete. If the log was kept all month, give its dates with {use:--from} and "
        "{use:--to}."
    ),
    "month-too-calm": N_(
        "This month has far fewer failures than usual: {failures:d}, against {usual:n2}. Check "
        "that they were all entered and exported before taking it for good news."
    ),
    "last-period-runs-on": N_(
        "The log's last stop goes on until {date:date}, and no other begins meanwhile. The hours "
        "up to that day are counted in the last period."
    ),
    "running-time-spread": N_(
        "The log does not say in which month the running hours fell, so they were spread evenly. "
        "Each month's MTBF and availability are only approximate."
    ),
    "action-outside": N_(
        "To judge an action, the log must cover three months before the date of {use:--action}, "
        "and two weeks after. The log runs from {first:date} to {last:date}."
    ),
    "age-unknown": N_(
        "No overhaul interval is given, because the machine's true age is unknown. If the machine "
        "was new when the log began, use {use:--new-at-start}."
    ),
}
