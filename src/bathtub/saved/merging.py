"""Merging the changes that two browser tabs made to the same revision."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bathtub.saved.contents import Contents, record_types

Tree = Mapping[str, Any]
"""The contents of a revision, as nested dictionaries."""

_ABSENT: Any = object()
# The news describes one export, so a mix of two versions of the news would be false.
_MERGED_WHOLE = ("news",)


@dataclass(frozen=True, slots=True)
class Difference:
    """One value that differs between two trees. `path` lists the keys that lead to the value.

    `old` is None if the key was added. `new` is None, and `removed` is true, if it was removed.
    """

    path: Sequence[str]
    old: Any
    new: Any
    removed: bool = False


def differences(old: Tree, new: Tree, path: Sequence[str] = ()) -> Iterator[Difference]:
    """Yield each value that differs. Dictionaries are compared key by key, and records whole.

    Lists are compared whole too.
    `path` lists the keys that lead to `old` and `new`, when these are branches of larger trees.
    """
    # A tick or a stop is one statement, and a mix of two versions of it is what nobody typed.
    holds_records = len(path) == 1 and path[0] in record_types()
    for key in dict.fromkeys([*old, *new]):
        old_branch, new_branch = old.get(key, {}), new.get(key, {})
        are_branches = isinstance(old_branch, dict) and isinstance(new_branch, dict)
        if are_branches and key not in _MERGED_WHOLE and not holds_records:
            yield from differences(old_branch, new_branch, (*path, key))
        elif old.get(key, _ABSENT) != new.get(key, _ABSENT):
            yield Difference((*path, key), old.get(key), new.get(key), removed=key not in new)


def without_common_records(old: Contents, new: Contents) -> tuple[Contents, Contents]:
    """Return both contents without the records that they share, to compare them quickly."""

    def trimmed(contents: Contents, other: Contents) -> Contents:
        fields: dict[str, Any] = {}
        for name in record_types():
            others = getattr(other, name)
            fields[name] = {
                key: record
                for key, record in getattr(contents, name).items()
                if record is not others.get(key) and record != others.get(key)
            }
        return replace(contents, **fields)

    return trimmed(old, new), trimmed(new, old)


def applied(tree: Tree, change: Difference) -> dict[str, Any]:
    """Return a copy of the tree with one change made."""
    key, *deeper_keys = change.path
    if deeper_keys:
        branch = applied(tree.get(key) or {}, replace(change, path=deeper_keys))
        return {**tree, key: branch}
    if change.removed:
        return {name: value for name, value in tree.items() if name != key}
    return {**tree, key: change.new}


def merge(base: Tree, mine: Tree, theirs: Tree) -> tuple[Tree, list[Difference]]:
    """Return (the tree with both my changes and their changes to `base`, the clashes).

    A clash is a value that both sides changed, each in its own way. The merged tree keeps their
    value. The clash holds their value as `old` and my value as `new`.
    """
    their_changes = {change.path: change for change in differences(base, theirs)}
    merged, clashes = theirs, []
    for my_change in differences(base, mine):
        their_change = their_changes.get(my_change.path)
        if their_change is None:
            merged = applied(merged, my_change)
        elif their_change.new != my_change.new and not _is_in_original_row(my_change.path):
            clashes.append(replace(my_change, old=their_change.new))
    return merged, clashes


def _is_in_original_row(path: Sequence[str]) -> bool:
    """Say whether a path such as ("scores", key, "of", "severity") leads into an edit's `of`.

    `of` is a copy of the row before the edit. Nobody typed that copy, so it cannot clash.
    """
    return "of" in path[2:3]
