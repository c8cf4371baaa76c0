"""Dated copies of the database of saved work, and putting one in place of a damaged database."""

import datetime as dt
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from bathtub.core.findings import Refusal
from bathtub.saved.contents import digest_of
from bathtub.saved.revisions import shared_parts

_FOLDER = "copies"
_TIME_IN_NAME = "%Y-%m-%d-%H%M%S"  # Windows allows no colon in a name.
_COPY_NAME = f"bathtub-{_TIME_IN_NAME}.sqlite"
_UNFINISHED = "unfinished.tmp"
_DAYS_KEPT = 5  # a working week, with the last copy of each day
# A copy reads the whole database, so it is not made after each change. So much work can be lost.
TIME_BETWEEN_COPIES = dt.timedelta(minutes=10)
# Our queries are fixed, so a plain SQLITE_ERROR means that a table or a column is gone.
_CODES_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_MAIN_CODE = 0xFF  # The other bits of an error's code only add detail.


@dataclass(frozen=True, slots=True)
class Copy:
    """A copy of the database, and the time at which it was made."""

    path: Path
    made: dt.datetime


def shows_damage(error: sqlite3.DatabaseError) -> bool:
    """Return whether an error comes from a damaged file, and not from a lock or a full disk."""
    code = getattr(error, "sqlite_errorcode", None)
    if code is None:  # Python gives no code when a stored text is not UTF-8.
        return isinstance(error, sqlite3.OperationalError)
    return code & _MAIN_CODE in _CODES_OF_DAMAGE


def copies_of(database: Path) -> list[Copy]:
    """Return the copies of the database, the latest first."""
    copies = []
    for path in (database.parent / _FOLDER).glob("*.sqlite"):
        with suppress(ValueError):  # A file of another name is not ours.
            copies.append(Copy(path, dt.datetime.strptime(path.name, _COPY_NAME)))
    return sorted(copies, key=lambda copy: copy.made, reverse=True)


def last_sound_copy(database: Path) -> Copy | None:
    """Return the latest copy that is not damaged itself, or None if there is none."""
    for copy in copies_of(database):
        with suppress(sqlite3.DatabaseError), closing(_opened(copy.path)) as db:
            if _is_sound(db):
                return copy
    return None


def is_due(database: Path, now: dt.datetime) -> bool:
    """Return whether the database has no copy from the last few minutes."""
    return all(abs(now - copy.made) >= TIME_BETWEEN_COPIES for copy in copies_of(database))


def make_copy(database: Path, now: dt.datetime) -> None:
    """Copy the database if it holds any work, and delete the copies that this one outdates.

    A damaged database is refused, and the earlier copies then stay as they are.
    """
    folder = database.parent / _FOLDER
    unfinished, finished = folder / _UNFINISHED, folder / now.strftime(_COPY_NAME)
    try:
        with closing(_opened(database)) as source:
            if not source.execute("select count(*) from studies").fetchone()[0]:
                return
            folder.mkdir(mode=0o700, exist_ok=True)
            unfinished.unlink(missing_ok=True)
            unfinished.touch(mode=0o600)
            with closing(sqlite3.connect(unfinished)) as target:
                source.backup(target)
                # The copy has the same pages, and checking it keeps no save waiting.
                if not _is_sound(target):
                    raise Refusal("damaged-database", file=database.name)
        unfinished.replace(finished)
        earlier = [copy for copy in copies_of(database) if copy.path != finished]
        other_days = [copy for copy in earlier if copy.made.date() != now.date()]
        for copy in set(earlier) - set(other_days[: _DAYS_KEPT - 1]):
            copy.path.unlink()
    except (OSError, sqlite3.DatabaseError) as error:
        if isinstance(error, sqlite3.DatabaseError) and shows_damage(error):
            raise Refusal("damaged-database", file=database.name) from error
        raise Refusal("cannot-write", file=str(folder)) from error
    finally:
        with suppress(OSError):
            unfinished.unlink()


def keep_before_upgrade(
    db: sqlite3.Connection, database: Path, version: int, now: dt.datetime
) -> None:
    """Copy an open database before it is raised to format `version`. This copy is never deleted.

    The release that wrote the database can still open the copy.
    """
    folder = database.parent / _FOLDER
    unfinished = folder / _UNFINISHED
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        unfinished.unlink(missing_ok=True)
        unfinished.touch(mode=0o600)
        with closing(sqlite3.connect(unfinished)) as target:
            db.backup(target)
        unfinished.replace(folder / f"before-format-{version}-{now:{_TIME_IN_NAME}}.sqlite")
    except OSError as error:
        raise Refusal("cannot-write", file=str(folder)) from error
    finally:
        with suppress(OSError):
            unfinished.unlink()


def replace_damaged(database: Path, copy: Copy | None, now: dt.datetime) -> Path:
    """Move the database into a new folder, put the `copy` in its place, and return that folder.

    With no `copy`, the copies move there too, or those of the new database would push them out.
    """
    folder = database.parent
    unfinished = folder / _UNFINISHED
    try:
        if copy:
            shutil.copy(copy.path, unfinished)
        aside = Path(tempfile.mkdtemp(prefix=now.strftime(f"damaged-{_TIME_IN_NAME}-"), dir=folder))
        # SQLite would apply a journal that stayed behind to the restored file.
        names = [database.name, f"{database.name}-journal", *([] if copy else [_FOLDER])]
        for name in names:
            with suppress(FileNotFoundError):
                (folder / name).rename(aside / name)
        if copy:
            unfinished.replace(database)
    except OSError as error:
        raise Refusal("cannot-write", file=str(folder)) from error
    return aside


def _opened(path: Path) -> sqlite3.Connection:
    """Return a connection to a database that exists. A missing one is not created."""
    # A URI cannot name a Windows network folder as a plain path can, so `mode=ro` is not used.
    if not path.is_file():
        raise sqlite3.OperationalError(path.name)
    return sqlite3.connect(path)


def _is_sound(db: sqlite3.Connection) -> bool:
    """Return whether SQLite finds no fault, and each upload and each part is whole."""
    if db.execute("pragma integrity_check(1)").fetchone() != ("ok",):
        return False
    unreadable = "select count(*) from revisions where not json_valid(contents)"
    uploads = db.execute("select sha256, cast(content as blob) from files")
    are_whole = all(digest_of(content or b"") == digest for digest, content in uploads)
    return are_whole and shared_parts.are_whole(db) and not db.execute(unreadable).fetchone()[0]
