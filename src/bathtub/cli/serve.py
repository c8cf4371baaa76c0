"""`bathtub serve`."""

import errno
import ipaddress
import json
import os
import secrets
import socket
import sys
import threading
import webbrowser
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

from bathtub.cli import terminal
from bathtub.cli.output import JsonFlag, LangOption
from bathtub.commands.registry import command
from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_, flag, not_negative, option
from bathtub.report.language import Translator, choose_lang

if TYPE_CHECKING:
    from bathtub.web.access import Key

PORT = 8765
_IN_USE = (errno.EADDRINUSE, 10048)  # The second is Windows's.
_PATIENCE_SECONDS = 10  # The first launch may still be starting.


@command("serve", N_("Open Bathtub in the browser."), place=92)
def serve(
    port: Annotated[
        float | None,
        option("--port", "N", N_("The port (8765). 0 takes any free one."), not_negative),
    ] = None,
    host: Annotated[
        str,
        option("--host", "ADDRESS", N_("Listen on this address instead of this computer alone.")),
    ] = "127.0.0.1",
    data: Annotated[
        str | None,
        option("--data", "DIR", N_("Where the work is kept (.bathtub in your home folder).")),
    ] = None,
    no_browser: Annotated[bool, flag("--no-browser", N_("Do not open the browser."))] = False,
    lang: LangOption = None,
    as_json: JsonFlag = False,
) -> None:
    from bathtub.web.access import key_of

    t, folder = Translator(choose_lang(lang)), Path(data) if data else Path.home() / ".bathtub"
    key = key_of(folder)
    _stand_in_for_the_console(folder)
    asked = None if port is None else checks.count("--port", port, 65535) if port else 0
    listener, url = _listen(host, asked, key)
    owner_url = f"{url}?key={key.secret}"
    app = None
    if listener is not None:
        from bathtub.web.app import create_app

        is_open = not ipaddress.ip_address(listener.getsockname()[0]).is_loopback
        app = create_app(folder, lang, host if is_open else None)
        if is_open:
            terminal.print_error(
                t(
                    "Warning: Bathtub is open to the network, with no encryption. Anyone who can "
                    "reach this address can use it, though only for their own work."
                )
            )
    if as_json:
        addresses = {"url": url, "owner_url": owner_url}
        print(
            json.dumps({**addresses, "findings": [], "questions": [], "command": ["serve"]}),
            flush=True,
        )
    elif app is None:
        print(t("Bathtub is already running, at {url}", url=owner_url), flush=True)
    else:
        print(t("Bathtub is at {url} until you press Ctrl+C.", url=owner_url), flush=True)
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(owner_url,), daemon=app is not None).start()
    if app is not None and listener is not None:
        import uvicorn

        server = uvicorn.Server(uvicorn.Config(app, log_level="warning", server_header=False))
        app.state.site.quit = partial(setattr, server, "should_exit", True)
        server.run([listener])


def _stand_in_for_the_console(folder: Path) -> None:
    """Started from an icon, Python has no streams. The key is never written to the log."""
    if sys.stdout is None:
        sys.stdout = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    if sys.stderr is None:
        sys.stderr = (folder / "serve.log").open("a", 1, "utf-8")


def _listen(host: str, port: int | None, key: "Key") -> tuple[socket.socket | None, str]:
    """No socket if this data folder's app is running already. With no `port`, ten are tried."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in range(PORT, PORT + 10) if port is None else [port]:
        try:
            listener = socket.create_server((host, number), family=family)
        except (OSError, UnicodeError, TypeError) as error:
            in_use = isinstance(error, OSError) and error.errno in _IN_USE
            if in_use and _is_ours(url := _url(host, number), key):
                return None, url
            if not in_use:
                break
        else:
            return listener, _url(*listener.getsockname()[:2])
    raise Refusal("cannot-listen", host=host, port=str(port or PORT))


def _url(host: str, port: int) -> str:
    shown = "localhost" if host in ("", "0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"http://{shown}:{port}/"


def _is_ours(url: str, key: "Key") -> bool:
    """Whatever has the port must prove that it has the key, before a browser hands it over."""
    from http.client import HTTPConnection, HTTPException

    challenge = secrets.token_hex(16)
    try:
        with closing(HTTPConnection(urlsplit(url).netloc, timeout=_PATIENCE_SECONDS)) as other:
            other.request("GET", f"/ping?challenge={challenge}")
            return bool(json.loads(other.getresponse().read(200)) == key.proof(f"ping {challenge}"))
    except (OSError, HTTPException, ValueError):
        return False
