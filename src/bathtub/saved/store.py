"""The SQLite database of saved work. Each change is one transaction, and adds a revision.

In this module, `study` is the id of a saved study or diagram. A `space` is the id of a browser,
which sees only its own work, or else `OWNER`, who started the server and sees all work.
"""

import datetime as dt
import json
import secrets
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents, Export, Kind, checked, digest_of, tree_of
from bathtub.saved.database_copies import copies_of, keep_before_upgrade, shows_damage
from bathtub.saved.database_schema import FORMAT, upgrade
from bathtub.saved.merging import merge
from bathtub.saved.revisions.revision_rows import (
    Revision,
    add_revision,
    add_to_size,
    head_and_parent,
    read_revision,
    required_row,
)
from bathtub.saved.revisions.shared_parts import DamagedPartError

OWNER = "owner"
# A request waits this long for another request's write, which may hold a large upload.
_LOCK_WAIT_SECONDS = 60
# An id is short enough for an address, and random enough that no two studies get the same id.
_ID_BYTES = 6


@dataclass(frozen=True, slots=True)
class Entry:
    """A study or a diagram, as the list of saved work shows it."""

    id: str
    space: str  # the browser that created it, or `OWNER`
    kind: Kind
    name: str
    head: int  # the number of its current revision
    changed: str  # the time of its last change, in ISO form
    binned: int  # 1 while it is in the bin
    link: str | None  # the secret part of the address at which others can read its review
    bytes: int  # the size of all its revisions and files


@dataclass(frozen=True, slots=True)
class Quota:
    """The most bytes that `each` visitor may store, and that all visitors `together` may store.

    The second limit is needed because a visitor gets a new space just by deleting a cookie.
    """

    each: int = 100_000_000
    together: int = 1_000_000_000


class Store:
    """The database in a data folder. The folder and the database are created if they are absent.

    A damaged database is refused at each use, and `is_damaged` is true once damage has been met.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / "bathtub.sqlite"
        try:
            self.prepare()
        except Refusal:
            if not self.is_damaged:
                raise

    def prepare(self) -> None:
        """Create the database if it is absent, and bring an older one to the present format."""
        folder, self.is_damaged = self.path.parent, False
        try:
            # Other accounts on this computer must not read the plant's data.
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.touch(mode=0o600)
        except OSError as error:
            raise Refusal("cannot-write", file=str(folder)) from error
        with self._connection() as db:
            (version,) = db.execute("pragma user_version").fetchone()
            if version > FORMAT:
                raise Refusal(
                    "newer-format", file=self.path.name, version=str(version), known=FORMAT
                )
            # SQLite takes an emptied file for a new database.
            if version == 0 and copies_of(self.path):
                raise self._damage()
            if version < FORMAT:
                if version:
                    keep_before_upgrade(db, self.path, FORMAT, dt.datetime.now())
                upgrade(db)

    def _damage(self) -> Refusal:
        """Record that the database is damaged, and return the refusal that says so."""
        self.is_damaged = True
        return Refusal("damaged-database", file=self.path.name)

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        """Open the database for a `with` block. An error of the database becomes a refusal."""
        try:
            db = sqlite3.connect(self.path, _LOCK_WAIT_SECONDS, isolation_level=None)
            with closing(db), db:
                db.execute("pragma foreign_keys = on")
                yield db
        except (json.JSONDecodeError, DamagedPartError) as error:
            raise self._damage() from error
        except sqlite3.DatabaseError as error:
            if shows_damage(error):
                raise self._damage() from error
            raise Refusal("cannot-keep", file=self.path.name) from error

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Open the database for writing. If the `with` block fails, nothing is written."""
        if self.is_damaged:
            raise self._damage()
        with self._connection() as db:
            db.execute("begin immediate")
            yield db

    def entry(self, study: str) -> Entry | None:
        return next(iter(self._entries_where("id = ?", study)), None)

    def shared_as(self, link: str) -> Entry | None:
        """Return the study that has this share link, unless that study is in the bin."""
        return next(iter(self._entries_where("link = ? and not binned", link)), None)

    def entries(self, space: str) -> list[Entry]:
        """Return a browser's work, the last changed first. `OWNER` gets the work of every space."""
        return self._entries_where("? in (space, 'owner')", space)

    def _entries_where(self, condition: str, value: str) -> list[Entry]:
        """Return the entries that meet an SQL condition, in which `value` takes the place of ?."""
        with self._connection() as db:
            query = f"select * from studies where {condition} order by changed desc"
            return [Entry(*row) for row in db.execute(query, (value,))]

    def file(self, study: str, digest: str) -> bytes:
        """Return the bytes of the study's upload that has this SHA-256."""
        query = "select content from files where study = ? and sha256 = ?"
        with self._connection() as db:
            (content,) = required_row(db, query, study, digest)
        if not isinstance(content, bytes) or digest_of(content) != digest:
            raise self._damage()  # SQLite does not notice a changed byte inside a value.
        return content

    def parent_of_head(self, study: str) -> int | None:
        """Return the number of the revision that an undo would go back to, if there is one."""
        with self._connection() as db:
            return head_and_parent(db, study)[1]

    def revision(self, study: str, number: int) -> Revision:
        with self._connection() as db:
            return read_revision(db, study, number)

    def history(self, study: str, before: int, most: int) -> list[Revision]:
        """Return at `most` so many revisions with a number below `before`, the latest first."""
        query = """select number from revisions where study = ? and shown and number < ?
            order by number desc limit ?"""
        with self._connection() as db:
            numbers = db.execute(query, (study, before, most)).fetchall()
            return [read_revision(db, study, number) for (number,) in numbers]

    def last_export(self, study: str, exports: Sequence[Export]) -> Revision | None:
        """Return the latest revision in which adding an export gave the study these `exports`."""
        query = """select number from revisions where study = ? and shown and what = 'export'
            order by number desc"""
        with self._connection() as db:
            numbers = db.execute(query, (study,)).fetchall()
            revisions = (read_revision(db, study, number) for (number,) in numbers)
            return next((item for item in revisions if item.contents.exports == exports), None)

    def create(
        self, space: str, contents: Contents, files: Mapping[str, bytes], quota: Quota | None = None
    ) -> str:
        """Store a new study or diagram with its `files`, given by SHA-256, and return its id."""
        with self._transaction() as db:
            study = _create_study(db, space, contents, files)
            _enforce_quota(db, study, quota)
        return study

    def save(
        self,
        study: str,
        base: int,
        contents: Contents,
        files: Mapping[str, bytes],
        what: str,
        quota: Quota | None = None,
    ) -> tuple[int, int | None]:
        """Store the `contents` that a tab made from revision `base`, with any new `files`.

        If another tab has saved since `base`, a second revision merges the changes of both tabs.
        Return (the number of the revision that holds exactly `contents`, the number of the merged
        revision if it has clashes, or else None). `what` is the code for the kind of change.
        """
        with self._transaction() as db:
            head = read_revision(db, study, head_and_parent(db, study)[0])
            is_up_to_date = base == head.number
            base_contents = (head if is_up_to_date else read_revision(db, study, base)).contents
            if contents == base_contents:
                return base, None
            _add_files(db, study, contents, files)
            number = add_revision(db, study, base, what, contents, shown=is_up_to_date)
            number_with_clashes = None
            if not is_up_to_date:
                tree, clashes = merge(
                    tree_of(base_contents), tree_of(contents), tree_of(head.contents)
                )
                merged_number = add_revision(db, study, head.number, what, checked(tree), clashes)
                number_with_clashes = merged_number if clashes else None
            _enforce_quota(db, study, quota)
            return number, number_with_clashes

    def undo(self, study: str, number: int, quota: Quota | None = None) -> None:
        """Undo revision `number`, by adding a copy of its parent.

        If `number` is no longer the current revision, refuse: that would undo another tab's work.
        """
        with self._transaction() as db:
            head, parent = head_and_parent(db, study)
            if head != number:
                raise Refusal("changed-elsewhere")
            if parent is not None:
                restored = read_revision(db, study, parent)
                add_revision(db, study, restored.parent, "undo", restored.contents)
                _enforce_quota(db, study, quota)

    def set_binned(self, study: str, binned: bool) -> None:
        """Move a study into the bin or out of the bin. Either move ends its share link."""
        with self._transaction() as db:
            db.execute("update studies set binned = ?, link = null where id = ?", (binned, study))

    def erase(self, study: str) -> None:
        """Delete a study with its revisions and its files, but only if the study is in the bin."""
        with self._transaction() as db:
            db.execute("delete from studies where id = ? and binned", (study,))

    def set_link(self, study: str, link: str | None) -> None:
        """Give the study a share link, in place of any earlier link. None ends the sharing."""
        with self._transaction() as db:
            db.execute("update studies set link = ? where id = ?", (link, study))

    def browser(self, space: str) -> dict[str, Any]:
        """Return what a browser last had open: an id for each `Kind`, and a machine as "asset"."""
        with self._connection() as db:
            row = db.execute("select state from browsers where space = ?", (space,)).fetchone()
        return dict(json.loads(row[0])) if row else {}

    def remember(self, space: str, **changes: str) -> None:
        """Update what `browser` returns. If nothing changes, the database is not written to."""
        old_state = self.browser(space)
        new_state = old_state | changes
        if new_state != old_state and not self.is_damaged:
            with self._transaction() as db:
                _write_browser(db, space, new_state)

    def migrated(self) -> set[str]:
        """Return the names of the folders of version 1 that have been copied into the database."""
        with self._connection() as db:
            return {folder for (folder,) in db.execute("select folder from migrated")}

    def migrate(
        self, space: str, works: list[Contents], files: Mapping[str, bytes], asset: str
    ) -> None:
        """Store all the work of a browser's folder of version 1, unless it is already stored.

        `space` is the name of the folder, and `asset` is the machine that the browser had open.
        """
        with self._transaction() as db:
            is_new = db.execute("insert or ignore into migrated values (?)", (space,)).rowcount
            if is_new:
                ids = {work.kind: _create_study(db, space, work, files) for work in works}
                _write_browser(db, space, {**ids, "asset": asset})


def _write_browser(db: sqlite3.Connection, space: str, state: dict[Any, str]) -> None:
    db.execute("replace into browsers values (?, ?)", (space, json.dumps(state)))


def _create_study(
    db: sqlite3.Connection, space: str, contents: Contents, files: Mapping[str, bytes]
) -> str:
    """Add a study or a diagram with its files and its first revision, and return its new id."""
    study = secrets.token_hex(_ID_BYTES)
    db.execute(
        "insert into studies (id, space, kind) values (?, ?, ?)", (study, space, contents.kind)
    )
    _add_files(db, study, contents, files)
    add_revision(db, study, None, "created", contents)
    return study


def _add_files(
    db: sqlite3.Connection, study: str, contents: Contents, files: Mapping[str, bytes]
) -> None:
    """Store each of the `files` that the contents refer to, unless the study has that file."""
    query = "insert or ignore into files values (?, ?, ?)"
    for digest in files.keys() & contents.files:
        is_new = db.execute(query, (study, digest, files[digest])).rowcount
        if is_new:
            add_to_size(db, study, len(files[digest]))


def _enforce_quota(db: sqlite3.Connection, study: str, quota: Quota | None) -> None:
    """Refuse if the study's browser, or all visitors together, now store more than the quota.

    The owner's work does not count. The refusal undoes the whole transaction.
    """
    if quota is None:
        return
    query = """select total(bytes * (space = (select space from studies where id = ?))),
        total(bytes) from studies where space != ?"""
    visitor_bytes, all_bytes = db.execute(query, (study, OWNER)).fetchone()
    if visitor_bytes > quota.each or all_bytes > quota.together:
        raise Refusal("space-full", megabytes=quota.each // 10**6)
