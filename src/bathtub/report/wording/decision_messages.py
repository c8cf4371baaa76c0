"""The FMECA, the calculators, the plan, and the basis of each task."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _rows_or_items(t: Translator, values: Values) -> str:
    named = t.format_field(values["items"], "qlist")
    return f"{named} ({t.format_field(values['rows'], 'rows')})" if values["rows"] else named


MESSAGES: Messages = {
    "not-an-fmeca": N_(
        "No column of components or failure modes was recognised among {headers:qlist}. Name it "
        "with {use:--column component=HEADER}, or draft a sheet from a log."
    ),
    "not-a-score": N_("{value:q} is not a score. Write a whole number, or leave the cell blank."),
    "bad-score": N_(
        "In column {column:q}, {value:q} is not a whole score from 1 to {top}, so that row has no "
        "criticality ({rows:rows}). Correct it."
    ),
    "signature-rows": N_(
        "Below the last score, lines for names or signatures were set aside ({rows:rows})."
    ),
    "off-scale": N_(
        "The score {value:q} is not a whole number from 1 to {top}. Correct it, or choose another "
        "scale with {use:--scale}."
    ),
    "not-yes-or-no": N_(
        "{value:q} is neither yes nor no. Write one of those, or leave the cell blank."
    ),
    "scale-inferred": N_(
        "The scores go above 4, so a scale from 1 to {top} was used. {use:--scale} chooses another."
    ),
    "two-factors": N_(
        "The sheet has no detection score, so criticality is severity times occurrence. If it has "
        "one, name it with {use:--column detection=HEADER}."
    ),
    "bands-fitted": N_(
        "The usual bands were scaled to this sheet's scores, and begin at {starts:list}. Set your "
        "own with {use:--thresholds}."
    ),
    "scores-converted": N_("Column {column:q} was turned into scores: {scores:list}."),
    "default-thresholds": N_(
        "The bands begin at 100 and 200, which is only a habit. Set your own with "
        "{use:--thresholds}."
    ),
    "component-carried": N_("A blank component was read as the one above it ({rows:rows})."),
    "criticality-mismatch": N_(
        "The criticality written is not the product of the scores ({rows:rows}): the first says "
        "{typed} for {computed}. The product was used."
    ),
    "severe-effect": lambda t, v: t(
        "Top severity calls for action whatever the criticality: {named}.",
        named=_rows_or_items(t, v),
    ),
    "still-critical": lambda t, v: t(
        "Still critical after their actions: {named}. Look for further actions.",
        named=_rows_or_items(t, v),
    ),
    "scores-disagree": lambda t, v: t(
        "The scores typed differ from what the log shows for {named}. They were kept: review them.",
        named=_rows_or_items(t, v),
    ),
    "unscored": lambda t, v: t.plural(
        "{n} failure mode is not fully scored. It is ranked by the least criticality that it can "
        "have.",
        "{n} failure modes are not fully scored. They are ranked by the least criticality that "
        "they can have.",
        v["count"],
    ),
    "draft-scores": N_(
        "A severity taken from the log is a minimum, set by the length of the stops: safety was "
        "not assessed. Safety and detection are for the team to score."
    ),
    "draft-cut-short": N_(
        "The draft FMECA keeps the {kept} costliest of {all} failure modes. Narrow the log with "
        "{use:--asset} or {use:--where} for the others."
    ),
    "occurrence-without-dates": lambda t, v: (
        t("The log has no dates, so occurrence is scored as if the asset ran day and night.")
        if v["known"]
        else t(
            "The log does not say what period it covers, so occurrence is not scored. Give it "
            "with {use:--period}."
        )
    ),
    "no-time-to-act": N_(
        "It takes {lead_time} to act, and the fault gives only {pf} of warning, so no inspection "
        "can help. Look for an earlier sign."
    ),
    "demand-too-large": N_(
        "About {expected:n2} failures are expected, which is no question of spares. Check the "
        "units of the period and of the life."
    ),
    "too-few-readings": N_("It takes three readings, at different times, to extrapolate."),
    "reading-not-positive": N_(
        "An exponential drift needs readings above zero. Use {use:--model linear}."
    ),
    "no-crossing": N_(
        "The fitted line does not meet the limit after the first reading: the readings move away "
        "from it, or were already past it."
    ),
    "drift-unsure": N_(
        "The drift is too weak beside the scatter to be sure that the limit will be reached. Take "
        "more readings."
    ),
    "limit-passed": N_("The fitted line has already passed the limit. Act now."),
    "far-extrapolation": N_(
        "The crossing lies more than twice the span of the readings ahead. The drift may change "
        "by then: keep measuring."
    ),
    "not-a-total": N_("A total cannot be negative, and {value:q} is. Correct it."),
    "nothing-to-rank": N_("All the totals are zero, so there is nothing to rank."),
    "labels-added": N_("Rows with the same label were added up ({rows:rows})."),
}
