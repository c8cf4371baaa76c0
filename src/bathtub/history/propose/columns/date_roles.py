"""Score columns as the start, the end or the restart of a stop, and as their times of day."""

from bathtub.history.propose.columns.figure_roles import BARELY_READ, spells_durations
from bathtub.history.propose.columns.role_headers import ASKED_ABOUT, PLAIN, rules
from bathtub.roles.schema import NEVER
from bathtub.tables.column_profile import Profile

# The points of dates with no known header. They are read as the start. They are read as the end
# only if a check speaks for that.
_SILENT_POINTS = {"start": 2.0, "end": 0.0}
# Dates whose header says something else are still a better start than none.
_OTHER_START_POINTS = 0.3
# Each stop has a start, so blank starts soon cost more than a plain header earns.
_STARTS_FILLED = 0.9
_BLANK_STARTS_PENALTY = 12
# A stop may have no end yet, so blank ends cost little.
_ENDS_FILLED = 0.5
_BLANK_ENDS_PENALTY = 2
# Between like headers, the dates with a time of day win, and then the fuller column.
_TIMED_BONUS = 0.5
_FULLNESS_WEIGHT = 0.1


def date_points(role: str, column: Profile) -> float:
    """Return a column's points as the "start", the "end" or the "restart"."""
    may_be_start = role == "start" and not column.meanings & {"due", "installed"}
    other = _OTHER_START_POINTS if may_be_start else NEVER
    points = rules()[role].points(column, _SILENT_POINTS.get(role, NEVER), other)
    if points == NEVER or not column.is_date:
        return NEVER
    # A number is a date only under a header that says so: 45000 may be a price.
    if column.is_bare_number and not (column.meanings & {"date", "time"} or points >= PLAIN):
        return NEVER
    dates = column.dates("dmy")
    dated_share = max(dates.values.count(), column.dates("mdy").values.count()) / len(column.sample)
    mostly_timed = bool(dates.timed.sum() > dates.values.count() / 2)
    if role == "end" and not rules()[role].names(column) and dated_share < _ENDS_FILLED:
        return NEVER
    if role == "start":
        blanks_penalty = _BLANK_STARTS_PENALTY * max(_STARTS_FILLED - dated_share, 0)
    else:
        blanks_penalty = _BLANK_ENDS_PENALTY * max(_ENDS_FILLED - dated_share, 0)
    return (
        max(points - blanks_penalty, min(points, BARELY_READ))
        + _TIMED_BONUS * mostly_timed * (points > 0)
        + _FULLNESS_WEIGHT * (dated_share - 1)
    )


def time_of_day_points(role: str, column: Profile) -> float:
    """Return a column's points as the "start_time" or the "end_time".

    With no known header, cells that could as well be numbers or durations are ruled out.
    """
    points = rules()[role].points(column, silent=ASKED_ABOUT)
    if points == NEVER or not column.is_clock:
        return NEVER
    unsure = points < 0 and (column.is_bare_number or spells_durations(column))
    return NEVER if unsure else points
