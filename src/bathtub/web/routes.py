"""Giving a page its address, and opening the saved work that a request may see."""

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
from bathtub.saved.contents import Contents, Kind, settings_of
from bathtub.saved.saved_study import Memo
from bathtub.saved.store import Entry
from bathtub.web.access import space_of, token_from
from bathtub.web.controls import by_controls
from bathtub.web.recovery.damaged_database import damage_page, is_barred
from bathtub.web.recovery.failing_study import failure_page
from bathtub.web.site import Site
from bathtub.web.visit import Visit, whole_number
from bathtub.web.workspace import ANY_ERROR, Workspace

Handler = Callable[[Visit], Response]

ALL_KINDS: tuple[Kind, ...] = ("study", "system", "tree")
_COOKIE_SECONDS = 365 * 86_400  # A visitor's work is reached by the cookie, so it lasts a year.
# Caps on one form: five years of monthly exports, and far more fields than any page has.
MOST_FILES = 64
MOST_FIELDS = 20_000
_BLANK_FILE_FIELDS = 8  # A browser sends a nameless file for each file field that is left blank.
# Starlette tells the two caps apart only by these first words of its error.
TOO_MANY_FILES, TOO_MANY_FIELDS = "Too many files", "Too many fields"
router = APIRouter()


def visit_of(request: Request, token: str | None = None, form: FormData | None = None) -> Visit:
    """Return the visit of a request, with no saved work open yet."""
    site: Site = request.app.state.site
    preferred_languages = (
        request.query_params.get("lang"),
        request.cookies.get("bathtub-lang"),
        site.lang,
        *languages_in(request.headers.get("accept-language", "")),
    )
    lang = next((code for code in preferred_languages if code in LANGUAGES), SOURCE_LANGUAGE)
    return Visit(
        request=request,
        site=site,
        space=space_of(token or token_from(request.cookies.get("bathtub"))),
        is_owner=site.key.matches(request.cookies.get(site.key.cookie)),
        workspace=Workspace(site.store, None, Memo(), Contents("")),
        t=Translator(lang),
        form=form or FormData(),
    )


def entry_for(visit: Visit, study_id: str) -> Entry | None:
    """Return the saved work with that ID, or None if there is none that the visitor may see."""
    entry = visit.site.store.entry(study_id)
    return entry if entry and (visit.is_owner or entry.space == visit.space) else None


def last_open(visit: Visit, kind: Kind) -> Entry | None:
    """Return the work of that kind that this browser last opened, unless it is in the bin."""
    entry = entry_for(visit, visit.site.store.browser(visit.space).get(kind, ""))
    return entry if entry and not entry.binned else None


def enter(visit: Visit, entry: Entry, locks: ExitStack) -> None:
    """Wait until no other request is using the saved work, then open it in `visit.workspace`.

    The work stays locked until `locks` is closed. If a form was sent, the workspace holds the
    revision that the form showed.
    """
    open_study = visit.site.open_studies.get(entry.id)
    locks.enter_context(open_study.lock)
    visit.workspace = Workspace(visit.site.store, entry, open_study.memo, Contents(""))
    visit.workspace.today = visit.today
    visit.workspace.load(whole_number(visit.text("base")))


def route(
    path: str, *, post: bool = True, of: Sequence[Kind] = (), or_none: bool = False
) -> Callable[[Handler], None]:
    """Return a decorator that makes a function answer at `path`. `post` lets it receive forms.

    `of` lists the kinds of saved work that the page shows. Such a page is at /s/ID/path, and also
    at the bare path, for the work last opened. With no such work, the browser is sent to the first
    page, unless `or_none` is true.
    """

    def register(handler: Handler) -> None:
        def answer(visit: Visit) -> Response:
            with ExitStack() as locks, spelled_by(by_controls()):
                locks.callback(visit.site.progress.pop, visit.space, None)
                if is_barred(visit):
                    return damage_page(visit)
                try:
                    response = handle(visit, locks)
                except HTTPException:
                    raise
                except ANY_ERROR as error:
                    response = _page_after(visit, error)
                # A page may have met the damage, and shown it as any other refusal.
                return damage_page(visit) if is_barred(visit) else response

        def handle(visit: Visit, locks: ExitStack) -> Response:
            try:
                if entry := _requested_entry(visit, of):
                    enter(visit, entry, locks)
                elif of and not or_none:
                    return visit.go_to("/")
                return handler(visit)
            except Refusal as refusal:
                if visit.site.store.is_damaged:
                    return damage_page(visit, refusal)
                visit.workspace.load()
                settings_of(visit.workspace.contents)  # Without its settings, no page would open.
                return visit.page("problem", refusal)

        async def endpoint(request: Request) -> Response:
            token = token_from(request.cookies.get("bathtub"))
            most_bytes = request.app.state.site.most_bytes
            async with request.form(
                max_files=MOST_FILES + _BLANK_FILE_FIELDS,
                max_fields=MOST_FIELDS,
                max_part_size=most_bytes,
            ) as form:
                if (
                    sum(bool(getattr(part, "filename", "")) for _, part in form.multi_items())
                    > MOST_FILES
                ):
                    raise HTTPException(400, TOO_MANY_FILES)
                visit = visit_of(request, token, form)
                # In a thread, a long calculation leaves the server free for other requests.
                response = await run_in_threadpool(answer, visit)
            set_cookie(response, "bathtub", token)
            if "lang" in request.query_params:
                set_cookie(response, "bathtub-lang", visit.t.lang)
            return response

        methods = ["GET", "POST"] if post else ["GET"]
        router.add_api_route(path, endpoint, methods=methods)
        if of:
            router.add_api_route("/s/{study}" + path, endpoint, methods=methods)

    return register


def _page_after(visit: Visit, error: BaseException) -> Response:
    """Return the page for an error that left no ordinary page to show."""
    try:
        return damage_page(visit) if visit.site.store.is_damaged else failure_page(visit, error)
    except Refusal as refusal:  # The database cannot be read.
        visit.workspace.entry = None
        return visit.page("problem", refusal)


def set_cookie(response: Response, name: str, value: str) -> None:
    """Set a lasting cookie that no script can read."""
    response.set_cookie(name, value, _COOKIE_SECONDS, httponly=True, samesite="lax")


def _requested_entry(visit: Visit, kinds: Sequence[Kind]) -> Entry | None:
    """Return the saved work that the address means, and remember it as the last one opened."""
    if not visit.address_names_study:
        return last_open(visit, kinds[0]) if kinds else None
    entry = entry_for(visit, visit.request.path_params["study"])
    if entry is None or entry.kind not in kinds or entry.binned:
        raise HTTPException(404)
    if last_open(visit, entry.kind) != entry:
        visit.site.store.remember(visit.space, **{entry.kind: entry.id}, asset="")
    return entry
