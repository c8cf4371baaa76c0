"""Which columns hold free text that components and failure modes can be drawn from."""

from bathtub.history.recipe import Recipe
from bathtub.history.text.free_text import TELLING, meanings_in
from bathtub.history.text.text_corrections import DRAWN, corrections_of
from bathtub.roles.assigned import Assigned
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

_MOST_CATEGORIES = 15
_SURELY_FREE = 400
# A comment is read only if this share of its wordings names a component or a symptom.
_UNDERSTOOD = 0.3


def text_columns(table: Table, kept: Table, roles: Assigned, stated: Recipe) -> list[Profile]:
    """`kept` is `table` less the rows that the recipe filters out."""
    if stated.free_text == "keep" or "stop" in roles:
        return []
    forced = stated.free_text == "read"
    free_roles = [role for role in TELLING if role in roles and (forced or _is_free(roles[role]))]
    columns = [roles[role] for role in free_roles]
    if not {"mode", "cause"} & set(free_roles):
        if "component" in roles:
            return []
        columns += [column for column in roles.unread(table) if _is_a_comment(column)][:2]
    if not columns and not {"mode", "cause"} & roles.columns.keys():
        columns = _only_sentences(roles.unread(table))
    if not columns or all(role in roles and role not in free_roles for role in DRAWN):
        return []
    labels_named = corrections_of(stated).labels_named
    meanings = meanings_in(kept, columns, roles.get("asset"), labels_named)[1]
    understood = sum(own.component is not None or own.mode is not None for own in meanings)
    return columns if forced or understood >= _UNDERSTOOD * len(meanings) else []


def _only_sentences(unread: list[Profile]) -> list[Profile]:
    """The one column of sentences, if there is just one, under a header that we do not know."""
    found = [c for c in unread if c.filled >= 0.3 and c.words >= 3 and _is_free(c)]
    return found if len(found) == 1 and found[0].meanings <= {UNKNOWN} else []


def _is_free(column: Profile) -> bool:
    """Whether its wordings are too many to be categories."""
    count = len(column.values)
    varied = column.distinct >= min(0.3 * count, _SURELY_FREE)
    return column.is_wordy and column.words >= 2 and column.distinct > _MOST_CATEGORIES and varied


def _is_a_comment(column: Profile) -> bool:
    about = column.meanings & {"comment", "description", "problem", "symptom"}
    of_other = column.meanings & {"machine", "asset", "location", "site", "spare", "model"}
    return bool(about) and not of_other and column.filled >= 0.3 and _is_free(column)
