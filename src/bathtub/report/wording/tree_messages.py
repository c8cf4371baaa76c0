"""The sentences about fault trees and common causes."""

from bathtub.core.option_specs import N_
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values


def _top_settled(t: Translator, values: Values) -> str:
    """Say that the top event always occurs, or that it never can."""
    if values["occurs"]:
        return t(
            "The top event occurs even with no failure at all. Check the house events and the "
            "negations."
        )
    return t("The top event can never occur. Check the house events and the negations.")


MESSAGES: Messages = {
    "tree-too-large": N_(
        "A tree can have at most {most:d} gates and events. Study its branches separately."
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
        "The gate {name:q} needs exactly one list of inputs. A negation takes one input. A voting "
        "gate needs at least as many inputs as its threshold."
    ),
    "input-twice": N_(
        "The gate {name:q} counts how many of its inputs occur, and lists one input twice. Give "
        "each input its own name."
    ),
    "event-needs-chance": N_(
        "The event {name:q} needs exactly one of these: a probability, a rate, an MTBF, a Weibull "
        "law, or the state of a house event."
    ),
    "events-unused": N_(
        "These items are not linked to the top event, and were left out: {names:qlist}."
    ),
    "year-assumed": N_(
        "Some events depend on time, and no time was given, so the figures are for 8,760 h. "
        "Choose the time with {use:--at}."
    ),
    "time-unused": N_("No event depends on time, so the time given changes nothing."),
    "negations": N_(
        "The tree has negations. Its probability is exact. A cut set lists only the events that "
        "occur, and assumes that the others do not."
    ),
    "top-settled": _top_settled,
    "single-points-only": N_(
        "The tree is too complex for its cut sets to be counted. The probabilities are still "
        "exact, and every single point of failure is listed."
    ),
    "bad-cause": N_(
        "For {name:q}, a common cause needs both a name and a share β between 0 and 1."
    ),
    "cause-alone": N_(
        "The common cause {name:q} has only one member. Assign it to at least two members, or to "
        "a block that has copies."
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
        "that Bathtub does not support. The manual's page on formats lists what Bathtub reads."
    ),
    "several-tops": N_(
        "The file has several top events: {names:qlist}. Choose one with {use:--top}."
    ),
    "no-gate": N_("The file defines no gate, so it holds no fault tree."),
    "means-taken": N_("Each uncertain value was replaced by its mean."),
    "beside-the-tree": N_(
        "Only the fault tree was evaluated, and not these parts of the file: {names:list}."
    ),
}
