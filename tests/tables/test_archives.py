"""Zip and gzip files: passwords, damage, and the limit on what they unpack to."""

import gzip
import io
import struct
import zipfile

import pytest

import bathtub
from bathtub.tables import limits
from bathtub.tables.formats import archives
from bathtub.tables.read_tables import named_stream

LOG = b"Machine;Start;Downtime (h)\nP1;2024-01-13 08:00;2\nP1;2024-02-15 09:00;3\nP1;2024-03-20 10:00;1\n"
# Where these fields lie in a member's entry of the central directory (APPNOTE.TXT, 4.3.12).
FLAGS, METHOD, CHECKSUM, SIZE = 8, 10, 16, 24


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def patched(data, place, value):
    """Return the zip file with one field of its last member changed."""
    data = bytearray(data)
    struct.pack_into(
        "<H" if place < CHECKSUM else "<I", data, data.rindex(b"PK\1\2") + place, value
    )
    return bytes(data)


def refusal_of(data, name):
    with pytest.raises(bathtub.Refusal) as caught:
        bathtub.read_log(named_stream(data, name))
    assert caught.value.file == name
    return caught.value


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)


@pytest.mark.parametrize("name", ["logs.zip", "renamed.xlsx"])
def test_a_zip_with_a_password_says_so(name):
    refusal = refusal_of(patched(zipped({"a.csv": LOG}), FLAGS, 1), name)
    assert refusal.code == "locked-archive" and "Extract it" in str(refusal)


def test_an_ods_with_a_password_says_so():
    manifest = '<manifest:manifest><manifest:file-entry manifest:full-path="content.xml"><manifest:encryption-data/></manifest:file-entry></manifest:manifest>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": b"\x93\x01",
    }
    data = zipped({**parts, "META-INF/manifest.xml": manifest})
    assert refusal_of(data, "log.ods").code == "locked-workbook"


def test_an_xls_with_a_password_says_so():
    start = b"\xd0\xcf\x11\xe0" + bytes(600) + b"\x09\x08\x10\x00" + bytes(16)
    assert refusal_of(start + b"\x2f\x00\x36\x00", "log.xls").code == "locked-workbook"
    assert refusal_of(start + b"\xe1\x00\x02\x00", "log.xls").code == "damaged-file"


def test_damage_and_an_unknown_compression_are_told_apart():
    data = zipped({"a.csv": LOG})
    assert refusal_of(data[:60], "logs.zip").code == "damaged-archive"
    assert refusal_of(gzip.compress(LOG)[:30], "log.csv.gz").code == "damaged-archive"
    assert refusal_of(patched(data, METHOD, 9), "logs.zip").code == "unknown-compression"


def test_a_gzip_file_is_read_up_to_the_limit(small_limit):
    assert bathtub.read_log(named_stream(gzip.compress(LOG), "log.csv.gz")).failures == 3
    assert len(archives.gunzip(gzip.compress(bytes(1000)))) == 1000
    assert refusal_of(gzip.compress(bytes(600)) * 2, "log.csv.gz").code == "archive-too-large"


def test_the_declared_sizes_are_added_up_before_anything_is_unpacked(small_limit, monkeypatch):
    data = zipped({"a.csv": bytes(600), "b.csv": bytes(600)})
    monkeypatch.delattr(zipfile.ZipFile, "open")
    assert refusal_of(data, "logs.zip").code == "archive-too-large"
    assert refusal_of(data, "log.ods").code == "workbook-too-large"


@pytest.mark.parametrize(
    ("name", "member", "code"),
    [
        ("logs.zip", "b.csv", "archive-too-large"),
        ("log.xlsx", "xl/sharedStrings.xml", "workbook-too-large"),
        ("log.ods", "content.xml", "workbook-too-large"),
    ],
)
def test_a_false_size_does_not_pass_the_limit(small_limit, name, member, code):
    data = zipped({"a.csv": bytes(600), member: bytes(600)})
    assert refusal_of(patched(data, SIZE, 10), name).code == code


def test_workbooks_in_a_zip_count_as_unpacked(small_limit):
    book = zipped({"content.xml": bytes(600)})
    assert refusal_of(zipped({"a.ods": book, "b.ods": book}), "x.zip").code == "archive-too-large"


def test_what_is_not_read_does_not_count(small_limit):
    data = patched(zipped({"a.csv": LOG, "photo.bmp": bytes(5000)}), FLAGS, 1)
    assert bathtub.read_log(named_stream(data, "logs.zip")).failures == 3


@pytest.mark.parametrize(
    ("installed_gb", "cap_gb", "megabytes"),
    [(0, 0, 1000), (16, 0, 1000), (4, 0, 400), (16, 2.2, 20), (16, 1, 5)],
)
def test_the_limit_is_lower_when_memory_is_short(monkeypatch, installed_gb, cap_gb, megabytes):
    monkeypatch.setattr(limits, "_installed_memory", lambda: installed_gb * 10**9)
    monkeypatch.setattr(limits, "_memory_cap", lambda: round(cap_gb * 10**9))
    assert limits.unpacked_bytes() == megabytes * 10**6


@pytest.mark.parametrize("memory", ["_installed_memory", "_memory_cap"])
def test_a_text_too_large_for_the_memory_is_refused_before_it_is_parsed(monkeypatch, memory):
    monkeypatch.setattr(limits, memory, lambda: 5 * len(LOG))
    assert refusal_of(LOG, "log.csv").code == "out-of-memory"
    monkeypatch.setattr(limits, memory, lambda: 10 * len(LOG))
    assert bathtub.read_log(named_stream(LOG, "log.csv")).failures == 3


def test_running_out_of_memory_is_not_called_damage(monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(archives, "unzip", exhausted)
    monkeypatch.setattr(archives, "gunzip", exhausted)
    assert refusal_of(zipped({"a": ""}), "log.xlsx").code == "out-of-memory"
    assert refusal_of(gzip.compress(LOG), "log.gz").code == "out-of-memory"
