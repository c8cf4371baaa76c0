"""Writing study.toml: each option with a comment, and an example where the option is not set."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from bathtub.core.option_specs import N_, options_in
from bathtub.inputs.settings.read_settings import PATHS, SECTIONS
from bathtub.report.language import Translator
from bathtub.tables import stored_files


def _examples_and_comments(keywords: type) -> dict[str, tuple[object, str]]:
    """Return (example, comment) for each option that the class `keywords` declares."""
    return {key: (spec.example, spec.help) for key, spec in options_in(keywords).items()}


# For each key, an example and a comment.
_KEYS: dict[str, dict[str, tuple[Any, str]]] = {
    "log": _examples_and_comments(SECTIONS["log"]),
    "table": {
        key: (None, comment)
        for key, (_, comment) in _examples_and_comments(SECTIONS["table"]).items()
    },
    "study": _examples_and_comments(SECTIONS["study"]),
    "review": _examples_and_comments(SECTIONS["review"]),
    "report": {
        "lang": ("fr", N_("Language. By default, that of the computer.")),
        "title": ("", N_("Title")),
        "site": ("", N_("Site")),
        "author": ("", N_("Author")),
        "logo": ("logo.png", N_("A PNG or JPEG picture, relative to this file.")),
    },
}


def settings_file(chosen: Mapping[str, Mapping[str, Any]], lang: str) -> bytes:
    """Return the content of study.toml. `chosen` holds the options set, section by section."""
    t = Translator(lang)
    lines = [
        f"# {t('To repeat this study on a newer export: bathtub study LOG --config study.toml')}",
        f"format = {stored_files.FORMAT}",
    ]
    for section, keys in _KEYS.items():
        values = {
            key: value for key, value in chosen.get(section, {}).items() if _is_set(key, value)
        }
        shown_keys = [key for key in keys if key in values or keys[key][0] is not None]
        if not shown_keys and not values:
            continue
        # In TOML, the plain keys of a section must come before its nested tables.
        plain, tables = list[str](), list[str]()
        for key in dict.fromkeys([*shown_keys, *values]):
            example, comment = keys.get(key, (None, ""))
            value = values.get(key, example)
            if key in values and (section, key) in PATHS and Path(value).is_file():
                value = str(Path(value).resolve())
            nested = isinstance(value, Mapping)
            text = tomli_w.dumps({section: {key: dict(value)}} if nested else {key: value})
            shown = [line if key in values else f"# {line}" for line in text.rstrip().split("\n")]
            (tables if nested else plain).extend(
                ["", *([f"# {t(comment)}"] if comment else []), *shown]
            )
        lines += ["", f"[{section}]", *plain, *tables]
    return "\n".join([*lines, ""]).encode()


def _is_set(key: str, value: Any) -> bool:
    """Return whether a value is a choice to write down. An empty or false one mostly is not."""
    if (key, value) in (("register", ""), ("confirm", False)):
        return True
    return value is not False and value not in (None, (), [], {}, "")
