"""Storing the large fields of a revision as parts, which the revisions of a study share.

A part is compressed JSON under the hash of that JSON. It holds a field's whole `value`, or some
`entries` of a dictionary, or the hashes of further `parts`. A long dictionary is so cut into a
tree, and a new entry adds only one leaf and the branches above it.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from bathtub.saved.contents import record_types
from bathtub.tables import stored_files

# A field with less JSON than this stays in its revision, where it costs less than a part would.
_SMALLEST_PART = 300
# The mean number of entries in a leaf, and of parts in a branch. A larger number makes each
# revision larger, and a smaller one makes more parts to read.
_MEAN_WIDTH = 16
# With 128 bits, no two parts of a study will ever have the same hash.
_HASH_DIGITS = 32
# Enough for the records of a study with a hundred thousand ticks.
_PARTS_IN_MEMORY = 8192


class DamagedPartError(Exception):
    """A part is missing from the database, or its bytes have changed."""


def write_parts(
    db: sqlite3.Connection, study: str, tree: Mapping[str, Any]
) -> tuple[dict[str, str], int]:
    """Store the large fields of a tree. Return (the hash of each such field, the bytes added)."""
    parts: dict[str, tuple[str, list[str]]] = {}

    def add(kind: str, value: Any) -> str:
        text = json.dumps({kind: value}, separators=(",", ":"))
        digest = hashlib.sha256(text.encode()).hexdigest()[:_HASH_DIGITS]
        parts[digest] = (text, value if kind == "parts" else [])
        return digest

    roots = {}
    for name, value in tree.items():
        if isinstance(value, dict) and len(value) > _MEAN_WIDTH:
            level = [add("entries", {key: value[key] for key in run}) for run in _runs(value)]
            while len(level) > 1:
                level = [add("parts", run) for run in _runs(level)]
            roots[name] = level[0]
        elif len(json.dumps(value)) >= _SMALLEST_PART:
            roots[name] = add("value", value)

    added_bytes, waiting = 0, list(roots.values())
    while waiting:
        digest = waiting.pop()
        text, children = parts[digest]
        content = zlib.compress(text.encode())
        query = "insert or ignore into parts values (?, ?, ?)"
        # A part that is already stored has all its own parts stored too.
        if db.execute(query, (study, digest, content)).rowcount:
            added_bytes += len(digest) + len(content)
            waiting += children
    return roots, added_bytes


def _runs(keys: Iterable[str]) -> Iterator[list[str]]:
    """Cut the keys into runs, in order. All but the last run have two keys or more.

    A key's own checksum says whether a run ends there, so a change leaves the other runs alone.
    """
    run: list[str] = []
    for key in keys:
        run.append(key)
        if len(run) > 1 and zlib.crc32(key.encode(errors="replace")) % _MEAN_WIDTH == 0:
            yield run
            run = []
    if run:
        yield run


def read_field(db: sqlite3.Connection, study: str, name: str, root: str) -> Any:
    """Return the field that is stored under the hash `root`: its records, or else JSON data."""
    # Records are frozen, so revisions can share them in memory. Other data is read afresh.
    decode = _decoded_records if name in record_types() else _decoded
    query = """select content from json_each(?) as wanted
        left join parts on study = ? and hash = wanted.value order by wanted.key"""
    level = [root]
    while True:
        rows = db.execute(query, (json.dumps(level), study))
        parts = [decode(name, content) for (content,) in rows]
        if "parts" not in parts[0]:
            break
        level = [digest for part in parts for digest in part["parts"]]
    if "value" in parts[0] and name not in record_types():
        return parts[0]["value"]
    entries: dict[str, Any] = {}
    for part in parts:
        entries.update(*part.values())
    return entries


def are_whole(db: sqlite3.Connection) -> bool:
    """Return whether every part can still be unpacked. A database of version 2 has no parts."""
    if not db.execute("select 1 from sqlite_master where name = 'parts'").fetchone():
        return True
    try:
        for (content,) in db.execute("select content from parts"):
            _unpacked(content)
    except DamagedPartError:
        return False
    return True


def _unpacked(content: Any) -> bytes:
    try:
        return zlib.decompress(content)  # This also tests the checksum that zlib stores.
    except (zlib.error, TypeError) as error:
        raise DamagedPartError from error


def _decoded(name: str, content: bytes) -> dict[str, Any]:
    return dict(json.loads(_unpacked(content)))


@lru_cache(_PARTS_IN_MEMORY)
def _decoded_records(name: str, content: bytes) -> dict[str, Any]:
    """Return a part of the field `name`, with its entries as records such as ticks."""
    part = _decoded(name, content)
    if "parts" in part:
        return part
    (entries,) = part.values()
    return {"entries": stored_files.convert(entries, record_types()[name], "", name)}
