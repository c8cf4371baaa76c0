"""Sheets with two factors, letters, classes or percentages."""

import pytest
from samples import found, options_of, refused, stream, table_text, through_libreoffice

import bathtub
from bathtub.report.workbooks.fmeca_workbook import fmeca_workbook

HEADERS = [
    "Component;Failure mode;Probability;Severity",
    "Composant;Mode de défaillance;Probabilité;Gravité",
    "Componente;Modo de falla;Probabilidad;Severidad",
    "Componente;Modo de falha;Probabilidade;Gravidade",
]


def sheet(occurrence, severity, header=HEADERS[0], **options):
    text = table_text(header, ["Pump", "Fan", "Belt"], ["Leak"], occurrence, severity)
    return bathtub.read_fmeca(stream(text), **options)


def products(fmeca):
    return [item.criticality for item in sorted(fmeca.items, key=lambda item: item.row)]


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    ("occurrence", "severity", "expected"),
    [
        ([1, 2, 4], [3, 4, 4], [3, 8, 16]),
        (["A", "C", "E"], [6, 6, 2], [6, 18, 10]),
        (["10 %", "50%", "90 %"], [2, 2, 2], [2, 6, 10]),
        (["0.0005", "0.05", "0.15"], [2, 2, 2], [2, 6, 8]),
        ([1, 1, 1], ["I - Catastrophic", "II", "IV - Minor"], [4, 3, 1]),
        ([1, 1, 1], ["I - Minor", "II", "IV - Catastrophic"], [1, 2, 4]),
    ],
)
def test_scores(header, occurrence, severity, expected):
    assert products(sheet(occurrence, severity, header)) == expected


def test_the_bands_shrink_with_the_product():
    """10, 20 and 40 out of 64, to the power 2/3."""
    fmeca = sheet([1, 2, 4], [3, 4, 4])
    assert [band.start for band in fmeca.scale.bands] == [1, 5, 7, 12]
    assert [item.policy for item in fmeca.items] == ["redesign", "conditional", "corrective"]
    assert found(fmeca, "two-factors")


def test_which_end_is_the_worst_is_a_question(cli, tmp_path):
    (question,) = sheet(["A", "C", "E"], [1, 1, 1]).questions
    assert options_of(question) == ["--worst occurrence=last", "--worst occurrence=first"]
    turned = sheet(["A", "C", "E"], [1, 1, 1], worst={"occurrence": "first"})
    assert (products(turned), turned.questions) == ([5, 3, 1], ())
    assert not sheet(["A - Frequent", "C", "E"], [1, 1, 1]).questions
    refused("bad-choice", sheet, [1], [1], worst={"occurrence": "top"})


def test_a_workbook_with_two_factors_recalculates_and_reads_back(tmp_path):
    path = tmp_path / "fmeca.xlsx"
    path.write_bytes(fmeca_workbook(sheet(["A", "C", "E"], [6, 6, 2]), "fr"))
    saved = through_libreoffice(path)
    assert [item.criticality for item in bathtub.read_fmeca(saved).items] == [18, 10, 6]
    import openpyxl

    rows = list(openpyxl.load_workbook(saved, data_only=True).active.values)
    assert [row[rows[0].index("C")] for row in rows[1:4]] == [18, 10, 6]


def test_the_limits_of_a_draft_stay_only_with_the_same_scores():
    assert sheet([1, 2, 4], [3, 4, 4]).scale.occurrence_limits == (1, 4, 12)
    assert sheet(["A", "C", "E"], [3, 4, 4]).scale.occurrence_limits == ()
