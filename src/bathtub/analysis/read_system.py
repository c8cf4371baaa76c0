"""Reading a system file: a block diagram in TOML."""

import hashlib
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import msgspec

from bathtub.analysis.fleet import fleet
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

_JOINS = ("series", "parallel", "standby", "links")
_LAWS = ("weibull", "lognormal", "normal")
_LIVES = (*_LAWS, "mtbf", "rate", "reliability", "log")
_CAUSE = ("common_cause", "beta")
_COMPANIONS = {
    "series": ("copies",),
    "parallel": ("copies", "at_least"),
    "standby": ("copies", "switch"),
    "links": (),
    "log": ("mttr", "repair", "asset", "period", "fit", "config", *_CAUSE),
}


class _Repair(msgspec.Struct, forbid_unknown_fields=True):
    weibull: list[float] | None = None
    lognormal: tuple[float, float] | None = None
    normal: tuple[float, float] | None = None


class _Entry(_Repair, forbid_unknown_fields=True):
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
    repair: _Repair | None = None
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
    name: str
    folder: Path | None
    tables: dict[str, dict[str, Any]]
    made: dict[str, Part] = field(default_factory=dict)
    logs: dict[tuple[object, ...], Log] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def part(self, name: str, path: tuple[str, ...]) -> Part:
        if name in path:
            raise Refusal(
                "block-loop", block=name, path=" → ".join([*path[path.index(name) :], name])
            )
        if name not in self.tables:
            raise Refusal("unknown-block", block=name, group=path[-1] if path else "top")
        if len(path) > MOST_DEPTH:
            raise Refusal("system-too-large", block=name, blocks=MOST_BLOCKS, depth=MOST_DEPTH)
        if name not in self.made:
            entry, key = self.entry(name)
            self.made[name] = (
                self.group(name, entry, key, path) if key in _JOINS else self.block(name, entry)
            )
        return self.made[name]

    def entry(self, name: str) -> tuple[_Entry, str]:
        table = self.tables[name]
        entry = stored_files.convert(table, _Entry, self.name, f"blocks.{name}")
        keys = [key for key in table if key in (*_JOINS, *_LIVES)]
        if not keys:
            raise Refusal("block-needs-one-life", block=name)
        allowed = (keys[0], *_COMPANIONS.get(keys[0], ("mttr", "repair", *_CAUSE)))
        if odd := [key for key in table if key not in allowed]:
            raise Refusal("block-keys-clash", block=name, keys=(keys[0], odd[0]))
        return entry, keys[0]

    def group(self, name: str, entry: _Entry, key: str, path: tuple[str, ...]) -> Group:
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
            life, seen = self.observed(name, entry, entry.log)
            mttr = mttr or (None if repair else seen or None)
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
        """The asset's observed rate, or on request its fitted Weibull, and its MTTR."""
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
        row = fleet(log).groups.row(0, named=True)
        if row["beta" if entry.fit else "mtbf"] is None:
            raise Refusal("block-lacks-data", block=name)
        return Weibull(row["beta"], row["eta"]) if entry.fit else Exponential(1 / row["mtbf"]), row[
            "mttr"
        ]


def _law(name: str, entry: _Repair) -> Law | None:
    given = [
        (kind, values)
        for kind in (Weibull, Lognormal, Normal)
        if (values := getattr(entry, kind.name)) is not None
    ]
    if (rate := getattr(entry, "rate", None)) is not None:
        given.append((Exponential, [rate]))  # type: ignore[arg-type]
    for kind, values in given:
        try:
            if len(given) == 1:
                return kind(*values)
        except (Refusal, TypeError):
            pass
        raise Refusal("bad-value", key=f"blocks.{name}.{'rate' if rate is not None else kind.name}")
    return None


def read_system(path: str | os.PathLike[str]) -> Part:
    """Read a system file, for `evaluate_system`. The logs that it names are relative to it.

    >>> _ = Path("one.toml").write_text('format = 1\\ntop = "a"\\nblocks.a.mtbf = 500')
    >>> round(bathtub.evaluate_system(bathtub.read_system("one.toml")).mttf)
    500
    """
    return parse_system(read_bytes(path, stored_files.TOML_BYTES), name_of(path), Path(path).parent)


def parse_system(data: bytes, name: str, folder: Path | None) -> Part:
    """With no `folder`, as for an upload, naming another file is refused."""
    try:
        content = stored_files.convert(stored_files.parse_toml(data, name), _File, name)
        reader = _Reader(name, folder, content.blocks)
        top = reader.part(content.top, ())
        if unused := [block for block in content.blocks if block not in reader.made]:
            for block in unused:
                reader.entry(block)
            reader.findings.append(Finding("blocks-unused", values={"blocks": unused}))
    except Refusal as refusal:
        refusal.file = refusal.file or name
        raise
    logs = dict.fromkeys(log.source for log in reader.logs.values())
    sources = (Source(name, hashlib.sha256(data).hexdigest()), *logs)
    return replace(top, _origin=Origin(sources=sources, findings=tuple(reader.findings)))
