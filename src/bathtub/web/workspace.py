"""A study or a diagram as one request sees it. Nothing is stored until `keep` is called."""

import datetime as dt
import logging
import threading
import traceback
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from polars.exceptions import PanicException

from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES
from bathtub.core.origin import origin_of
from bathtub.core.results import plain
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.inputs.settings.read_settings import Settings
from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook
from bathtub.saved.contents import Contents, digest_of, settings_of
from bathtub.saved.follow.former_names import with_former_names
from bathtub.saved.saved_study import Memo, SavedStudy
from bathtub.saved.store import Entry, Quota, Store

LONGEST_NAME = 120  # The name of saved work must fit on a line of the first page.
_MOST_IN_MEMORY = 6  # The results of a large study take much memory, and can be computed again.
# Most empty settings mean the default. These mean "no register" and "not confirmed".
_MEANINGFUL_BLANKS = (("register", ""), ("confirm", False))
ANY_ERROR = (Exception, PanicException)  # A panic of Polars is no `Exception`.
_LONGEST_ERROR = 200  # Some errors quote a whole table.
# These kinds of change do not alter any figure, or are a way out of a study that fails.
_UNTRIED_CHANGES = ("name", "titles", "seen", "restored", "forgotten", "created")


@dataclass(frozen=True, slots=True)
class OpenStudy:
    """The cached results of one study, and the lock that lets one request at a time use them."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    memo: Memo = field(default_factory=Memo)


class OpenStudies:
    """The cached results of the studies that were last opened."""

    def __init__(self) -> None:
        self._by_id: OrderedDict[str, OpenStudy] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, study_id: str) -> OpenStudy:
        """Return a study's cache, and drop the oldest caches that no request is using."""
        with self._lock:
            open_study = self._by_id.setdefault(study_id, OpenStudy())
            self._by_id.move_to_end(study_id)
            for old_id in list(self._by_id)[:-_MOST_IN_MEMORY]:
                if not self._by_id[old_id].lock.locked():
                    del self._by_id[old_id]
        return open_study


class Workspace:
    """The contents of a study or a diagram, with the changes that one request makes to them.

    `entry` is None until the work is first stored. `base` is the number of the revision that the
    changes start from.
    """

    def __init__(self, store: Store, entry: Entry | None, memo: Memo, contents: Contents) -> None:
        self.store = store
        self.entry = entry
        self.memo = memo
        self.contents = self._loaded = contents
        self.base = 0
        self.today = dt.date.today()
        self._new_files: dict[str, bytes] = {}

    def load(self, number: int | None = None) -> None:
        """Load the revision with that number, or else the latest. Unstored changes are dropped."""
        if self.entry is not None:
            self.entry = self.store.entry(self.entry.id) or self.entry
            self.base = number or self.entry.head
            self.contents = self._loaded = self.store.revision(self.entry.id, self.base).contents

    def keep(self, what: str, space: str, quota: Quota | None) -> tuple[int, int | None]:
        """Store the changes, and load the latest revision. New work is stored under `space`.

        Return (the number of the revision that holds the changes, the number of the revision in
        which they clash with another tab's, or else None).
        """
        revision_numbers: tuple[int, int | None] = (1, None)
        if self.entry is None:
            study_id = self.store.create(space, self.contents, self._new_files, quota)
            self.entry = self.store.entry(study_id)
        else:
            if what != "restored":
                self.contents = with_former_names(self._loaded, self.saved)
            revision_numbers = self.store.save(
                self.entry.id, self.base, self.contents, self._new_files, what, quota
            )
        self.load()
        return revision_numbers

    def try_out(self, what: str) -> None:
        """Compute what a change of this kind bears on, and refuse the change if that fails.

        The next page needs the same results, so this costs little. A log that is refused with its
        cause may be stored, since its reading can take several changes to put right.
        """
        if what in _UNTRIED_CHANGES or not self.contents.has_log:
            return
        try:
            try:
                self.saved.log()
            except Refusal:
                return
            if what in ("plan", "clash"):
                self.saved.plan()
            elif what == "scores":
                self.saved.fmeca()
        except Refusal:
            raise
        except ANY_ERROR as error:
            raise Refusal("change-fails", error=reported(error)) from error

    @property
    def saved(self) -> SavedStudy:
        """The study that the contents now describe, with its log, its FMECA and its plan."""
        return SavedStudy(self.contents, self.file, self.memo, self.today)

    @property
    def settings(self) -> Settings:
        return self.saved.settings

    def file(self, digest: str) -> bytes:
        """Return the content of the uploaded file that has this SHA-256."""
        if digest in self._new_files or self.entry is None:
            return self._new_files[digest]
        return self.store.file(self.entry.id, digest)

    def add_file(self, content: bytes) -> str:
        """Add an uploaded file, and return the SHA-256 by which the contents can refer to it."""
        digest = digest_of(content)
        self._new_files[digest] = content
        return digest

    def update(self, **changes: Any) -> None:
        """Change fields of the contents."""
        self.contents = replace(self.contents, **changes)

    def choose(self, section: str, **changes: Any) -> None:
        """Change keys of one section of the settings, or refuse a bad value. None removes a key."""
        merged = self.contents.settings.get(section, {}) | plain(changes)
        stated = {key: value for key, value in merged.items() if _is_stated(key, value)}
        all_sections = self.contents.settings | {section: stated}
        sections = {name: keys for name, keys in all_sections.items() if keys}
        settings_of(replace(self.contents, settings=sections))  # This checks the values.
        self.update(settings=sections)

    def replace_fmeca(self, fmeca: Fmeca | None, lang: str, keep_scores: bool = False) -> None:
        """Make an uploaded FMECA the study's, or go back to the draft if `fmeca` is None.

        The scores that the team typed are dropped, and the old FMECA can still be downloaded.
        `keep_scores` is for the same worksheet read in another way: the typed scores then stay.
        """
        if self.saved.is_scored and not keep_scores:
            self.update(earlier=self.add_file(fmeca_workbook(self.saved.fmeca(), lang)))
        origin = origin_of(fmeca)
        doubts = [*origin.findings, *origin.open_questions()]
        self.update(
            fmeca=None if fmeca is None else self.add_file(fmeca_workbook(fmeca, lang)),
            scores=self.contents.scores if keep_scores else {},
            sheet_notes={
                code: [doubt.message(code) for doubt in doubts] for code in LANGUAGES if doubts
            },
        )


def reported(error: BaseException) -> str:
    """Return an unexpected error in one line, and write that line with its place to the log."""
    words = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_ERROR]
    words = words.encode(errors="replace").decode()
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"{PurePath(frame.filename).name}:{frame.lineno}" for frame in frames]
    logging.getLogger(__name__).error("%s (%s)", words, " > ".join(places))
    return words


def _is_stated(key: str, value: object) -> bool:
    """Return whether a setting says more than its default does. A zero counts as stated."""
    is_blank = value is False or value in (None, "", [], {})
    return not is_blank or (key, value) in _MEANINGFUL_BLANKS
