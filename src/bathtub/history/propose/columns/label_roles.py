"""What speaks for the roles that hold labels: component, mode, cause, action and order."""

from bathtub.history import cell_words
from bathtub.history.propose import kind_words
from bathtub.history.propose.columns.role_headers import PLAIN, named, rules
from bathtub.roles.schema import NEVER, Check
from bathtub.tables.column_profile import Profile, determines, labels_within
from bathtub.tables.header_words import UNKNOWN

_NEARLY_EMPTY = 0.15


def label_checks() -> list[Check]:
    return [
        Check(("asset", "component"), _component_of_asset),
        Check(("asset", "mode"), _mode_of_asset),
        Check(("component", "mode", "cause"), _comment_as_last_resort),
        *(Check(("type", role), _filled_for_failures) for role in ("component", "mode", "cause")),
    ]


def words_a_fault(text: str) -> bool:
    return cell_words.any_of("faults").search(cell_words.plain(text)) is not None


def label_points(role: str, column: Profile) -> float:
    points = rules()[role].points(column)
    if points == NEVER or not column.is_label or column.is_answer:
        return NEVER
    if column.share(r"^\d+ ?(?:h|min|mn)\w* ?\d*$") >= 0.5:
        return NEVER
    if column.share_that(_names_a_time) >= 0.8 or (points < PLAIN and column.is_counter):
        return NEVER
    if column.is_wordy:
        return points + 0.01
    return points - 2 if points >= PLAIN else 0.01 if "code" in column.meanings else NEVER


def plain_label_points(role: str, column: Profile) -> float:
    """The header alone speaks, and must do so plainly."""
    points = rules()[role].points(column)
    return points if points >= PLAIN else NEVER


def _names_a_time(text: str) -> bool:
    said = cell_words.plain(text)
    return bool(cell_words.any_of("times").match(said)) and len(said.split()) <= 2


def mode_points(column: Profile) -> float:
    if rules()["mode"].names(column):
        comment = "comment" in column.meanings
        few = column.distinct <= len(column.values) / 3
        if column.meanings == {"name"} and column.share_that(words_a_fault) < 0.3:
            return NEVER  # Only in Odoo is the name that of the request.
        return NEVER if comment and not few else label_points("mode", column)
    silent = rules()["mode"].is_silent(column) and column.is_label
    return 0.8 if silent and column.share_that(words_a_fault) >= 0.5 else NEVER


def cause_points(column: Profile) -> float:
    """Reasons for stopping show themselves by the changeovers and cleanings among them."""
    if rules()["cause"].names(column) or not rules()["cause"].is_silent(column):
        return label_points("cause", column)
    listed = column.is_label and column.is_wordy and column.repeats and column.distinct > 5
    return 1.0 if listed and column.share_that(_is_no_failure) >= 0.05 else NEVER


def _is_no_failure(text: str) -> bool:
    return kind_words.kind_of_cause(text) is not None


def order_points(column: Profile) -> float:
    points = rules()["order"].points(column)
    if points == NEVER or not column.is_label or column.is_answer:
        return NEVER
    rows = len(column.values)
    enough = min(rows / 5, 20) if points >= PLAIN else rows / 2
    return points + 0.01 if column.distinct > enough else NEVER


def _component_of_asset(asset: Profile | None, component: Profile | None) -> float:
    """A system is a component only inside a machine."""
    if component is None or "system" not in component.meanings:
        return 0.0
    return 0.0 if asset is not None and labels_within(component, asset) > 1.5 else NEVER


def _mode_of_asset(asset: Profile | None, mode: Profile | None) -> float:
    """What never changes on a machine describes the machine, not its failures."""
    if asset is None or mode is None or named("mode", mode) >= 2:
        return 0.0
    seen_again = len(asset.values) >= 2 * asset.distinct > 2
    fixed = seen_again and determines(asset, mode) and mode.share_that(words_a_fault) < 0.5
    return NEVER if fixed else 0.0


def _comment_as_last_resort(
    component: Profile | None, mode: Profile | None, cause: Profile | None
) -> float:
    comment = mode is not None and mode.meanings - {UNKNOWN} == {"comment"}
    return NEVER if comment and (component or cause) else 0.0


def _filled_for_failures(work_type: Profile | None, label: Profile | None) -> float:
    """A column that hardly any failure fills in would rank a handful of rows as the whole plant."""
    if label is None or label.filled >= _NEARLY_EMPTY:
        return 0.0
    if work_type is None:
        return NEVER
    labels = [text for text, _ in work_type.commonest]
    found = kind_words.kinds_of_types(labels, work_type.header, {})
    others = [text for text, kind in zip(labels, found, strict=True) if kind]
    of_failures = label.sample.filter(~work_type.sample.is_in(others).fill_null(False))
    return 0.0 if of_failures.count() >= _NEARLY_EMPTY * len(of_failures) else NEVER
