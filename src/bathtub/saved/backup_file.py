"""The file that backs up a study or hands it over: a zip archive whose name ends in `.bathtub`.

The archive holds the study's `Contents` in `study.json`, and each upload and each issued plan in
`files/SHA-256`.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Callable

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents, checked, digest_of, tree_of
from bathtub.saved.follow.issue_file import read_issue
from bathtub.tables import limits, stored_files

SUFFIX = ".bathtub"
FORMAT = 2  # Version 1 has no task list, no issued plan, and no record of work or of stops.
_INDEX = "study.json"
_UPLOADS = "files/"
# A zip archive starts with the first of these marks, and the second begins its last record.
_START_MARK, _END_MARK = b"PK\x03\x04", b"PK\x05\x06"
_END_RECORD_BYTES = 22
_HAS_PASSWORD = 0x1  # a bit of a member's flags
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,  # a wrong header or checksum
    zlib.error,  # compressed data that cannot be unpacked
    EOFError,  # a member that is cut short
    OSError,  # a member that is marked with the wrong compression
    RuntimeError,  # an unknown compression, or an index that is nested without end
    ValueError,  # an index that is not JSON
    TypeError,  # an index that is not a JSON object
)


def pack(contents: Contents, file: Callable[[str], bytes]) -> bytes:
    """Return the backup of a study. `file` returns the bytes of an upload from its SHA-256."""
    index = json.dumps({"format": FORMAT, **tree_of(contents)}, indent=1)
    uploads = {_UPLOADS + digest: file(digest) for digest in contents.files}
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
            contents = _read_index(archive, name)
            files = {digest: archive.read(_UPLOADS + digest) for digest in contents.files}
    except _SIGNS_OF_DAMAGE as error:
        raise Refusal(_cause_of_damage(data), file=name) from error
    if any(digest_of(content) != digest for digest, content in files.items()):
        raise Refusal("backup-damaged", file=name)
    for number, issue in enumerate(contents.issues, 1):
        if read_issue(files[issue.sha256], name).number != number:
            raise Refusal("bad-value", file=name, key="issues.number")
    return contents, files


def _read_index(archive: zipfile.ZipFile, name: str) -> Contents:
    """Return the contents that a backup describes. Refuse it unless it has all their files."""
    members, names = archive.infolist(), set(archive.namelist())
    if any(member.flag_bits & _HAS_PASSWORD for member in members):
        raise Refusal("backup-locked", file=name)
    most_bytes = limits.unpacked_bytes()
    if sum(member.file_size for member in members) > most_bytes:
        raise Refusal("backup-too-large", file=name, megabytes=most_bytes // 10**6)
    if _INDEX not in names:
        if any(member.startswith(_UPLOADS) for member in names):
            raise Refusal("backup-incomplete", file=name, part=_INDEX)
        raise Refusal("not-a-backup", file=name)
    index = dict(json.loads(archive.read(_INDEX)))
    if "format" not in index:
        raise Refusal("not-a-backup", file=name)
    stored_files.check_format(index.pop("format"), name, FORMAT)
    try:
        contents = checked(index, name)
    except Refusal as refusal:
        if refusal.code != "unknown-key":
            raise
        raise Refusal("backup-newer", file=name, key=refusal.values["key"]) from refusal
    export_names = {export.sha256: export.name for export in contents.exports}
    for digest in contents.files:
        if _UPLOADS + digest not in names:
            part = export_names.get(digest, _UPLOADS + digest)
            raise Refusal("backup-incomplete", file=name, part=part)
    return contents


def _cause_of_damage(data: bytes) -> Code:
    """Return the code that says why these bytes cannot be unpacked."""
    starts_as_archive = _START_MARK.startswith(data[: len(_START_MARK)])
    end = data.rfind(_END_MARK)
    if end >= 0 and end + _END_RECORD_BYTES <= len(data):
        return "backup-damaged"
    return "backup-cut-short" if starts_as_archive else "not-a-backup"
