"""Messages and figures, in the reader's language.

Messages are written in English at their place of use, `t("MTBF is {mtbf:h}.", mtbf=1426)`, and
translated in the gettext catalogues under `locale`. Users' text only ever enters as a value.

| spec | gives |
|---|---|
| `n` | four significant digits (the default); `n3` for three; `n2` rounds 1,375 to 1,400 |
| `d` | a whole number, grouped (the default for an int) |
| `f2` | that many decimals |
| `h` | hours: "1,426 h" |
| `u` | running time, in the `unit` of the clock: "1,426 km" |
| `%` | a fraction as a percentage, never rounded to 0 or 100; `%0`, `%2` set the decimals |
| `p` | a p-value with its sign: "= 0.014", "< 0.001" |
| `date`, `datetime`, `month` | a date |
| `q` | users' text between quotation marks |
| `list`, `qlist` | "a, b and c", bare or quoted, cut short when long |
| `option`, `options` | options by their flags, spelled as `remedies` explains |
| `{use:--dates dmy}` | that option, spelled likewise |
| `rows` | "row 4", "rows 4, 7 and 9" |
"""

import datetime as dt
import locale
import math
import os
import re
import string
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.core.languages import LANGUAGES, NO_BREAK_SPACE, SOURCE_LANGUAGE
from bathtub.report import conventions
from bathtub.report.remedies import spell

MISSING = "–"
# A sentence stays readable with at most this many items in a list, this many files or sheets in a
# list of rows, and this many characters of a user's text.
_MOST_ITEMS = 8
_MOST_PARTS = 3
_LONGEST_QUOTE = 80
# A smaller p-value is shown as "< 0.001", as is usual.
_SMALLEST_P = 0.001
# Figures whose power of ten lies outside this range have too many zeros, and are written "× 10ⁿ".
_PLAIN_POWERS = range(-3, 9)
# Decimals are added so that a percentage does not round to 0 or 100, but no more than this.
_MOST_PERCENT_DECIMALS = 8
_OPENS_SENTENCE = "^"  # put before the spec of an option that is the first word of a sentence
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def split_spec(spec: str) -> tuple[str, int | None]:
    """Return the kind and the digits of a format spec: ("f", 2) for "f2", ("f", None) for "f"."""
    kind = spec.rstrip(string.digits)
    return kind, int(spec[len(kind) :]) if kind != spec else None


class Translator(string.Formatter):
    """Puts messages and figures into one language. `unit` is the unit of running time."""

    def __init__(self, lang: str = "en", unit: str = "h") -> None:
        if lang not in LANGUAGES:
            raise Refusal("bad-choice", option="lang", value=lang, choices=tuple(LANGUAGES))
        self.lang = lang
        self.unit = unit

    def __call__(self, message: str, /, **values: Any) -> str:
        """Return an English message translated, with its placeholders filled from `values`."""
        message = conventions.catalogue(self.lang).get(message, (message,))[0]
        return self._filled(message, values)

    def plural(self, one: str, many: str, n: float, /, **values: Any) -> str:
        """Return the singular or the plural message, to suit `n`. The message can show `{n}`."""
        if forms := conventions.catalogue(self.lang).get(one):
            message = conventions.plural_form(forms, n, self.lang)
        else:
            message = one if n == 1 else many
        return self._filled(message, {"n": n, **values})

    def _filled(self, message: str, values: Mapping[str, Any]) -> str:
        if "{use:--" in message:
            message = re.sub(r"(^|\. )\{use:--", rf"\1{{use:{_OPENS_SENTENCE}--", message)
        return self.vformat(message, (), {"use": "", **values})

    @property
    def decimal_mark(self) -> str:
        return conventions.decimal_mark(self.lang)

    @property
    def separator(self) -> str:
        """The mark between listed figures: a comma, or a semicolon if decimals take a comma."""
        return self("; ") if self.decimal_mark == "," else ", "

    def with_decimal_mark(self, text: str) -> str:
        """Return a text of figures, such as "2.5", with this language's decimal mark."""
        return text.replace(".", self.decimal_mark)

    def format_field(self, value: Any, format_spec: str = "") -> str:
        """Return one value as text, by a spec from the table at the top of this module."""
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return MISSING
        if format_spec.startswith(_OPENS_SENTENCE):
            text = self.format_field(value, format_spec.removeprefix(_OPENS_SENTENCE))
            # A flag or a keyword is typed as it stands, so only a plain word takes a capital.
            return text[0].upper() + text[1:] if re.match(r"[^\W\d_]+[ ’]", text) else text
        if format_spec.startswith("--") or format_spec == "option":
            return spell(value or format_spec, self.lang, is_example=not value)
        if format_spec == "options":
            return self._list([spell(item, self.lang) for item in value])
        if format_spec == "q":
            return self._quote(str(value))
        if isinstance(value, str):
            return value
        if isinstance(value, dt.date):
            return self._date(value, format_spec)
        kind, digits = split_spec(format_spec)
        match kind:
            case "list":
                return self._list([self.format_field(item) for item in value])
            case "qlist":
                return self._list([self._quote(str(item)) for item in value])
            case "rows" if isinstance(value, Mapping):
                places = [
                    self("{rows:rows} of {part:q}", rows=rows, part=part)
                    for part, rows in list(value.items())[:_MOST_PARTS]
                ]
                return ", ".join(places) + ("…" if len(value) > _MOST_PARTS else "")
            case "rows":
                rows = self._list([str(row) for row in value])
                return self.plural("row {rows}", "rows {rows}", len(value), rows=rows)
            case "h" | "u":
                unit = self.unit if kind == "u" else "h"
                return f"{self._significant(value, digits or 4)}{NO_BREAK_SPACE}{unit}"
            case "%":
                return self._percent(value, digits)
            case "p":
                sign, shown = ("<", _SMALLEST_P) if value < _SMALLEST_P else ("=", value)
                return f"{sign}{NO_BREAK_SPACE}{self._fixed(shown, 3)}"
            case "d" | "f":
                return self._fixed(value, digits or 0)
        return self._significant(value, digits or 4)

    def _fixed(self, value: float, decimals: int, *, trim: bool = False) -> str:
        """Return a number with that many decimals. `trim` drops the zeros at the end."""
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        text = f"{value:z,.{decimals}f}"
        if trim and "." in text:
            text = text.rstrip("0").rstrip(".")
        return text.translate(conventions.number_marks(self.lang))

    def _significant(self, value: float, digits: int) -> str:
        """Return a number with that many significant digits.

        Its whole part is rounded too only if one or two digits are asked.
        """
        if value == 0 or math.isinf(value):
            return self._fixed(value, 0)
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        power = int(exponent)
        if power in _PLAIN_POWERS:
            value = float(f"{mantissa}e{exponent}") if digits <= 2 else value
            return self._fixed(value, max(0, digits - 1 - power), trim=True)
        shown = self._fixed(float(mantissa), digits - 1, trim=True)
        return f"{shown}{NO_BREAK_SPACE}×{NO_BREAK_SPACE}10{str(power).translate(_SUPERSCRIPTS)}"

    def _percent(self, share: float, decimals: int | None) -> str:
        """Return a fraction as a percentage, with enough decimals not to read as 0 or 100."""
        places = 1 if decimals is None else decimals
        while (
            0 < share < 1
            and round(100 * share, places) in (0, 100)
            and places < _MOST_PERCENT_DECIMALS
        ):
            places += 1
        number = self._fixed(100 * share, places, trim=decimals is None)
        return f"{number}{NO_BREAK_SPACE}%"

    def _date(self, value: dt.date, spec: str) -> str:
        if spec == "month":
            return conventions.format_month(value, self.lang)
        day = conventions.format_day(value, self.lang)
        if spec == "datetime" and isinstance(value, dt.datetime):
            return f"{day} {value:%H:%M}"
        return day

    def _quote(self, text: str) -> str:
        return self("“{text}”", text=shortened(text, _LONGEST_QUOTE))

    def _list(self, items: Sequence[str]) -> str:
        """Return "a, b and c". A long list ends with "and 5 more", but never "and 1 more"."""
        if len(items) > _MOST_ITEMS + 1:
            items = [*items[:_MOST_ITEMS], self("{n} more", n=len(items) - _MOST_ITEMS)]
        return conventions.format_list(items, self.lang)


def choose_lang(asked: str | None = None, headers: str | None = None) -> str:
    """Return the language asked for, else the computer's, else that of the log's headers."""
    if asked is not None:
        return Translator(asked).lang
    return next(
        (name for name in (_computer_language(), headers) if name in LANGUAGES), SOURCE_LANGUAGE
    )


def _computer_language() -> str:
    """Return the two-letter code of the computer's language, or "" if it is unknown."""
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            return name[:2].lower()
    if sys.platform == "win32":
        import ctypes

        code = ctypes.windll.kernel32.GetUserDefaultUILanguage()
        return locale.windows_locale.get(code, "")[:2]
    return _macos_language() if sys.platform == "darwin" else ""


def _macos_language() -> str:
    """Return the first language of the macOS preferences, or "" if they cannot be read.

    An app that is opened from its icon gets no LANG or similar variable.
    """
    import plistlib
    from xml.parsers.expat import ExpatError

    try:
        stored = (Path.home() / "Library/Preferences/.GlobalPreferences.plist").read_bytes()
        return str(plistlib.loads(stored)["AppleLanguages"][0])[:2]
    except (OSError, ValueError, LookupError, TypeError, ExpatError):
        return ""


def shortened(text: str, most: int) -> str:
    """Return the text in `most` characters at most, ending in "…" if it had to be cut."""
    return text if len(text) <= most else text[: most - 1] + "…"
