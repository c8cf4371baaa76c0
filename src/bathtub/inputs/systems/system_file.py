"""Reading a system file: a block diagram in TOML."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import msgspec

from bathtub.core.findings import Finding, Refusal
from bathtub.core.origin import Origin, origin_of
from bathtub.core.results import Source
from bathtub.history.log import Log
from bathtub.history.read_log import read_log
from bathtub.inputs.settings.read_settings import read_settings
from bathtub.life.laws import Exponential, Law, Lognormal, Normal, Weibull
from bathtub.systems import blocks
from bathtub.systems.blocks import IN, MOST_BLOCKS, MOST_DEPTH, OUT, Block, Group, Part
from bathtub.tables import stored_files
from bathtub.tables.read_tables import name_of, read_bytes

LifeInLog = Callable[[Log, bool], tuple[Law, float | None] | None]
"""A function that returns the law of life and the MTTR of a log's one asset, or None if it cannot.

Its second argument is true to ask for a fitted Weibull, and false for a constant rate.
"""
_GROUP_KEYS = ("series", "parallel", "standby", "links")
_LAWS = ("weibull", "lognormal", "normal")
_LIFE_KEYS = (*_LAWS, "mtbf", "rate", "reliability", "log")
_COMMON_CAUSE_KEYS = ("common_cause", "beta")
_KEYS_ALLOWED_BESIDE = {
    "series": ("copies",),
    "parallel": ("copies", "at_least"),
    "standby": ("copies", "switch"),
    "links": (),
    "log": ("mttr", "repair", "asset", "period", "fit", "config", *_COMMON_CAUSE_KEYS),
}


class _LawKeys(msgspec.Struct, forbid_unknown_fields=True):
    weibull: list[float] | None = None
    lognormal: tuple[float, float] | None = None
    normal: tuple[float, float] | None = None


class _Entry(_LawKeys, forbid_unknown_fields=True):
    series: list[str] | None = None
    parallel: list[str] | None = None
    standby: list[str] | None = None
    links: list[tuple[str, str]] | None = None
    copies: int = 1
    at_least: int = 1
    switch: float = 1.0
    mtbf: float | None = None
    rate: float | None = None
    reliability: float | None = None
    mttr: float | None = None
    repair: _LawKeys | None = None
    log: str | None = None
    asset: str | None = None
    period: float | None = None
    config: str | None = None
    fit: bool = False
    common_cause: str | None = None
    beta: float | None = None


class _File(msgspec.Struct, forbid_unknown_fields=True):
    top: str
    blocks: dict[str, dict[str, Any]]


@dataclass(slots=True)
class _Reader:
    """Builds the parts of one system file, each part once.

    `name` is the file's name, and `tables` holds the TOML table of each block or group.
    """

    name: str
    folder: Path | None
    tables: dict[str, dict[str, Any]]
    life_in_log: LifeInLog
    parts: dict[str, Part] = field(default_factory=dict)
    logs: dict[tuple[object, ...], Log] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def part(self, name: str, path: tuple[str, ...]) -> Part:
        """Return the block or group with this name. `path` names the groups that contain it."""
        if name in path:
            raise Refusal(
                "block-loop", block=name, path=" → ".join([*path[path.index(name) :], name])
            )
        if name not in self.tables:
            raise Refusal("unknown-block", block=name, group=path[-1] if path else "top")
        if len(path) > MOST_DEPTH:
            raise Refusal("system-too-large", block=name, blocks=MOST_BLOCKS, depth=MOST_DEPTH)
        if name not in self.parts:
            entry, key = self.entry(name)
            self.parts[name] = (
                self.group(name, entry, key, path)
                if key in _GROUP_KEYS
                else self.block(name, entry)
            )
        return self.parts[name]

    def entry(self, name: str) -> tuple[_Entry, str]:
        """Return the checked table of a part, and the key that says which kind of part it is."""
        table = self.tables[name]
        entry = stored_files.convert(table, _Entry, self.name, f"blocks.{name}")
        keys = [key for key in table if key in (*_GROUP_KEYS, *_LIFE_KEYS)]
        if not keys:
            raise Refusal("block-needs-one-life", block=name)
        allowed = (
            keys[0],
            *_KEYS_ALLOWED_BESIDE.get(keys[0], ("mttr", "repair", *_COMMON_CAUSE_KEYS)),
        )
        if clashing := [key for key in table if key not in allowed]:
            raise Refusal("block-keys-clash", block=name, keys=(keys[0], clashing[0]))
        return entry, keys[0]

    def group(self, name: str, entry: _Entry, key: str, path: tuple[str, ...]) -> Group:
        """Return a group with its members. `key` is series, parallel, standby or links."""

        def member(other: str) -> Part:
            return self.part(other, (*path, name))

        if entry.links is not None:
            ends = [
                [end if end in (IN, OUT) else member(end) for end in link] for link in entry.links
            ]
            return blocks.network([(first, second) for first, second in ends], name=name)
        parts = tuple(map(member, getattr(entry, key)))
        return Group(key, parts, name, entry.copies, entry.at_least, entry.switch)  # type: ignore[arg-type]

    def block(self, name: str, entry: _Entry) -> Block:
        life, mttr = _law(name, entry), entry.mttr
        repair = None if entry.repair is None else _law(f"{name}.repair", entry.repair)
        if entry.repair is not None and repair is None:
            raise Refusal("bad-value", key=f"blocks.{name}.repair")
        if entry.log is not None:
            life, observed_mttr = self.observed(name, entry, entry.log)
            if not mttr:
                mttr = None if repair else observed_mttr or None
        return Block(
            name,
            life,
            mtbf=entry.mtbf,
            reliability=entry.reliability,
            mttr=mttr,
            repair=repair,
            common_cause=entry.common_cause,
            beta=entry.beta,
        )

    def observed(self, name: str, entry: _Entry, path: str) -> tuple[Law, float | None]:
        """Return the law of life and the MTTR of a block, from the log at `path`."""
        if self.folder is None:
            raise Refusal("path-in-upload", key=f"blocks.{name}.log")
        options = dict(read_settings(self.folder / entry.config).log) if entry.config else {}
        options |= {"period": entry.period} if entry.period is not None else {}
        options |= {"assets": [entry.asset]} if entry.asset is not None else {}
        key = (path, entry.config, entry.period, entry.asset)
        if key not in self.logs:
            self.logs[key] = read_log(self.folder / path, **options)
            self.findings += [f for f in self.logs[key].findings if f.severity == "warning"]
            self.findings += origin_of(self.logs[key]).open_questions()
        log = self.logs[key]
        if log.unit != "h":
            raise Refusal("not-hours", file=log.source.name)
        if len(log.assets) > 1:
            raise Refusal("block-needs-asset", block=name, assets=log.assets)
        if (life_and_mttr := self.life_in_log(log, entry.fit)) is None:
            raise Refusal("block-lacks-data", block=name)
        return life_and_mttr


def _law(name: str, entry: _LawKeys) -> Law | None:
    """Return the law that an entry states, or None. Refuse several laws, or bad parameters."""
    stated = [
        (kind, parameters)
        for kind in (Weibull, Lognormal, Normal)
        if (parameters := getattr(entry, kind.name)) is not None
    ]
    if (rate := getattr(entry, "rate", None)) is not None:
        stated.append((Exponential, [rate]))  # type: ignore[arg-type]
    if not stated:
        return None
    kind, parameters = stated[0]
    if len(stated) == 1:
        with suppress(Refusal, TypeError):
            return kind(*parameters)
    raise Refusal("bad-value", key=f"blocks.{name}.{'rate' if rate is not None else kind.name}")


def read_system_file(path: str | os.PathLike[str], life_in_log: LifeInLog) -> Part:
    """Return the top part of the system file at `path`."""
    data = read_bytes(path, stored_files.TOML_BYTES)
    return parse_system_file(data, name_of(path), Path(path).parent, life_in_log)


def parse_system_file(data: bytes, name: str, folder: Path | None, life_in_log: LifeInLog) -> Part:
    """Return the top part of a system file, from the file's bytes.

    The logs that it names are looked for in `folder`. With no folder, as for an upload, a file that
    names a log is refused.
    """
    try:
        content = stored_files.convert(stored_files.parse_toml(data, name), _File, name)
        reader = _Reader(name, folder, content.blocks, life_in_log)
        top = reader.part(content.top, ())
        if unused := [block for block in content.blocks if block not in reader.parts]:
            for block in unused:
                reader.entry(block)
            reader.findings.append(Finding("blocks-unused", values={"blocks": unused}))
    except Refusal as refusal:
        refusal.file = refusal.file or name
        raise
    logs = dict.fromkeys(log.source for log in reader.logs.values())
    sources = (Source(name, hashlib.sha256(data).hexdigest()), *logs)
    return replace(top, _origin=Origin(sources=sources, findings=tuple(reader.findings)))
