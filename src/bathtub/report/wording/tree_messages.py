"""Findings and refusals of fault trees and common causes."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _settled(t: Translator, values: Values) -> str:
    if values["occurs"]:
        return t(
            "The top event occurs even with no failure at all. Check the house events and the "
            "negations."
        )
    return t("The top event can never occur. Check the house events and the negations.")


MESSAGES: Messages = {
    "tree-too-large": N_(
        "A tree can have {most:d} gates and events at most. Study its branches apart."
    ),
    "named-twice": N_(
        "{name:q} is defined twice. Give each gate, event and common cause a name of its own."
    ),
    "gate-loop": N_("The gate {name:q} is among its own causes: {path}. Break that loop."),
    "unknown-event": N_(
        "{gate:q} uses {name:q}, which is neither a gate nor an event. Define it, or correct the "
        "name."
    ),
    "bad-gate": N_(
        "The gate {name:q} needs one list of inputs: just one input for a negation, and for a "
        "vote at least as many as it asks for."
    ),
    "input-twice": N_(
        "The gate {name:q} counts its inputs, and has one of them twice. Give each its own name."
    ),
    "event-needs-chance": N_(
        "The event {name:q} needs exactly one of these: a probability, a rate, an MTBF, a Weibull "
        "law, or the state of a house event."
    ),
    "events-unused": N_("These do not bear on the top event, and were left out: {names:qlist}."),
    "year-assumed": N_(
        "Some events depend on time, and none was given, so the figures are at 8,760 h. Choose "
        "the time with {use:--at}."
    ),
    "time-unused": N_("No event depends on time, so the time given changes nothing."),
    "negations": N_(
        "The tree has negations. Its probability is exact. A cut set lists only the events that "
        "occur, and assumes that the others do not."
    ),
    "top-settled": _settled,
    "single-points-only": N_(
        "The cut sets are too tangled to be counted. The probabilities are still exact, and every "
        "single point of failure is listed."
    ),
    "bad-cause": N_(
        "For {name:q}, a common cause needs both a name and a share β between 0 and 1."
    ),
    "cause-alone": N_(
        "The common cause {name:q} has only one member. Give it to at least two, or to a block "
        "that has copies."
    ),
    "cause-unlike": N_(
        "The members of the common cause {name:q} must be alike, with the same law, repair and β."
    ),
    "cause-needs-law": N_(
        "{name:q} has a common cause, so it needs a reliability, a constant rate or a Weibull law."
    ),
    "bad-xml": N_("This is not well-formed XML, from line {line}. Export it again."),
    "xml-entities": N_(
        "This XML defines entities or names other files, which Bathtub never reads. Save it as "
        "one plain file."
    ),
    "not-understood": N_(
        "In {name:q}, Bathtub cannot read {element:q}: it is incomplete, or is a part of Open-PSA "
        "that Bathtub does not have. The manual's page on formats lists what it reads."
    ),
    "several-tops": N_(
        "The file has several top events: {names:qlist}. Choose one with {use:--top}."
    ),
    "no-gate": N_("The file defines no gate, so it holds no fault tree."),
    "means-taken": N_("Uncertain values were taken at their means."),
    "beside-the-tree": N_(
        "Only the fault tree was evaluated, and not these parts of the file: {names:list}."
    ),
}
