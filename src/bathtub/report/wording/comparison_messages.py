"""The sentences about groups of lives, regressions, forecasts, warranty data and repairs."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _nevada_read(t: Translator, values: Values) -> str:
    """Give the totals of a Nevada chart, and say from when the age of a unit counts."""
    text = t(
        "The table was read as a Nevada chart: {shipped:d} units shipped, and {returned:d} "
        "returned. A return is dated only by its period, and the unit is not put back in service.",
        **values,
    )
    shipments = (
        t("Each column is a shipment.") if values["turned"] else t("Each row is a shipment.")
    )
    periods = (
        t("The periods are the ages of the units.")
        if values["by_age"]
        else t("The periods are those of the calendar.")
    )
    text = f"{text} {shipments} {periods}"
    if values["halves"]:
        return f"{text} " + t("Units are taken to ship in the middle of their period.")
    return f"{text} " + t("A unit's age counts from the end of the period in which it was shipped.")


def _group_without_law(t: Translator, values: Values) -> str:
    """Return the sentence of the refusal that left a group without a law."""
    return str(values["refusal"].message(t.lang))


MESSAGES: Messages = {
    "groups-pooled": N_(
        "Lives differ by {name:q} (p {p_value:p}). This law pools all the groups, so it may "
        "describe none of them. Compare the groups with {remedy:option}."
    ),
    "one-group": N_("Column {name:q} has one value throughout, so there is nothing to compare."),
    "too-many-groups": N_(
        "{name:q} has {count:d} different values, and at most {most:d} groups can be compared. "
        "Merge some of the values."
    ),
    "one-batch": N_(
        "These rows follow a single batch over time, so they cannot be split by {name:q}. Give "
        "each group's failures and suspensions on separate rows."
    ),
    "group-never-fails": N_(
        "This group has no failure, so it has no law and no ratio of lives. Only the log-rank "
        "test can compare it. To get a lower bound on its life, assume a shape with {use:--shape}."
    ),
    "group-without": _group_without_law,
    "one-stress-level": N_(
        "All the units were at one level of {name:q}, so the data say nothing of its effect. Test "
        "at two levels or more."
    ),
    "failures-at-one-level": N_(
        "All the failures are at one level of {name:q}, so its effect cannot be estimated. Test "
        "longer, until a second level has failures."
    ),
    "category-never-fails": N_(
        "In {name:q}, there is no failure for {labels:qlist}, so no life can be estimated there. "
        "Leave those rows out, or compare the groups with {use:--by}."
    ),
    "stresses-tied": N_(
        "Among the failed units, {names:qlist} always vary together, so their effects cannot be "
        "told apart. Leave out one of these stresses, or test other combinations."
    ),
    "no-regression": N_(
        "The regression cannot be fitted: there are too few failures for so many parameters, or "
        "the test conditions completely separate the failed units from the survivors. Use fewer "
        "stresses, or fix the shape with {use:--shape}."
    ),
    "bad-stress": N_(
        "{name:q} must be a number, above zero for a power law, and above absolute zero for "
        "Arrhenius."
    ),
    "stress-is-text": N_(
        "Column {name:q} holds text. To treat its values as categories, use {remedy:option}."
    ),
    "use-incomplete": N_(
        "To predict life in use, a value is also needed for {names:qlist}. Add it with {use:--use}."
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
        "Life does not follow this life-stress relation across the levels (p {p_value:p}). Try "
        "another relation, or leave out a level that is too harsh."
    ),
    "few-for-regression": N_(
        "With only {failures:d} failures, the bounds of a regression are too narrow."
    ),
    "celsius-assumed": N_(
        "{name:q} was read in degrees Celsius, though its values could be kelvins. If they are, "
        "put (K) in its header."
    ),
    "extrapolation": N_(
        "{name:q} at {use:n} lies outside the tested range, {least:n} to {most:n}. The result "
        "holds only if the failure mechanism is the same at that level."
    ),
    "long-extrapolation": N_(
        "This is a long extrapolation: {name:q} at {use:n} lies outside the tested range, "
        "{least:n} to {most:n}, and the median life is {times:n2} times the longest time "
        "observed. The bounds do not include the risk that the life-stress relation is wrong that "
        "far out."
    ),
    "no-survivors": N_(
        "Every unit has failed, so there is no failure left to forecast. Add the units still "
        "running, as suspensions at their present ages."
    ),
    "too-few-to-forecast": N_(
        "A forecast needs at least two failures, or one failure and a known shape ({use:--shape})."
    ),
    "no-service-dates": N_(
        "{option:option} needs columns of in-service dates and failure dates, and none were "
        "found. Name them with {use:--column in_service=HEADER}."
    ),
    "after-until": N_(
        "This row has a date after the end of observation. Correct the date, or change "
        "{use:--until}."
    ),
    "only-returns": N_(
        "Every unit in the table has failed. If other units are still in service, the estimated "
        "lives are far too short: add those units, with no date of failure."
    ),
    "until-assumed": N_(
        "Units with no date of failure were taken to be still working on {date:date}, the last "
        "date in the file. If they were observed for longer, give the last day with {use:--until}."
    ),
    "nevada-read": _nevada_read,
    "nevada-blanks": N_(
        "Blank cells counted as periods with no return: {zero:d}. Blank cells left out as not "
        "observed, such as months still to come or after the warranty: {unobserved:d}. To change "
        "this, type 0 in each observed period that had no return, or use {use:--blanks}."
    ),
    "no-nevada": N_(
        "{option:option} is only for a Nevada chart, and this table was not read as one. Leave "
        "it out."
    ),
    "bad-nevada-column": N_(
        "This looks like a Nevada chart with a column for each shipment. But under {names:qlist}, "
        "the quantity is missing, or the returns are not whole numbers, exceed it, or come before "
        "the shipment. Correct them, or name the columns with {use:--column time=HEADER}."
    ),
    "nevada-gap": N_(
        "Some periods after this shipment have no column, and are taken to have had no return. If "
        "returns were not recorded then, delete the row."
    ),
    "bad-nevada": N_(
        "This looks like a Nevada chart, but here the quantity is missing, or the returns are not "
        "whole numbers, exceed it, or come before the shipment. Correct the row, or name the "
        "columns with {use:--column time=HEADER}."
    ),
    "nevada-unlabelled": N_(
        "This looks like a Nevada chart with a column for each shipment, but the labels of its "
        "rows cannot be read. In a first column, write “Shipped” beside the quantities, and the "
        "period on each other row, such as “Month 1”. If these are lives, name their column with "
        "{use:--column time=HEADER}."
    ),
    "too-few-units": N_(
        "The test must have more units than allowed failures. Add units, or allow fewer failures."
    ),
    "repair-needs-history": N_(
        "To estimate the effect of repairs, each unit needs its exact ages at failure, from new. "
        "Units observed only from a later age, and counts by period, cannot be used."
    ),
    "repair-needs-failures": N_(
        "To estimate the effect of repairs, there must be between {least:d} and {most:d} failures."
    ),
    "two-peaks": N_(
        "The likelihood has several peaks, so very different values of q fit the data almost "
        "equally well. Do not rely on the estimate of q."
    ),
    "one-repair": N_(
        "Some failures ({count:d}) are at the same age as the previous failure. Failures at the "
        "same age count as one repair."
    ),
}
