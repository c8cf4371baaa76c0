"""The one file that backs up a study or hands it over: a zip archive, named `.bathtub`."""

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


def pack(contents: Contents, file: Callable[[str], bytes]) -> bytes:
    index = json.dumps({"format": stored_files.FORMAT, **asdict(contents)}, indent=1)
    members = {_INDEX: index.encode(), **{f"files/{own}": file(own) for own in contents.files}}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def unpack(data: bytes, name: str) -> tuple[Contents, dict[str, bytes]]:
    """With its files, by their SHA-256."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > limits.UNPACKED_BYTES:
                raise Refusal(
                    "workbook-too-large", file=name, megabytes=limits.UNPACKED_BYTES // 10**6
                )
            index = dict(json.loads(archive.read(_INDEX)))
            stored_files.check_format(index.pop("format", None), name)
            contents = checked(index, name)
            files = {digest: archive.read(f"files/{digest}") for digest in contents.files}
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ValueError,
        TypeError,
        RuntimeError,
        EOFError,
    ) as error:
        raise Refusal("damaged-file", file=name) from error
    if any(digest_of(content) != digest for digest, content in files.items()):
        raise Refusal("damaged-file", file=name)
    return contents, files
