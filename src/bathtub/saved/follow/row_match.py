"""The user's answer to "Which tasks is this planned work?". The names of the fields are stored."""

from dataclasses import dataclass

from bathtub.history.recorded.recorded_stop import Text


@dataclass(frozen=True, slots=True)
class RowMatch:
    """The ids of the `tasks` that the planned rows of one wording do, which may be none.

    `assets` are the machines that had such rows when the user answered. A row of another machine
    is asked about again, unless one of the tasks is done on that machine.
    """

    wording: Text
    tasks: tuple[str, ...] = ()
    assets: tuple[str, ...] = ()
