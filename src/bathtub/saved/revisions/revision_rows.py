"""Writing a revision into the database, and reading it back. `study` is the id of saved work."""

import datetime as dt
import json
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents, checked, record_types, tree_of
from bathtub.saved.merging import Difference
from bathtub.saved.revisions.shared_parts import read_field, write_parts
from bathtub.tables import stored_files


@dataclass(frozen=True, slots=True)
class Revision:
    """One saved state of a study or a diagram."""

    number: int
    parent: int | None  # the revision that an undo goes back to
    at: str  # the time of saving, in ISO form
    what: str  # a code for the kind of change, such as "export" or "undo"
    contents: Contents
    clashes: tuple[Difference, ...] = ()  # changes left out, since another tab set the same values


def required_row(db: sqlite3.Connection, query: str, *values: object) -> Any:
    """Return the first row that the query finds. If there is none, refuse as a missing page."""
    row = db.execute(query, values).fetchone()
    if row is None:
        raise Refusal("no-such-page")
    return row


def head_and_parent(db: sqlite3.Connection, study: str) -> tuple[int, int | None]:
    """Return the numbers of the study's current revision and of that revision's parent."""
    query = """select head, parent from studies join revisions on study = id and number = head
        where id = ?"""
    head, parent = required_row(db, query, study)
    return head, parent


def read_revision(db: sqlite3.Connection, study: str, number: int) -> Revision:
    query = """select parent, at, what, contents, parts, clashes from revisions
        where study = ? and number = ?"""
    parent, saved_at, what, *texts = required_row(db, query, study, number)
    tree, roots, clash_data = map(json.loads, texts)
    large = {name: read_field(db, study, name, root) for name, root in roots.items()}
    records = {name: large.pop(name) for name in record_types() if name in large}
    clashes = tuple(Difference(**clash) for clash in clash_data)
    # The settings are checked when used, so one that is now refused can still be undone.
    contents = stored_files.convert(large | tree, Contents, "")
    return Revision(number, parent, saved_at, what, replace(contents, **records), clashes)


def add_revision(
    db: sqlite3.Connection,
    study: str,
    parent: int | None,
    what: str,
    contents: Contents,
    clashes: Sequence[Difference] = (),
    shown: bool = True,
) -> int:
    """Add a revision to the study, and return the number of that revision.

    A revision that is `shown` becomes the current one, and is listed in the history. Any other
    revision only records what one tab holds, as the base for that tab's next change.
    """
    query = "select coalesce(max(number), 0) + 1 from revisions where study = ?"
    (number,) = db.execute(query, (study,)).fetchone()
    now = dt.datetime.now().isoformat()
    tree = tree_of(contents)
    if what != "undo":  # The way back may lead through a revision whose settings are now refused.
        checked(tree)  # Never store contents that could not be opened again.
    roots, part_bytes = write_parts(db, study, tree)
    contents_json = json.dumps({name: tree[name] for name in tree if name not in roots})
    roots_json = json.dumps(roots)
    clashes_json = json.dumps([asdict(clash) for clash in clashes])
    db.execute(
        "insert into revisions values (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (study, number, parent, shown, now, what, clashes_json, contents_json, roots_json),
    )
    add_to_size(db, study, len(contents_json + roots_json + clashes_json) + part_bytes)
    if shown:
        db.execute(
            "update studies set head = ?, name = ?, changed = ? where id = ?",
            (number, contents.name, now, study),
        )
    return int(number)


def add_to_size(db: sqlite3.Connection, study: str, byte_count: int) -> None:
    db.execute("update studies set bytes = bytes + ? where id = ?", (byte_count, study))
