"""Files that users keep: TOML files and workbooks, each with the version of its format."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from bathtub.core.finding_codes import Code
from bathtub.core.findings import Refusal
from bathtub.tables.formats import workbook
from bathtub.tables.formats.encoding import to_utf8

FORMAT = 1
"""The version of the TOML files: settings, scales, systems and fault trees."""
WORKBOOK_FORMATS: Mapping[str, int] = {"fmeca": 1, "plan": 2, "wordings": 1}
"""The version of each kind of workbook that Bathtub writes, and can read again."""
KEY_SHEET = "Bathtub"
"""A workbook of ours has this sheet, with rows of (section, key, text) that say how to read it."""

# Far above any real settings or system file. A larger one is refused before it is parsed.
TOML_BYTES = 5_000_000
T = TypeVar("T")


def parse_toml(data: bytes, name: str) -> dict[str, Any]:
    """Return the content of a TOML file, after checking and removing its `format` key."""
    try:
        content = tomllib.loads(to_utf8(data)[0].decode())
    except Refusal as refusal:
        raise Refusal("bad-toml", file=name, line=1) from refusal
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        line = re.search(r"line (\d+)", str(error))
        raise Refusal(
            "bad-toml", file=name, line=int(line[1]) if line else data.count(b"\n") + 1
        ) from error
    check_format(content.pop("format", None), name)
    return content


def check_format(version: object, name: str, latest: int = FORMAT) -> None:
    """Refuse a file whose format version is missing, or is not one from 1 to the `latest`."""
    if version is None:
        raise Refusal("no-format", file=name)
    if str(version) not in map(str, range(1, latest + 1)):
        raise Refusal("newer-format", file=name, version=str(version), known=latest)


def convert(data: object, kind: type[T], name: str, place: str = "") -> T:
    """Return `data` converted to the msgspec type `kind`, or refuse it.

    The refusal names the file `name` and the bad key. `place` is the key under which `data` stands.
    """
    import msgspec

    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        text, _, path = str(error).partition(" - at ")
        field = re.search(r"field `(.*)`", text)
        steps = (place, path.strip("`$.").replace("[...]", ""), field and field[1])
        code: Code = "missing-key" if field else "bad-value"
        if "unknown field" in text:
            code = "unknown-key"
        raise Refusal(code, file=name, key=".".join(filter(None, steps))) from error


def read_key(data: bytes, name: str, kind: str) -> Mapping[str, Mapping[str, str]]:
    """Return the texts of a workbook's key sheet, by section and key.

    The result is empty unless the file is a workbook of this `kind` that Bathtub wrote.
    """
    if not data.startswith(workbook.MAGIC):
        return {}
    key: dict[str, dict[str, str]] = {}
    try:
        for grid in workbook.read_sheets(data, only=KEY_SHEET):
            if isinstance(grid, tuple):
                raise grid[1]
            for section, entry, text, *_ in grid.cells.rows() if grid.cells.width >= 3 else ():
                key.setdefault(section, {})[entry] = text or ""
    except Refusal as refusal:
        refusal.file = name
        raise
    if key.get("file", {}).get("kind") != kind:
        return {}
    check_format(key["file"].get("format"), name, WORKBOOK_FORMATS[kind])
    return key
