"""The application: its pages, its static files and its guard."""

import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Refusal
from bathtub.report.writers.html import stylesheet
from bathtub.saved.migration import migrate
from bathtub.saved.store import Quota, Store
from bathtub.web import actions, pages
from bathtub.web.access import key_of, space_of, token_from
from bathtub.web.guard import MOST_BYTES, Guard
from bathtub.web.recovery.damaged_database import keeping_copies
from bathtub.web.routes import (
    MOST_FIELDS,
    MOST_FILES,
    TOO_MANY_FIELDS,
    TOO_MANY_FILES,
    router,
    visit_of,
)
from bathtub.web.site import Site
from bathtub.web.static_files import static_file


def create_app(
    folder: Path, lang: str | None = None, host: str | None = None, most_bytes: int = MOST_BYTES
) -> FastAPI:
    """Return the web app, which stores all work under `folder`.

    `host` is the address that is open to the network, if any. `most_bytes` caps one request.
    """
    store = Store(folder)
    site = Site(store, key_of(folder), lang, host, most_bytes, Quota(), _migrated(folder, store))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with keeping_copies(site):
            yield

    app = FastAPI(openapi_url=None, lifespan=lifespan)
    app.state.site = site
    # Importing a page or an action adds its address to the router.
    for package in (pages, actions):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
    app.include_router(router)
    static = files("bathtub.web") / "static"

    @app.get("/app.css")
    async def styles() -> Response:
        return Response(
            stylesheet() + (static / "app.css").read_text("utf-8"), media_type="text/css"
        )

    @app.get("/app.js")
    async def script() -> Response:
        return static_file("app.js")

    app.get("/static/{name}")(static_file)

    @app.get("/progress")
    async def progress(request: Request) -> Response:
        """Return (steps done, steps in all) of the calculation that this browser waits for."""
        space = space_of(token_from(request.cookies.get("bathtub")))
        return JSONResponse(site.progress.get(space, (0, 0)))

    @app.get("/ping")
    async def ping(challenge: str = "") -> Response:
        """Return a proof of the key, by which a second launch knows the app of its data folder."""
        return JSONResponse(site.key.proof(f"ping {challenge}"))

    @app.exception_handler(HTTPException)
    async def problem(request: Request, error: HTTPException) -> Response:
        """Return the page that explains an HTTP error in the visitor's language."""
        page = visit_of(request).page("problem", _refusal_for(error, most_bytes))
        page.status_code = error.status_code
        return page

    app.add_middleware(Guard, host=host, most_bytes=most_bytes)
    return app


def _migrated(folder: Path, store: Store) -> list[str]:
    """Migrate the work of version 1, and return the folders that could not be read.

    With a damaged database the app must still start, since its page is what offers a copy.
    """
    try:
        return [] if store.is_damaged else migrate(folder, store)
    except Refusal:
        if not store.is_damaged:
            raise
        return []


def _refusal_for(error: HTTPException, most_bytes: int) -> Refusal:
    """Return the refusal that names the cause of an HTTP error."""
    if error.detail.startswith(TOO_MANY_FILES):
        return Refusal("too-many-files", most=MOST_FILES)
    if error.detail.startswith(TOO_MANY_FIELDS):
        return Refusal("too-many-fields", most=MOST_FIELDS)
    codes: dict[int, Code] = {413: "upload-too-large", 404: "no-such-page"}
    return Refusal(codes.get(error.status_code, "bad-request"), megabytes=most_bytes // 10**6)
