"""Copying the saved work of version 1 into the database.

In version 1, the data folder has a folder of files for each browser. Those files are not changed.
"""

import json
import re
from pathlib import Path, PurePath

from bathtub.core.findings import Refusal
from bathtub.core.results import plain
from bathtub.saved.contents import Contents, checked, digest_of
from bathtub.saved.store import Store
from bathtub.tables import stored_files

_BROWSER_FOLDER = re.compile(r"[0-9a-f]{32}")
# Fields of `Contents`, each with the name of its file in version 1.
_FILE_NAMES = {"fmeca": "fmeca.xlsx", "earlier": "earlier-fmeca.xlsx", "logo": "logo.png"}


def migrate(folder: Path, store: Store) -> list[str]:
    """Copy into the store each browser's folder that has not been copied yet.

    Return the names of the folders that could not be read. The next start tries them again.
    """
    already_copied = store.migrated()
    unreadable = []
    for browser in sorted(folder.iterdir()):
        if _BROWSER_FOLDER.fullmatch(browser.name) and browser.name not in already_copied:
            try:
                store.migrate(browser.name, *_read_browser_folder(browser))
            except (OSError, ValueError, TypeError, Refusal):
                unreadable.append(browser.name)
    return unreadable


def _read_browser_folder(folder: Path) -> tuple[list[Contents], dict[str, bytes], str]:
    """Return (the study and the diagram if any, their files by SHA-256, the open machine)."""
    state = dict(json.loads((folder / "state.json").read_bytes()))
    works, files = [], {}

    def add_file(name: str) -> str | None:
        """Put the file into `files` and return its SHA-256, or None if there is no such file."""
        if not (folder / name).is_file():
            return None
        content = (folder / name).read_bytes()
        digest = digest_of(content)
        files[digest] = content
        return digest

    if log_digest := add_file("log.bin"):
        log_name = state.get("name", "log")
        study = {
            "name": PurePath(log_name).stem,
            "exports": [{"name": log_name, "sha256": log_digest}],
            "settings": _read_settings(folder / "study.toml"),
            "edits": state.get("edits", {}),
            "sheet_notes": state.get("sheet_notes", {}),
            **{field: add_file(name) for field, name in _FILE_NAMES.items()},
        }
        works.append(checked(study))
    if state.get("system"):
        works.append(checked({"name": "system", "kind": "system", "source": state["system"]}))
    return works, files, str(state.get("asset", ""))


def _read_settings(path: Path) -> object:
    """Return the tables of a settings file as JSON data, or no tables if the file is missing."""
    return plain(stored_files.parse_toml(path.read_bytes(), path.name)) if path.is_file() else {}
