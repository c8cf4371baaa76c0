"""Telling a report that Bathtub wrote from one that someone has since edited or signed.

The report carries the digest of its own content, so no other file has to remember it.
"""

import hashlib
import io
import re
import zipfile
import zlib

from bathtub.report.zipped import with_changed_parts

SEALED = (".docx", ".xlsx", ".pdf")
_PROPERTIES = "docProps/core.xml"
_PDF_MARK = b"\n%Bathtub "


def sealed(content: bytes) -> bytes:
    """Return a report with the digest of its content added.

    A PDF gets the digest in a comment near its end. A Word or Excel file gets it as the identifier
    among its properties.
    """
    if content.startswith(b"%PDF"):
        body = content.rpartition(b"\nstartxref")
        return b"".join([body[0], _PDF_MARK, _digest(content), *body[1:]])
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        mark = b"<dc:identifier>%b</dc:identifier>" % _digest_of_parts(archive)

    def marked(name: str, part: bytes) -> bytes:
        end = b"</cp:coreProperties>"
        return part.replace(end, mark + end) if name == _PROPERTIES else part

    return with_changed_parts(content, marked)


def is_untouched(content: bytes) -> bool:
    """Return whether a report carries a digest that still matches its content."""
    if content.startswith(b"%PDF"):
        mark = re.search(re.escape(_PDF_MARK) + rb"(\w{64})", content)
        return mark is not None and mark[1] == _digest(content.replace(mark[0], b""))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _digest_of_parts(archive) in archive.read(_PROPERTIES)
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
        return False


def _digest_of_parts(archive: zipfile.ZipFile) -> bytes:
    """Return a digest of all the files in a Word or Excel archive, except its properties."""
    parts = (item for item in archive.infolist() if item.filename != _PROPERTIES)
    return _digest(
        repr(sorted((item.filename, item.CRC, item.file_size) for item in parts)).encode()
    )


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
