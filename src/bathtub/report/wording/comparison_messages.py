"""Findings and refusals of groups, regressions, forecasts, warranty data and repairs."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _nevada(t: Translator, values: Values) -> str:
    text = t(
        "The table was read as a Nevada chart: {shipped:d} units shipped, and {returned:d} "
        "returned. Each return lies somewhere in its period, and is not put back in service.",
        **values,
    )
    if values["halves"]:
        return f"{text} " + t("Units are taken to ship in the middle of their period.")
    return f"{text} " + t("Their age counts from the end of the period in which they shipped.")


def _without(t: Translator, values: Values) -> str:
    return str(values["refusal"].message(t.lang))


MESSAGES: Messages = {
    "groups-pooled": N_(
        "Lives differ by {name:q} (p {p_value:p}), yet this law pools them all, so it may "
        "describe none. Compare them with {remedy:option}."
    ),
    "one-group": N_("Column {name:q} has one value throughout, so there is nothing to compare."),
    "too-many-groups": N_(
        "{name:q} has {count:d} different values, and at most {most:d} groups can be compared. "
        "Gather them into fewer."
    ),
    "one-batch": N_(
        "These rows follow one batch in turn, so {name:q} cannot split them. Give each group's "
        "failures and suspensions on rows of their own."
    ),
    "group-never-fails": N_(
        "This group has no failure, so it has no law and no ratio of lives. Only the log-rank test "
        "can compare it. With {use:--shape}, it gets a lower bound."
    ),
    "group-without": _without,
    "one-stress-level": N_(
        "All the units were at one level of {name:q}, so the data say nothing of its effect. Test "
        "at two levels or more."
    ),
    "failures-at-one-level": N_(
        "All the failures are at one level of {name:q}, so its effect has no finite estimate. "
        "Test longer, until a second level has failures."
    ),
    "category-never-fails": N_(
        "In {name:q}, {labels:qlist} had no failure, so its life has no finite estimate. Leave "
        "those rows out, or compare with {use:--by}."
    ),
    "stresses-tied": N_(
        "Among the failures, {names:qlist} move together, so their effects cannot be told apart. "
        "Leave one out, or test other combinations."
    ),
    "no-regression": N_(
        "The likelihood has no maximum: the failures are too few for so many parameters, or the "
        "conditions separate them wholly from the survivors. Use fewer stresses, or fix the shape "
        "with {use:--shape}."
    ),
    "bad-stress": N_(
        "{name:q} must be a number, above zero for a power law, and above absolute zero for "
        "Arrhenius."
    ),
    "stress-is-text": N_(
        "Column {name:q} holds text. To take it as categories, use {remedy:option}."
    ),
    "use-incomplete": N_(
        "Life in use also needs a value for {names:qlist}. Add it with {use:--use}."
    ),
    "use-out-of-reach": N_(
        "These conditions are so far from those tested that no life can be computed. Check their "
        "units."
    ),
    "shape-not-common": N_(
        "The shape is not the same at all levels (p {p_value:p}). The stress may bring on another "
        "failure mode, which would make life in use wrong. Look at the failed parts."
    ),
    "relation-rejected": N_(
        "Life does not follow this relation across the levels (p {p_value:p}). Try another, or "
        "leave out a level that is too harsh."
    ),
    "few-for-regression": N_(
        "With only {failures:d} failures, the bounds of a regression are too narrow."
    ),
    "celsius-assumed": N_(
        "{name:q} was read in degrees Celsius, though its values could be kelvins. If they are, "
        "put (K) in its header."
    ),
    "extrapolation": N_(
        "{name:q} at {use:n} lies outside the tested {least:n} to {most:n}. The result holds only "
        "if the same mechanism is at work there."
    ),
    "long-extrapolation": N_(
        "This is a long extrapolation: {name:q} at {use:n} lies outside the tested {least:n} to "
        "{most:n}, and the median life is {times:n2} times the longest time watched. The bounds "
        "leave out the risk that the relation does not hold that far."
    ),
    "no-survivors": N_(
        "Every unit has failed, so there is none to forecast. Add the units still running, as "
        "suspensions at their present ages."
    ),
    "too-few-to-forecast": N_(
        "A forecast takes two failures, or one with a known shape ({use:--shape})."
    ),
    "no-service-dates": N_(
        "{option:option} is for a table with dates in service and of failure, and none were "
        "found. Name them with {use:--column in_service=HEADER}."
    ),
    "after-until": N_(
        "This row has a date after that of the data. Correct it, or change {use:--until}."
    ),
    "before-service": N_(
        "This unit failed before it went into service. Correct its dates, or their order with "
        "{use:--dates}."
    ),
    "only-returns": N_(
        "Every unit in the table has failed. If others are still in service, these lives are far "
        "too short: add them, with no date of failure."
    ),
    "until-assumed": N_(
        "Units with no date of failure were taken to be sound on {date:date}, the last date in "
        "the file. If the data are more recent, say so with {use:--until}."
    ),
    "nevada-read": _nevada,
    "nevada-gap": N_(
        "Some periods after this shipment have no column, and are taken to have had no return. If "
        "returns were not recorded then, delete the row."
    ),
    "bad-nevada": N_(
        "This looks like a Nevada chart, but here the returns are no whole numbers, exceed the "
        "quantity, or come before the shipment. Correct the row, or name the columns with "
        "{use:--column time=HEADER}."
    ),
    "too-few-units": N_("There must be more units than failures allowed."),
    "repair-needs-history": N_(
        "The effect of repairs needs each unit's exact failures since it was new. Late entries "
        "and counts by period cannot give it."
    ),
    "repair-needs-failures": N_("The effect of repairs takes from {least:d} to {most:d} failures."),
    "two-peaks": N_(
        "The likelihood has separate peaks, so values of q far apart explain the data almost "
        "equally. Do not rely on the best one."
    ),
    "one-repair": N_(
        "Failures at the very age of the one before ({count:d}) count with it, as one repair."
    ),
}
