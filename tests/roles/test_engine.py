"""The search, against a plain enumeration of every reading."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import refused, stream

from bathtub.roles.engine import best_reading
from bathtub.roles.schema import CLOSE, Check, Role, Schema
from bathtub.tables.column_profile import sample_rows
from bathtub.tables.read_tables import read_table

TABLE = read_table(stream("a;b;c;d\n1;2;3;4\n5;6;7;8"), str.isalpha)
POINTS = st.lists(st.lists(st.integers(-3, 6), min_size=4, max_size=4), min_size=3, max_size=3)


def schema_of(points, bonus):
    roles = [
        Role(
            name,
            lambda column, by_column=by_column: by_column[column.index] + 0.001 * column.index**2,
            asked=True,
        )
        for name, by_column in zip("xyz", points, strict=True)
    ]
    return Schema(
        roles, [Check(("x", "z"), lambda x, z: bonus * bool(x and z and x.index < z.index))]
    )


def enumerated(schema):
    for columns in product([None, *TABLE.profiles], repeat=3):
        used = [column for column in columns if column]
        if len(set(used)) == len(used):
            role_points = sum(
                role.points(c) for role, c in zip(schema.roles, columns, strict=True) if c
            )
            yield role_points + schema.checks[0].points(columns[0], columns[2]), columns


@given(POINTS, st.integers(-5, 5))
def test_the_best_reading_is_found_and_its_rivals_are_close(points, bonus):
    schema = schema_of(points, bonus)
    readings = list(enumerated(schema))
    best = max(score for score, _ in readings)
    reading = best_reading(TABLE, schema, {})
    assert reading.score == pytest.approx(best, abs=1e-4)
    for position, role in enumerate("xyz"):
        close = {columns[position] for score, columns in readings if score >= best - CLOSE}
        rivals = reading.rivals.get(role, ())
        assert set(rivals) <= close - {reading.get(role)}
        assert len(rivals) == min(len(close) - 1, 3)


def test_the_user_has_the_last_word():
    schema = schema_of([[5, 0, 0, 0], [0, 5, 0, 0], [0, 0, 5, 0]], 0)
    reading = best_reading(TABLE, schema, {"x": "b", "z": ""})
    assert (reading.header("x"), reading.header("z")) == ("b", "")
    assert reading.header("y") != "b" and "x" not in reading.rivals
    refused("bad-choice", best_reading, TABLE, schema, {"w": "a"})


def test_a_sample_is_in_order_and_reaches_both_ends():
    rows = sample_rows(1_000_000).tolist()
    assert (rows[0], rows[-1], rows) == (0, 999_999, sorted(set(rows)))
