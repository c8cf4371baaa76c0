"""Which planned rows leave their component as good as new."""

import pytest
from samples import log_of

from bathtub.core.results import workings


def renewing_rows(text):
    entries = workings(log_of(text)).entries
    return entries.row[entries.renews].tolist()


@pytest.mark.parametrize(
    ("action", "renews"),
    [
        ("Inspection", False),
        ("Greasing", False),
        ("Cleaning", False),
        ("Contrôle et graissage", False),
        ("Replaced", True),
        ("Inspected and replaced", True),
        ("Workshop job", True),  # Nothing says that the part was only tended.
    ],
)
def test_a_planned_row_renews_its_part_unless_it_only_tends_it(action, renews):
    # Row 3 is the only planned one. Row 2 replaces the bearing too, but it is a failure.
    text = f"""
    Date;Work type;Component;Action;Downtime (h)
    2024-01-13;Corrective;Bearing;Replaced;2
    2024-01-20;Preventive;Bearing;{action};1
    2024-01-30;Corrective;Bearing;Repaired;3
    """
    assert renewing_rows(text) == ([3] if renews else [])


def test_the_work_type_alone_can_say_that_a_part_was_only_tended():
    # Rows 3 and 4 are both planned, and only row 3 is an inspection.
    text = """
    Date;Work type;Component;Downtime (h)
    2024-01-13;Corrective;Bearing;2
    2024-01-20;Inspection;Bearing;1
    2024-01-25;Preventive;Bearing;1
    """
    assert renewing_rows(text) == [4]
