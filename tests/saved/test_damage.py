"""Damaged backups get their true cause, and the database has dated copies."""

import datetime as dt
import io
import json
import random
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace

import pytest
from samples import refused

from bathtub.core.findings import Refusal
from bathtub.saved.backup_file import pack, unpack
from bathtub.saved.contents import Contents, Export, digest_of
from bathtub.saved.database_copies import (
    copies_of,
    is_due,
    last_sound_copy,
    make_copy,
    replace_damaged,
)
from bathtub.saved.store import OWNER, Store

LOG = b"Date,Downtime\n2024-01-05,3\n2024-02-07,4\n"
FILES = {digest_of(LOG): LOG}
STUDY = Contents("Press", exports=[Export("press.csv", digest_of(LOG))])
BACKUP = pack(STUDY, FILES.get)
NOON = dt.datetime(2025, 3, 3, 12)


def repacked(without="", **changes):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BACKUP)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in set(old.namelist()) - {without}:
            content = old.read(name)
            is_index = name == "study.json"
            new.writestr(name, json.dumps(json.loads(content) | changes) if is_index else content)
    return packed.getvalue()


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    store.create(OWNER, STUDY, FILES)
    return store


def change_a_figure(path):
    path.write_bytes(path.read_bytes().replace(b"2024-01-05,3", b"2024-01-05,8"))


def test_a_backup_cut_at_any_length_is_cut_short():
    for length in range(len(BACKUP)):
        refused("backup-cut-short", unpack, BACKUP[:length], "x")


def test_a_backup_with_any_changed_byte_is_refused_or_unharmed():
    chance = random.Random(29)
    for place in range(len(BACKUP)):
        data = bytearray(BACKUP)
        data[place] ^= chance.randrange(1, 256)
        try:
            assert unpack(bytes(data), "x") == (STUDY, FILES)
        except Refusal as refusal:
            assert "backup" in refusal.code


def test_a_bad_checksum_a_missing_member_and_a_newer_version_are_told_apart():
    refused("backup-damaged", unpack, repacked().replace(b"-05,3", b"-05,8"), "x")
    no_log = repacked(without=f"files/{digest_of(LOG)}")
    assert refused("backup-incomplete", unpack, no_log, "x").values == {"part": "press.csv"}
    refused("backup-incomplete", unpack, repacked(without="study.json"), "x")
    refused("newer-format", unpack, repacked(format=3), "x")
    refused("backup-newer", unpack, repacked(settings={"log": {"moon": "full"}}), "x")
    refused("not-a-backup", unpack, LOG, "x")


def test_the_last_copy_of_each_of_five_days_is_kept(store):
    for day in range(7):
        for hour in (0, 1):
            make_copy(store.path, NOON + dt.timedelta(days=day, hours=hour))
    made = [copy.made for copy in copies_of(store.path)]
    assert made == [dt.datetime(2025, 3, day, 13) for day in (9, 8, 7, 6, 5)]
    assert len(list((store.path.parent / "copies").iterdir())) == 5
    assert not is_due(store.path, dt.datetime(2025, 3, 9, 13, 9))
    assert is_due(store.path, dt.datetime(2025, 3, 9, 13, 10))


def test_an_empty_database_is_not_copied(tmp_path):
    make_copy(Store(tmp_path).path, NOON)
    assert copies_of(tmp_path / "bathtub.sqlite") == []


def test_a_changed_figure_in_a_stored_log_is_neither_read_nor_copied(store):
    make_copy(store.path, NOON)
    change_a_figure(store.path)
    refused("damaged-database", make_copy, store.path, NOON + dt.timedelta(hours=1))
    assert [path.name for path in (store.path.parent / "copies").iterdir()] == [
        "bathtub-2025-03-03-120000.sqlite"
    ]
    refused("damaged-database", store.file, store.entries(OWNER)[0].id, digest_of(LOG))
    refused("damaged-database", store.create, OWNER, STUDY, FILES)


def test_the_parts_of_a_revision_are_copied_whole_and_restored(tmp_path):
    store = Store(tmp_path)
    study = replace(STUDY, settings={"log": {"assets": [f"Press {n}" for n in range(60)]}})
    store.create(OWNER, study, FILES)
    make_copy(store.path, NOON)
    with closing(sqlite3.connect(store.path)) as db, db:
        assert db.execute("update parts set content = substr(content, 1, 20)").rowcount
    refused("damaged-database", make_copy, store.path, NOON + dt.timedelta(hours=1))
    replace_damaged(store.path, last_sound_copy(store.path), NOON)
    (entry,) = Store(tmp_path).entries(OWNER)
    assert Store(tmp_path).revision(entry.id, entry.head).contents == study


def test_a_damaged_copy_is_passed_over(store):
    for day in range(3):
        make_copy(store.path, NOON + dt.timedelta(days=day))
    latest, middle, _ = copies_of(store.path)
    latest.path.write_bytes(b"")
    change_a_figure(middle.path)
    assert last_sound_copy(store.path).made == NOON


def test_starting_again_sets_aside_the_file_its_journal_and_its_copies(store, tmp_path):
    make_copy(store.path, NOON)
    (tmp_path / "bathtub.sqlite-journal").write_text("old")
    aside = replace_damaged(store.path, None, NOON)
    names = {path.name for path in aside.iterdir()}
    assert names == {"bathtub.sqlite", "bathtub.sqlite-journal", "copies"}
    assert Store(tmp_path).entries(OWNER) == []
