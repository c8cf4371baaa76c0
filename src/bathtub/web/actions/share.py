"""Making or revoking the read-only link to a study's monthly review."""

import secrets

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.web.routes import route
from bathtub.web.visit import Visit

_LINK_BYTES = 16  # 128 random bits cannot be guessed, and the link stays short.


@route("/share", of=["study"])
def share(visit: Visit) -> Response:
    """Make or revoke the link. Only the owner may, and only if the app is open to the network."""
    entry = visit.workspace.entry
    if not (visit.posted and visit.is_owner and visit.site.host and entry):
        raise HTTPException(404)
    link = secrets.token_urlsafe(_LINK_BYTES) if visit.text("give") else None
    visit.site.store.set_link(entry.id, link)
    return visit.go_to(visit.url("/review"), "share")
