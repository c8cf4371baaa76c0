"""From the bytes of a text file to UTF-8."""

import codecs
import re
import unicodedata

from bathtub.core.findings import Finding, Refusal

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows in Western Europe comes first, so that it wins a tie. Then come DOS and old Macs.
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_ARABIC_AND_CYRILLIC_PAGES = ("cp1256", "cp1251")
_WINDOWS_LATIN_PAGES = ("cp1252", "cp1250", "cp1254")
# What a Western European log usually holds beyond ASCII. Ø is the sign of a diameter.
_USUAL_LETTERS = "àâçéèêëîïôùûüœáíóúñãõäöß"
_USUAL_SIGNS = "º°ª€’‘“”«»–…²³µ±¿¡Ø\u00a0"
_USUAL_CHARACTERS = frozenset(_USUAL_LETTERS + _USUAL_LETTERS.upper() + _USUAL_SIGNS)
# Turkish, Polish and Czech letters, as cp1252 shows them inside a word: "arýza", "przek³adnia".
_MISREAD_LETTER = re.compile(
    r"(?<=[A-Za-z])[ýþðÝÞÐ]|[ýþðÝÞÐ](?=[A-Za-z])|(?<=[A-Za-z])[øìæ³¹¿](?=[a-z])"
)
_MISREAD_TURKISH_LETTERS = frozenset("ýþðÝÞÐ")
# Above this share of the non-ASCII characters, such letters are more than a foreign name or two.
_MOST_MISREAD_SHARE = 0.1
# A wrong code page turns a lone sign into one or two Arabic or Cyrillic letters, seldom more.
_SHORTEST_SCRIPT_WORD = 3
# A change of case inside a word is a stronger sign of a wrong code page than one unusual letter.
_WRONG_CASE = re.compile(r"[a-z][À-Ý]|[A-Z]{2}[à-ÿ]|^[“”…’]\w{2}")
_WRONG_CASE_COST = 2
# The start of a file is enough to tell its encoding, and keeps a large file quick.
_SAMPLE_BYTES = 200_000
_UTF16_SAMPLE_BYTES = 400
# A damaged export has a few zero bytes near its start. A picture or a program has many.
_START_BYTES = 4096
_MOST_ZERO_BYTES = 8
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbf]")


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, tuple[Finding, ...]]:
    """Return the text as UTF-8 with no byte-order mark, and the findings.

    A finding names the code page if it had to be inferred.
    """
    findings: tuple[Finding, ...] = ()
    encoding = encoding or _unicode_encoding(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if data.isascii() or _is_utf8(data):
            return _cleaned_text(data), findings
        sample = _UTF8_ACCENT.sub(b"e", data[:_SAMPLE_BYTES])
        encoding = _likeliest_code_page(sample)
        findings = (Finding("encoding-inferred", "info", values={"encoding": encoding}),)
        if b"\xc3" in data and _UTF8_ACCENT.search(data):
            data = re.sub(rb"[\x80-\xff]+", lambda run: _run_as_utf8(run[0], encoding), data)
        else:
            data = data.decode(encoding, "replace").encode()
        return _cleaned_text(data), findings
    try:
        return _cleaned_text(data.decode(encoding).lstrip("\ufeff").encode()), findings
    except (LookupError, UnicodeError) as error:
        raise Refusal("bad-encoding", encoding=encoding) from error


def _unicode_encoding(data: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 encoding that the start of the file shows, or None.

    With no byte-order mark, UTF-16 shows as a zero in every second byte.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:_UTF16_SAMPLE_BYTES:2], data[1:_UTF16_SAMPLE_BYTES:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _is_utf8(data: bytes) -> bool:
    """Return whether the bytes are valid UTF-8. They are decoded in pieces, to spare memory."""
    decoder, view = codecs.getincrementaldecoder("utf-8")(), memoryview(data)
    try:
        for start in range(0, len(data), 1 << 18):
            decoder.decode(view[start : start + (1 << 18)])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _run_as_utf8(run: bytes, encoding: str) -> bytes:
    """Convert a run of non-ASCII bytes to UTF-8, unless the run is UTF-8 already.

    Files that were pasted together mix UTF-8 with a code page.
    """
    try:
        run.decode()
    except UnicodeError:
        return run.decode(encoding, "replace").encode()
    return run


def _cleaned_text(data: bytes) -> bytes:
    """Return the text without its invisible characters. Refuse a binary file or a PDF."""
    data = data.rstrip(b"\x00\x1a") if data[-1:] in (b"\x00", b"\x1a") else data
    if data.count(0, 0, _START_BYTES) > _MOST_ZERO_BYTES:
        raise Refusal("not-a-table")
    if data.startswith(b"%PDF"):
        raise Refusal("not-a-table")
    for invisible in "\x00\u200b\u200e\u200f\ufeff":
        if invisible.encode()[0] in data:
            data = data.replace(invisible.encode(), b"")
    return data


def _likeliest_code_page(sample: bytes) -> str:
    """Return the code page in which the sample reads most like real text.

    charset-normalizer alone takes most small French, Spanish and Portuguese logs for Central
    European ones, because a log has many figures and few words. So our own score decides first.
    The library is asked only about Latin text that does not read as Western European.
    """
    words = {
        page: _non_ascii_words(sample, page)
        for page in (*_WESTERN_PAGES, *_ARABIC_AND_CYRILLIC_PAGES)
    }
    # The Arabic page also has the French accents, so it needs an Arabic word to be a candidate.
    pages = [
        page for page in words if page in _WESTERN_PAGES or any(map(_script_points, words[page]))
    ]
    best = max(pages, key=lambda page: sum(map(_word_points, words[page])))
    # The ² of DOS has the byte of the Turkish ı, but the é of DOS is no letter under Windows.
    if best not in _WESTERN_PAGES or (best == "cp850" and "é".encode(best) in sample):
        return best
    return _other_latin_page(" ".join(words["cp1252"]), sample) or best


def _non_ascii_words(sample: bytes, page: str) -> list[str]:
    return re.findall(r"[A-Za-z]*[^\x00-\x7f][^\x00-@]*", sample.decode(page, "replace"))


def _word_points(word: str) -> int:
    """Return points for a word that looks real, and negative points for one that looks garbled."""
    if _is_arabic_or_cyrillic(word):
        return _script_points(word)
    if word == "ø":
        return 1  # Alone, it stands for the sign of a diameter.
    non_ascii = [char for char in word if not char.isascii()]
    if len(non_ascii) == len(word) >= _SHORTEST_SCRIPT_WORD:
        return 0  # A long word made only of accents is another script under a Latin code page.
    points = sum(1 if char in _USUAL_CHARACTERS else -1 for char in non_ascii)
    return points - _WRONG_CASE_COST * bool(_WRONG_CASE.search(word))


def _is_arabic_or_cyrillic(word: str) -> bool:
    return all(unicodedata.name(char, "").startswith(("ARABIC", "CYRILLIC")) for char in word)


def _script_points(word: str) -> int:
    """Return a point for each letter of a real-looking Arabic or Cyrillic word, or else zero."""
    in_one_case = word[1:] in (word[1:].lower(), word[1:].upper())
    is_real = len(word) >= _SHORTEST_SCRIPT_WORD and in_one_case and _is_arabic_or_cyrillic(word)
    return len(word) if is_real else 0


def _other_latin_page(as_western: str, sample: bytes) -> str | None:
    """Return the code page of Latin text that looks garbled in cp1252, or None if it looks right.

    `as_western` holds the sample's non-ASCII words, read in cp1252.
    """
    misread = _MISREAD_LETTER.findall(as_western)
    if len(misread) <= _MOST_MISREAD_SHARE * sum(not char.isascii() for char in as_western):
        return None
    # The library misses most small Turkish logs. Unlike Czech, Turkish has no acute accent.
    if _MISREAD_TURKISH_LETTERS.issuperset(misread) and not re.search("[áéíóú]", as_western):
        return "cp1254"

    from charset_normalizer import from_bytes

    # The library judges by the frequency of letters, so figures and separators are left out.
    # Text with a high share of accents is expected here, so no share of them is refused.
    text = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", sample))
    match = from_bytes(text, cp_isolation=list(_WINDOWS_LATIN_PAGES), threshold=1.0).best()
    return match.encoding if match and match.encoding in _WINDOWS_LATIN_PAGES else None
