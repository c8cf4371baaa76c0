"""Propose the kind of each work code, and of the causes that are no failures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from bathtub.core.proposals import WorkCode
from bathtub.history import cell_words
from bathtub.history.audit import Audit
from bathtub.history.entries.kinds import coded_role
from bathtub.history.entries.labels import unify
from bathtub.history.propose import kind_words
from bathtub.history.recipe import BLANK_CODE, FAILURE, NO_STOP, OTHER_CODES, TYPE_KINDS, Recipe
from bathtub.roles.assigned import Assigned
from bathtub.roles.doubts import MOST_QUESTIONS, Doubt
from bathtub.tables.cells.text import label_key
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table

# An unknown code becomes a question from this share of the rows. A doubtful cause needs a larger
# share, because a cause is most likely a failure anyway.
_MATERIAL_CODE = 0.005
_MATERIAL_CAUSE = 0.05
# A longer label is a sentence, in which one known word does not plainly say the kind.
_PLAIN_WORDS = 3
# The first rows are enough to find the common wordings, and keep a huge log quick.
_MOST_SAMPLED = 100_000
# A second column fills the blanks of the first. Two wordings fit beside a code in a table.
_MOST_WORDING_COLUMNS = 2
_SAMPLES_PER_CODE = 2


@dataclass(frozen=True, slots=True, eq=False)
class ProposedCodes:
    """`types` is for the recipe. `listed` is for the owner, the commonest first."""

    types: Mapping[str, str]
    listed: tuple[WorkCode, ...]


def propose_codes(table: Table, roles: Assigned, stated: Recipe, audit: Audit) -> ProposedCodes:
    """Return the kind of each code, state and cause. An unknown code counts as a failure.

    `table` holds the rows that the recipe keeps.
    """
    listed: list[WorkCode] = []
    coded = coded_role(roles)
    for role in dict.fromkeys([coded, "state", "mode", "cause"]):
        if role is None or role not in roles or (role != coded and roles[role].is_answer):
            continue
        # Where a column tells the kind of work, only the owner's word changes that of a cause.
        if role in ("mode", "cause") and coded and not stated.types:
            continue
        rows, blanks = _rows_by_label(table.profiles[roles[role].index], stated.merge)
        if role == coded:
            listed += _codes(rows, blanks, roles[role].header, role == "state", stated, audit)
        elif role == "state":
            listed += _running_states(rows, stated)
        else:
            listed += _causes(rows, roles[role], not coded, stated, audit)
    _note_unused(stated, listed, audit)
    by_value: dict[str, WorkCode] = {}
    for code in listed:
        by_value.setdefault(code.value, code)
    # A blank that nobody has classed is left out, so that `apply` points to its rows.
    types = {
        value: code.kind
        for value, code in by_value.items()
        if not (value == BLANK_CODE and code.guessed)
    }
    return ProposedCodes(types, tuple(by_value.values()))


def _rows_by_label(column: Profile, merge: Mapping[str, str]) -> tuple[dict[str, int], int]:
    """Return the number of rows of each label, the commonest first, and the number of blanks."""

    def work() -> tuple[dict[str, int], int]:
        counts = column.cells.alias("text").value_counts().drop_nulls()
        labels = unify(counts["text"], merge, counts["count"].to_numpy())[0]
        totals = counts.group_by(code=pl.Series(labels.codes)).agg(pl.col("count").sum())
        totals = totals.filter(pl.col("code") >= 0).sort("count", "code", descending=[True, False])
        rows = {labels.names[code]: count for code, count in totals.rows()}
        return rows, len(column.cells) - sum(rows.values())

    return column.once(("rows by label", *merge.items()), work)


def _codes(
    rows: Mapping[str, int], blanks: int, header: str, states: bool, stated: Recipe, audit: Audit
) -> list[WorkCode]:
    """Return the kind of each label of the column of codes, and report the unknown labels.

    `rows` counts the rows of each label. `states` says that the labels are states of a machine.
    """
    labels = list(rows)
    by_words = kind_words.kinds_of_types(labels, header, {})
    if states:
        by_words = list(map(_kind_of_state, labels, by_words))
    of_others = stated.types.get(OTHER_CODES)
    codes, unknown = [], {}
    for label, stated_kind, kind in zip(
        labels, cell_words.said_kinds(labels, stated.types), by_words, strict=True
    ):
        stated_name = of_others if stated_kind is None else TYPE_KINDS[stated_kind]
        is_plain = kind is not None and len(label.split()) <= _PLAIN_WORDS
        guessed = not (stated_name or is_plain)
        codes.append(
            WorkCode(label, rows[label], stated_name or TYPE_KINDS[kind or FAILURE], (), guessed)
        )
        if stated_name is None and kind is None:
            unknown[label] = rows[label]
    if unknown:
        audit.note("unknown-types", "warning", column=header, codes=sorted(unknown))
        # With one code throughout, there is nothing to tell apart.
        if len(labels) > 1:
            _doubt_kinds(unknown, sum(rows.values()) + blanks, header, _MATERIAL_CODE, audit)
    if blanks:
        stated_name = stated.types.get(BLANK_CODE, of_others)
        codes.append(
            WorkCode(BLANK_CODE, blanks, stated_name or "failure", (), stated_name is None)
        )
    return codes


def _kind_of_state(label: str, by_words: int | None) -> int | None:
    """Return the kind of a machine's state. `by_words` is its kind if read as a work type."""
    if cell_words.is_running(label):
        return NO_STOP
    # A machine may stand still for any reason.
    return None if kind_words.is_stopped(label) else by_words


def _running_states(rows: Mapping[str, int], stated: Recipe) -> list[WorkCode]:
    """Return the states that mean running, and those that the owner has classed.

    Beside a column of work types, a state only tells whether the machine ran.
    """
    stated_kinds = cell_words.said_kinds(list(rows), stated.types)
    return [
        WorkCode(label, rows[label], TYPE_KINDS[NO_STOP if kind is None else kind])
        for label, kind in zip(rows, stated_kinds, strict=True)
        if kind is not None or cell_words.is_running(label)
    ]


def _causes(
    rows: Mapping[str, int], column: Profile, guess: bool, stated: Recipe, audit: Audit
) -> list[WorkCode]:
    """Return the causes or modes that the owner has classed, or that may be no failures."""
    labels = list(rows)
    kinds, doubtful = kind_words.kinds_of_causes(labels, stated.types, guess)
    if "failure" in column.meanings:
        doubtful = []
    unknown = {label: rows[label] for label in doubtful}
    _doubt_kinds(unknown, len(column.cells), column.header, _MATERIAL_CAUSE, audit)
    stated_kinds = cell_words.said_kinds(labels, stated.types)
    return [
        WorkCode(label, rows[label], TYPE_KINDS[kind or FAILURE], (), stated_kind is None)
        for label, kind, stated_kind in zip(labels, kinds, stated_kinds, strict=True)
        if kind is not None or label in unknown
    ]


def _doubt_kinds(
    unknown: Mapping[str, int], all_rows: int, header: str, least_share: float, audit: Audit
) -> None:
    """Add a doubt for each of the commonest unknown labels that has `least_share` of the rows."""
    for label, rows in list(unknown.items())[:MOST_QUESTIONS]:
        if (share := rows / all_rows) >= least_share:
            answers = [(kind, {"types": {label: kind}}) for kind in TYPE_KINDS]
            values = {"code": label, "column": header, "count": rows}
            audit.doubts.append(Doubt("type", answers, values, material=0.0, weight=share))


def _note_unused(stated: Recipe, listed: Sequence[WorkCode], audit: Audit) -> None:
    """Report each --type that matches no label of the log.

    A saved recipe is not checked: it lists every code ever met, and a month may well lack some.
    """
    if not stated.types or stated.states_every_role:
        return
    known = {*(label_key(code.value) for code in listed), *([OTHER_CODES] if listed else [])}
    unused = [
        f"--type {label}={kind}"
        for label, kind in stated.types.items()
        if label_key(label) not in known
    ]
    if unused:
        audit.note("option-unused", "warning", options=unused)


def with_samples(
    codes: Sequence[WorkCode], table: Table, roles: Assigned, merge: Mapping[str, str]
) -> tuple[WorkCode, ...]:
    """Return the codes, each with the commonest wordings of its rows."""
    coded = roles.get(coded_role(roles) or "") or roles.get("cause") or roles.get("mode")
    worded = (
        column
        for role in ("text", "mode", "cause", "action", "component")
        for column in roles.columns.get(role, ())
    )
    unread = sorted(
        (column for column in roles.unread(table) if column.is_wordy),
        key=lambda column: -column.distinct,
    )
    wording_columns = [
        column
        for column in (*worded, *unread)
        if column is not coded and column.is_wordy and not column.is_date
    ]
    if coded is None or not wording_columns or not codes:
        return tuple(codes)
    cells = pl.DataFrame(
        [
            column.cells.alias(str(position))
            for position, column in enumerate(wording_columns[:_MOST_WORDING_COLUMNS])
        ]
    )
    cells = cells.with_columns(code=coded.cells).head(_MOST_SAMPLED)
    labels = unify(cells["code"], merge)[0]
    wordings = (
        cells.select(code=pl.Series(labels.codes), text=pl.coalesce(pl.exclude("code")))
        .drop_nulls()
        .group_by("code", "text")
        .len()
        .sort("len", "text", descending=[True, False])
        .group_by("code", maintain_order=True)
        .agg(pl.col("text").head(_SAMPLES_PER_CODE))
    )
    names = [*labels.names, BLANK_CODE]
    samples = {names[code]: tuple(texts) for code, texts in wordings.rows()}
    return tuple(replace(code, samples=samples.get(code.value, ())) for code in codes)
