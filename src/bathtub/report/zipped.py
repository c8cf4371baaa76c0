"""Changing some parts of a Word or Excel file, which is a zip archive."""

import io
import zipfile
from collections.abc import Callable

# A part of this size is a long sheet. The quickest level packs it three times as fast as the usual
# one, into about a quarter more bytes.
_LARGE_PART_BYTES = 2_000_000
_QUICKEST_LEVEL = 1


def with_changed_parts(archive: bytes, change: Callable[[str, bytes], bytes]) -> bytes:
    """Return the archive in which each part is what `change` makes of its name and its content."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(packed, "w") as new:
        for item in old.infolist():
            part = change(item.filename, old.read(item))
            level = _QUICKEST_LEVEL if len(part) > _LARGE_PART_BYTES else None
            new.writestr(item, part, compresslevel=level)
    return packed.getvalue()
