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
KEY_SHEET = "Bathtub"
"""A workbook of ours has this sheet, with rows of (section, key, text) that say how to read it."""

TOML_BYTES = 5_000_000
T = TypeVar("T")


def parse_toml(data: bytes, name: str) -> dict[str, Any]:
    """The keys of a TOML file, once its `format` has been checked and removed."""
    try:
        found = tomllib.loads(to_utf8(data)[0].decode())
    except Refusal as refusal:
        raise Refusal("bad-toml", file=name, line=1) from refusal
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        line = re.search(r"line (\d+)", str(error))
        raise Refusal(
            "bad-toml", file=name, line=int(line[1]) if line else data.count(b"\n") + 1
        ) from error
    check_format(found.pop("format", None), name)
    return found


def check_format(version: object, name: str) -> None:
    if version is None:
        raise Refusal("no-format", file=name)
    if str(version) != str(FORMAT):
        raise Refusal("newer-format", file=name, version=str(version), known=FORMAT)


def convert(data: object, kind: type[T], name: str, place: str = "") -> T:
    """Checked against a msgspec type. A refusal names the key, under `place`."""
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
    """The key sheet of one of our workbooks of that kind. Any other file gives nothing."""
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
    check_format(key["file"].get("format"), name)
    return key
