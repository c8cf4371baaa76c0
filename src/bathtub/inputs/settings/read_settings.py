"""The settings file, study.toml: every choice of a study, so that it can be run again."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict, get_type_hints

from bathtub.core.findings import Refusal
from bathtub.core.results import Result
from bathtub.decisions.decision_choices import Worst
from bathtub.history.log_choices import ReadChoices
from bathtub.history.recipe import Recipe
from bathtub.history.sources import TABLE_SUFFIXES
from bathtub.inputs.settings.study_choices import ReviewChoices, StudyChoices
from bathtub.inputs.settings.study_options import study_options
from bathtub.tables import stored_files
from bathtub.tables.read_tables import name_of, read_bytes
from bathtub.tables.table_choices import TableChoices


class ReportChoices(TypedDict, total=False):
    """The keywords of `write_report`."""

    lang: str | None
    title: str | None
    site: str | None
    author: str | None
    logo: str | os.PathLike[str] | None


class _SheetChoices(TableChoices, total=False):
    worst: Worst
    block: Sequence[str]
    correct: Sequence[str]
    leave_out: Sequence[str]
    confirm: bool | None


SECTIONS = {
    "log": ReadChoices,
    "table": _SheetChoices,
    "study": StudyChoices,
    "review": ReviewChoices,
    "report": ReportChoices,
}
# The (section, key) of each setting that can name a file.
PATHS = (
    ("report", "logo"),
    ("study", "scale"),
    ("study", "tasks"),
    ("log", "register"),
    ("log", "wordings"),
)


@dataclass(frozen=True, slots=True)
class Settings(Result):
    """Keywords for `read_log`, `study`, `review`, `write_report`, and the other tables' readers."""

    log: Mapping[str, Any] = field(default_factory=dict)
    study: Mapping[str, Any] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)
    table: Mapping[str, Any] = field(default_factory=dict)
    review: Mapping[str, Any] = field(default_factory=dict)


def read_settings(path: str | os.PathLike[str]) -> Settings:
    """Read a study.toml. The files that it names are relative to it.

    >>> _ = Path("study.toml").write_text("format = 1\\n[log]\\nperiod = 8760.0")
    >>> bathtub.read_settings("study.toml").log
    {'period': 8760.0}
    """
    return parse_settings(
        read_bytes(path, stored_files.TOML_BYTES), name_of(path), Path(path).parent
    )


def parse_settings(data: bytes, name: str, folder: Path | None) -> Settings:
    """Return the settings in a file's bytes.

    The files that it names are looked for in `folder`. With no folder, as for an upload, settings
    that name another file are refused.
    """
    sections: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS}
    for section, keys in stored_files.parse_toml(data, name).items():
        if section not in SECTIONS or not isinstance(keys, dict):
            raise Refusal("unknown-key", file=name, key=section)
        hints = get_type_hints(SECTIONS[section])
        for key, value in keys.items():
            if key not in hints:
                raise Refusal("unknown-key", file=name, key=f"{section}.{key}")
            textual = key in ("start", "end") or (section, key) in PATHS
            if textual and isinstance(value, dt.date):
                value = value.isoformat()
            kind = str if textual else hints[key]
            sections[section][key] = stored_files.convert(value, kind, name, f"{section}.{key}")
    for section, key in PATHS:
        value = sections[section].get(key)
        if value and (
            key in ("logo", "wordings", "tasks")
            or value.lower().endswith((".toml", *TABLE_SUFFIXES))
        ):
            if folder is None:
                raise Refusal("path-in-upload", file=name, key=f"{section}.{key}")
            sections[section][key] = str(folder / value)
    try:  # Building the options checks their values.
        Recipe(**sections["log"])
        study_options(sections["study"])
    except Refusal as refusal:
        refusal.file = name
        raise
    return Settings(**sections)
