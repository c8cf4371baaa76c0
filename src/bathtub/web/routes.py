"""From an address to its page: who asks, for which study, and whether they may."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES, SOURCE_LANGUAGE, languages_in
from bathtub.report.language import Translator
from bathtub.report.remedies import spelled_by
from bathtub.saved.contents import Contents, Kind
from bathtub.saved.saved_study import Memo
from bathtub.saved.store import Entry
from bathtub.web.access import space_of, token_from
from bathtub.web.controls import by_controls
from bathtub.web.site import Site
from bathtub.web.visit import Visit
from bathtub.web.workspace import Workspace

Work = Callable[[Visit], Response]

_YEAR_SECONDS = 365 * 86_400
_MOST_FILES = 64
router = APIRouter()


def visit_of(request: Request, token: str | None = None, form: FormData | None = None) -> Visit:
    site: Site = request.app.state.site
    asked = (request.query_params.get("lang"), request.cookies.get("bathtub-lang"), site.lang)
    accepted = languages_in(request.headers.get("accept-language", ""))
    lang = next((name for name in (*asked, *accepted) if name in LANGUAGES), SOURCE_LANGUAGE)
    return Visit(
        request,
        site,
        space_of(token or token_from(request.cookies.get("bathtub"))),
        site.key.matches(request.cookies.get(site.key.cookie)),
        Workspace(site.store, None, Memo(), Contents("")),
        Translator(lang),
        form or FormData(),
    )


def entry_for(visit: Visit, study: str) -> Entry | None:
    """Another's work is as if it did not exist."""
    entry = visit.site.store.entry(study)
    return entry if entry and (visit.is_owner or entry.space == visit.space) else None


def last_open(visit: Visit, kind: Kind) -> Entry | None:
    entry = entry_for(visit, visit.site.store.browser(visit.space).get(kind, ""))
    return entry if entry and not entry.binned else None


def enter(visit: Visit, entry: Entry, turns: ExitStack) -> None:
    """Open it, once no other request is working on it. A form says which revision it showed."""
    shared = visit.site.memory.of(entry.id)
    turns.enter_context(shared.lock)
    visit.workspace = Workspace(visit.site.store, entry, shared.memo, Contents(""))
    base = visit.text("base")
    visit.workspace.load(int(base) if re.fullmatch(r"[0-9]{1,9}", base) else None)


def route(
    path: str, *, post: bool = True, of: Sequence[Kind] = (), or_none: bool = False
) -> Callable[[Work], None]:
    """A page `of` saved work is at /s/ID/path, and at the bare path for the one last opened.

    `or_none` lets it run where there is none. Work runs in a thread, so the server stays free.
    """

    def register(work: Work) -> None:
        def in_turn(visit: Visit) -> Response:
            with ExitStack() as turns, spelled_by(by_controls()):
                turns.callback(visit.site.progress.pop, visit.space, None)
                try:
                    if entry := _asked_for(visit, of):
                        enter(visit, entry, turns)
                    elif of and not or_none:
                        return visit.go_to("/")
                    return work(visit)
                except Refusal as refusal:
                    visit.workspace.load()
                    return visit.page("problem", refusal)

        async def endpoint(request: Request) -> Response:
            token, most = (
                token_from(request.cookies.get("bathtub")),
                request.app.state.site.most_bytes,
            )
            async with request.form(
                max_files=_MOST_FILES, max_fields=20_000, max_part_size=most
            ) as form:
                visit = visit_of(request, token, form)
                response = await run_in_threadpool(in_turn, visit)
            set_cookie(response, "bathtub", token)
            if "lang" in request.query_params:
                set_cookie(response, "bathtub-lang", visit.t.lang)
            return response

        for address in (path, *([f"/s/{{study}}{path}"] if of else [])):
            router.add_api_route(address, endpoint, methods=["GET", "POST"] if post else ["GET"])

    return register


def set_cookie(response: Response, name: str, value: str) -> None:
    response.set_cookie(name, value, _YEAR_SECONDS, httponly=True, samesite="lax")


def _asked_for(visit: Visit, kinds: Sequence[Kind]) -> Entry | None:
    if (study := visit.request.path_params.get("study")) is None:
        return last_open(visit, kinds[0]) if kinds else None
    entry = entry_for(visit, study)
    if entry is None or entry.kind not in kinds or entry.binned:
        raise HTTPException(404)
    if last_open(visit, entry.kind) != entry:
        visit.site.store.remember(visit.space, **{entry.kind: entry.id}, asset="")
    return entry
