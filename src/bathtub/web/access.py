"""Who is asking: the owner, whose browser carries the data folder's key, or a visitor."""

import hashlib
import hmac
import os
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bathtub.core.findings import Refusal

_TOKEN_BYTES = 32  # 256 random bits cannot be guessed.
_TOKEN_PATTERN = re.compile(r"[\w-]{43}", re.ASCII)  # those bytes in URL-safe base 64


@dataclass(frozen=True, slots=True)
class Key:
    """The secret of a data folder. A browser that carries this secret is the owner's."""

    secret: str

    @property
    def cookie(self) -> str:
        """The name of the key's cookie. It differs for each folder, since cookies ignore ports."""
        return f"bathtub-key-{self.proof('cookie')[:8]}"

    def matches(self, offered: str | None) -> bool:
        """Return whether the offered text is the secret. The time taken reveals nothing."""
        return hmac.compare_digest((offered or "").encode(errors="replace"), self.secret.encode())

    def proof(self, challenge: str) -> str:
        """Return a signature of `challenge`, which proves the key without revealing the key."""
        return hmac.new(
            self.secret.encode(), challenge.encode(errors="replace"), "sha256"
        ).hexdigest()


def key_of(folder: Path) -> Key:
    """Return the key of a data folder, and make one if the folder has none.

    Only the user can read the key's file. Deleting that file withdraws the key.
    """
    path = folder / "key"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            secret = path.read_text("ascii", "replace").strip()
            if _TOKEN_PATTERN.fullmatch(secret):
                return Key(secret)
        secret = secrets.token_urlsafe(_TOKEN_BYTES)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            file.write(secret)
    except (OSError, ValueError) as error:
        raise Refusal("cannot-write", file=str(path)) from error
    return Key(secret)


def token_from(cookie: str | None) -> str:
    """Return the token in a browser's cookie, or a new token if the cookie holds none."""
    if cookie and _TOKEN_PATTERN.fullmatch(cookie):
        return cookie
    return secrets.token_urlsafe(_TOKEN_BYTES)


def space_of(token: str) -> str:
    """Return the name under which a browser's work is stored.

    The name is a hash of the token, so that a copy of the database gives no access to the app.
    """
    return hashlib.sha256(token.encode()).hexdigest()[:32]
