"""A plan says which columns of the task list it used, until the owner confirms them."""

from importlib.resources import files

import pytest

import bathtub

LOG = files("bathtub") / "examples" / "shot_blaster.csv"
KNOWN_COLUMNS = "Task,Frequency\nGrease the bearings,weekly\n"
WITH_AN_UNKNOWN_COLUMN = "Task,Frequency,Zone X\nGrease the bearings,weekly,north\n"


@pytest.mark.parametrize(
    ("text", "confirm", "is_warned"),
    [
        (WITH_AN_UNKNOWN_COLUMN, False, True),
        (WITH_AN_UNKNOWN_COLUMN, True, False),
        (KNOWN_COLUMNS, False, False),
    ],
)
def test_only_a_proposed_reading_is_warned_of(tmp_path, text, confirm, is_warned):
    (tmp_path / "tasks.csv").write_text(text)
    plan = bathtub.make_plan(
        bathtub.read_log(str(LOG)), existing=tmp_path / "tasks.csv", existing_confirm=confirm
    )
    warnings = [item.message() for item in plan.findings if item.code == "existing-unconfirmed"]
    assert len(warnings) == is_warned
    assert all("“Frequency” (frequency)" in warning for warning in warnings)
