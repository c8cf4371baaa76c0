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
_POWERSHELL_TIMEOUT_SECONDS = 60  # Generous, since PowerShell can be slow to start.


@command("shortcut", N_("Put an icon on the desktop that opens Bathtub."), place=93)
def shortcut(
    data: Annotated[
        str | None,
        option(
            "--data",
            "DIR",
            N_("The folder of your saved work (default: .bathtub in your home folder)."),
        ),
    ] = None,
    lang: LangOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Put a shortcut on the desktop that runs `bathtub serve` with these options."""
    folder = Path(data).absolute() if data else Path.home() / ".bathtub"
    words = [
        sys.executable,
        "-m",
        "bathtub",
        "serve",
        *(["--data", str(folder)] if data else []),
        *(["--lang", lang] if lang else []),
    ]
    make_shortcut = {"win32": _on_windows, "darwin": _on_macos}.get(sys.platform, _on_linux)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = make_shortcut(words, folder)
    except (OSError, subprocess.SubprocessError) as error:
        raise Refusal("no-shortcut", command="python -m bathtub serve") from error
    if as_json:
        print(
            json.dumps(
                {"files": [str(path)], "findings": [], "questions": [], "command": ["shortcut"]}
            )
        )
    else:
        announce([path], choose_lang(lang))


def _on_windows(words: Sequence[str], folder: Path) -> Path:
    """Make a .lnk file that runs `words`, and return its path. The icon goes in `folder`."""
    windowless = Path(words[0]).with_name("pythonw.exe")
    variables = {
        "BATHTUB_TARGET": str(windowless) if windowless.exists() else words[0],
        "BATHTUB_ARGUMENTS": subprocess.list2cmdline(words[1:]),
        "BATHTUB_ICON": str(write_atomically(folder / "bathtub.ico", _icon("ico"))),
    }
    script = "; ".join(_POWERSHELL.strip().splitlines())
    process = subprocess.run(
        ["powershell", "-NoProfile", "-NonInteractive", "-Command", script],
        env={**os.environ, **variables},
        capture_output=True,
        check=True,
        timeout=_POWERSHELL_TIMEOUT_SECONDS,
    )
    return Path(process.stdout.decode("utf-8-sig", "replace").strip())


def _on_macos(words: Sequence[str], _: Path) -> Path:
    """Make an application bundle that runs `words`, and return its path."""
    app = Path.home() / "Desktop" / "Bathtub.app"
    program = app / "Contents" / "MacOS" / "bathtub"
    properties = {
        "CFBundleName": "Bathtub",
        "CFBundleExecutable": "bathtub",
        "CFBundleIconFile": "bathtub.icns",
        "CFBundlePackageType": "APPL",
    }
    write_together(
        {
            app / "Contents" / "Info.plist": plistlib.dumps(properties),
            app / "Contents" / "Resources" / "bathtub.icns": _icon("icns"),
            # Run in the background, or else a second click would not open the browser again.
            program: f"#!/bin/sh\nnohup {shlex.join(words)} >/dev/null 2>&1 &\n".encode(),
        }
    )
    program.chmod(0o755)
    return app


def _on_linux(words: Sequence[str], folder: Path) -> Path:
    """Make a .desktop file that runs `words`, and return its path. The icon goes in `folder`."""
    icon = write_atomically(folder / "bathtub.png", _icon("png"))
    lines = (
        "[Desktop Entry]",
        "Type=Application",
        "Name=Bathtub",
        f"Exec={' '.join(map(_quoted_for_exec, words))}",
        f"Icon={_escaped_for_entry(str(icon))}",
        "Terminal=false",
        "",
    )
    path = write_atomically(_linux_desktop() / "bathtub.desktop", "\n".join(lines).encode())
    path.chmod(0o755)
    return path


def _linux_desktop() -> Path:
    """Return the desktop folder, whose name depends on the user's language, such as Bureau."""
    config_folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    user_dirs = config_folder / "user-dirs.dirs"
    text = user_dirs.read_text("utf-8", "replace") if user_dirs.is_file() else ""
    match = re.search(r'^XDG_DESKTOP_DIR="(?:\$HOME/?)?(.*)"', text, re.MULTILINE)
    return Path.home() / (match[1] if match else "Desktop")


def _quoted_for_exec(word: str) -> str:
    """Quote one word of the Exec line, as the Desktop Entry Specification asks."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%")
    return _escaped_for_entry(f'"{escaped}"')


def _escaped_for_entry(text: str) -> str:
    """Escape the backslashes and line breaks in a value of a .desktop file."""
    return text.replace("\\", "\\\\").replace("\n", "\\n")


def _icon(file_format: str) -> bytes:
    """Draw the icon, a white bathtub curve on blue, as an "ico", "icns" or "png" file."""
    from PIL import Image, ImageDraw

    image = Image.new("RGBA", (1024, 1024))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((40, 40, 984, 984), 200, "#17466f")
    for step in range(-330, 331):
        pen.circle((512 + step, 730 - 440 * (step / 330) ** 6), 42, "white")
    stream = io.BytesIO()
    image.resize((256, 256), Image.Resampling.LANCZOS).save(stream, file_format)
    return stream.getvalue()
