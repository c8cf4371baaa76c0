"""Finding the component of the log that a listed task is for."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from bathtub.decisions.present.judged_task import MatchState
from bathtub.decisions.present.listed_task import ListedTask
from bathtub.decisions.present.machine_match import name_key
from bathtub.taxonomy.lexicon import Term
from bathtub.taxonomy.library import OTHER
from bathtub.taxonomy.parsed_log import parse_log
from bathtub.taxonomy.phrases import Parsed
from bathtub.taxonomy.task_wordings import RENEWING_WORK, objects_in, work_in

# How well a task fits a label, from the worst to the best.
_NO_FIT, _SAME_KIND, _SAME_NOUN, _SAME_NAME = range(4)
# A CMMS puts its own number before a label, as in "03-Spindle". "2-way valve" has none.
_LEADING_CODE = re.compile(r"^\d[\d.]*(?:\s*[-–_.:]\s*(?=[^\W\d_a-z])|\s+[-–:]\s+)")


class ComponentMatch(NamedTuple):
    """A label of the log. `is_whole` is false if the task is for only a piece of that component."""

    state: MatchState
    component: str | None = None
    is_whole: bool = False


NO_COMPONENT = ComponentMatch("unmatched")


class _Names(NamedTuple):
    """The things that a text names. Each of the `phrases` has its main noun first."""

    phrases: list[list[Term]]
    keys: frozenset[str]
    marks: frozenset[str]  # the numbers and the positions, which tell like parts apart
    tells_of_a_fault: bool


def _names_in(text: str, parsed: Parsed) -> _Names:
    phrases = [[term for term in phrase.terms if term.use != "vague"] for phrase in parsed.phrases]
    keys = frozenset(term.key for terms in phrases for term in terms)
    key = name_key(text)
    last_letter = (word for word in key[-1:] if len(word) == 1)
    marks = frozenset([*filter(str.isdigit, key), *last_letter, *parsed.positions])
    return _Names([terms for terms in phrases if terms], keys, marks, bool(parsed.modes))


def _parse(texts: Iterable[str]) -> tuple[dict[str, _Names], str]:
    """Return what each text names, and the language of the texts."""
    distinct = sorted({"", *texts})
    log = parse_log(pl.Series(distinct, dtype=pl.String))
    parsed = (log.wordings[code] for code in log.codes)
    return dict(zip(distinct, map(_names_in, distinct, parsed), strict=True)), log.language


def _without_codes(labels: Sequence[str]) -> dict[tuple[str, ...], str]:
    """Return, by the key of each label, its name with no code, unless another has that name."""
    names = {name_key(label): _LEADING_CODE.sub("", label) for label in labels}
    counts = Counter(map(name_key, names.values()))
    return {
        key: name
        for key, name in names.items()
        if name_key(name) != key and counts[name_key(name)] == 1
    }


class ComponentFinder:
    """Compares the tasks of a list with the labels of a log.

    The labels are read with the list's own words, so that both have the same plurals and synonyms.
    They are also read alone, for a log in another language than the list.
    """

    def __init__(self, tasks: Sequence[ListedTask], labels: Sequence[str]) -> None:
        self._objects = {task.text: objects_in(task.text) for task in tasks}
        columns = (name or "" for task in tasks for name in (task.asset, task.component))
        # The whole wordings are among the texts because their verbs show the language.
        texts = sorted({"", *self._objects, *self._objects.values(), *columns})
        log = parse_log(pl.Series(texts, dtype=pl.String))
        self._names = dict(
            zip(texts, map(_names_in, texts, (log.wordings[c] for c in log.codes)), strict=True)
        )
        self._words = {text: name_key(text) for text in [*texts, *labels]}
        # The list may write a label with its code too.
        uncoded = _without_codes(labels)
        names = {label: label for label in labels}
        names |= {text: uncoded[key] for text, key in self._words.items() if key in uncoded}
        parsed = log.parse_names(list(names.values()))
        self._names |= dict(zip(names, map(_names_in, names.values(), parsed), strict=True))
        self._words |= {text: name_key(name) for text, name in names.items()}
        names_alone, language = _parse(labels)
        self._foreign_kinds = {
            label: names.phrases[0][0].kind
            for label, names in names_alone.items()
            if language != log.language and names.phrases
        }

    def proposed_for(self, task: ListedTask, labels: Sequence[str]) -> ComponentMatch:
        """Return the label that fits the task best. Of equals, the first of `labels` wins."""
        fits = {label: self._fit(task, label) for label in labels}
        best = max(fits, key=fits.__getitem__, default=None)
        if best is None or fits[best][0] == _NO_FIT:
            return NO_COMPONENT
        fit, is_whole = fits[best]
        nouns = self._names[best].keys
        has_rival = any(
            fits[label] == fits[best] and self._names[label].keys == nouns
            for label in labels
            if self._words[label] != self._words[best]
        )
        state: MatchState = "sure" if fit == _SAME_NAME and not has_rival else "unsure"
        return ComponentMatch(state, best, is_whole and self._has_one_object(task))

    def stated(self, task: ListedTask, label: str) -> ComponentMatch:
        """Return the match that the user states. A seal that is matched to a pump is a piece."""
        nouns = [
            phrases[0][0]
            for phrases in (self._phrases_of(task), self._names[label].phrases)
            if phrases
        ]
        kinds = [noun.kind for noun in nouns if noun.use in ("part", "fluid")]
        return ComponentMatch("stated", label, len(set(kinds)) <= 1 and self._has_one_object(task))

    def _has_one_object(self, task: ListedTask) -> bool:
        """Say whether the task is no exchange of several things, which one life cannot time."""
        work, is_single = work_in(task.text)
        if work not in RENEWING_WORK:
            return True
        return is_single and len(self._phrases_of(task)) <= 1

    def names_nothing(self, task: ListedTask) -> bool:
        """Say whether the task names no part, and so is for its whole machine."""
        return not task.component and not self._phrases_of(task)

    def _phrases_of(self, task: ListedTask) -> list[list[Term]]:
        """Return the things that the task's wording names, other than its machine."""
        machine = self._names[task.asset or ""].keys
        phrases = self._names[self._objects[task.text]].phrases
        return [terms for terms in phrases if not {term.key for term in terms} <= machine]

    def _fit(self, task: ListedTask, label: str) -> tuple[int, bool]:
        """Return how well the task fits the label, and whether it is for the whole component."""
        objects = self._objects[task.text]
        text, column = self._names[objects], self._names[task.component or ""]
        machine, wanted = self._names[task.asset or ""], self._names[label]
        phrases = self._phrases_of(task)
        if self._words[label] and self._words[label] == self._words[task.component or ""]:
            known_keys = wanted.keys | machine.keys
            return _SAME_NAME, all(term.key in known_keys for terms in phrases for term in terms)
        is_narrowed = not column.keys <= wanted.keys | machine.keys
        if self._words[label] and self._words[label] == self._words[objects] and not is_narrowed:
            return _SAME_NAME, True
        if not wanted.phrases:
            return _NO_FIT, False
        same_marks = (text.marks | column.marks) - machine.marks == wanted.marks - machine.marks
        can_be_sure = same_marks and not wanted.tells_of_a_fault
        fits = [(_NO_FIT, False)]
        for terms in phrases:
            fit, is_whole = self._fit_of(terms, label, machine.keys, column.keys)
            is_sure = can_be_sure and not is_narrowed
            fits.append((fit if is_sure else min(fit, _SAME_NOUN), is_whole))
        for terms in column.phrases:
            fit, is_whole = self._fit_of(terms, label, machine.keys, frozenset())
            is_whole &= all(term.key in wanted.keys for named in phrases for term in named)
            fits.append((fit if can_be_sure else min(fit, _SAME_NOUN), is_whole))
        return max(fits)

    def _fit_of(
        self, terms: Sequence[Term], label: str, machine: frozenset[str], column: frozenset[str]
    ) -> tuple[int, bool]:
        """Return the fit of one phrase. "Pump seal" is a whole "seal", and a piece of a "pump"."""
        wanted = self._names[label]
        noun, kind = wanted.phrases[0][0], self._foreign_kinds.get(label)
        fits = [(_NO_FIT, False)]
        for place, term in enumerate(terms):
            if term.key == noun.key and term.use != "qualifier":
                keys = {other.key for other in terms[place:]} | column
                is_same = keys - machine == wanted.keys - machine
                # "Slew motor" and "travel motor" are two parts, but "motor" may be either.
                if keys - machine <= wanted.keys or wanted.keys <= keys | machine:
                    fits.append((_SAME_NAME if is_same else _SAME_NOUN, place == 0))
            elif term.kind == kind and kind not in (None, OTHER) and term.key not in machine:
                fits.append((_SAME_KIND, place == 0))
        return max(fits)
