"""A study or a diagram as one request sees it. Nothing is stored until it is kept."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from typing import Any

from bathtub.core.languages import LANGUAGES
from bathtub.core.origin import origin_of
from bathtub.core.results import plain
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.inputs.settings.read_settings import Settings
from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook
from bathtub.saved.contents import Contents, digest_of, settings_of
from bathtub.saved.saved_study import Memo, SavedStudy
from bathtub.saved.store import Entry, Quota, Store

_MOST_IN_MEMORY = 6


@dataclass(frozen=True, slots=True)
class Shared:
    """What the requests on one study have in common. They take turns."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    memo: Memo = field(default_factory=Memo)


class InMemory:
    """The results of the studies that were last opened."""

    def __init__(self) -> None:
        self._open: OrderedDict[str, Shared] = OrderedDict()
        self._lock = threading.Lock()

    def of(self, study: str) -> Shared:
        with self._lock:
            shared = self._open.setdefault(study, Shared())
            self._open.move_to_end(study)
            for old in list(self._open)[:-_MOST_IN_MEMORY]:
                if not self._open[old].lock.locked():
                    del self._open[old]
        return shared


class Workspace:
    """It has no `entry` until it is first kept. `base` is the revision that it started from."""

    def __init__(self, store: Store, entry: Entry | None, memo: Memo, contents: Contents) -> None:
        self.store, self.entry, self.memo, self.contents = store, entry, memo, contents
        self.base = 0
        self._files: dict[str, bytes] = {}

    def load(self, number: int | None = None) -> None:
        """That revision, or the latest. Changes that were not kept are dropped."""
        if self.entry is not None:
            self.entry = self.store.entry(self.entry.id) or self.entry
            self.base = number or self.entry.head
            self.contents = self.store.revision(self.entry.id, self.base).contents

    def keep(self, what: str, space: str, quota: Quota | None) -> tuple[int, int | None]:
        """It gives what `Store.save` does, and moves on to the latest revision."""
        kept: tuple[int, int | None] = 1, None
        if self.entry is None:
            self.entry = self.store.entry(
                self.store.create(space, self.contents, self._files, quota)
            )
        else:
            kept = self.store.save(
                self.entry.id, self.base, self.contents, self._files, what, quota
            )
        self.load()
        return kept

    @property
    def saved(self) -> SavedStudy:
        return SavedStudy(self.contents, self.file, self.memo)

    @property
    def settings(self) -> Settings:
        return self.saved.settings

    def file(self, digest: str) -> bytes:
        if digest in self._files or self.entry is None:
            return self._files[digest]
        return self.store.file(self.entry.id, digest)

    def add_file(self, content: bytes) -> str:
        self._files[digest := digest_of(content)] = content
        return digest

    def update(self, **changes: Any) -> None:
        self.contents = replace(self.contents, **changes)

    def choose(self, section: str, **changes: Any) -> None:
        """Change settings, None removing a key. They are checked at once."""
        merged = self.contents.settings.get(section, {}) | plain(changes)
        kept = {
            key: value
            for key, value in merged.items()
            if (value not in (None, "", [], {}) and value is not False)
            or (key, value) in (("register", ""), ("confirm", False))
        }
        sections = {
            name: own for name, own in (self.contents.settings | {section: kept}).items() if own
        }
        settings_of(replace(self.contents, settings=sections))
        self.update(settings=sections)

    def take_sheet(self, fmeca: Fmeca | None, lang: str, again: bool = False) -> None:
        """An uploaded worksheet, or None to go back to the draft. What was typed is put aside.

        With `again`, it is the same worksheet under another reading, and what was typed stays.
        """
        if self.saved.is_scored and not again:
            self.update(earlier=self.add_file(fmeca_workbook(self.saved.fmeca(), lang)))
        origin = origin_of(fmeca)
        doubts = [*origin.findings, *origin.open_questions()]
        self.update(
            fmeca=None if fmeca is None else self.add_file(fmeca_workbook(fmeca, lang)),
            scores=self.contents.scores if again else {},
            sheet_notes={
                name: [item.message(name) for item in doubts] for name in LANGUAGES if doubts
            },
        )
