"""The data folder's database. Each change is one transaction, which adds a revision."""

import datetime as dt
import json
import secrets
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents, Kind, checked
from bathtub.saved.merging import Difference, merge

FORMAT = 2  # Version 1 was a folder of files for each browser.
OWNER = "owner"
_SCHEMA = f"""
begin immediate;
create table if not exists studies (
    id text primary key, space text, kind text, name text, head integer, changed text,
    binned integer default 0, link text, bytes integer default 0);
create table if not exists revisions (
    study text references studies on delete cascade, number integer, parent integer, shown integer,
    at text, what text, clashes text, contents text, primary key (study, number));
create table if not exists files (
    study text references studies on delete cascade, sha256 text, content blob,
    primary key (study, sha256));
create table if not exists browsers (space text primary key, state text);
create table if not exists migrated (folder text primary key);
pragma user_version = {FORMAT};
commit;
"""


@dataclass(frozen=True, slots=True)
class Entry:
    """`space` is the browser that made it, or `OWNER`. `link` opens its review to a reader."""

    id: str
    space: str
    kind: Kind
    name: str
    head: int
    changed: str
    binned: int
    link: str | None
    bytes: int


@dataclass(frozen=True, slots=True)
class Revision:
    """Undoing it goes back to `parent`. `clashes` are the changes that it could not take."""

    number: int
    parent: int | None
    at: str
    what: str
    contents: Contents
    clashes: tuple[Difference, ...] = ()


@dataclass(frozen=True, slots=True)
class Quota:
    """In bytes: for one visitor, and for all together, since a new cookie costs nothing."""

    each: int = 100_000_000
    together: int = 1_000_000_000


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "bathtub.sqlite"
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.touch(mode=0o600)
        except OSError as error:
            raise Refusal("cannot-write", file=str(folder)) from error
        with self._open() as db:
            (version,) = db.execute("pragma user_version").fetchone()
            if version > FORMAT:
                raise Refusal(
                    "newer-format", file=self.path.name, version=str(version), known=FORMAT
                )
            if version < FORMAT:
                db.executescript(_SCHEMA)

    @contextmanager
    def _open(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, 60, isolation_level=None)) as db, db:
                db.execute("pragma foreign_keys = on")
                if write:
                    db.execute("begin immediate")
                yield db
        except sqlite3.DatabaseError as error:
            raise Refusal("cannot-keep", file=self.path.name) from error

    def entry(self, study: str) -> Entry | None:
        return next(iter(self._entries("id = ?", study)), None)

    def shared_as(self, link: str) -> Entry | None:
        return next(iter(self._entries("link = ? and not binned", link)), None)

    def entries(self, space: str) -> list[Entry]:
        """The last changed first. The owner has those of every space."""
        return self._entries("? in (space, 'owner')", space)

    def _entries(self, condition: str, value: str) -> list[Entry]:
        with self._open() as db:
            query = f"select * from studies where {condition} order by changed desc"
            return [Entry(*row) for row in db.execute(query, (value,))]

    def file(self, study: str, digest: str) -> bytes:
        with self._open() as db:
            row = db.execute(
                "select content from files where study = ? and sha256 = ?", (study, digest)
            ).fetchone()
        if row is None:
            raise Refusal("no-such-page")
        return bytes(row[0])

    def revision(self, study: str, number: int) -> Revision:
        with self._open() as db:
            return _revision(db, study, number)

    def history(self, study: str, before: int, most: int) -> list[Revision]:
        """The latest first."""
        query = """select number from revisions where study = ? and shown and number < ?
            order by number desc limit ?"""
        with self._open() as db:
            numbers = db.execute(query, (study, before, most)).fetchall()
            return [_revision(db, study, number) for (number,) in numbers]

    def create(
        self, space: str, contents: Contents, files: Mapping[str, bytes], quota: Quota | None = None
    ) -> str:
        with self._open(write=True) as db:
            return _create(db, space, contents, files, quota)

    def save(
        self,
        study: str,
        base: int,
        contents: Contents,
        files: Mapping[str, bytes],
        what: str,
        quota: Quota | None = None,
    ) -> tuple[int, int | None]:
        """`contents` were made from revision `base`, and are merged with what has come since.

        It gives the revision that holds just them, and the one that has their clashes, if any.
        """
        with self._open(write=True) as db:
            head, before = _head(db, study), _revision(db, study, base).contents
            if contents == before:
                return base, None
            _add_files(db, study, contents, files)
            own = _add(db, study, Revision(0, base, "", what, contents), shown=base == head.number)
            clashed = None
            if base != head.number:
                merged, clashes = merge(*map(asdict, (before, contents, head.contents)))
                both = Revision(0, head.number, "", what, checked(merged), tuple(clashes))
                number = _add(db, study, both)
                clashed = number if clashes else None
            _hold_to(db, study, quota)
            return own, clashed

    def undo(self, study: str, seen: int, quota: Quota | None = None) -> None:
        """Only the revision that the user has `seen`, never another tab's."""
        with self._open(write=True) as db:
            head = _head(db, study)
            if head.number != seen:
                raise Refusal("changed-elsewhere")
            if head.parent is not None:
                _add(db, study, replace(_revision(db, study, head.parent), what="undo", clashes=()))
                _hold_to(db, study, quota)

    def set_binned(self, study: str, binned: bool) -> None:
        with self._open(write=True) as db:
            db.execute("update studies set binned = ?, link = null where id = ?", (binned, study))

    def erase(self, study: str) -> None:
        """Only from the bin."""
        with self._open(write=True) as db:
            db.execute("delete from studies where id = ? and binned", (study,))

    def set_link(self, study: str, link: str | None) -> None:
        with self._open(write=True) as db:
            db.execute("update studies set link = ? where id = ?", (link, study))

    def browser(self, space: str) -> dict[str, Any]:
        """What that browser last had open."""
        with self._open() as db:
            row = db.execute("select state from browsers where space = ?", (space,)).fetchone()
        return dict(json.loads(row[0])) if row else {}

    def remember(self, space: str, **changes: str) -> None:
        if (state := self.browser(space)) | changes != state:
            with self._open(write=True) as db:
                db.execute(
                    "replace into browsers values (?, ?)", (space, json.dumps(state | changes))
                )

    def migrated(self) -> set[str]:
        with self._open() as db:
            return {folder for (folder,) in db.execute("select folder from migrated")}

    def migrate(
        self, space: str, works: list[Contents], files: Mapping[str, bytes], asset: str
    ) -> None:
        """A folder of version 1: all of it or none, and once."""
        with self._open(write=True) as db:
            if db.execute("insert or ignore into migrated values (?)", (space,)).rowcount:
                state = {own.kind: _create(db, space, own, files, None) for own in works}
                db.execute(
                    "replace into browsers values (?, ?)",
                    (space, json.dumps({**state, "asset": asset})),
                )


def _head(db: sqlite3.Connection, study: str) -> Revision:
    row = db.execute("select head from studies where id = ?", (study,)).fetchone()
    return _revision(db, study, row[0] if row else 0)


def _revision(db: sqlite3.Connection, study: str, number: int) -> Revision:
    query = (
        "select parent, at, what, contents, clashes from revisions where study = ? and number = ?"
    )
    if (row := db.execute(query, (study, number)).fetchone()) is None:
        raise Refusal("no-such-page")
    parent, at, what, contents, clashes = row
    listed = tuple(Difference(**own) for own in json.loads(clashes))
    return Revision(number, parent, at, what, checked(json.loads(contents)), listed)


def _create(
    db: sqlite3.Connection,
    space: str,
    contents: Contents,
    files: Mapping[str, bytes],
    quota: Quota | None,
) -> str:
    study = secrets.token_hex(6)
    db.execute(
        "insert into studies (id, space, kind) values (?, ?, ?)", (study, space, contents.kind)
    )
    _add_files(db, study, contents, files)
    _add(db, study, Revision(0, None, "", "created", contents))
    _hold_to(db, study, quota)
    return study


def _add(db: sqlite3.Connection, study: str, revision: Revision, shown: bool = True) -> int:
    """It numbers and dates the revision. One that is not `shown` is only a tab's next base."""
    query = "select coalesce(max(number), 0) + 1 from revisions where study = ?"
    (number,) = db.execute(query, (study,)).fetchone()
    now, text = dt.datetime.now().isoformat(), json.dumps(asdict(revision.contents))
    checked(json.loads(text))  # What is kept must open again.
    clashes = json.dumps([asdict(own) for own in revision.clashes])
    db.execute(
        "insert into revisions values (?, ?, ?, ?, ?, ?, ?, ?)",
        (study, number, revision.parent, shown, now, revision.what, clashes, text),
    )
    db.execute("update studies set bytes = bytes + ? where id = ?", (len(text + clashes), study))
    if shown:
        db.execute(
            "update studies set head = ?, name = ?, changed = ? where id = ?",
            (number, revision.contents.name, now, study),
        )
    return int(number)


def _add_files(
    db: sqlite3.Connection, study: str, contents: Contents, files: Mapping[str, bytes]
) -> None:
    for digest in files.keys() & contents.files:
        if db.execute(
            "insert or ignore into files values (?, ?, ?)", (study, digest, files[digest])
        ).rowcount:
            db.execute(
                "update studies set bytes = bytes + ? where id = ?", (len(files[digest]), study)
            )


def _hold_to(db: sqlite3.Connection, study: str, quota: Quota | None) -> None:
    """A refusal here undoes the whole transaction."""
    if quota is not None:
        query = """select total(bytes * (space = (select space from studies where id = ?))),
            total(bytes) from studies where space != ?"""
        own, together = db.execute(query, (study, OWNER)).fetchone()
        if own > quota.each or together > quota.together:
            raise Refusal("space-full", megabytes=quota.each // 10**6)
