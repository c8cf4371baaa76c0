"""Finding the machines of the log that a task list means by a name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.present.judged_task import MatchState
from bathtub.tables.cells.text import words

_Key = tuple[str, ...]
_BETWEEN_NAMES = re.compile(r"\s*(?:[,;+&\n]|\s/\s|\band\b|\bet\b)\s*")
_LETTERS_OR_DIGITS = re.compile(r"\d+|\D+")
# "Pumps 1 to 4" and "pumps 1, 2 and 5" give the name once, and then only numbers.
_NAME_AND_NUMBERS = re.compile(
    r"(\D+?)\s*(\d{1,4}(?:\s*(?:[-–,&+]|to|à|and|et)\s*\d{1,4})+)", re.IGNORECASE
)
_NUMBER_OR_RANGE = re.compile(r"(\d+)(?:\s*([-–]|to|à)\s*(\d+))?", re.IGNORECASE)
# These words only say that every machine of the kind is meant.
_EVERY = frozenset(match_key("all each every tous toutes chaque"))


class MachineMatch(NamedTuple):
    """The machines that a name stands for. `asset` is their family, or the one machine."""

    state: MatchState
    asset: str | None = None
    assets: tuple[str, ...] = ()
    families: tuple[str, ...] = ()


NO_MACHINE = MachineMatch("unmatched")


def name_key(name: str) -> _Key:
    """Return the words and numbers of a name, so that "Pumps" is "pump" and "P-01" is "P1"."""
    # The last word of "Pump A" is no article.
    last_letter = [word for word in words(name)[-1:] if len(word) == 1 and not match_key(word)]
    main_words = (*match_key(name), *last_letter)
    pieces = (piece for word in main_words for piece in _LETTERS_OR_DIGITS.findall(word))
    return tuple(piece.lstrip("0") or "0" for piece in pieces if piece not in _EVERY)


def _numbers(key: _Key) -> set[str]:
    return {word for word in key if word.isdigit()}


@dataclass(frozen=True)
class Machines:
    """The machines in service, by family. A family has none listed if the data name none."""

    by_family: Mapping[str, Sequence[str]]

    @cached_property
    def by_name(self) -> dict[str, MachineMatch]:
        """What each name of a family or of a machine stands for."""
        known = {}
        for family, members in self.by_family.items():
            name = members[0] if len(members) == 1 else family
            known[family] = MachineMatch("sure", name, tuple(members), (family,))
        for family, members in self.by_family.items():
            for name in members:
                known.setdefault(name, MachineMatch("sure", name, (name,), (family,)))
        return known

    @cached_property
    def _by_key(self) -> dict[_Key, list[MachineMatch]]:
        known: dict[_Key, list[MachineMatch]] = {}
        for name, match in self.by_name.items():
            if match not in known.setdefault(name_key(name), []):
                known[name_key(name)].append(match)
        return known

    def named(self, name: str) -> MachineMatch | None:
        """Return the machines that surely have this name, or these names between commas."""
        if match := self._one_named(name):
            return match
        parts = [self._one_named(part) for part in _BETWEEN_NAMES.split(name) if part]
        matches = [match for match in parts if match]
        return _joined("sure", name, matches) if matches and all(parts) else None

    def name_of(self, assets: Sequence[str], families: Sequence[str]) -> str:
        """Return a text that `named` reads as these machines: their families, if whole."""
        members = [name for family in families for name in self.by_family.get(family, ())]
        return ", ".join(families if len(assets) == len(members) > len(families) else assets)

    def _one_named(self, name: str) -> MachineMatch | None:
        alike = self._by_key.get(name_key(name), []) if name_key(name) else []
        return self.by_name.get(name) or (alike[0] if len(alike) == 1 else None)

    def proposed_for(self, name: str | None, is_only_name: bool) -> MachineMatch:
        """Return the machines that a task list most likely means by `name`.

        `is_only_name` says that the whole list is about this one machine or family.
        """
        if name and (match := self.named(name) or self._numbered(name) or self._resembling(name)):
            return match
        if len(self.by_family) != 1 or (name and not is_only_name):
            return NO_MACHINE
        [family] = self.by_family
        match = self.by_name[family]
        if not name:
            return match if len(match.assets) <= 1 else match._replace(state="unsure")
        # Another number is another machine. A log that names no machine may be about any.
        return (
            NO_MACHINE
            if _numbers(name_key(name)) and match.assets
            else match._replace(state="unsure")
        )

    def _numbered(self, name: str) -> MachineMatch | None:
        """Return the machines of a name that is followed by several numbers, or by a range.

        The match is unsure if the log lacks one of them, or if a dash may be part of one name.
        """
        if (parts := _NAME_AND_NUMBERS.fullmatch(name.strip())) is None:
            return None
        ranges = _NUMBER_OR_RANGE.findall(parts[2])
        numbers = [n for low, _, high in ranges for n in range(int(low), int(high or low) + 1)]
        matches = [match for n in numbers if (match := self._one_named(f"{parts[1]} {n}"))]
        is_plural = parts[1].strip().lower().endswith(("s", "x"))
        has_dash = any(sign in ("-", "–") for _, sign, _ in ranges)
        is_sure = len(matches) == len(numbers) and (is_plural or not has_dash)
        return _joined("sure" if is_sure else "unsure", name, matches) if matches else None

    def _resembling(self, name: str) -> MachineMatch | None:
        """Return, as unsure, the known machines of a list, or those with a like name."""
        parts = [self._one_named(part) for part in _BETWEEN_NAMES.split(name)]
        if listed := [match for match in parts if match]:
            return _joined("unsure", name, listed)
        key = name_key(name)
        wanted = set(key)
        if not wanted - _numbers(key):
            return None
        within_name = [
            other
            for other in self._by_key
            if set(other) <= wanted
            and _numbers(other) == _numbers(key)
            and set(other) - _numbers(key)
        ]
        keys = [other for other in self._by_key if wanted <= set(other)]
        keys = keys or sorted(within_name, key=len)[-1:]
        matches = [match for other in keys for match in self._by_key[other]]
        return _joined("unsure", name, matches) if matches else None


def _joined(state: MatchState, name: str, matches: Sequence[MachineMatch]) -> MachineMatch:
    """Return one match for all the machines of several, under `name` if no other name fits."""
    assets = tuple(dict.fromkeys(asset for match in matches for asset in match.assets))
    families = tuple(dict.fromkeys(family for match in matches for family in match.families))
    whole = [match for match in matches if set(match.assets) == set(assets)]
    asset = whole[0].asset if whole else families[0] if len(families) == 1 else name
    return MachineMatch(state, asset, assets, families)
