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

_TOKEN = r"[\w-]{43}"


@dataclass(frozen=True, slots=True)
class Key:
    secret: str

    @property
    def cookie(self) -> str:
        """Cookies ignore ports, so each data folder's has a name of its own."""
        return f"bathtub-key-{self.proof('cookie')[:8]}"

    def matches(self, offered: str | None) -> bool:
        return hmac.compare_digest((offered or "").encode(errors="replace"), self.secret.encode())

    def proof(self, challenge: str) -> str:
        """Shows that one has the key, without giving it."""
        return hmac.new(
            self.secret.encode(), challenge.encode(errors="replace"), "sha256"
        ).hexdigest()


def key_of(folder: Path) -> Key:
    """It is made once, and only the user can read it. Deleting its file withdraws it."""
    path = folder / "key"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            if re.fullmatch(_TOKEN, secret := path.read_text("ascii", "replace").strip(), re.ASCII):
                return Key(secret)
        secret = secrets.token_urlsafe(32)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            file.write(secret)
    except (OSError, ValueError) as error:
        raise Refusal("cannot-write", file=str(path)) from error
    return Key(secret)


def token_from(cookie: str | None) -> str:
    """The browser's own, or a new one."""
    return (
        cookie if cookie and re.fullmatch(_TOKEN, cookie, re.ASCII) else secrets.token_urlsafe(32)
    )


def space_of(token: str) -> str:
    """Through a hash, so that what is stored gives no access."""
    return hashlib.sha256(token.encode()).hexdigest()[:32]
