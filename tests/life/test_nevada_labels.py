"""A Nevada chart whose labels cannot be read is never taken for a table of lives."""

import pytest
from samples import refused, stream

import bathtub

FIGURES = ("500,650,720", "3,5,4", "8,9,", "12,,")


def chart(headers, *labels):
    rows = zip(labels, FIGURES, strict=True)
    return stream("\n".join([f"Period,{headers}", *(f"{label},{row}" for label, row in rows)]))


@pytest.mark.parametrize("headers", ["March,April,May", "Lot A,Lot B,Lot C"])
@pytest.mark.parametrize("labels", [[""] * 4, ["Sales 2024", "Month 1", "Month 2", "Month 3"]])
def test_a_turned_chart_with_unclear_labels_is_refused(headers, labels):
    refused("nevada-unlabelled", bathtub.fit_file, chart(headers, *labels))


@pytest.mark.parametrize(("shipped", "month"), [("Shipped", "Month"), ("Livrés", "Mois")])
def test_the_advised_labels_are_read(shipped, month):
    table = chart("March,April,May", shipped, *(f"{month} {age}" for age in (1, 2, 3)))
    assert bathtub.fit_file(table).life.failures == 3 + 5 + 4 + 8 + 9 + 12


def test_lives_whose_first_row_is_the_largest_are_no_chart():
    text = "Hours,Cost,Load\n9000,800,90\n300,20,5\n450,30,4\n700,25,8\n"
    assert bathtub.fit_file(stream(text)).life.failures == 4
