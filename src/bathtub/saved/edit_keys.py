"""Names for rows and tasks, and finding an edit's row once the log has moved on."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bathtub.decisions.fmeca.fmeca_draft import match_key

ADDED = "added-"
Identity = tuple[str | None, ...]
"""The machines come first."""


def digest(identity: Identity) -> str:
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:12]


def keys_of(identities: Iterable[Identity]) -> list[str]:
    """A short name for each row, which stays the same when ranks change."""
    seen: Counter[str] = Counter()
    keys = []
    for own in map(digest, identities):
        seen[own] += 1
        keys.append(f"{own}{seen[own]}")
    return keys


@dataclass(frozen=True, slots=True)
class Naming:
    """`renamed` are the merged labels. A lone machine is `named_after` its file, which changes."""

    renamed: Mapping[str, str]
    named_after: str | None

    def lasting(self, label: str | None) -> str:
        return "" if label in (None, self.named_after) else label or ""

    def attach(
        self, rows: Mapping[str, Identity], edited: Mapping[str, Identity]
    ) -> dict[str, str]:
        """For each row, the key that its edit has, or would have."""
        renamed = {match_key(old): match_key(new) for old, new in self.renamed.items()}

        def same(identity: Identity) -> tuple[tuple[str, ...], ...]:
            labels = (match_key(self.lasting(label)) for label in identity)
            return tuple(renamed.get(label, label) for label in labels)

        keys = {key: key for key in rows}
        astray = {
            key: same(own)
            for key, own in edited.items()
            if key not in rows and not key.startswith(ADDED)
        }
        free = {key: same(own) for key, own in rows.items() if key not in edited} if astray else {}
        machines = {same(own[:1])[0] for own in rows.values()} if astray else set()
        for key, wanted in astray.items():
            # A family changes its name when it gains a member.
            start = 0 if wanted[0] in machines else 1
            found = [row for row, own in free.items() if own[start:] == wanted[start:]]
            if found and (start == 0 or len(found) == 1):
                keys[found[0]] = key
                del free[found[0]]
        return keys
