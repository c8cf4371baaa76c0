"""The words of one log: its language, its typing slips, and the term that each word stands for."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from bathtub.taxonomy.lexicon import LANGUAGES, Lexicon, Phrase, Term, lexicon, stem_of

BREAK = "."
_SHORTEST_SLIP = 5
_WORDS_FOR_LANGUAGE = 2000
_SEEN_OFTEN = 5
_TELLING = ("part", "mode", "action", "position", "fluid", "system", "qualifier")


def tokens_of(texts: pl.Series) -> list[list[str]]:
    """Words in lower case, with `BREAK` between clauses. A tag such as P-101 is no word."""
    words = (
        texts.str.normalize("NFC")
        .str.to_lowercase()
        .str.replace_all(r"n['’\"`]t\b", "nt")
        .str.replace_all(r"\b\pL{1,4}-?\d\w*|\d+\pL{0,2}\b", " ")
        .str.replace_all(r"[.,;:!?()\[\]|+&~\n]|//|\s[-/]\s", " . ")
        .str.extract_all(r"\pL+|\.")
    )
    return list(words.fill_null([]).to_list())


def language_of(counts: Counter[str]) -> str:
    """The one whose lexicon knows most of the words."""
    common = counts.most_common(_WORDS_FOR_LANGUAGE)

    def known(language: str) -> int:
        find = lexicon(language).find
        return sum(n * min(len(word), 4) for word, n in common if find(stem_of(word, language)))

    return max(LANGUAGES, key=known)


class Vocabulary:
    """Turns a wording into terms. A word that no lexicon knows is a term of use `unknown`."""

    def __init__(self, counts: Counter[str], words: Lexicon) -> None:
        self.lexicon = words
        self._stems = {word: stem_of(word, words.language) for word in counts}
        self._single: dict[str, Term] = {}
        uses: Counter[str] = Counter()
        for word, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
            stem = self._stems[word]
            uses[stem] += count
            if stem not in self._single:
                self._single[stem] = self._term(stem, word)
        slips = self._slips(uses)
        for stem in slips.values():
            self._single.setdefault(stem, self._term(stem, stem))
        self._stems = {word: slips.get(stem, stem) for word, stem in self._stems.items()}
        self._short = {
            short: [stem_of(word, words.language) for word in long]
            for short, long in words.abbreviations.items()
        }
        for stem in (stem for long in self._short.values() for stem in long):
            self._single.setdefault(stem, self._term(stem, stem))
        self._short_starts = {short[0] for short in self._short}
        self._longest: dict[str, int] = {}
        for phrase in words.terms:
            if len(phrase) > self._longest.get(phrase[0], 1):
                self._longest[phrase[0]] = len(phrase)

    def stems(self, words: Sequence[str]) -> list[str]:
        """With slips corrected and abbreviations spelled out."""
        stems = [self._stems[word] for word in words]
        if self._short_starts.isdisjoint(stems):
            return stems
        spelled, at = [], 0
        while at < len(stems):
            size = 2 if tuple(stems[at : at + 2]) in self._short else 1
            spelled += self._short.get(tuple(stems[at : at + size]), [stems[at]])
            at += size
        return spelled

    def terms(self, stems: Sequence[str]) -> list[tuple[Phrase, Term]]:
        """The longest phrase wins."""
        found, at = [], 0
        while at < len(stems):
            phrase: Phrase = (stems[at],)
            term = self._single[stems[at]]
            for size in range(self._longest.get(stems[at], 1), 1, -1):
                if longer := self.lexicon.terms.get(own := tuple(stems[at : at + size])):
                    phrase, term = own, longer
                    break
            found.append((phrase, term))
            at += len(phrase)
        return found

    def _term(self, stem: str, word: str) -> Term:
        if term := self.lexicon.find(stem):
            return term
        return Term("other" if len(stem) < 3 else "unknown", stem, word)

    def _slips(self, uses: Counter[str]) -> dict[str, str]:
        """A rare unknown word, one letter away from a word of the trade or a far commoner one."""
        terms = self.lexicon.terms
        targets = {p[0] for p, term in terms.items() if len(p) == 1 and term.use in _TELLING}
        targets |= {stem for stem, count in uses.items() if count >= _SEEN_OFTEN}
        near = _by_deletion(targets)
        slips = {}
        for stem, count in uses.items():
            if len(stem) < _SHORTEST_SLIP or self._single[stem].use != "unknown":
                continue
            if (single := re.sub(r"(.)\1", r"\1", stem)) != stem and (single,) in terms:
                slips[stem] = single
                continue
            found = {own for form in _deletions(stem) for own in near.get(form, ())}
            # Short words that differ by a letter are often both real: "gland" and "grand".
            sure = len(stem) > _SHORTEST_SLIP + 1
            likely = [
                own
                for own in found
                if own != stem
                and own[0] == stem[0]
                and _one_slip(stem, own)
                and (uses[own] >= 3 * count or (sure and (own,) in terms and count < _SEEN_OFTEN))
            ]
            if likely:
                slips[stem] = max(likely, key=lambda own: (uses[own], own))
        return {stem: slips.get(own, own) for stem, own in slips.items()}


def _deletions(word: str) -> list[str]:
    return [word, *(word[:at] + word[at + 1 :] for at in range(len(word)))]


def _by_deletion(words: Iterable[str]) -> Mapping[str, list[str]]:
    near: dict[str, list[str]] = {}
    for word in words:
        for form in _deletions(word) if len(word) >= _SHORTEST_SLIP - 1 else ():
            near.setdefault(form, []).append(word)
    return near


def _one_slip(typed: str, word: str) -> bool:
    """Of two words that share a deletion: a letter added, dropped, changed or swapped."""
    if len(typed) != len(word):
        return True
    differing = [at for at, pair in enumerate(zip(typed, word, strict=True)) if len(set(pair)) > 1]
    if len(differing) == 1:
        return len(word) > _SHORTEST_SLIP
    return len(differing) == 2 and sorted(typed) == sorted(word)
