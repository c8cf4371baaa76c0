"""Choose the columns of free text from which components and failure modes can be drawn."""

from bathtub.history.recipe import Recipe
from bathtub.history.text.free_text import TELLING, meanings_in
from bathtub.history.text.text_corrections import DRAWN, corrections_of
from bathtub.roles.assigned import Assigned
from bathtub.tables.column_profile import Profile
from bathtub.tables.header_words import UNKNOWN
from bathtub.tables.table import Table

# A column with no more wordings than this is a list of categories.
_MOST_CATEGORIES = 15
# No one keeps a list of this many categories, however long the log is.
_SURELY_FREE = 400
# A comment is read only if this share of its wordings names a component or a symptom.
_UNDERSTOOD = 0.3
# A log often has one comment on the fault and one on the work. More would add noise.
_MOST_COMMENTS = 2
# A column that is blank more often than this would leave most failures with no label.
_LEAST_FILLED = 0.3
# With no header to go by, shorter cells may be names of people or places.
_WORDS_OF_A_SENTENCE = 3
# People who type freely seldom repeat themselves, and use more than one word.
_DISTINCT_SHARE = 0.3
_FEWEST_WORDS = 2


def text_columns(table: Table, filtered: Table, roles: Assigned, stated: Recipe) -> list[Profile]:
    """Return the columns to read as free text. `filtered` is `table` after --where."""
    if stated.free_text == "keep" or "stop" in roles:
        return []
    forced = stated.free_text == "read"
    free_roles = [role for role in TELLING if role in roles and (forced or _is_free(roles[role]))]
    columns = [roles[role] for role in free_roles]
    if not {"mode", "cause"} & set(free_roles):
        if "component" in roles:
            return []
        columns += [column for column in roles.unread(table) if _is_a_comment(column)][
            :_MOST_COMMENTS
        ]
    if not columns and not {"mode", "cause"} & roles.columns.keys():
        columns = _only_sentences(roles.unread(table))
    if not columns or all(role in roles and role not in free_roles for role in DRAWN):
        return []
    labels_named = corrections_of(stated).labels_named
    meanings = meanings_in(filtered, columns, roles.get("asset"), labels_named)[1]
    understood = sum(
        meaning.component is not None or meaning.mode is not None for meaning in meanings
    )
    return columns if forced or understood >= _UNDERSTOOD * len(meanings) else []


def _only_sentences(unread: list[Profile]) -> list[Profile]:
    """Return the only column of sentences, if there is just one and its header is unknown."""
    sentences = [
        column
        for column in unread
        if column.filled >= _LEAST_FILLED
        and column.words >= _WORDS_OF_A_SENTENCE
        and _is_free(column)
    ]
    return sentences if len(sentences) == 1 and sentences[0].meanings <= {UNKNOWN} else []


def _is_free(column: Profile) -> bool:
    """Return whether a column's wordings are too many and too varied to be categories."""
    count = len(column.values)
    varied = column.distinct >= min(_DISTINCT_SHARE * count, _SURELY_FREE)
    return (
        column.is_wordy
        and column.words >= _FEWEST_WORDS
        and column.distinct > _MOST_CATEGORIES
        and varied
    )


def _is_a_comment(column: Profile) -> bool:
    """Return whether a column holds free text about the fault, and not about a machine or part."""
    about_the_fault = column.meanings & {"comment", "description", "problem", "symptom"}
    other_things = {"machine", "asset", "location", "site", "spare", "model"}
    about_other_things = column.meanings & other_things
    return (
        bool(about_the_fault)
        and not about_other_things
        and column.filled >= _LEAST_FILLED
        and _is_free(column)
    )
