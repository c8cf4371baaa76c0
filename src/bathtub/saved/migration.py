"""Version 1 of the data folder had a folder of files for each browser. They are read, and left."""

import json
import re
from pathlib import Path, PurePath

from bathtub.core.findings import Refusal
from bathtub.core.results import plain
from bathtub.saved.contents import Contents, checked, digest_of
from bathtub.saved.store import Store
from bathtub.tables import stored_files

_FILES = {"fmeca": "fmeca.xlsx", "earlier": "earlier-fmeca.xlsx", "logo": "logo.png"}


def migrate(folder: Path, store: Store) -> list[str]:
    """It names those that could not be read. They are tried again at the next start."""
    done, unread = store.migrated(), []
    for old in sorted(folder.iterdir()):
        if re.fullmatch(r"[0-9a-f]{32}", old.name) and old.name not in done:
            try:
                store.migrate(old.name, *_read(old))
            except (OSError, ValueError, TypeError, Refusal):
                unread.append(old.name)
    return unread


def _read(folder: Path) -> tuple[list[Contents], dict[str, bytes], str]:
    state, files, works = dict(json.loads((folder / "state.json").read_bytes())), {}, []

    def taken(name: str) -> str | None:
        if not (folder / name).is_file():
            return None
        content = (folder / name).read_bytes()
        files[digest_of(content)] = content
        return digest_of(content)

    if log := taken("log.bin"):
        name, settings = state.get("name", "log"), folder / "study.toml"
        study = {
            "name": PurePath(name).stem,
            "exports": [{"name": name, "sha256": log}],
            "settings": plain(stored_files.parse_toml(settings.read_bytes(), settings.name))
            if settings.is_file()
            else {},
            "edits": state.get("edits", {}),
            "sheet_notes": state.get("sheet_notes", {}),
            **{key: taken(file) for key, file in _FILES.items()},
        }
        works.append(checked(study))
    if state.get("system"):
        works.append(checked({"name": "system", "kind": "system", "source": state["system"]}))
    return works, files, str(state.get("asset", ""))
