import contextlib
import datetime as dt
import io
import re
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import COMPRESSOR, PLANT, found, refused, stream, through_libreoffice, workbook

import bathtub
from bathtub.tables import limits
from bathtub.tables.header_words import is_known
from bathtub.tables.read_tables import read_table


def table_of(text, **options):
    return read_table(stream(text), is_known, **options)


def figures(source, **options):
    log = bathtub.read_log(source, **options)
    rows = bathtub.fleet(log).groups.select("failures", "mtbf", "mttr", "beta").rows()
    labels = log.stops["cause" if "cause" in log.columns else "component"].to_list()
    return log.first, labels, pytest.approx([x for row in rows for x in row])


def redated(text, form):
    def spell(match):
        moment = dt.datetime.strptime(match[0], "%d/%m/%Y %H:%M" if match[1] else "%d/%m/%Y")
        return moment.strftime(form + " %H:%M" * bool(match[1]))

    return re.sub(r"\d\d/\d\d/\d{4}( \d\d:\d\d)?", spell, text)


SAVED = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "mac_roman")
    },
    **{
        f"cut at {mark!r}": lambda text, mark=mark: text.replace(";", mark).encode()
        for mark in "\t|"
    },
    **{
        f"lines end in {end!r}": lambda text, end=end: text.replace("\n", end).encode()
        for end in ("\r\n", "\r")
    },
    **{
        form: lambda text, form=form: redated(text, form).encode()
        for form in ("%Y-%m-%d", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y")
    },
    "commas and points": lambda text: text.replace(",", ".").replace(";", ",").encode(),
    "all quoted": lambda text: "\n".join(
        '"' + line.replace(";", '";"') + '"' for line in text.splitlines()
    ).encode(),
    "title and total": lambda text: f"Historique;;\n\n{text}Total;;;1\n".encode(),
    "declared separator": lambda text: f"sep=;\n{text}".encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("path", [COMPRESSOR, PLANT], ids=lambda path: path.stem)
def test_the_way_of_saving_changes_nothing(path, way):
    first, labels, numbers = figures(path)
    assert figures(stream(SAVED[way](path.read_text("utf-8"))))[:2] == (first, labels)
    assert figures(stream(SAVED[way](path.read_text("utf-8"))))[2].expected == numbers


def test_arabic_in_its_code_page():
    table = table_of("Machine;TTR\nمضخة الماء;2\n".encode("cp1256"))
    assert table.cells.row(0) == ("مضخة الماء", "2")


def test_a_stray_byte_spoils_no_other_accent():
    table = table_of("Machine;TTR\nVérin à air ".encode() + b"\xe9;2\n")
    assert table.cells[0, 0] == "Vérin à air é"


def test_rows_are_numbered_as_in_a_spreadsheet():
    table = table_of('Rapport\n\nMachine;TTR\nA;1\n\n"B\nsuite";2\nMachine;TTR\nC;3\nTotal;6\n')
    assert table.rows.tolist() == [4, 6, 8]
    assert table.set_aside == {"title": (1,), "header": (3, 7), "blank": (2, 5), "total": (9,)}


def test_an_asset_named_total_is_kept():
    assert len(table_of("Machine;Date;TTR\nTotal 2;13/01/2024;1\nB;14/01/2024;2\n")) == 2


def test_an_inch_mark_is_text():
    assert table_of('Machine;Cause;TTR\nA;tube 2" percé;1\nB;joint;2\n').cells[:, 1].to_list() == [
        'tube 2" percé',
        "joint",
    ]


def test_an_open_quote_is_refused():
    assert refused(
        "open-quote", table_of, 'Machine;Cause;TTR\nA;"tube;1\nB;joint;2\nC;axe;3\n'
    ).rows == (2,)


def test_cells_beyond_the_header_are_pointed_out():
    assert found(table_of("Machine,TTR\nA,1\nB,2,5\nC,3\n"), "extra-cells")[0].rows == (3,)


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        (
            "Machine;Début;;Fin;\n;Date;Heure;Date;Heure\nA;13/01/2024;8:00;13/01/2024;9:00\nA;14/01/2024;8:00;14/01/2024;9:00",
            ("Machine", "Début Date", "Début Heure", "Fin Date", "Fin Heure"),
        ),
        ("N°;TBF;TTR\n-;h;min\n1;100;30\n2;200;60", ("N°", "TBF h", "TTR min")),
        ("miles,mode,event\nNaN,Mode1,Failure\n10,Mode1,Failure", ("miles", "mode", "event")),
        ("12,5\n40\n7", ("A",)),
        ("120 300 45 80", ("A",)),
    ],
)
def test_headers(text, headers):
    assert table_of(text).headers == headers


LOG = [
    ["Machine", "Date", "Durée (h)"],
    ["A", dt.datetime(2024, 1, 13, 8), 1.5],
    ["A", dt.datetime(2024, 2, 1, 9), 2],
]


def test_the_log_is_picked_among_sheets_and_its_other_years_are_added():
    source = workbook(
        {
            "Listes": [["Machine"], ["A"]],
            "2024": LOG,
            "2023": [LOG[0], ["A", dt.datetime(2023, 5, 5), 9]],
        }
    )
    log = bathtub.read_log(source)
    assert (log.source.sheet, log.downtime_hours) == ("2024 + 2023", 12.5)
    assert found(log, "sheet-chosen")[0].values["read"] == ["2024", "2023"]
    source.seek(0)
    assert bathtub.read_log(source, sheet="2023").downtime_hours == 9


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_workbooks_in_any_letter_case(kind, tmp_path):
    (tmp_path / "log.xlsx").write_bytes(workbook({"Log": LOG}).read())
    path = through_libreoffice(tmp_path / "log.xlsx", kind).rename(tmp_path / f"LOG.{kind.upper()}")
    log = bathtub.read_log(path)
    assert (log.downtime_hours, log.first) == (3.5, dt.datetime(2024, 1, 13, 8))


def test_frames_and_parquet(tmp_path):
    columns = {
        "asset": ["A", "A"],
        "start": [row[1] for row in LOG[1:]],
        "downtime": [dt.timedelta(minutes=90), None],
    }
    pl.DataFrame(columns).write_parquet(tmp_path / "log.parquet")
    for source in (
        pl.DataFrame(columns),
        pd.DataFrame(columns),
        pd.DataFrame(columns).set_index("start"),
        tmp_path / "log.parquet",
    ):
        log = bathtub.read_log(source)
        assert (log.rows, log.downtime_hours, log.first) == (2, 1.5, dt.datetime(2024, 1, 13, 8))


def test_limits(tmp_path, monkeypatch):
    refused("too-many-columns", table_of, ";".join("abc" * 300) + "\n" + ";".join("123" * 300))
    assert refused("cell-too-long", table_of, "Machine;TTR\n" + "x" * 40_000 + ";1").rows == (2,)
    for cell, code in (("XFD3", "too-many-columns"), ("ZA1000000", "sheet-too-large")):
        book = openpyxl.Workbook()
        book.active["A1"] = book.active[cell] = "x"
        book.save(tmp_path / "stray.xlsx")
        refused(code, bathtub.read_log, tmp_path / "stray.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    refused("workbook-too-large", bathtub.read_log, workbook({"Log": LOG}))


def test_what_is_no_table_is_refused(tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr("note.txt", "x")
    refused("damaged-file", table_of, archive.getvalue())
    refused("damaged-file", table_of, workbook({"Log": LOG}).read()[:900])
    refused("damaged-file", table_of, b"PAR1 not really")
    refused("not-a-table", table_of, "<html><table></table></html>")
    refused("no-rows", table_of, "Machine;TTR\n")
    refused("no-such-file", bathtub.read_log, tmp_path / "absent.csv")
    refused("no-logs", bathtub.read_log, tmp_path)


@given(
    st.one_of(
        st.binary(max_size=200), st.text('Date TBF;,"\n\t0123/:.h', max_size=120).map(str.encode)
    )
)
def test_any_bytes_give_a_log_or_a_refusal(data):
    with contextlib.suppress(bathtub.Refusal):
        assert bathtub.read_log(stream(data)).rows > 0
