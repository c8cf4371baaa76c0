"""One wording, parsed: its noun phrases, its symptoms, its actions and its positions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bathtub.taxonomy.lexicon import Lexicon, Phrase, Term
from bathtub.taxonomy.log_vocabulary import BREAK

NOUNS = ("part", "fluid", "system", "qualifier", "unknown", "vague")
_NEGATED_WITHIN = 3
_OF_A_THING = {"replace", "repair", "leak", "wear", "breakage", "crack", "puncture"}
_OF_A_THING |= {"jam", "loose", "burnt", "deformation", "damage", "blockage", "not_working"}


@dataclass(slots=True)
class NounPhrase:
    """`terms` come head first, whatever the language. `links` holds the words before each.

    It is `acted_on` if a repair or a fault that only a thing can have stands right beside it.
    """

    terms: list[Term] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    acted_on: bool = False
    clause: int = 0


@dataclass(slots=True)
class Parsed:
    """`eventful` holds the clauses with an action or a symptom, and `mended` the modes implied."""

    eventful: set[int] = field(default_factory=set)
    mended: list[str] = field(default_factory=list)
    phrases: list[NounPhrase] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    actions: list[str] = field(default_factory=list)
    positions: list[str] = field(default_factory=list)
    periodic: bool = False


def parse(terms: Sequence[tuple[Phrase, Term]], words: Lexicon) -> Parsed:
    parsed, phrase, link = Parsed(), NounPhrase(), ""
    head_last = words.language == "en"
    negated, after_verb, clause = 0, False, 0
    for stems, term in terms:
        use = term.use
        if negated and (mode := _denied(stems, term, words, parsed)) is not None:
            if mode:
                parsed.modes.append(mode)
            negated, use = 0, "other"
        if use in NOUNS:
            if not phrase.terms:
                phrase.acted_on, phrase.clause = after_verb, clause
                parsed.phrases.append(phrase)
            phrase.terms.append(term)
            phrase.links.append(link)
            link, negated, after_verb = "", 0, False
        elif use == "position":
            parsed.positions.append(term.key)
        elif use == "article" or (use == "link" and not head_last):
            link = f"{link} {term.spelling}".lstrip()
        else:
            after_verb = use in ("mode", "action") and term.key in _OF_A_THING
            if use in ("mode", "action", "negation"):
                parsed.eventful.add(clause)
            clause += term.key == BREAK
            if phrase.terms:
                phrase.acted_on |= after_verb
                phrase = NounPhrase()
            link = ""
            negated = 0 if term.key == BREAK else max(negated - 1, 0)
            if use == "negation":
                negated = _NEGATED_WITHIN
                if term.key in words.losing:
                    parsed.modes.append("lost")
            elif use == "mode":
                parsed.modes.append(term.key)
            elif use == "action":
                parsed.actions.append(term.key)
                parsed.mended += filter(None, [term.kind])
            parsed.periodic |= use == "period"
    if head_last:
        for own in parsed.phrases:
            own.terms.reverse()
    parsed.modes = ["missing" if mode == "lost" else mode for mode in parsed.modes]
    return parsed


def _denied(stems: Phrase, term: Term, words: Lexicon, parsed: Parsed) -> str | None:
    """The mode of a negated term: "" if it cancels a symptom, None if it has no hold."""
    mode = None
    if stems in words.starting:
        mode = "no_start"
    elif stems in words.working:
        mode = "not_working"
    elif stems in words.output:
        mode = "low_output"
    elif term.use == "mode":
        mode = "signal" if term.key == "signal" else ""
    if (mode is not None or term.use == "fluid") and parsed.modes[-1:] == ["lost"]:
        parsed.modes.pop()
    if term.use == "fluid":
        parsed.modes.append("low_level")
    return mode
