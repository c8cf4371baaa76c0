"""Labels that are nearly the same, and are pointed out."""

import pytest

from bathtub.history.entries.labels import look_alikes, near_misses


@pytest.mark.parametrize(
    ("first", "second", "is_near"),
    [
        # Similarity is twice the letters in common, over the letters of both words.
        ("Filter", "Filtor", True),  # 2 × 5 / 12 = 83 %
        ("Valve", "Valvo", False),  # 2 × 4 / 10 = 80 %
        ("Compression", "Comprassian", False),  # 2 × 9 / 22 = 81.8 %
        ("Reservior", "Resevoir", True),  # "resevor": 2 × 7 / 17 = 82.4 %
        ("Pump", "Pumpe", True),  # 2 × 4 / 9 = 89 %
        ("Fan", "Fann", False),  # 86 %, but three letters are too few
        ("Oil filter", "Oil filtor", True),
        ("Intake filter", "Intako filtor", False),  # two slips
        ("Filter", "Filtor cap", False),
        ("Pump 100234", "Pump 100235", False),  # another number is another thing
        ("Pump 01", "Pump 1", True),
        ("Gear box", "Gearbox", True),
    ],
)
def test_near_misses_differ_by_one_slip_or_by_punctuation(first, second, is_near):
    assert near_misses([first, second]) == ([(first, second)] if is_near else [])


def test_a_prefix_makes_a_look_alike_only_before_three_characters_or_more():
    assert look_alikes(["F-GKX", "GKX", "F-GK", "GK"]) == [("GKX", "F-GKX")]
