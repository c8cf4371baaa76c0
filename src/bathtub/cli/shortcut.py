"""`bathtub shortcut`: an icon on the desktop, which starts the app with no terminal."""

import io
import json
import os
import plistlib
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from bathtub.cli.output import JsonFlag, LangOption, announce
from bathtub.commands.registry import command
from bathtub.core.atomic_files import write_atomically, write_together
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_, option
from bathtub.report.language import choose_lang

# Values reach PowerShell through the environment, so that no path is ever read as code.
_POWERSHELL = """
[Console]::OutputEncoding = [Text.Encoding]::UTF8
$ErrorActionPreference = 'Stop'
$path = Join-Path ([Environment]::GetFolderPath('Desktop')) 'Bathtub.lnk'
$link = (New-Object -ComObject WScript.Shell).CreateShortcut($path)
$link.TargetPath = $env:BATHTUB_TARGET
$link.Arguments = $env:BATHTUB_ARGUMENTS
$link.IconLocation = $env:BATHTUB_ICON
$link.Save()
Write-Output $path
"""


@command("shortcut", N_("Put an icon on the desktop that opens Bathtub."), place=93)
def shortcut(
    data: Annotated[
        str | None,
        option("--data", "DIR", N_("Where the work is kept (.bathtub in your home folder).")),
    ] = None,
    lang: LangOption = None,
    as_json: JsonFlag = False,
) -> None:
    folder = Path(data).absolute() if data else Path.home() / ".bathtub"
    words = [
        sys.executable,
        "-m",
        "bathtub",
        "serve",
        *(["--data", str(folder)] if data else []),
        *(["--lang", lang] if lang else []),
    ]
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        made = {"win32": _on_windows, "darwin": _on_macos}.get(sys.platform, _on_linux)(
            words, folder
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise Refusal("no-shortcut", command="python -m bathtub serve") from error
    if as_json:
        print(
            json.dumps(
                {"files": [str(made)], "findings": [], "questions": [], "command": ["shortcut"]}
            )
        )
    else:
        announce([made], choose_lang(lang))


def _on_windows(words: Sequence[str], folder: Path) -> Path:
    windowless = Path(words[0]).with_name("pythonw.exe")
    values = {
        "BATHTUB_TARGET": str(windowless) if windowless.exists() else words[0],
        "BATHTUB_ARGUMENTS": subprocess.list2cmdline(words[1:]),
        "BATHTUB_ICON": str(write_atomically(folder / "bathtub.ico", _icon("ico"))),
    }
    script = "; ".join(_POWERSHELL.strip().splitlines())
    done = subprocess.run(
        ["powershell", "-NoProfile", "-NonInteractive", "-Command", script],
        env={**os.environ, **values},
        capture_output=True,
        check=True,
        timeout=60,
    )
    return Path(done.stdout.decode("utf-8-sig", "replace").strip())


def _on_macos(words: Sequence[str], _: Path) -> Path:
    app = Path.home() / "Desktop" / "Bathtub.app"
    program = app / "Contents" / "MacOS" / "bathtub"
    about = {
        "CFBundleName": "Bathtub",
        "CFBundleExecutable": "bathtub",
        "CFBundleIconFile": "bathtub.icns",
        "CFBundlePackageType": "APPL",
    }
    write_together(
        {
            app / "Contents" / "Info.plist": plistlib.dumps(about),
            app / "Contents" / "Resources" / "bathtub.icns": _icon("icns"),
            # In the background, or macOS would not start it a second time to open the browser.
            program: f"#!/bin/sh\nnohup {shlex.join(words)} >/dev/null 2>&1 &\n".encode(),
        }
    )
    program.chmod(0o755)
    return app


def _on_linux(words: Sequence[str], folder: Path) -> Path:
    icon = write_atomically(folder / "bathtub.png", _icon("png"))
    lines = (
        "[Desktop Entry]",
        "Type=Application",
        "Name=Bathtub",
        f"Exec={' '.join(map(_in_exec, words))}",
        f"Icon={_in_entry(str(icon))}",
        "Terminal=false",
        "",
    )
    made = write_atomically(_linux_desktop() / "bathtub.desktop", "\n".join(lines).encode())
    made.chmod(0o755)
    return made


def _linux_desktop() -> Path:
    """It is named in the user's language, such as Bureau."""
    listed = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "user-dirs.dirs"
    text = listed.read_text("utf-8", "replace") if listed.is_file() else ""
    found = re.search(r'^XDG_DESKTOP_DIR="(?:\$HOME/?)?(.*)"', text, re.MULTILINE)
    return Path.home() / (found[1] if found else "Desktop")


def _in_exec(word: str) -> str:
    """Quoted as the Desktop Entry Specification asks."""
    return _in_entry('"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"')


def _in_entry(text: str) -> str:
    return text.replace("\\", "\\\\").replace("\n", "\\n")


def _icon(kind: str) -> bytes:
    """The bathtub curve."""
    from PIL import Image, ImageDraw

    image = Image.new("RGBA", (1024, 1024))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((40, 40, 984, 984), 200, "#17466f")
    for step in range(-330, 331):
        pen.circle((512 + step, 730 - 440 * (step / 330) ** 6), 42, "white")
    stream = io.BytesIO()
    image.resize((256, 256), Image.Resampling.LANCZOS).save(stream, kind)
    return stream.getvalue()
