"""FMECA worksheets as teams lay them out."""

import io

import openpyxl
from samples import found, refused, stream, workbook

import bathtub
from bathtub.core.origin import origin_of

HEADER = ["Component", "Failure mode", "Severity", "Occurrence", "Detection", "Action"]
ROWS = [["Pump", "Leak", 2, 3, 4, "Seal"], ["Fan", "Noise", 1, 2, 3], ["Belt", "Torn", 2, 2, 1]]


def merged(rows, *ranges):
    book, data = openpyxl.load_workbook(workbook({"A": rows})), io.BytesIO()
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(data)
    return stream(data.getvalue(), "fmeca.xlsx")


def scores(fmeca):
    return [(item.mode, item.criticality) for item in fmeca.items]


def test_a_header_of_three_merged_rows():
    header = [
        ["Component", "Failure mode", "Rating"],
        [None, None, "Today"],
        [None, None, "Severity", "Occurrence", "Detection"],
    ]
    fmeca = bathtub.read_fmeca(
        merged([*header, *(row[:5] for row in ROWS)], "A1:A3", "B1:B3", "C1:E1", "C2:E2")
    )
    assert scores(fmeca) == [("Leak", 24), ("Noise", 6), ("Torn", 4)]


def test_headers_spelled_downward():
    text = "Component;Failure mode;S;O;D\n;;e;c;e\n;;v;c;t\nPump;Leak;2;3;4\nFan;Noise;1;2;3"
    assert scores(bathtub.read_fmeca(stream(text))) == [("Leak", 24), ("Noise", 6)]


def test_a_tall_row_is_one_mode_and_signatures_are_none():
    rows = [HEADER, ROWS[0], [None] * 5 + ["Train"], *ROWS[1:], ["Approved by: QA"]]
    fmeca = bathtub.read_fmeca(merged(rows, *(f"{c}2:{c}3" for c in "ABCDE")))
    assert scores(fmeca) == [("Leak", 24), ("Noise", 6), ("Torn", 4)]
    assert fmeca.items[0].action == "Seal; Train" and found(fmeca, "signature-rows")[0].rows == (6,)


def test_a_bad_score_spoils_only_its_row_and_can_be_corrected():
    rows = [HEADER, *ROWS, ["Valve", "Stuck", "2025-10-02", 4, 4], ["Hose", "Burst", 4, 4, 44]]
    fmeca = bathtub.read_fmeca(workbook({"A": rows}))
    assert dict(scores(fmeca)) == {"Leak": 24, "Noise": 6, "Torn": 4, "Stuck": None, "Burst": None}
    assert [finding.rows for finding in found(fmeca, "bad-score")] == [(5,), (6,)]
    mended = bathtub.read_fmeca(workbook({"A": rows}), correct=["5:Severity=2"], leave_out=["6"])
    assert scores(mended)[0] == ("Stuck", 32) and len(mended.items) == 4
    refused("off-scale", bathtub.read_fmeca, workbook({"A": rows}), scale="four-band")


def test_like_sheets_make_one_fmeca_and_a_question():
    sheets = {
        "Kettle": [HEADER, *ROWS[:2]],
        "Urn": [HEADER, ROWS[2]],
        "Key": [["Score", "Means"], [1, "Low"]],
    }
    fmeca = bathtub.read_fmeca(workbook(sheets))
    assert [item.asset for item in fmeca.items] == ["Kettle", "Kettle", "Urn"]
    assert (
        [question.about for question in fmeca.questions],
        origin_of(fmeca).read.reading.state,
    ) == (
        ["sheet"],
        "proposed",
    )
    assert scores(bathtub.read_fmeca(workbook(sheets), sheet="Urn")) == [("Torn", 4)]
    assert (
        origin_of(bathtub.read_fmeca(workbook(sheets), confirm=True)).read.reading.state
        == "confirmed"
    )
