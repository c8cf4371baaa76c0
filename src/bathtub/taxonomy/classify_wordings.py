"""Find the component, the failure mode and the action in each wording of a log.

The wordings are read together, because the log as a whole shows which unknown words are the
plant's own components, and which compounds ("slew motor") are frequent enough to be a label.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

import polars as pl

from bathtub.taxonomy.lexicon import Term, lexicon, stem_of
from bathtub.taxonomy.log_vocabulary import Vocabulary, language_of, tokens_of
from bathtub.taxonomy.phrases import NounPhrase, Parsed, parse

# The strength of a component: how precisely a wording names it. The strongest one is chosen.
NONE, GENERAL, LEARNT, NAMED = range(4)
"""No component; only a system or a fluid; a noun learnt from the log; a part in the lexicon."""

# These modes say little, so a more precise mode in the same wording is preferred.
_VAGUE_MODES = ("damage", "not_working")
_VAGUEST_MODE = "fault"

# The limits on learning a noun are judgements. They separate the plant's parts from the names of
# people and places, which are seldom said to be replaced or broken.
_FEWEST_TIMES_ACTED_ON = 2
_LEAST_SHARE_ACTED_ON = 0.25
_SHORTEST_LEARNT_NOUN = 4  # shorter words are mostly codes and initials
# A word in more than this share of the wordings is boilerplate, such as the heading of a form.
# In a small log a real part can reach that share, so a few uses are always allowed.
_BOILERPLATE_SHARE = 0.3
_USES_NEVER_BOILERPLATE = 20
# Endings of verbs, adverbs and abstract nouns, which are not learnt as components.
_NOT_A_PART_ENDINGS = {
    "en": ("ed", "ing", "ly", "tion", "sion", "ment", "ness", "ful", "ous", "ive", "able", "ity"),
    "fr": ("é", "ée", "er", "ir", "ment", "tion", "sion", "age", "ant", "able", "if", "ive", "ité"),
    "es": ("ado", "ada", "ido", "ar", "ir", "ndo", "mente", "cion", "sion", "ión", "miento", "dad"),
    "pt": ("ado", "ada", "ido", "ar", "ir", "ndo", "ou", "mente", "ção", "cao", "mento", "dade"),
}

# A compound needs enough rows to be a label of its own, or a log would split into many tiny groups.
# The number is a judgement, and grows with the square root of the log: 3 of 100 rows, 25 of 10,000.
_FEWEST_COMPOUND_ROWS = 3
_COMPOUND_ROWS_PER_ROOT = 0.25
# A third word joins a label only if nearly all the rows of the compound have that word.
_LEAST_SHARE_WITH_THIRD_WORD = 0.8

_ComponentKey = tuple[str, str | None]
"""The key of a component's main noun, and the key of its modifier if it has one."""
_Spelling = TypeVar("_Spelling", str, tuple[str, str])


@dataclass(frozen=True, slots=True)
class Meaning:
    """What one wording says. A field is None where the wording does not say it.

    `component` is a label for users, and `kind` is its kind in the task library. `strength` says
    how precisely the component is named, from `NONE` to `NAMED`. `mode` and `action` are keys of
    the lexicon. `periodic` says that the wording has a word such as "weekly".
    """

    component: str | None = None
    strength: int = NONE
    kind: str | None = None
    mode: str | None = None
    action: str | None = None
    position: str | None = None
    periodic: bool = False

    @property
    def is_upkeep(self) -> bool:
        """Whether the wording tells of a check, a service or periodic work, and of no fault."""
        return self.mode is None and (self.action in ("inspect", "tend") or self.periodic)


@dataclass(frozen=True, slots=True)
class _Component:
    """A component as one wording names it: in "slew motor", "slew" modifies the noun "motor"."""

    strength: int
    noun: Term
    modifier: Term | None = None
    link: str = ""  # the small words before the modifier: the "de" of "moteur de rotation"
    third_word: str = ""  # the "peigne" of "plaque porte peigne"

    @property
    def key(self) -> _ComponentKey:
        return self.noun.key, self.modifier.key if self.modifier else None


def read_wordings(
    texts: pl.Series,
    rows: Sequence[int] | None = None,
    machines: Iterable[str] = (),
    kept_whole: Sequence[str] = (),
    language: str | None = None,
) -> tuple[list[Meaning], str]:
    """Return the meaning of each of the `texts`, and their language.

    `rows` says how many rows of the log have each text; the default is one. A word in the name of
    one of the `machines` is never learnt as a component. A compound among the labels `kept_whole`
    keeps its modifier, however rare it is. `language` is guessed unless it is given.
    """
    wordings = tokens_of(pl.concat([texts, pl.Series(kept_whole, dtype=pl.String)]))
    word_counts = Counter(chain.from_iterable(wordings))
    language = language or language_of(word_counts)
    vocabulary = Vocabulary(word_counts, lexicon(language))

    # Many wordings differ only by a tag or a number, so each distinct one is parsed only once.
    distinct: dict[tuple[str, ...], int] = {}
    codes = [distinct.setdefault(tuple(words), len(distinct)) for words in wordings]
    text_codes, kept_whole_codes = codes[: len(texts)], codes[len(texts) :]
    parsed = [
        parse(vocabulary.terms(vocabulary.stems(words)), lexicon(language)) for words in distinct
    ]
    row_counts = [0] * len(distinct)
    for index, code in enumerate(text_codes):
        row_counts[code] += rows[index] if rows else 1

    plant_nouns = _plant_nouns(parsed, language, machines)
    components = [_best_component(wording, plant_nouns) for wording in parsed]
    whole_keys = {component.key for code in kept_whole_codes if (component := components[code])}
    labels = _component_labels(components, row_counts, whole_keys, language)
    meanings = [_meaning(wording, components[code], labels) for code, wording in enumerate(parsed)]
    return [meanings[code] for code in text_codes], language


def _plant_nouns(wordings: Sequence[Parsed], language: str, machines: Iterable[str]) -> set[str]:
    """Return the stems of the plant's own parts, which the lexicon lacks.

    Such a word is often the main noun beside a repair or a physical fault: "replace snorkel".
    """
    uses: Counter[str] = Counter()
    times_acted_on: Counter[str] = Counter()
    for phrase in chain.from_iterable(wording.phrases for wording in wordings):
        for index, term in enumerate(phrase.terms):
            if term.use == "unknown" and not term.spelling.endswith(_NOT_A_PART_ENDINGS[language]):
                uses[term.key] += 1
                if index == 0 and phrase.acted_on:
                    times_acted_on[term.key] += 1
    machine_words = chain.from_iterable(tokens_of(pl.Series(list(machines), dtype=pl.String)))
    machine_stems = {stem_of(word, language) for word in machine_words}
    most_uses = max(_BOILERPLATE_SHARE * len(wordings), _USES_NEVER_BOILERPLATE)
    return {
        noun
        for noun, times in times_acted_on.items()
        if times >= max(_FEWEST_TIMES_ACTED_ON, _LEAST_SHARE_ACTED_ON * uses[noun])
        and uses[noun] <= most_uses
        and len(noun) >= _SHORTEST_LEARNT_NOUN
        and noun not in machine_stems
    }


def _best_component(wording: Parsed, plant_nouns: Collection[str]) -> _Component | None:
    """Return the strongest component of a wording, or the first of several that are as strong.

    A phrase with an unknown word, in a clause where nothing happens, is often only a place:
    "Smith conveyor: bearing worn". Such phrases are taken last.
    """

    def may_be_a_place(phrase: NounPhrase) -> bool:
        has_unknown_word = any(term.use == "unknown" for term in phrase.terms)
        return has_unknown_word and phrase.clause not in wording.eventful_clauses

    phrases = sorted(wording.phrases, key=may_be_a_place)
    components = filter(None, (_component_in(phrase, plant_nouns) for phrase in phrases))
    return max(components, key=lambda component: component.strength, default=None)


def _component_in(phrase: NounPhrase, plant_nouns: Collection[str]) -> _Component | None:
    """Return the first part or plant noun of a phrase, or else its first system or fluid."""
    for index, term in enumerate(phrase.terms):
        if term.use == "part" or (term.use == "unknown" and term.key in plant_nouns):
            has_known_part = any(other.use == "part" for other in phrase.terms)
            return _with_modifier(phrase, index, NAMED if has_known_part else LEARNT)
    for term in phrase.terms:
        if term.use in ("system", "fluid"):
            return _Component(GENERAL, term)
    return None


def _with_modifier(phrase: NounPhrase, index: int, strength: int) -> _Component:
    """Return the component whose main noun is at `index`. The next noun, if any, modifies it."""
    noun, *next_nouns = phrase.terms[index:]
    if not next_nouns or not _can_modify(next_nouns[0]):
        return _Component(strength, noun)
    modifier, *later_nouns = next_nouns
    link, *later_links = phrase.links[index + 1 :]
    has_third_word = later_nouns and not link and not later_links[0]
    third_word = later_nouns[0].spelling if has_third_word else ""
    return _Component(strength, noun, modifier, link, third_word)


def _can_modify(term: Term) -> bool:
    """Say whether a word can tell which part is meant, as "unit" and "scuffed" cannot."""
    is_participle = term.use == "unknown" and term.spelling.endswith("ed")
    return term.use != "vague" and not is_participle


def _component_labels(
    components: Sequence[_Component | None],
    row_counts: Sequence[int],
    whole_keys: Collection[_ComponentKey],
    language: str,
) -> dict[_ComponentKey, str]:
    """Return the label of each component, spelled as most rows spell it.

    `components` and `row_counts` have an item for each wording. A rare compound takes the label of
    its main noun, unless it is among `whole_keys`.
    """
    noun_spellings: dict[str, Counter[str]] = defaultdict(Counter)
    modifier_spellings: dict[_ComponentKey, Counter[tuple[str, str]]] = defaultdict(Counter)
    third_words: dict[_ComponentKey, Counter[str]] = defaultdict(Counter)
    for component, rows in zip(components, row_counts, strict=True):
        if component is None:
            continue
        noun, modifier = component.noun, component.modifier
        # A system goes by its full name: "hydraulic" gives "hydraulic system".
        spelling = noun.key if component.strength == GENERAL else noun.spelling
        noun_spellings[noun.key][spelling] += rows
        third_words[component.key][component.third_word] += rows
        if modifier is not None:
            modifier_spellings[component.key][component.link, modifier.spelling] += rows

    rows_for_this_log = round(_COMPOUND_ROWS_PER_ROOT * math.sqrt(sum(row_counts)))
    fewest_rows = max(_FEWEST_COMPOUND_ROWS, rows_for_this_log)
    labels = {}
    for key in third_words:
        noun_key, _ = key
        label = _commonest(noun_spellings[noun_key])
        spellings = modifier_spellings[key]
        if spellings and (spellings.total() >= fewest_rows or key in whole_keys):
            label = _compound_label(label, spellings, third_words[key], language)
        labels[key] = label[:1].upper() + label[1:]
    return labels


def _compound_label(
    noun: str, modifiers: Counter[tuple[str, str]], third_words: Counter[str], language: str
) -> str:
    """Return "slew motor" or "pompe d'huile", in the word order of the language.

    `modifiers` counts the rows of each (link, modifier), and `third_words` those of each word that
    follows the modifier, with "" for none.
    """
    link, modifier = _commonest(modifiers)
    if language == "en":
        return f"{modifier} {noun}"
    words = [noun, link, modifier]
    third_word = _commonest(third_words)
    if third_words[third_word] >= _LEAST_SHARE_WITH_THIRD_WORD * third_words.total():
        words.append(third_word)
    return " ".join(filter(None, words)).replace(" d ", " d'").replace(" l ", " l'")


def _commonest(row_counts: Counter[_Spelling]) -> _Spelling:
    """Return the spelling with the most rows. In a tie, the last in the alphabet wins."""
    return max(row_counts, key=lambda spelling: (row_counts[spelling], spelling))


def _meaning(
    wording: Parsed, component: _Component | None, labels: Mapping[_ComponentKey, str]
) -> Meaning:
    """Return a wording's meaning: its most precise mode, and a replacement before other actions."""
    first_action = next(iter(wording.actions), None)
    return Meaning(
        component=_label_in(wording, component, labels) if component else None,
        strength=component.strength if component else NONE,
        kind=component.noun.kind if component else None,
        mode=min(wording.modes or wording.mended_modes, key=_vagueness, default=None),
        action="replace" if "replace" in wording.actions else first_action,
        position=" ".join(sorted(set(wording.positions))) or None,
        periodic=wording.periodic,
    )


def _vagueness(mode: str) -> tuple[bool, bool]:
    """Return a key that sorts the precise modes first, then the vague ones, then the vaguest."""
    return mode == _VAGUEST_MODE, mode in _VAGUE_MODES


def _label_in(wording: Parsed, component: _Component, labels: Mapping[_ComponentKey, str]) -> str:
    """Return a component's label. A part with no modifier may take one from the whole wording.

    In "filter blocked, coolant alarm", the label is "Coolant filter" if the log has that label.
    """
    plain_label = labels[component.key]
    if component.modifier is not None or component.strength == GENERAL:
        return plain_label
    for term in chain.from_iterable(phrase.terms for phrase in wording.phrases):
        if term.use in ("system", "fluid"):
            label = labels.get((component.noun.key, term.key), plain_label)
            if label != plain_label:
                return label
    return plain_label
