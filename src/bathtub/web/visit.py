"""One request to the app: what its address and its form hold, and how the answer is made."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.datastructures import FormData, UploadFile

from bathtub.core import checks
from bathtub.core.as_read import AsRead
from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES
from bathtub.core.origin import origin_of
from bathtub.core.results import workings
from bathtub.report import conventions, terms
from bathtub.report.language import Translator
from bathtub.report.writers.html import templates
from bathtub.saved.follow.issuing import answer_to, proposals_of
from bathtub.saved.saved_study import SavedStudy
from bathtub.saved.store import OWNER, Entry, Quota
from bathtub.web.change_wording import clashes_in
from bathtub.web.site import Site
from bathtub.web.steps import STEPS, place_of
from bathtub.web.workspace import Workspace

Item = TypeVar("Item")

_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar",
}
# Most file systems take names of up to 255 bytes, so the names of files are cut.
_LONGEST_UPLOAD_NAME = 200
_LONGEST_DOWNLOAD_PREFIX = 80


def whole_number(text: str) -> int | None:
    """Return the number that a text of one to nine digits holds, or None for any other text."""
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else None


def iso_date(text: str) -> dt.date | None:
    """Return the date that a text such as "2026-03-31" holds, or None for any other text."""
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        return None


@dataclass(slots=True)
class Visit:
    """One request, with the saved work that it has opened."""

    request: Request
    site: Site
    space: str  # the name under which this browser's choices are stored
    is_owner: bool
    workspace: Workspace
    t: Translator
    form: FormData
    # The numbers of the revisions just saved. They go into the next address, for app.js to read.
    save_report: dict[str, int] = field(default_factory=dict)

    @property
    def saved(self) -> SavedStudy:
        return self.workspace.saved

    @property
    def today(self) -> dt.date:
        return self.site.today()

    @property
    def home_space(self) -> str:
        """The space in which this visitor's work is made and listed."""
        return OWNER if self.is_owner else self.space

    @property
    def quota(self) -> Quota | None:
        """The limit on this visitor's storage. Only visitors from the network have one."""
        return None if self.is_owner or self.site.host is None else self.site.quota

    @property
    def address_names_study(self) -> bool:
        """Whether the address is like /s/ID/plan. A bare /plan means the study last opened."""
        return "study" in self.request.path_params

    @property
    def asset(self) -> str:
        """The chosen machine, or "" for the whole plant.

        The address names the machine. At a bare address, the browser's last choice is the default.
        """
        name = self.query("asset")
        if name is None and self.workspace.entry and not self.address_names_study:
            name = self.site.store.browser(self.space).get("asset")
        if not name or not self.saved.contents.has_log:
            return ""
        try:
            return name if name in self.saved.log().assets else ""
        except Refusal:
            return ""

    def log_is_refused(self) -> bool:
        try:
            self.saved.log()
        except Refusal:
            return True
        return False

    def as_read(self) -> AsRead | None:
        """Return how the study's log is read, or None if the log is refused."""
        try:
            return origin_of(self.saved.log()).read
        except Refusal:
            return None

    def _has_drawn_labels(self) -> bool:
        """Return whether a study is open whose labels are drawn from the log's free text."""
        if self.workspace.entry is None or self.log_is_refused():
            return False
        return workings(self.saved.log()).text is not None

    def waiting_changes(self) -> int | None:
        """Return how many changes wait to be answered or issued, or None if there is no draft."""
        contents = self.workspace.contents
        try:
            return sum(answer_to(item, contents) != "rejected" for item in proposals_of(self.saved))
        except Refusal:
            return None

    def studies(self) -> list[Entry]:
        """Return this visitor's studies of a log, except those in the bin."""
        entries = self.site.store.entries(self.home_space)
        return [entry for entry in entries if entry.kind == "study" and not entry.binned]

    def query(self, name: str) -> str | None:
        """Return a parameter of the address, or None if the address lacks it."""
        return self.request.query_params.get(name)

    def query_number(self, name: str) -> int:
        """Return a whole number from the address, or 0 if the parameter is missing or wrong."""
        return whole_number(self.query(name) or "") or 0

    def paged(self, items: Sequence[Item], size: int) -> tuple[Sequence[Item], int, int]:
        """Return (the items on the page that the address names, its number from 0, the pages).

        A number past the end gives the last page, since a change can leave a list shorter.
        """
        pages = math.ceil(len(items) / size)
        page = min(self.query_number("page"), max(pages - 1, 0))
        return items[page * size : (page + 1) * size], page, pages

    def query_rows(self) -> list[int]:
        """Return the row numbers that the address lists, as in ?rows=8,18."""
        return [int(row) for row in re.findall(r"[0-9]{1,12}", self.query("rows") or "")]

    def url(self, path: str, **query: object) -> str:
        """Return the address of a page of this study, without any None or any empty asset."""
        entry = self.workspace.entry
        address = f"/s/{entry.id}{path}" if entry else path
        parameters = {
            name: value
            for name, value in query.items()
            if value is not None and (name, value) != ("asset", "")
        }
        return f"{address}?{urlencode(parameters, errors='replace')}" if parameters else address

    @property
    def other_languages(self) -> dict[str, str]:
        """The code and the native name of each language that the page can switch to."""
        return {code: conventions.own_name(code) for code in LANGUAGES if code != self.t.lang}

    def here(self, **changes: object) -> str:
        """Return the address of this page with some parameters changed. None removes one."""
        used_once = dict.fromkeys(("clash", "saved", "lang", "shown", "added"))
        parameters = {**self.request.query_params, **used_once, **changes}
        query = urlencode({name: value for name, value in parameters.items() if value is not None})
        # A path that began with two slashes would lead to another site.
        path = "/" + self.request.url.path.lstrip("/\\")
        return f"{path}?{query}" if query else path

    def keep(self, what: str, try_out: bool = True) -> None:
        """Store the workspace's changes as one revision. `what` is a key of `CHANGE_NAMES`.

        A change that makes the study fail is refused, unless `try_out` is false.
        """
        if try_out:
            self.workspace.try_out(what)
        is_new = self.workspace.entry is None
        revision, clashing_revision = self.workspace.keep(what, self.home_space, self.quota)
        self.save_report = {}
        if "x-autosave" in self.request.headers:
            self.save_report["saved"] = revision
        if clashing_revision:
            self.save_report["clash"] = clashing_revision
        if is_new and (entry := self.workspace.entry):
            self.site.store.remember(self.space, **{entry.kind: entry.id}, asset="")
            # With these results, the next page need not read the file again.
            self.site.open_studies.get(entry.id).memo.kept.update(self.workspace.memo.kept)

    def go_to(self, address: str, anchor: str = "") -> Response:
        """Return the answer that sends the browser to another address."""
        if self.save_report:
            address += ("&" if "?" in address else "?") + urlencode(self.save_report)
        return RedirectResponse(address + (f"#{anchor}" if anchor else ""), 303)

    @property
    def posted(self) -> bool:
        """Whether the request sends a form."""
        return self.request.method == "POST"

    def text(self, name: str) -> str:
        """Return the text in a field of the form, without outer spaces, or "" if there is none."""
        value = self.form.get(name)
        return value.strip() if isinstance(value, str) else ""

    def texts(self, name: str) -> list[str]:
        """Return the texts in all the form's fields of that name, exactly as they were typed."""
        return [value for value in self.form.getlist(name) if isinstance(value, str)]

    def number(self, name: str, label: str) -> float | None:
        """Return the number in a field, or None if it is blank. A refusal names it by `label`."""
        return checks.typed_number(label, self.text(name)) if self.text(name) else None

    def share(self, name: str, label: str) -> float | None:
        """Return a field's percentage as a share between 0 and 1, or None if the field is blank."""
        typed = self.text(name).rstrip("% ")
        if not typed:
            return None
        percentage = checks.typed_number(label, typed)
        if not 0 < percentage < 100:
            raise Refusal("not-a-percentage", option=label, value=typed)
        return percentage / 100

    def upload(self, name: str) -> tuple[str, bytes] | None:
        """Return (file name, content) of the first file sent in a field, or None if none was."""
        return next(iter(self.uploads(name)), None)

    def uploads(self, name: str) -> list[tuple[str, bytes]]:
        """Return (file name, content) of each file sent in a field. A name loses its folders."""
        return [
            (
                re.split(r"[\\/]", value.filename)[-1][:_LONGEST_UPLOAD_NAME] or "data",
                value.file.read(),
            )
            for value in self.form.getlist(name)
            if isinstance(value, UploadFile) and value.filename
        ]

    def page(self, template: str, refusal: Refusal | None = None, **values: Any) -> Response:
        """Return the page that a template makes of `values`, with any refusal shown at the top."""
        entry, store = self.workspace.entry, self.site.store
        clashing_revision = self.save_report.get("clash") or self.query_number("clash")
        clashes = []
        if entry and clashing_revision:
            clashes = clashes_in(store.revision(entry.id, clashing_revision), self.t)
        path = re.sub(r"^/s/\w+", "", self.request.url.path)
        # Only the reading links to the labels, so no other page has to read the log for this.
        absent_paths = ["/labels"] if path == "/check" and not self._has_drawn_labels() else []
        layout = templates(__package__).get_template(f"{template}.html")
        text = layout.render(
            t=self.t,
            vocabulary=terms,
            visit=self,
            url=self.url,
            entry=entry,
            path=path,
            all_steps=STEPS,
            place=place_of(path, absent_paths),
            typed=self.text,
            problem=refusal and refusal.message(self.t.lang),
            is_task_list=refusal and refusal.code == "task-list-as-log",
            clashes=clashes,
            clashing_revision=clashing_revision,
            undoable=entry and store.parent_of_head(entry.id),
            **values,
        )
        return HTMLResponse(text, 422 if refusal and self.posted else 200)

    def download_name(self, name: str) -> str:
        """Return "STUDY - report.pdf" for "report.pdf", or "STUDY.toml" for ".toml"."""
        safe_words = re.sub(r"[^\w ()+,'’°-]", " ", self.workspace.contents.name).split()
        prefix = " ".join(safe_words)[:_LONGEST_DOWNLOAD_PREFIX]
        return f"{prefix} - {name}" if prefix and not name.startswith(".") else prefix + name

    def download(self, name: str, content: bytes) -> Response:
        """Return a file to save under its `download_name`. `name` must not come from the user."""
        full_name = self.download_name(name)
        ascii_name = f"study{name}" if name.startswith(".") else name
        disposition = (
            f"attachment; filename=\"{ascii_name}\"; filename*=UTF-8''{quote(full_name, safe='')}"
        )
        media = _MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream")
        return Response(content, media_type=media, headers={"content-disposition": disposition})

    def report_progress(self, done: int, total: int) -> None:
        """Record the steps done so far, for the progress bar in this visitor's browser."""
        self.site.progress[self.space] = (done, total)
