"""Components and modes drawn from free text, where no column gives them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from bathtub.core.arrays import Indices
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.entries.labels import Labels, unify
from bathtub.history.recipe import FAILURE, PLANNED
from bathtub.history.text.text_corrections import DRAWN, Corrections
from bathtub.roles.assigned import Assigned
from bathtub.tables.cells.numbers import by_distinct
from bathtub.tables.cells.text import label_key, label_keys, plain_texts
from bathtub.tables.column_profile import Profile
from bathtub.tables.table import Table
from bathtub.taxonomy.classify_wordings import Meaning, read_wordings
from bathtub.taxonomy.lexicon import lexicon

TELLING = ("mode", "cause", "action")
"""The roles whose column may hold sentences rather than labels."""


@dataclass(frozen=True, slots=True, eq=False)
class FreeText:
    """`wordings` has a code for each row of the table. The rest is by wording.

    `columns` are the headers read, and `free_roles` the roles that those columns had.
    """

    columns: tuple[str, ...]
    free_roles: tuple[str, ...]
    wordings: Labels
    meanings: list[Meaning]
    proposed: Mapping[str, pl.Series]
    labels: Mapping[str, Labels]  # those of component and mode that were drawn, once corrected
    corrections: Corrections

    def of_entries(self, entries: Entries) -> Indices:
        return self.wordings.codes[entries.in_table(np.arange(len(entries)))]

    def matched_words(self, role: str) -> list[str]:
        """Those of the user's rules that some wording holds."""
        rules = self.corrections.by_words[role] if role in self.labels else {}
        texts = pl.Series(self.wordings.names if rules else [], dtype=pl.String)
        return [words for words, held in _holding(texts, rules) if held.any()]

    def holds(self, label: str) -> bool:
        key = label_key(label)
        return any(key in label_keys(own.drop_nulls().unique()) for own in self.proposed.values())


def meanings_in(
    table: Table, columns: Sequence[Profile], asset: Profile | None, labels_named: Sequence[str]
) -> tuple[Labels, list[Meaning], str]:
    """The distinct wordings of those columns, what each means, and their language."""

    def work() -> tuple[Labels, list[Meaning], str]:
        cells = pl.DataFrame([table.column(own.index).alias(str(own.index)) for own in columns])
        joined = cells.select(pl.concat_str(pl.all(), separator=" | ", ignore_nulls=True))
        texts, place = by_distinct(joined.to_series().replace("", None))
        codes = place.cast(pl.Int32).fill_null(-1).to_numpy()
        rows = np.bincount(codes + 1, minlength=len(texts) + 1)[1:].tolist()
        machines = [name for name, _ in asset.commonest] if asset else []
        return Labels(texts.to_list(), codes), *read_wordings(texts, rows, machines, labels_named)

    # Each trial of a question reads the log again, and which column is the machine matters little.
    key = ("wordings", *(column.index for column in columns), *labels_named)
    return table.profiles[columns[0].index].once(key, work)


def read_free_text(table: Table, roles: Assigned, corrections: Corrections) -> FreeText | None:
    """Draw labels from the columns of the role "text", for the roles that no other column fills."""
    columns = roles.columns.get("text", ())
    free_roles = tuple(role for role in TELLING if roles.get(role) in columns)
    wanted = [role for role in DRAWN if role not in roles or role in free_roles]
    if not columns or not wanted:
        return None
    wordings, meanings, language = meanings_in(
        table, columns, roles.get("asset"), corrections.labels_named
    )
    texts = pl.Series(wordings.names, dtype=pl.String)
    names = lexicon(language).mode_labels
    found = {
        "component": [own.component for own in meanings],
        "mode": [own.mode and names[own.mode] for own in meanings],
    }
    proposed = {role: pl.Series(role, found[role], pl.String) for role in wanted}
    labels = {role: _corrected(own, texts, corrections) for role, own in proposed.items()}
    headers = tuple(own.header for own in columns)
    return FreeText(headers, free_roles, wordings, meanings, proposed, labels, corrections)


def _holding(texts: pl.Series, rules: Iterable[str]) -> Iterator[tuple[str, pl.Series]]:
    """Where the words of each rule stand whole, the shortest rule first."""
    if ordered := sorted(rules, key=len):
        plain = " " + plain_texts(texts) + " "
        for words, wanted in zip(ordered, plain_texts(pl.Series(ordered)), strict=True):
            yield words, plain.str.contains(f" {wanted} ", literal=True)


def _corrected(proposed: pl.Series, texts: pl.Series, corrections: Corrections) -> Labels:
    """A rule on words outweighs our reading, a longer rule a shorter, and an exact one all."""
    role, labels = proposed.name, proposed
    rules, exact = corrections.by_words[role], corrections.by_wording[role]
    for words, held in _holding(texts, rules):
        labels = labels.set(held, rules[words])
    if exact:
        keys = {label_key(wording): label for wording, label in exact.items()}
        typed = label_keys(texts).replace_strict(keys, default=None, return_dtype=pl.String)
        labels = typed.fill_null(labels)
    renamed = {label_key(old): new for old, new in corrections.renamed[role].items()}
    asked = label_keys(labels).replace_strict(renamed, default=None, return_dtype=pl.String)
    return unify(asked.fill_null(labels).replace("", None), {})[0]


def with_labels(entries: Entries, text: FreeText, audit: Audit) -> Entries:
    """Once repeats have been told by their own words, the drawn labels take those words' place."""
    which = text.of_entries(entries)

    def of_entries(labels: Labels) -> Labels:
        return Labels(labels.names, np.append(labels.codes, -1)[which].astype(np.int32))

    positions = unify(pl.Series([own.position for own in text.meanings], dtype=pl.String), {})[0]
    labels = {role: of_entries(own) for role, own in text.labels.items()}
    failed = entries.kind == FAILURE
    unclassified = {
        role: float((own.codes[failed] < 0).mean()) if failed.any() else 0.0
        for role, own in labels.items()
    }
    wordings = len(np.unique(which[failed & (which >= 0)]))
    audit.note("text-read", columns=text.columns, wordings=wordings, unclassified=unclassified)
    raw = next((entries.labels[r] for r in text.free_roles if r in entries.labels), None)
    labels["wording"] = raw or Labels(text.wordings.names, which)
    if "component" not in labels:
        return replace(entries, labels={**entries.labels, **labels})
    labels["position"] = of_entries(positions)
    replaced = np.array([own.action == "replace" for own in text.meanings] + [False])[which]
    renews = replaced & (entries.kind == PLANNED) & (labels["component"].codes >= 0)
    return replace(
        entries, labels={**entries.labels, **labels}, renews=renews if renews.any() else None
    )
