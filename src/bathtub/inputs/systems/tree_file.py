"""Reading a fault tree, from our TOML or from Open-PSA XML."""

import hashlib
import os
from dataclasses import fields
from typing import Any

import msgspec

from bathtub.core import checks
from bathtub.core.findings import Finding, Refusal
from bathtub.core.option_specs import words_for
from bathtub.core.origin import Command, Origin
from bathtub.core.results import Source
from bathtub.inputs.systems.open_psa import from_open_psa, is_xml
from bathtub.systems.tree import Event, Gate, GateKind, Tree, in_order
from bathtub.tables import stored_files
from bathtub.tables.read_tables import name_of, read_bytes


class _Gate(msgspec.Struct, forbid_unknown_fields=True):
    and_: list[str] | None = msgspec.field(default=None, name="and")
    or_: list[str] | None = msgspec.field(default=None, name="or")
    not_: list[str] | None = msgspec.field(default=None, name="not")
    xor: list[str] | None = None
    of: list[str] | None = None
    at_least: int | None = None
    label: str = ""


class _File(msgspec.Struct, forbid_unknown_fields=True):
    top: str
    gates: dict[str, dict[str, Any]] = {}
    events: dict[str, dict[str, Any]] = {}


def read_tree(path: str | os.PathLike[str], *, top: str | None = None) -> Tree:
    """Read a fault tree, for `evaluate_tree`. `top` names another gate to take as its top event.

    >>> bathtub.evaluate_tree(bathtub.read_tree("cooling_tree.toml"), at=100).cut_set_count
    6
    """
    return parse_tree(read_bytes(path, stored_files.TOML_BYTES), name_of(path), top)


def parse_tree(data: bytes, name: str, top: str | None = None) -> Tree:
    """Return the checked fault tree in the bytes of the file `name`."""
    try:
        tables, findings = tree_tables(data, name, top)
        content = stored_files.convert(tables, _File, name)
        gates = {key: _gate(key, table, name) for key, table in content.gates.items()}
        events = {key: _event(key, table, name) for key, table in content.events.items()}
        source = Source(name, hashlib.sha256(data).hexdigest())
        origin = Origin(
            Command("tree", (), words_for({"top": top})), (source,), findings=tuple(findings)
        )
        tree = Tree(
            content.top if top is None else checks.one_of("--top", top, gates),
            gates,
            events,
            origin,
        )
        in_order(tree)
    except Refusal as refusal:
        refusal.file = refusal.file or name
        raise
    return tree


def tree_tables(
    data: bytes, name: str, top: str | None = None
) -> tuple[dict[str, Any], list[Finding]]:
    """Return a TOML or Open-PSA file as the tables of our TOML, and the findings."""
    return from_open_psa(data, top) if is_xml(data) else (stored_files.parse_toml(data, name), [])


def _gate(name: str, table: dict[str, Any], file: str) -> Gate:
    """Return the gate in a TOML table, which must have exactly one list of inputs."""
    entry = stored_files.convert(table, _Gate, file, f"gates.{name}")
    lists: dict[GateKind, list[str] | None] = {
        "and": entry.and_,
        "or": entry.or_,
        "not": entry.not_,
        "xor": entry.xor,
        "at_least": entry.of,
    }
    stated = [(kind, inputs) for kind, inputs in lists.items() if inputs is not None]
    if len(stated) != 1 or (entry.of is None) != (entry.at_least is None):
        raise Refusal("bad-gate", name=name)
    kind, inputs = stated[0]
    return Gate(kind, tuple(inputs), 1 if entry.at_least is None else entry.at_least, entry.label)


def _event(name: str, table: dict[str, Any], file: str) -> Event:
    if unknown := table.keys() - {field.name for field in fields(Event)}:
        raise Refusal("unknown-key", key=f"events.{name}.{min(unknown)}")
    return stored_files.convert(table, Event, file, f"events.{name}")
