"""The component, the mode and the action of each wording of a log, with the log's own nouns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import polars as pl

from bathtub.taxonomy.lexicon import Term, lexicon, stem_of
from bathtub.taxonomy.log_vocabulary import Vocabulary, language_of, tokens_of
from bathtub.taxonomy.phrases import NounPhrase, Parsed, parse

NAMED, LEARNT, GENERAL, NONE = 3, 2, 1, 0
"""How well a wording names its component: a part of the lexicon, a noun of the plant's, a system.
"""
_VAGUE_MODES = {"damage": 2, "not_working": 2, "fault": 1}
_FEWEST_WORDINGS = 3
_BOILERPLATE = 0.3
# Endings of verbs, adverbs and abstract nouns, which are not learnt as components.
_NO_NOUN = {
    "en": ("ed", "ing", "ly", "tion", "sion", "ment", "ness", "ful", "ous", "ive", "able", "ity"),
    "fr": ("é", "ée", "er", "ir", "ment", "tion", "sion", "age", "ant", "able", "if", "ive", "ité"),
    "es": ("ado", "ada", "ido", "ar", "ir", "ndo", "mente", "cion", "sion", "ión", "miento", "dad"),
    "pt": ("ado", "ada", "ido", "ar", "ir", "ndo", "ou", "mente", "ção", "cao", "mento", "dade"),
}


@dataclass(frozen=True, slots=True)
class Meaning:
    """`mode`, `action` and `kind` are keys of the lexicon. `strength` ranks rival components."""

    component: str | None = None
    strength: int = NONE
    kind: str | None = None
    mode: str | None = None
    action: str | None = None
    position: str | None = None
    periodic: bool = False

    @property
    def is_upkeep(self) -> bool:
        """Whether it tells of looking after the machine, and of no fault."""
        return self.mode is None and (self.action in ("inspect", "tend") or self.periodic)


@dataclass(frozen=True, slots=True)
class _Head:
    """A noun phrase's head, and the word that says which one: the slew of a slew motor."""

    strength: int
    term: Term
    modifier: Term | None = None
    link: str = ""
    tail: str = ""  # a further word, with no link: "plaque porte peigne"

    @property
    def key(self) -> tuple[str, str | None]:
        return self.term.key, self.modifier.key if self.modifier else None


def read_wordings(
    texts: pl.Series,
    rows: Sequence[int] | None = None,
    machines: Iterable[str] = (),
    kept_whole: Sequence[str] = (),
    language: str | None = None,
) -> tuple[list[Meaning], str]:
    """The meaning of each distinct wording, and their language.

    `rows` counts the rows behind each. Words of the `machines`' names are no components.
    Compounds among the labels `kept_whole` are never shortened, however rare.
    """
    wordings = tokens_of(pl.concat([texts, pl.Series(kept_whole, dtype=pl.String)]))
    counts = Counter(chain.from_iterable(wordings))
    words = lexicon(language or language_of(counts))
    vocabulary = Vocabulary(counts, words)
    # Many wordings differ only by a tag or a number.
    distinct: dict[tuple[str, ...], int] = {}
    which = [distinct.setdefault(tuple(own), len(distinct)) for own in wordings]
    parsed = [parse(vocabulary.terms(vocabulary.stems(own)), words) for own in distinct]
    names = chain.from_iterable(tokens_of(pl.Series(list(machines), dtype=pl.String)))
    nouns = _plant_nouns(parsed, words.language, {stem_of(n, words.language) for n in names})
    heads = [_best_head(own, nouns) for own in parsed]
    weights = [0] * len(parsed)
    for at, count in zip(which, rows or [1] * len(texts), strict=False):
        weights[at] += count
    pinned = {head.key for at in which[len(texts) :] if (head := heads[at])}
    labels = _labels(heads, weights, pinned, words.language)
    heads = [
        head and _completed(head, own, labels) for own, head in zip(parsed, heads, strict=True)
    ]
    meanings = [_meaning(own, head, labels) for own, head in zip(parsed, heads, strict=True)]
    return [meanings[at] for at in which[: len(texts)]], words.language


def _plant_nouns(parsed: Sequence[Parsed], language: str, machines: set[str]) -> set[str]:
    """Unknown words that often head a phrase which something is done to, or happens to."""
    seen: Counter[str] = Counter()
    heading: Counter[str] = Counter()
    for phrase in chain.from_iterable(own.phrases for own in parsed):
        for at, term in enumerate(phrase.terms):
            if term.use == "unknown" and not term.spelling.endswith(_NO_NOUN[language]):
                seen[term.key] += 1
                heading[term.key] += at == 0 and phrase.acted_on
    most = max(_BOILERPLATE * len(parsed), 20)
    return {
        noun
        for noun, count in heading.items()
        if count >= max(2, 0.25 * seen[noun])
        and seen[noun] <= most
        and len(noun) > 3
        and noun not in machines
    }


def _head(phrase: NounPhrase, nouns: set[str]) -> _Head | None:
    terms = phrase.terms
    for wanted, strength in ((("part", "unknown"), NAMED), (("system", "fluid"), GENERAL)):
        for at, term in enumerate(terms):
            learnt = term.use == "unknown"
            if term.use not in wanted or (learnt and term.key not in nouns):
                continue
            if learnt and not any(other.use == "part" for other in terms):
                strength = LEARNT
            following = terms[at + 1] if at + 1 < len(terms) else None
            if following is None or following.use == "vague" or strength == GENERAL:
                return _Head(strength, term)
            if following.use == "unknown" and following.spelling.endswith("ed"):
                return _Head(strength, term)
            joined = at + 2 < len(terms) and not any(phrase.links[at + 1 : at + 3])
            tail = terms[at + 2].spelling if joined else ""
            return _Head(strength, term, following, phrase.links[at + 1], tail)
    return None


def _best_head(parsed: Parsed, nouns: set[str]) -> _Head | None:
    """The first of the strongest. A proper name where nothing happens is often only a place."""

    def is_a_place(phrase: NounPhrase) -> bool:
        named = any(term.use == "unknown" for term in phrase.terms)
        return named and phrase.clause not in parsed.eventful

    best = None
    for phrase in sorted(parsed.phrases, key=is_a_place):
        head = _head(phrase, nouns)
        if head is not None and (best is None or head.strength > best.strength):
            best = head
            if head.strength == NAMED:
                break
    return best


def _labels(
    heads: Sequence[_Head | None],
    weights: Sequence[int],
    pinned: set[tuple[str, str | None]],
    language: str,
) -> dict[tuple[str, str | None], str]:
    """Each is spelled as the log most often does. A rare compound goes with its head."""
    spellings: dict[str, Counter[str]] = {}
    compounds: dict[tuple[str, str | None], Counter[tuple[str, str]]] = {}
    tails: dict[tuple[str, str | None], Counter[str]] = {}
    for head, weight in zip(heads, weights, strict=True):
        if head is not None:
            spelling = head.term.key if head.strength == GENERAL else head.term.spelling
            spellings.setdefault(head.term.key, Counter())[spelling] += weight
            tails.setdefault(head.key, Counter())[head.tail] += weight
            form = (head.link, head.modifier.spelling if head.modifier else "")
            compounds.setdefault(head.key, Counter())[form] += weight
    least = max(_FEWEST_WORDINGS, round(sum(weights) ** 0.5 / 4))
    labels = {}
    for key, forms in compounds.items():
        label = _commonest(spellings[key[0]])
        if key[1] is not None and (forms.total() >= least or key in pinned):
            link, modifier = max(forms, key=lambda form: (forms[form], form))
            tail = _commonest(tails[key])
            tail = tail if tails[key][tail] >= 0.8 * forms.total() else ""
            label = (
                f"{modifier} {label}" if language == "en" else _joined(label, link, modifier, tail)
            )
        labels[key] = label[:1].upper() + label[1:]
    return labels


def _completed(head: _Head, parsed: Parsed, labels: dict[tuple[str, str | None], str]) -> _Head:
    """In "filter blocked, coolant alarm", the filter is the coolant filter, if the log has one."""
    if head.modifier is None and head.strength != GENERAL:
        bare = labels[head.key]
        for term in chain.from_iterable(phrase.terms for phrase in parsed.phrases):
            if (
                term.use in ("system", "fluid")
                and labels.get((head.term.key, term.key), bare) != bare
            ):
                return replace(head, modifier=term)
    return head


def _commonest(spellings: Counter[str]) -> str:
    return max(spellings, key=lambda spelling: (spellings[spelling], spelling))


def _joined(*words: str) -> str:
    text = " ".join(filter(None, words))
    return text.replace(" d ", " d'").replace(" l ", " l'")


def _meaning(
    parsed: Parsed, head: _Head | None, labels: dict[tuple[str, str | None], str]
) -> Meaning:
    return Meaning(
        component=labels[head.key] if head else None,
        strength=head.strength if head else NONE,
        kind=head.term.kind if head else None,
        mode=max(
            parsed.modes or parsed.mended,
            key=lambda mode: _VAGUE_MODES.get(mode, NAMED),
            default=None,
        ),
        action="replace" if "replace" in parsed.actions else next(iter(parsed.actions), None),
        position=" ".join(sorted(set(parsed.positions))) or None,
        periodic=parsed.periodic,
    )
