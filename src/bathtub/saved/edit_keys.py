"""The keys under which edits to FMECA rows and to tasks are stored.

A key is a hash of the labels of a row, so the key stays the same when ranks and figures change.
When a label changes, `Naming.attach` finds the row that an edit now belongs to. The edit of a task
finds its task by the rules of `same_job`.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from bathtub.decisions.fmeca.fmeca_draft import match_key

Row = TypeVar("Row")

ADDED = "added-"
"""The start of the key of a row or a task that the user added by hand."""

PRESENT = "present-"
"""The start of the key of an edit to a task of the plant's present plan. The task's id follows."""

HASH_LENGTH = 12
"""The hexadecimal digits of a key's hash. Stored keys have this length, so it cannot change."""

Identity = tuple[str | None, ...]
"""The labels that tell one row from another. The first label names the machine or its family."""

_Comparable = tuple[tuple[str, ...], ...]
"""An identity in which each label is reduced to its main words."""


def hash_of(identity: Identity) -> str:
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:HASH_LENGTH]


def by_key(rows: Iterable[Row], identity_of: Callable[[Row], Identity]) -> dict[str, Row]:
    """Return the rows by key, in the same order.

    A key is the hash of the row's identity, then 1 for the first row with that hash, 2 for the
    second row with that hash, and so on.
    """
    repeats: Counter[str] = Counter()
    keyed = {}
    for row in rows:
        row_hash = hash_of(identity_of(row))
        repeats[row_hash] += 1
        keyed[f"{row_hash}{repeats[row_hash]}"] = row
    return keyed


@dataclass(frozen=True, slots=True)
class Naming:
    """The ways in which the labels of a study can change after an edit was stored.

    `renamed` maps each label that the user merged to its new label. A log with no machine column
    has one machine, which takes the name of the file: `named_after` is that name, or else None.
    """

    renamed: Mapping[str, str]
    named_after: str | None

    def lasting(self, label: str | None) -> str:
        """Return the label, or "" if it is only the file's name, which changes with each export."""
        return "" if label is None or label == self.named_after else label

    def comparable(self) -> Callable[[str | None], tuple[str, ...]]:
        """Return a function that gives the main words of a label, as that label is now written."""
        new_labels = {match_key(old): match_key(new) for old, new in self.renamed.items()}

        def words_of(label: str | None) -> tuple[str, ...]:
            words = match_key(self.lasting(label))
            return new_labels.get(words, words)

        return words_of

    def attach(
        self, rows: Mapping[str, Identity], edited: Mapping[str, Identity]
    ) -> dict[str, str]:
        """Map the key of each row to the key under which the edit of that row is stored.

        `rows` holds the identity of each row today. `edited` holds the identity that each edited
        row had when it was edited. A row maps to its own key, unless it takes over a stray edit:
        an edit whose key no row has any more.
        """
        edit_keys = {key: key for key in rows}
        strays = [key for key in edited if key not in rows and not key.startswith(ADDED)]
        if not strays:
            return edit_keys
        words_of = self.comparable()

        def comparable(identity: Identity) -> _Comparable:
            return tuple(map(words_of, identity))

        all_rows = {key: comparable(identity) for key, identity in rows.items()}
        machines = {machine for machine, *_ in all_rows.values()}
        free_rows = {key: labels for key, labels in all_rows.items() if key not in edited}
        for edit_key in strays:
            if row_key := _matching_row(comparable(edited[edit_key]), free_rows, machines):
                edit_keys[row_key] = edit_key
                del free_rows[row_key]
        return edit_keys


def _matching_row(
    wanted: _Comparable, rows: Mapping[str, _Comparable], machines: set[tuple[str, ...]]
) -> str | None:
    """Return the key of the first row that has the `wanted` labels, or None.

    A family changes its name when it gains a member. So if the wanted machine is no longer among
    the study's `machines`, the other labels decide, provided that only one row has those labels.
    """
    if wanted[0] in machines:
        return next((key for key, labels in rows.items() if labels == wanted), None)
    matches = [key for key, labels in rows.items() if labels[1:] == wanted[1:]]
    return matches.pop() if len(matches) == 1 else None
