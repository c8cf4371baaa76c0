"""Writing output files so that a failure never leaves a half-written file."""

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
    """Write all the files, or else refuse and leave all the old files as they were.

    So a report that is left open in Word cannot cause a mix of old reports and new reports.
    """
    drafts = {target: _temporary_path_beside(target) for target in contents}
    backups: dict[Path, Path] = {}
    placed: list[Path] = []
    try:
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_dir() or (target.exists() and not os.access(target, os.W_OK)):
                raise PermissionError
            drafts[target].write_bytes(content)
        for target, draft in drafts.items():
            # Nothing can fail after the last file, so that file needs no backup.
            is_last = len(placed) == len(drafts) - 1
            if target.exists() and not is_last:
                backups[target] = target.replace(_temporary_path_beside(target))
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


def _temporary_path_beside(target: Path) -> Path:
    return target.parent / f".bathtub-{secrets.token_hex(6)}.tmp"


def _undo(placed: list[Path], backups: Mapping[Path, Path]) -> None:
    """Remove the new files that were `placed`, and put each old file back from its backup."""
    _remove(*placed)
    for target, backup in backups.items():
        with suppress(OSError):
            backup.replace(target)


def _remove(*paths: Path) -> None:
    """Delete the files, and ignore any file that is missing or cannot be deleted."""
    for path in paths:
        with suppress(OSError, ValueError):
            path.unlink(missing_ok=True)
