"""The blank cells and the orientation of Nevada charts, and columns of counts."""

import datetime as dt

import numpy as np
import pytest
from samples import found, refused, stream
from scipy import stats

import bathtub
from bathtub.core.results import workings
from bathtub.inputs.lives.life_file import open_lives
from bathtub.report.document import Table
from bathtub.report.language import Translator
from bathtub.report.sections.lives.life_study_report import document


def read(text, blanks=None):
    """The failures by interval, the survivors by age, and the options that the questions offer."""
    _, as_read, content = open_lives(stream(text), {}, [], None, None, blanks)
    lives, returns, survivors = content.lives, {}, {}
    for after, time, failed, count in zip(
        lives.after, lives.time, lives.failed, lives.weights, strict=True
    ):
        counts, key = (returns, (after, time)) if failed else (survivors, time)
        counts[key] = counts.get(key, 0) + count
    options = [choice.options[1] for question in as_read.questions for choice in question.choices]
    return returns, survivors, options


RETURNS = {(0, 1): 9, (1, 2): 7, (2, 3): 5}
SURVIVORS = {3: 89, 2: 134, 1: 146}
SAME_LIVES = {
    "months to come": "Lot,Sold,Jul,Aug,Sep,Oct,Nov\nJun,100,3,3,5,,\nJul,140,,2,4,,\nAug,150,,,4,,",
    "padded with zeros": "Lot,Sold,Jul,Aug,Sep,Oct\nJun,100,3,3,5,0\nJul,140,0,2,4,0\nAug,150,0,0,4,0",
    "ages to come": "Sold,Month 1,Month 2,Month 3,Month 4\n100,3,3,5,\n140,2,4,,\n150,4,,,",
    "ages padded": "Sold,Month 1,Month 2,Month 3\n100,3,3,5\n140,2,4,0\n150,4,0,0",
    "ages, newest first": "Sold,Month 1,Month 2,Month 3\n150,4,,\n140,2,4,\n100,3,3,5",
    "columns by age": "Âge;juin;juillet;août\nLivrés;100;140;150\n1 mois;3;2;4\n2 mois;3;4;\n3 mois;5;;",
    "columns by month": "Returned,Jun,Jul,Aug\nSold,100,140,150\nJul,3,,\nAug,3,2,\nSep,5,4,4",
    "columns, quantity last": "In,Jun,Jul,Aug,Total\nJul,3,,,3\nAug,3,2,,5\nSep,5,4,4,13\nSold,100,140,150,390",
    "columns, remarks": "In,Jun,Jul,Aug,Note\nSold 2024,100,140,150,ok\nJul,3,,,\nAug,3,2,,\nSep,5,4,4,",
    "columns, labels last": "Aug,Jul,Jun,In\n150,140,100,Sold\n,,3,Jul\n,2,3,Aug\n4,4,5,Sep",
    "months later": "Sold,1 month later,2 months later,3 months later\n150,4,,\n140,2,4,\n100,3,3,5",
    "columns of lots": "Age,A,B,C\nQuantity,100,140,150\nWeek 1,3,2,4\nWeek 2,3,4,\nWeek 3,5,,",
    "columns, total shipped": "In,Jun,Jul,Aug\nTotal shipped,100,140,150\nJul,3,,\nAug,3,2,\nSep,5,4,4",
}
WARRANTY = "Lot,Sold,Feb,Mar,Apr,May\nJan,200,4,9,,\nFeb,300,,5,12,\nMar,250,,,3,8\nApr,100,,,,2"


@pytest.mark.parametrize("name", SAME_LIVES)
def test_each_layout_gives_the_same_lives(name):
    assert read(SAME_LIVES[name])[:2] == (RETURNS, SURVIVORS)


def test_blanks_after_the_warranty_are_left_out_with_a_question():
    returns = {(0, 1): 14, (1, 2): 29}
    assert read(WARRANTY) == (returns, {2: 709, 1: 98}, ["ended", "zero"])
    assert read(WARRANTY, "zero") == (returns, {4: 187, 3: 283, 2: 239, 1: 98}, [])


def test_months_to_come_are_left_out_of_a_chart_that_omits_its_zeros():
    chart = "Lot,Sold,Jul,Aug,Sep,Oct,Nov\nJun,100,3,,5,,\nJul,140,,2,4,,\nAug,150,,,4,,"
    assert read(chart)[1] == {3: 92, 2: 134, 1: 146}


def test_a_chart_by_age_can_have_more_shipments_than_ages():
    chart = "Sold,Month 1,Month 2,Month 3\n50,1,2,3\n50,1,2,3\n50,1,2,3\n50,1,2,\n50,1,,"
    assert read(chart)[1:] == ({3: 132, 2: 47, 1: 49}, [])


def test_ages_are_those_of_the_headers():
    chart = "Sold,3 months,6 months,12 months\n100,3,3,5\n140,2,4,\n150,4,,"
    assert read(chart)[:2] == ({(0, 3): 9, (3, 6): 7, (6, 12): 5}, {12: 89, 6: 134, 3: 146})


def test_zeros_at_the_first_ages_do_not_make_a_calendar():
    chart = "Sold,Month 1,Month 2,Month 3\n100,0,3,5\n140,0,4,\n150,0,,"
    assert read(chart)[:2] == ({(1, 2): 7, (2, 3): 5}, {3: 92, 2: 136, 1: 150})


def test_a_chart_that_writes_its_zeros_needs_no_question():
    assert read(WARRANTY.replace("200,4,9", "200,4,0"))[1:] == ({2: 718, 1: 98}, [])


def test_blanks_among_rare_returns_are_zeros_with_a_question():
    chart = "Lot,Sold,Feb,Mar,Apr\nJan,100,,1,\nFeb,100,,1,\nMar,100,,,1"
    assert read(chart)[1:] == ({3: 99, 2: 99, 1: 99}, ["zero", "ended", "unobserved"])


def test_a_busy_shipment_that_goes_blank_is_no_longer_observed():
    chart = "Lot,Sold,Feb,Mar,Apr\nJan,100,8,9,9\nFeb,100,,7,\nMar,100,,,6"
    assert read(chart)[1:] == ({3: 74, 1: 187}, ["unobserved", "zero"])


def test_the_fit_and_the_report_follow_the_reading():
    study = bathtub.fit_file(stream(WARRANTY))
    data = stats.CensoredData(interval=[(0, 1)] * 14 + [(1, 2)] * 29, right=[2] * 709 + [1] * 98)
    expected = stats.weibull_min.fit(data, 1.5, floc=0, scale=10)[::2]
    assert (study.life.law.beta, study.life.law.eta) == pytest.approx(expected, 1e-3)
    assert found(study, "nevada-blanks")[0].values == {"zero": 0, "unobserved": 3}
    blocks = document(study, Translator("en")).body
    table = next(b for b in blocks if isinstance(b, Table) and b.caption == "Shipments")
    assert table.rows[0] == ["Jan", 200, 13, 2, "", "Apr … May"]
    stated = bathtub.fit_file(stream(WARRANTY), blanks="zero")
    assert workings(stated).shipments[0].as_zero == ("Apr", "May") and not stated.questions


def test_a_slip_in_a_turned_chart_names_its_column():
    chart = SAME_LIVES["columns by month"]
    slip = chart.replace("Jul,3,,", "Jul,3,,1")
    assert "Aug" in str(refused("bad-nevada-column", bathtub.fit_file, stream(slip)))
    slip = chart.replace("5,4,4", "5,4?,4")
    assert refused("not-a-figure", bathtub.fit_file, stream(slip)).rows == (5,)


def test_the_option_is_never_ignored():
    refused("no-nevada", bathtub.fit_file, stream("TBF\n10\n30\n45"), blanks="zero")
    with pytest.raises(bathtub.Refusal):
        bathtub.fit_file(stream(WARRANTY), blanks="maybe")


def counted(header, counts, dated):
    """The units read with this column beside the lives, and whether its role is asked about."""
    rows = [
        f"{count},2024-01-{13 + row},2024-03-{13 + 2 * row}"
        if dated
        else f"{count},{107 * row + 90}"
        for row, count in enumerate(counts)
    ]
    text = "\n".join([f"{header},{'In service,Failure date' if dated else 'Hours'}", *rows])
    until = dt.date(2024, 6, 1) if dated else None
    _, as_read, content = open_lives(stream(text), {}, [], until, None)
    return content.lives.units, bool(as_read.questions)


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(
    ("header", "counts", "expected"),
    [
        ("Number in Group", [1, 1, 4, 1, 30], (37, False)),
        ("No. in subset", [1, 2, 3, 4, 5], (15, False)),
        ("Taille du lot", [1, 1, 4, 1, 30], (37, False)),
        ("Group number", [1, 1, 2, 2, 3], (5, False)),
        ("n", [2, 1, 4, 1, 30], (38, False)),
        ("n", [2, 5, 9, 14, 30], (60, True)),
        ("n", [1, 2, 3, 4, 5], (5, False)),
        ("n", [1, 2, 3], (3, True)),
        ("n", [1, 2, 4, 5, 6], (5, True)),
        ("N", [3, 1, 5, 2, 4], (5, True)),
    ],
)
def test_counts_are_told_from_row_numbers(header, counts, expected, dated):
    assert counted(header, counts, dated) == expected


def test_a_rising_n_counts_the_failures_of_each_period():
    study = bathtub.trend_file(stream("Hours,n\n100,2\n200,5\n300,9\n400,14"))
    assert found(study, "counted-by-period") and study.questions


def test_a_turned_chart_is_the_same_chart():
    rng = np.random.default_rng(29)
    months = [f"2024-{month:02}" for month in range(1, 9)]
    for _ in range(5):
        grid = [["Lot", "Sold", *months[1:]]] + [
            [months[row], "500", *[""] * row, *map(str, rng.integers(1, 9, 7 - row))]
            for row in range(rng.integers(3, 7))
        ]
        upright, turned = ("\n".join(map(",".join, g)) for g in (grid, zip(*grid, strict=True)))
        assert read(upright) == read(turned)
