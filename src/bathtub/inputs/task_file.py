"""Reading a site's own tasks, which extend or override the typical ones."""

import os
from collections.abc import Iterable
from dataclasses import fields

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.tables import stored_files
from bathtub.tables.read_tables import name_of, read_bytes
from bathtub.taxonomy.library import Kind, Library, TypicalTask, typical


def read_tasks(path: str | os.PathLike[str] | None) -> Library:
    if path is None:
        return typical()
    name = name_of(path)
    data = stored_files.parse_toml(read_bytes(path, stored_files.TOML_BYTES), name)
    own = stored_files.convert(data, Library, name)
    _known(data, Library, name, "")
    for code, kind in own.kinds.items():
        place = f"kinds.{code}"
        _known(data["kinds"][code], Kind, name, f"{place}.")
        if not kind.tasks or not all(task.text.message() for task in kind.tasks):
            raise Refusal("missing-key", file=name, key=f"{place}.tasks.text")
        checks.not_negative(f"{place}.exchange_minutes", kind.exchange_minutes)
        for task, typed in zip(kind.tasks, data["kinds"][code]["tasks"], strict=True):
            _known(typed, TypicalTask, name, f"{place}.tasks.")
            checks.within(f"{place}.warning_days", task.warning_days, 0, 7300)
            checks.not_negative(f"{place}.minutes", task.minutes)
            checks.count(f"{place}.level", task.level, 5)
            for mode in task.modes:
                checks.one_of(f"{place}.modes", mode, typical().modes)
    return typical().with_(own)


def _known(keys: Iterable[str], kind: type, name: str, place: str) -> None:
    if unknown := set(keys) - {own.name for own in fields(kind)}:
        raise Refusal("unknown-key", file=name, key=place + min(unknown))
