"""Score a column as the type of work, which tells failures from planned work."""

from collections.abc import Mapping

from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.label_roles import words_a_fault
from bathtub.history.propose.columns.role_headers import FAIR, PLAIN, rules
from bathtub.history.recipe import FAILURE, NO_STOP, PLANNED
from bathtub.roles.schema import NEVER
from bathtub.tables.cells.text import label_key
from bathtub.tables.column_profile import Profile

_SAP_ORDER_TYPE = r"^[YZ]?[PZ]M\d{1,2}$"
_SHORT_CODE = r"^\S{1,6}$"
# A column with more labels lists faults or jobs.
_MOST_TYPES = 40
# Without a header for it, only the cells can earn the role. They must say more against a header
# that means something else.
_SILENT_POINTS = -3.0
_OTHER_HEADER_POINTS = -6.0
# Where one of two or three labels is just "Breakdown", the others are likely no failures. That
# is worth a little more than the weakest plain header.
_MOST_LABELS_BESIDE_BREAKDOWN = 3
_BREAKDOWN_POINTS = 5.5
# Long cells that seldom come back are narratives, which lose nearly all of a plain header.
_NARRATIVE_WORDS = 3.5
_NARRATIVE_DISTINCT_SHARE = 0.6
_NARRATIVE_PENALTY = 6
# A column that holds a code given to --type is likely the one that the owner means.
_STATED_CODE_BONUS = 5
# Times the share of blank cells. Every order has a type, but a tick is blank for no.
_BLANKS_PENALTY = 4
# A column is made of codes if this share of its cells look like codes.
_MOSTLY_CODES = 0.9


def work_type_points(stated_types: Mapping[str, str], column: Profile) -> float:
    """Return a column's points as the work type. `stated_types` is the value of --type."""
    if not column.is_label or column.distinct > _MOST_TYPES:
        return NEVER
    points = rules()["type"].points(column, silent=_SILENT_POINTS, other=_OTHER_HEADER_POINTS)
    labels = [label for label, _ in column.commonest]
    few_labels = 2 <= column.distinct <= _MOST_LABELS_BESIDE_BREAKDOWN
    if few_labels and points < PLAIN and any(map(kind_words.is_breakdown, labels)):
        return _BREAKDOWN_POINTS
    if column.is_answer:
        if points < 0 or column.distinct < 2:
            return NEVER  # A tick means nothing without its header.
    elif "failure" in column.meanings and points < PLAIN:
        return NEVER  # Under "Type de panne", every label is a failure.
    seldom_repeats = column.distinct > _NARRATIVE_DISTINCT_SHARE * len(column.values)
    if column.words >= _NARRATIVE_WORDS and seldom_repeats:
        return points - _NARRATIVE_PENALTY

    kinds = kind_words.kinds_of_types(labels, column.header, {})
    known_kinds = {kind for kind in kinds if kind is not None}
    unknown_codes = column.share(_SHORT_CODE) >= _MOSTLY_CODES and not known_kinds
    counts = [count for _, count in column.commonest]
    known_rows = sum(count for count, kind in zip(counts, kinds, strict=True) if kind is not None)
    by_words = _points_by_known_words(points, column, known_kinds, known_rows / sum(counts))
    if by_words is not None:
        points = by_words
    else:
        points = _points_by_form(points, column, known_kinds, unknown_codes)

    has_stated_code = stated_types and {*map(label_key, stated_types)} & {*map(label_key, labels)}
    if has_stated_code and (points >= 0 or unknown_codes):
        points += _STATED_CODE_BONUS
    return points - _BLANKS_PENALTY * (1 - column.filled) * (not column.is_answer)


# "Planned" and "Unplanned" are the owner's own verdict on each row, and beat any list of types.
_VERDICT_BONUS = 3
_LEAST_VERDICT_POINTS = 9.7
# Between plain headers, known words win over unknown ones, and any words over numbers.
_KNOWN_WORDS_BONUS = 3
_NUMBERS_PENALTY = 2
# The share of rows whose label must be known, for each pattern of kinds that earns the role.
_KNOWN_AMONG_ALARMS = 0.8
_KNOWN_AMONG_TYPES = 0.9
_KNOWN_AMONG_OTHERS = 0.5
# What such a pattern adds to a vague or missing header: enough to be read without a question.
_PATTERN_BONUS = 5
# The two clearest patterns add more where no header names the role. They are then read even
# under a header that says something else. A weaker pattern is not.
_ALARMS_BONUS_WITHOUT_HEADER = 8
_TYPES_BONUS_WITHOUT_HEADER = 7
_WEAK_BONUS_AGAINST_HEADER = 3


def _points_by_known_words(
    header_points: float, column: Profile, kinds: set[int], known_share: float
) -> float | None:
    """Return the header's points plus those that known labels earn, or None if both are weak.

    `kinds` are the kinds that the labels name. `known_share` is the share of rows that name one.
    """
    labels = (label for label, _ in column.commonest)
    if kinds == {FAILURE, PLANNED} and all(map(kind_words.says_if_planned, labels)):
        return max(header_points + _VERDICT_BONUS, _LEAST_VERDICT_POINTS)
    if header_points >= PLAIN:
        bonus = _KNOWN_WORDS_BONUS * known_share - _NUMBERS_PENALTY * (not column.is_wordy)
    elif {FAILURE, NO_STOP} <= kinds and known_share >= _KNOWN_AMONG_ALARMS:
        # Alarms, of which only some stop the machine.
        bonus = _ALARMS_BONUS_WITHOUT_HEADER if header_points < 0 else _PATTERN_BONUS
    elif {FAILURE, PLANNED} <= kinds and known_share >= _KNOWN_AMONG_TYPES:
        bonus = _TYPES_BONUS_WITHOUT_HEADER if header_points < 0 else _PATTERN_BONUS
    elif (kinds - {FAILURE} and known_share >= _KNOWN_AMONG_OTHERS) or _is_from_sap(column):
        says_otherwise = header_points <= _OTHER_HEADER_POINTS
        bonus = _WEAK_BONUS_AGAINST_HEADER if says_otherwise else _PATTERN_BONUS
    else:
        return None
    return header_points + bonus


def _is_from_sap(column: Profile) -> bool:
    """Return whether the cells are SAP's order types, such as PM01."""
    return column.share(_SAP_ORDER_TYPE) >= _MOSTLY_CODES


# A plant has only a few work types, each of a word or two, and few of them word a fault.
_MOST_UNKNOWN_TYPES = 12
_MOST_WORDS_OF_A_TYPE = 2
_MOST_FAULTS = 0.2
# A few unknown codes under a header such as "Type" are read.
_UNKNOWN_CODES_POINTS = 2.0
# A few unknown words are barely read, so any other role that they might fill comes first.
_UNKNOWN_WORDS_POINTS = 0.3


def _points_by_form(
    header_points: float, column: Profile, kinds: set[int], unknown_codes: bool
) -> float:
    """Return the points of a column whose labels say too little, by the form of its cells.

    `unknown_codes` says that the cells are short codes, and that none names a kind.
    """
    if header_points >= FAIR and column.is_wordy:
        if unknown_codes and 2 <= column.distinct <= _MOST_UNKNOWN_TYPES:
            return _UNKNOWN_CODES_POINTS
        if not kinds and _is_a_short_list(column):
            return _UNKNOWN_WORDS_POINTS
    return _SILENT_POINTS if unknown_codes and header_points > _OTHER_HEADER_POINTS else NEVER


def _is_a_short_list(column: Profile) -> bool:
    """Return whether a column has a few short labels that come back and are no faults."""
    return (
        column.repeats
        and column.distinct <= _MOST_UNKNOWN_TYPES
        and column.words <= _MOST_WORDS_OF_A_TYPE
        and column.share_that(words_a_fault) < _MOST_FAULTS
    )
