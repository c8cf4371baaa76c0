"""What is done about dirty logs before any advice is given."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values

_MOST_FAMILIES = 6


def _came_or_left(t: Translator, values: Values) -> str:
    sentences = []
    if values["came"]:
        sentences.append(t("{came:qlist}: no record for a long time at the start.", **values))
    if values["left"]:
        sentences.append(t("{left:qlist}: no record for a long time at the end.", **values))
    rest = t(
        "These machines are taken to have arrived or left, and are watched only while there. If "
        "they ran all along, use {use:--presence always}."
    )
    return " ".join([*sentences, rest])


def _periods_spread(t: Translator, values: Values) -> str:
    said = {
        "week": N_("The dates give only the week of each failure."),
        "month": N_("The dates give only the month of each failure."),
        "quarter": N_("The dates give only the quarter of each failure."),
        "year": N_("The dates give only the year of each failure."),
    }
    return f"{t(said[values['period']])} " + t(
        "For the life laws, failures were spread at random within their period. Wear-out cannot "
        "show on what fails about that often, nor can rework: they take the day of each failure."
    )


def _pooled(t: Translator, values: Values) -> str:
    families = [
        f"{t.format_field(name, 'q')} ({t.format_field(members, 'list')})"
        for name, members in list(values["families"].items())[:_MOST_FAMILIES]
    ]
    if (more := len(values["families"]) - _MOST_FAMILIES) > 0:
        families.append(t("{n} more", n=more))
    return t(
        "These machines were pooled as alike: {families:list}. {use:--family ASSET=NAME} changes "
        "that.",
        families=families,
    )


def _plant_trend(t: Translator, values: Values) -> str:
    if values["rising"]:
        text = t("Failures are being recorded more and more often over the whole plant.")
    else:
        text = t("Failures are being recorded less and less often over the whole plant.")
    return f"{text} " + t(
        "That is either real or a change in recording, which the log cannot tell apart. A machine "
        "is given a trend only if it also stands out from the plant."
    )


MESSAGES: Messages = {
    "came-or-left": _came_or_left,
    "days-spread": N_(
        "The dates have no time of day, and some machines fail every few days. For the life laws, "
        "their failures were spread at random within each day."
    ),
    "periods-spread": _periods_spread,
    "machines-pooled": _pooled,
    "plant-trend": _plant_trend,
    "rework-folded": N_(
        "For the life law, a call within {hours:h} of a repair belongs to the failure before it, "
        "and the law describes what happens after that delay. {use:--rework 0} counts each call."
    ),
    "needs-dates": N_(
        "Figures by period need a log with dates. Name their column with {use:--column "
        "start=HEADER}."
    ),
    "too-many-periods": N_(
        "There are too many groups to give each a row by {value}. Take a longer period, or narrow "
        "the log with {use:--where}."
    ),
    "no-such-month": N_(
        "The log has no month {value:q}. Choose one from {first} to {last}, written in that form."
    ),
    "part-of-a-month": N_(
        "The log covers only {share:%0} of this month, so its counts and totals are short. If it "
        "was kept all month, say so with {use:--from} and {use:--to}."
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
        "The log's running times do not say in which month they were run, so they were spread "
        "evenly. A month's MTBF and availability are rough."
    ),
    "action-outside": N_(
        "To judge {use:--action}, the log needs three months before it and two weeks after. It "
        "runs from {first:date} to {last:date}."
    ),
    "age-unknown": N_(
        "No period is given for an overhaul: that takes the machine's true age. If it was new "
        "when the log began, use {use:--new-at-start}."
    ),
}
