"""One request: its workspace, its language and its form; and how a page is sent back."""

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.datastructures import FormData, UploadFile

from bathtub.core import checks
from bathtub.core.as_read import AsRead
from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES
from bathtub.core.origin import origin_of
from bathtub.report import conventions, terms
from bathtub.report.language import Translator
from bathtub.report.writers.html import templates
from bathtub.saved.saved_study import SavedStudy
from bathtub.saved.store import OWNER, Quota
from bathtub.web.change_wording import clashes_in
from bathtub.web.site import Site
from bathtub.web.workspace import Workspace

_MEDIA = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar",
}


@dataclass(slots=True)
class Visit:
    """`space` stands for the browser. `kept` goes into the next address, for the page's script."""

    request: Request
    site: Site
    space: str
    is_owner: bool
    workspace: Workspace
    t: Translator
    form: FormData
    kept: dict[str, int] = field(default_factory=dict)

    @property
    def saved(self) -> SavedStudy:
        return self.workspace.saved

    @property
    def home(self) -> str:
        """The space in which this visitor's work is made and listed."""
        return OWNER if self.is_owner else self.space

    @property
    def quota(self) -> Quota | None:
        return None if self.is_owner or self.site.host is None else self.site.quota

    @property
    def asset(self) -> str:
        """The chosen machine. It is in the address, except at those that name no study."""
        asked = self.query("asset")
        if asked is None and self.workspace.entry and "study" not in self.request.path_params:
            asked = self.site.store.browser(self.space).get("asset")
        try:
            return (
                asked
                if asked and self.saved.contents.exports and asked in self.saved.log().assets
                else ""
            )
        except Refusal:
            return ""

    def as_read(self) -> AsRead | None:
        """How the study's log is read, unless it is refused."""
        try:
            return origin_of(self.saved.log()).read
        except Refusal:
            return None

    def query(self, name: str) -> str | None:
        return self.request.query_params.get(name)

    def whole(self, name: str) -> int:
        """A number in the address, or 0."""
        typed = self.query(name) or ""
        return int(typed) if re.fullmatch(r"[0-9]{1,9}", typed) else 0

    def url(self, path: str, **query: object) -> str:
        """A page of this study. None leaves a parameter out, and so does an empty asset."""
        entry = self.workspace.entry
        kept = {k: v for k, v in query.items() if v is not None and (k, v) != ("asset", "")}
        return (
            (f"/s/{entry.id}" if entry else "")
            + path
            + (f"?{urlencode(kept, errors='replace')}" if kept else "")
        )

    @property
    def other_languages(self) -> dict[str, str]:
        """The languages that the page can switch to, each under its own name."""
        return {code: conventions.own_name(code) for code in LANGUAGES if code != self.t.lang}

    def here(self, **changes: object) -> str:
        """This page, with those parameters changed."""
        query = {**self.request.query_params, "clash": None, "saved": None, "lang": None, **changes}
        kept = urlencode({key: value for key, value in query.items() if value is not None})
        return "/" + self.request.url.path.lstrip("/\\") + (f"?{kept}" if kept else "")

    def keep(self, what: str) -> None:
        """Store the workspace's changes as one revision. `what` is a key of `history.CHANGES`."""
        is_new = self.workspace.entry is None
        own, clashed = self.workspace.keep(what, self.home, self.quota)
        self.kept = {"saved": own} if "x-autosave" in self.request.headers else {}
        self.kept |= {"clash": clashed} if clashed else {}
        if is_new and (entry := self.workspace.entry):
            self.site.store.remember(self.space, **{entry.kind: entry.id}, asset="")
            # The next page then need not read the file again.
            self.site.memory.of(entry.id).memo.kept.update(self.workspace.memo.kept)

    def go_to(self, address: str, anchor: str = "") -> Response:
        if self.kept:
            address += ("&" if "?" in address else "?") + urlencode(self.kept)
        return RedirectResponse(address + (f"#{anchor}" if anchor else ""), 303)

    @property
    def posted(self) -> bool:
        return self.request.method == "POST"

    def text(self, name: str) -> str:
        value = self.form.get(name)
        return value.strip() if isinstance(value, str) else ""

    def texts(self, name: str) -> list[str]:
        return [value for value in self.form.getlist(name) if isinstance(value, str)]

    def number(self, name: str, label: str) -> float | None:
        return checks.typed_number(label, self.text(name)) if self.text(name) else None

    def share(self, name: str, label: str) -> float | None:
        """Typed as a percentage."""
        typed = self.text(name).rstrip("% ")
        if typed and not 0 < checks.typed_number(label, typed) < 100:
            raise Refusal("not-a-percentage", option=label, value=typed)
        return checks.typed_number(label, typed) / 100 if typed else None

    def upload(self, name: str) -> tuple[str, bytes] | None:
        """Its name, without any folder, and its content."""
        return next(iter(self.uploads(name)), None)

    def uploads(self, name: str) -> list[tuple[str, bytes]]:
        return [
            (re.split(r"[\\/]", value.filename)[-1][:200] or "data", value.file.read())
            for value in self.form.getlist(name)
            if isinstance(value, UploadFile) and value.filename
        ]

    def page(self, template: str, refusal: Refusal | None = None, **values: Any) -> Response:
        entry = self.workspace.entry
        clashed = self.kept.get("clash") or self.whole("clash")
        text = (
            templates(__package__)
            .get_template(f"{template}.html")
            .render(
                t=self.t,
                terms=terms,
                visit=self,
                url=self.url,
                entry=entry,
                path=re.sub(r"^/s/\w+", "", self.request.url.path),
                typed=self.text,
                problem=refusal and refusal.message(self.t.lang),
                clashes=clashes_in(self.site.store.revision(entry.id, clashed), self.t)
                if entry and clashed
                else [],
                clashed=clashed,
                undoable=entry and self.site.store.revision(entry.id, entry.head).parent,
                **values,
            )
        )
        return HTMLResponse(text, 422 if refusal and self.posted else 200)

    def download(self, name: str, content: bytes) -> Response:
        """`name` is one of ours. The study's name goes in front, as far as a file system allows."""
        own = " ".join(re.sub(r"[^\w ()+,'’°-]", " ", self.workspace.contents.name).split())[:80]
        named = name if not own else f"{own}{name}" if name.startswith(".") else f"{own} - {name}"
        plain = f"study{name}" if name.startswith(".") else name
        disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(named, safe='')}"
        media = _MEDIA.get(name.rpartition(".")[2], "application/octet-stream")
        return Response(content, media_type=media, headers={"content-disposition": disposition})

    def report_progress(self, done: int, total: int) -> None:
        self.site.progress[self.space] = (done, total)
