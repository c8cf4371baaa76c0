"""From the bytes of a text file to UTF-8."""

import codecs
import re
import unicodedata

from bathtub.core.findings import Finding, Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows in Western Europe first, as it wins a tie; then DOS, old Macs, Arabic, Cyrillic, Central.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp1256", "cp1251", "cp1250")
_USUAL = set("àâçéèêëîïôùûüœáíóúñãõäößº°ª€’‘“”«»–…²³µ±¿¡\u00a0")
_SAMPLE = 200_000
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbf]")


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, tuple[Finding, ...]]:
    """The text without its byte-order mark, and a finding if its code page had to be inferred."""
    findings: tuple[Finding, ...] = ()
    encoding = encoding or _marked(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii() or _is_utf8(data):
            return _textual(data), findings
        sample = _UTF8_ACCENT.sub(b"e", data[:_SAMPLE])
        encoding = max(_CODE_PAGES, key=lambda page: _plausibility(sample, page))
        findings = (Finding("encoding-inferred", "info", values={"encoding": encoding}),)
        if b"\xc3" in data and _UTF8_ACCENT.search(data):
            data = re.sub(rb"[\x80-\xff]+", lambda run: _run_as_utf8(run[0], encoding), data)
        else:
            data = data.decode(encoding, "replace").encode()
        return _textual(data), findings
    try:
        return _textual(data.decode(encoding).lstrip("\ufeff").encode()), findings
    except (LookupError, UnicodeError) as error:
        raise Refusal("bad-encoding", encoding=encoding) from error


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _is_utf8(data: bytes) -> bool:
    decoder, view = codecs.getincrementaldecoder("utf-8")(), memoryview(data)
    try:
        for start in range(0, len(data), 1 << 18):
            decoder.decode(view[start : start + (1 << 18)])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _run_as_utf8(run: bytes, encoding: str) -> bytes:
    """Files pasted together mix UTF-8 with a code page."""
    try:
        run.decode()
    except UnicodeError:
        return run.decode(encoding, "replace").encode()
    return run


def _textual(data: bytes) -> bytes:
    data = data.rstrip(b"\x00\x1a") if data[-1:] in (b"\x00", b"\x1a") else data
    if data.count(0, 0, 4096) > 8:
        raise Refusal("not-a-table")
    if data.startswith(b"%PDF"):
        raise Refusal("not-a-table")
    for invisible in "\x00\u200b\u200e\u200f\ufeff":
        if invisible.encode()[0] in data:
            data = data.replace(invisible.encode(), b"")
    return data


def _plausibility(sample: bytes, page: str) -> float:
    """Accents sit inside Latin words, in the word's case. Other scripts make whole words."""
    score = 0.0
    for word in re.findall(r"[A-Za-z]*[^\x00-\x7f][^\x00-@]*", sample.decode(page, "replace")):
        odd = [char for char in word if not char.isascii()]
        if all(unicodedata.name(char, "").startswith(("ARABIC", "CYRILLIC")) for char in word):
            score += (
                len(word) * (len(word) > 2) * (word[1:] in (word[1:].lower(), word[1:].upper()))
            )
        elif len(odd) < len(word) or len(word) < 3:
            score += sum(1 if char.lower() in _USUAL else -1 for char in odd)
            score -= 2 * bool(re.search(r"[a-z][À-Ý]|[A-Z]{2}[à-ÿ]|^[“”…’]\w{2}", word))
    return score
