"""Reading a site's own tasks, which extend or override the typical ones."""

import os
from collections.abc import Iterable
from dataclasses import fields

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.tables import stored_files
from bathtub.tables.read_tables import name_of, read_bytes
from bathtub.taxonomy.library import HIGHEST_LEVEL, Kind, Library, TypicalTask, typical

# A warning more than twenty years ahead is a slip.
_MOST_WARNING_DAYS = 7300


def read_tasks(path: str | os.PathLike[str] | None) -> Library:
    """Return the library of typical tasks, extended with the site's TOML file if there is one."""
    if path is None:
        return typical()
    name = name_of(path)
    data = stored_files.parse_toml(read_bytes(path, stored_files.TOML_BYTES), name)
    site_library = stored_files.convert(data, Library, name)
    _refuse_unknown_keys(data, Library, name, "")
    for code, kind in site_library.kinds.items():
        place = f"kinds.{code}"
        _refuse_unknown_keys(data["kinds"][code], Kind, name, f"{place}.")
        if not kind.tasks or not all(task.text.message() for task in kind.tasks):
            raise Refusal("missing-key", file=name, key=f"{place}.tasks.text")
        checks.not_negative(f"{place}.exchange_minutes", kind.exchange_minutes)
        for task, typed in zip(kind.tasks, data["kinds"][code]["tasks"], strict=True):
            _refuse_unknown_keys(typed, TypicalTask, name, f"{place}.tasks.")
            checks.within(f"{place}.warning_days", task.warning_days, 0, _MOST_WARNING_DAYS)
            checks.not_negative(f"{place}.minutes", task.minutes)
            checks.count(f"{place}.level", task.level, HIGHEST_LEVEL)
            for mode in task.modes:
                checks.one_of(f"{place}.modes", mode, typical().modes)
    return typical().with_(site_library)


def _refuse_unknown_keys(keys: Iterable[str], kind: type, name: str, place: str) -> None:
    """Refuse the file `name` if a key under `place` is no field of the dataclass `kind`."""
    if unknown := set(keys) - {field.name for field in fields(kind)}:
        raise Refusal("unknown-key", file=name, key=place + min(unknown))
