"""Merging what two tabs did to one revision."""

from hypothesis import given
from hypothesis import strategies as st

from bathtub.saved.merging import Difference, applied, differences, merge


def test_differences_lead_to_each_value_that_was_changed_added_or_removed():
    old = {"same": [1000], "a": {"up": 1, "down": 5, "dropped": 3}}
    new = {"same": [1000], "a": {"up": 2, "down": 4}, "b": {"added": None}}
    assert list(differences(old, new)) == [
        Difference(("a", "up"), 1, 2),
        Difference(("a", "down"), 5, 4),
        Difference(("a", "dropped"), 3, None, removed=True),
        Difference(("b", "added"), None, None),
    ]


def test_a_dictionary_that_replaces_a_plain_value_is_one_difference():
    empty, filled = {"worksheet": None}, {"worksheet": {"name": "a"}}
    assert list(differences(empty, filled)) == [Difference(("worksheet",), None, {"name": "a"})]
    assert list(differences(filled, empty)) == [Difference(("worksheet",), {"name": "a"}, None)]


def test_the_news_of_two_exports_are_never_mixed():
    base, mine, theirs = ({"news": {"new": n, "gone": g}} for n, g in ((0, 0), (5, 0), (0, 7)))
    assert merge(base, mine, theirs) == (
        theirs,
        [Difference(("news",), {"new": 0, "gone": 7}, {"new": 5, "gone": 0})],
    )


def test_a_change_is_applied_to_a_copy():
    tree = {"a": {"x": 1, "yy": 2, "z": 3}, "b": None}
    # A stored key is equal to the key in the tree, but is another object.
    removal = Difference(["a", "YY".lower()], 2, None, removed=True)
    assert applied(tree, removal) == {"a": {"x": 1, "z": 3}, "b": None}
    assert applied(tree, Difference(["b", "x"], None, 4))["b"] == {"x": 4}
    assert tree == {"a": {"x": 1, "yy": 2, "z": 3}, "b": None}


def test_their_value_stays_in_a_clash_and_an_equal_change_is_no_clash():
    base = {"a": 0, "b": 0, "c": 0, "d": 0}
    mine, theirs = {"a": 1, "b": 9, "c": [7]}, {"a": 2, "b": 8, "c": [7], "d": 6}
    assert merge(base, mine, theirs) == (
        theirs,
        [
            Difference(("a",), 2, 1),
            Difference(("b",), 8, 9),
            Difference(("d",), 6, None, removed=True),
        ],
    )


def test_only_an_edits_copy_of_the_original_row_never_clashes():
    def tree(value):
        return {
            "scores": {"key": {"of": {"severity": value}}},
            "settings": {"of": value, "log": {"merge": {"of": value}}},
        }

    _, clashes = merge({}, tree(1), tree(2))
    assert [clash.path for clash in clashes] == [
        ("settings", "of"),
        ("settings", "log", "merge", "of"),
    ]


TREES = st.dictionaries(
    st.sampled_from("ab"), st.dictionaries(st.sampled_from("xyz"), st.integers(0, 2))
)


@given(TREES, TREES, TREES)
def test_every_change_is_merged_or_listed_as_a_clash(base, mine, theirs):
    merged, clashes = merge(base, mine, theirs)
    for branch, leaf in [(branch, leaf) for branch in "ab" for leaf in "xyz"]:
        original, my_value, their_value, result = (
            tree.get(branch, {}).get(leaf) for tree in (base, mine, theirs, merged)
        )
        assert result == (my_value if their_value == original else their_value)
        all_differ = len({original, my_value, their_value}) == 3
        assert ((branch, leaf) in [clash.path for clash in clashes]) == all_differ
