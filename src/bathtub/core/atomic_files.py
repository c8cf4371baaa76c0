"""Writing outputs: whole or not at all."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from bathtub.core.findings import Refusal


def write_atomically(path: str | os.PathLike[str], content: bytes) -> Path:
    """Write `content` to `path`. If that fails, refuse and leave the old file whole."""
    write_together({Path(path): content})
    return Path(path)


def write_together(contents: Mapping[Path, bytes]) -> None:
    """All the files or none, so that one left open in Word cannot mix old reports with new."""
    drafts = {target: _spare_name(target) for target in contents}
    backups: dict[Path, Path] = {}
    placed: list[Path] = []
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_dir() or (target.exists() and not os.access(target, os.W_OK)):
                raise PermissionError
            drafts[target].write_bytes(content)
        for target, draft in drafts.items():
            # The last file needs no way back, so a lone one is replaced in a single step.
            if target.exists() and len(placed) < len(drafts) - 1:
                backups[target] = target.replace(_spare_name(target))
            placed.append(draft.replace(target))
    except BaseException as error:
        _undo(placed, backups)
        if isinstance(error, OSError | ValueError):
            raise Refusal("cannot-write", file=str(target)) from error
        raise
    else:
        _remove(*backups.values())
    finally:
        _remove(*drafts.values())


def _spare_name(target: Path) -> Path:
    return target.parent / f".bathtub-{secrets.token_hex(6)}.tmp"


def _undo(placed: list[Path], backups: Mapping[Path, Path]) -> None:
    _remove(*placed)
    for target, backup in backups.items():
        with suppress(OSError):
            backup.replace(target)


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError, ValueError):
            path.unlink(missing_ok=True)
