"""The parsers that are our own: marks that look like quotes, markup, and seeded damage."""

import io
import random
from contextlib import suppress

import openpyxl
import pytest
from samples import day, found, log_of, refused, stream, workbook

import bathtub
from bathtub.tables.header_words import is_known
from bathtub.tables.read_tables import read_table

HEADER = ["Machine", "Date", "Downtime (h)", "Cause"]
ROWS = [[f"P{at % 2}", day(at), str(at + 1), "Leak"] for at in range(8)]


def as_csv(rows):
    return "\n".join(";".join(row) for row in rows)


def as_html(rows):
    lines = ("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<html><body><table>{''.join(lines)}</table></body></html>"


def as_mhtml(rows):
    head = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="B"\n\n'
    return f"{head}--B\nContent-Type: text/html; charset=utf-8\n\n{as_html(rows)}\n--B--\n"


def as_xml(rows):
    cell = '<Cell><Data ss:Type="String">{}</Data></Cell>'
    lines = "".join(f"<Row>{''.join(map(cell.format, row))}</Row>" for row in rows)
    sheet = f'<Worksheet ss:Name="Log"><Table>{lines}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook>{sheet}</Workbook>'


WRITERS = [as_csv, as_html, as_mhtml, as_xml]


@pytest.mark.parametrize("write", WRITERS)
def test_markup_saved_as_xls(write):
    log = bathtub.read_log(stream(write([HEADER, *ROWS]), "export.xls"))
    assert (log.rows, log.downtime_hours) == (8, 36)


@pytest.mark.parametrize("seed", range(40))
def test_marks_in_a_cell_never_swallow_a_row(seed):
    dice = random.Random(seed)
    texts = ['"', '3/4" pipe', 'pipe 2"', '"Leak', 'a "big" leak', '""', "Leak", '"a;b"', "''"]
    rows = [[*row[:3], dice.choice(texts)] for row in ROWS]
    try:
        log = log_of(as_csv([HEADER, *rows]))
    except bathtub.Refusal as refusal:
        assert (refusal.code, len(refusal.rows)) == ("open-quote", 1)
    else:
        assert (log.rows, log.downtime_hours) == (8, 36)


@pytest.mark.parametrize("write", WRITERS)
def test_after_any_damage_each_row_is_read_or_set_aside(write):
    dice, read = random.Random(14), 0
    for _ in range(60):
        data = bytearray(write([HEADER, *ROWS]).encode())
        for _ in range(dice.randint(1, 4)):
            at = dice.randrange(len(data))
            data[at : at + dice.randint(0, 6)] = dice.choice(
                [b"", b'"', b"<", b";", b"\n", b"\xe9"]
            )
        with suppress(bathtub.Refusal):
            table = read_table(stream(bytes(data)), is_known)
            rows = sorted([*table.rows, *(r for rows in table.set_aside.values() for r in rows)])
            assert rows == list(range(rows[0], rows[-1] + 1))
            read += 1
    assert read > 30


def test_a_ditto_mark_is_the_cell_above():
    log = log_of(as_csv([HEADER, ROWS[0], ['"', *ROWS[1][1:3], '"'], ROWS[2]]))
    assert (log.assets, found(log, "ditto-marks")[0].rows) == (("P0",), (3,))


def edited(change):
    book = openpyxl.load_workbook(workbook({"Log": [HEADER, *ROWS]}))
    change(book)
    book.save(data := io.BytesIO())
    return stream(data.getvalue(), "log.xlsx")


def test_hidden_rows_are_read_and_named():
    log = bathtub.read_log(edited(lambda book: setattr(book.active.row_dimensions[3], "hidden", 1)))
    assert (log.rows, found(log, "hidden-rows")[0].rows) == (8, (3,))


def test_a_wide_sheet_does_not_block_the_workbook():
    log = bathtub.read_log(edited(lambda book: book.create_sheet("Gantt").append([1] * 3000)))
    assert log.rows == 8
    assert "Gantt" in found(log, "sheet-unread")[0].message("en")


def test_a_locked_workbook_is_called_locked():
    data = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    refused("locked-workbook", bathtub.read_log, stream(data, "log.xlsx"))
