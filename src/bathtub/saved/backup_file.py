"""The file that backs up a study or hands it over: a zip archive whose name ends in `.bathtub`.

The archive holds the study's `Contents` in `study.json`, and each upload in `files/SHA-256`.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents, checked, digest_of
from bathtub.tables import limits, stored_files

SUFFIX = ".bathtub"
_INDEX = "study.json"
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,  # not an archive, or a wrong checksum
    zlib.error,  # compressed data that cannot be unpacked
    EOFError,  # a member that is cut short
    RuntimeError,  # a member that needs a password
    KeyError,  # a member that is missing
    ValueError,  # an index that is not JSON
    TypeError,  # an index that is not a JSON object
)


def pack(contents: Contents, file: Callable[[str], bytes]) -> bytes:
    """Return the backup of a study. `file` returns the bytes of an upload from its SHA-256."""
    index = json.dumps({"format": stored_files.FORMAT, **asdict(contents)}, indent=1)
    uploads = {f"files/{digest}": file(digest) for digest in contents.files}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in {_INDEX: index.encode(), **uploads}.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def unpack(data: bytes, name: str) -> tuple[Contents, dict[str, bytes]]:
    """Return (the study's contents, its uploads by SHA-256) from the bytes of a backup.

    A backup that is damaged, too large or of a newer format is refused under the file's `name`.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                raise Refusal(
                    "workbook-too-large", file=name, megabytes=limits.UNPACKED_BYTES // 10**6
                )
            index = dict(json.loads(archive.read(_INDEX)))
            stored_files.check_format(index.pop("format", None), name)
            contents = checked(index, name)
            files = {digest: archive.read(f"files/{digest}") for digest in contents.files}
    except _SIGNS_OF_DAMAGE as error:
        raise Refusal("damaged-file", file=name) from error
    if any(digest_of(content) != digest for digest, content in files.items()):
        raise Refusal("damaged-file", file=name)
    return contents, files
