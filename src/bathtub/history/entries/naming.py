"""Reading the columns that name things: assets, labels and work types."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import polars as pl

from bathtub.arrays import Flags, Indices
from bathtub.history import words as kinds
from bathtub.history.audit import Audit
from bathtub.history.declared_roles import plain_labels
from bathtub.history.entries.labels import Labels, joined, near_misses, unify
from bathtub.history.entries.register import ATTRIBUTES, Register, join_register
from bathtub.history.propose.headers import LABELS
from bathtub.history.recipe import FAILURE, NO_STOP, PLANNED, TYPE_KINDS, Recipe
from bathtub.roles.doubts import MOST_QUESTIONS, Doubt
from bathtub.roles.engine import Reading
from bathtub.tables.table import Table
from bathtub.tables.text import fold, label_key, label_keys

UNNAMED = "?"
# An unknown code is a question from this share of the rows, and a doubtful cause from the other.
_MATERIAL_CODE, _MATERIAL_CAUSE = 0.005, 0.05


@dataclass(frozen=True, slots=True, eq=False)
class Names:
    """What each row of the table is about."""

    row: Indices
    asset: Indices
    asset_names: tuple[str, ...]
    labels: Mapping[str, Labels]
    register: Register


def filter_rows(table: Table, conditions: Sequence[str]) -> tuple[Table, list[str]]:
    """The rows that are asked for, and the conditions that match none.

    Values asked of one column are alternatives. Different columns must all agree.
    """
    wanted: dict[tuple[int, bool], dict[str, str]] = {}
    for condition in conditions:
        header, equals, value = condition.partition("=")
        if not equals:
            raise table.refusal("bad-form", option="--where", value=condition, form="HEADER=VALUE")
        key = table.find(header.removesuffix("!").strip()), header.endswith("!")
        wanted.setdefault(key, {})[value] = condition
    whole, unmatched = table, []
    for (index, negated), values in wanted.items():
        distinct = whole.column(index).fill_null("").unique()
        keys = label_keys(distinct)
        unmatched += [text for value, text in values.items() if label_key(value) not in keys]
        matching = distinct.filter(keys.is_in([label_key(value) for value in values]))
        cells = table.column(index).fill_null("")
        kept = table.without(cells.is_in(matching.implode()) == negated, "filtered")
        if not len(kept):
            found = sorted(cells.unique())
            raise table.refusal("nothing-matches", index, values=list(values), found=found)
        table = kept
    return table, unmatched


def read_names(
    table: Table, roles: Reading, registers: Sequence[Table], options: Recipe, audit: Audit
) -> Names:
    """`registers` are the tables among which the asset register may be."""
    cells = {
        role: table.column(roles[role].index)
        for role in (*LABELS, "type", "state", *plain_labels())
        if role in roles
    }
    # A site or a criticality to group by may be the register's rather than a column of the log.
    own = {fold(header) for header in table.headers}
    kept = [header for header in options.keep if header not in ATTRIBUTES or fold(header) in own]
    cells |= {f"keep:{header}": table.column(table.find(header)) for header in kept}
    if "asset" in roles:
        parts = [table.column(column.index) for column in roles.columns["asset"]]
        cells["asset"] = joined(parts) if len(parts) > 1 else parts[0]
    read = {role: unify(column, options.merge) for role, column in cells.items()}
    labels = {role: found for role, (found, _) in read.items()}
    assets = labels.pop("asset", None)
    if "state" in labels and "mode" not in labels and not roles["state"].is_answer:
        labels["mode"] = labels["state"]
    if assets is None or not assets.names:
        assets = Labels([PurePath(table.source.name).stem], np.zeros(len(table), int))
    if assets.names[0] == "0" and all(len(name) > 2 for name in assets.names[1:20] or [""]):
        # Among real numbers of machines, zero stands for an unknown one.
        assets = Labels(assets.names[1:], np.maximum(assets.codes - 1, -1))
    headers = [column.header for column in roles.columns.get("asset", ())]
    assets, register = join_register(assets, headers, registers, options.register, audit)
    if (unnamed := assets.codes < 0).any():
        codes = np.where(unnamed, len(assets.names), assets.codes)
        assets = Labels([*assets.names, UNNAMED], codes)
    names = Names(table.rows, assets.codes, tuple(assets.names), labels, register)
    for role in ("asset", *LABELS):
        if role in read:
            _report_spellings(*read[role], cells[role], names, audit)
    _report_unused(options, cells, labels, audit)
    return names


def _report_spellings(
    labels: Labels, respelled: Flags, cells: pl.Series, names: Names, audit: Audit
) -> None:
    def example(at: int) -> dict[str, str]:
        return {"typed": cells[at], "label": labels.names[labels.codes[at]]}

    audit.flag("merged-labels", names, respelled, "info", example)
    if not audit.quiet and (pairs := near_misses(labels.names)):
        audit.note("similar-labels", pairs=pairs)


def _report_unused(
    options: Recipe, cells: Mapping[str, pl.Series], labels: Mapping[str, Labels], audit: Audit
) -> None:
    unused = []
    if options.merge:
        typed = (
            set(label_keys(pl.concat(c.drop_nulls().unique().alias("") for c in cells.values())))
            if cells
            else set()
        )
        unused += [
            f"--merge {a}={b}" for a, b in options.merge.items() if label_key(a) not in typed
        ]
    if options.types:
        names = [
            n
            for role in ("type", "state", "mode", "cause")
            if role in labels
            for n in labels[role].names
        ]
        known = set(label_keys(pl.Series(names, dtype=pl.String)))
        unused += [f"--type {a}={b}" for a, b in options.types.items() if label_key(a) not in known]
    if unused:
        audit.note("option-unused", "warning", options=unused)


def classify(names: Names, roles: Reading, options: Recipe, audit: Audit) -> Indices:
    """Each row's kind. An unknown work type counts as a failure, and is asked about."""
    kind = np.full(len(names.row), FAILURE, np.int8)
    stated = "type" not in roles and "state" in roles and not roles["state"].is_answer
    if types := names.labels.get("state" if stated else "type"):
        header = roles["state" if stated else "type"].header
        found = kinds.kinds_of_types(types.names, header, options.types)
        if stated:
            pairs = zip(types.names, found, strict=True)
            found = [NO_STOP if own is None and kinds.is_running(x) else own for x, own in pairs]
            # A machine may stand still for any reason.
            chosen = kinds.said_kinds(types.names, options.types)
            triples = zip(types.names, found, chosen, strict=True)
            found = [told if kinds.is_stopped(x) else own for x, own, told in triples]
        kind = np.array([own or FAILURE for own in [*found, None]], np.int8)[types.codes]
        if unknown := [name for name, own in zip(types.names, found, strict=True) if own is None]:
            audit.note("unknown-types", "warning", column=header, codes=unknown)
            # With one code throughout, there is nothing to tell apart.
            if len(types.names) > 1:
                _doubt_kinds(types, unknown, header, _MATERIAL_CODE, audit)
        audit.flag("blank-type", names, types.codes < 0, "info", column=header)
    for role in ("mode", "cause"):
        if labels := names.labels.get(role):
            found, doubtful = kinds.kinds_of_causes(labels.names, options.types, guess=not types)
            if any(own is not None for own in found):
                said = np.array([-1 if own is None else own for own in [*found, None]], np.int8)
                kind = np.where(said[labels.codes] >= 0, said[labels.codes], kind)
            if role in roles and "failure" not in roles[role].meanings:
                _doubt_kinds(labels, doubtful, roles[role].header, _MATERIAL_CAUSE, audit)
    return kind


def _doubt_kinds(
    labels: Labels, unknown: Sequence[str], header: str, material: float, audit: Audit
) -> None:
    if not unknown:
        return
    counts = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1)[1:]
    rows = dict(zip(labels.names, counts.tolist(), strict=True))
    for label in sorted(unknown, key=lambda name: -rows[name])[:MOST_QUESTIONS]:
        share = rows[label] / len(labels.codes)
        if share >= material:
            answers = [(kind, {"types": {label: kind}}) for kind in TYPE_KINDS]
            values = {"code": label, "column": header, "count": rows[label]}
            audit.doubts.append(Doubt("type", answers, values, material=0.0, weight=share))


def renewals(table: Table, roles: Reading, kind: Indices) -> Flags | None:
    """Where planned work on a component left it as good as new."""
    planned = np.flatnonzero(kind == PLANNED)
    if "component" not in roles or not len(planned):
        return None
    told = [table.column(roles[r].index) for r in ("type", "action", "mode") if r in roles]
    text = pl.DataFrame(told or {"": [""] * len(kind)})[planned].fill_null("")
    joined = text.select(pl.concat_str(pl.all(), separator=" ")).to_series()
    renews = np.zeros(len(kind), bool)
    renews[planned] = kinds.renews(joined).to_numpy()
    return renews
