"""Saved work, as each earlier Bathtub wrote it, opens whole and can be issued."""

import datetime as dt
import json
import shutil
import sqlite3
import tomllib
import zipfile
from contextlib import closing
from dataclasses import replace

import pytest
from samples import DATA, refused

from bathtub.saved import database_schema
from bathtub.saved.backup_file import pack, unpack
from bathtub.saved.contents import tree_of
from bathtub.saved.database_copies import last_sound_copy, make_copy, replace_damaged
from bathtub.saved.follow.issue_file import read_issue, write_issue
from bathtub.saved.follow.issuing import answer_to, first_issue, proposals_of, with_issue
from bathtub.saved.migration import migrate
from bathtub.saved.saved_study import SavedStudy, open_bundle
from bathtub.saved.store import OWNER, Store

WORK = DATA / "saved-work"
DATABASES = ("second-release", "before-issues")
NOON = dt.datetime(2026, 12, 1, 12)


def copied(name, folder):
    shutil.copytree(WORK / name, folder, dirs_exist_ok=True)
    return folder / "bathtub.sqlite"


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("pragma user_version").fetchone(), list(db.iterdump())


@pytest.mark.parametrize("name", ["first-release", *DATABASES])
def test_an_old_data_folder_keeps_its_edits_and_takes_an_issue(tmp_path, name):
    copied(name, tmp_path)
    store = Store(tmp_path)
    assert migrate(tmp_path, store) == []
    (entry,) = store.entries(OWNER)
    contents = store.revision(entry.id, entry.head).contents
    assert contents.settings["report"] == {"site": "Atelier 3"}
    saved = SavedStudy(contents, lambda digest: store.file(entry.id, digest))
    number, _ = store.save(entry.id, entry.head, *with_issue(contents, first_issue(saved)), "issue")
    issued = SavedStudy(store.revision(entry.id, number).contents, saved.file).plan_in_force()
    assert issued.issue == 1 and "Ronde du lundi" in [task.action for task in issued.tasks]
    store.undo(entry.id, number)
    assert store.revision(entry.id, number + 1).contents == contents


@pytest.mark.parametrize("name", DATABASES)
def test_an_old_database_is_copied_first_and_keeps_its_revisions(tmp_path, name):
    before = dump(copied(name, tmp_path))
    Store(tmp_path)
    store = Store(tmp_path)
    (copy,) = (tmp_path / "copies").iterdir()
    assert copy.name.startswith("before-format-3-2") and dump(copy) == before
    (entry,) = store.entries(OWNER)
    kinds = [revision.what for revision in store.history(entry.id, 99, 99)]
    assert kinds == ["name", "export", "titles", "plan", "created"]


def test_a_migration_that_fails_halfway_changes_nothing(tmp_path, monkeypatch):
    before = dump(path := copied("second-release", tmp_path))
    with monkeypatch.context() as patch:
        failing = database_schema._STEPS[3] + "; insert into studies select * from studies"
        patch.setitem(database_schema._STEPS, 3, failing)
        refused("cannot-keep", Store, tmp_path)
    assert dump(path) == before
    assert Store(tmp_path).entries(OWNER)[0].name == "Convoyeurs"


def test_a_database_is_not_migrated_without_its_copy(tmp_path):
    before = dump(path := copied("second-release", tmp_path))
    (tmp_path / "copies").write_text("A file is in the folder's way.")
    refused("cannot-write", Store, tmp_path)
    assert dump(path) == before


def test_a_daily_copy_of_the_old_format_is_no_sign_of_damage_and_can_be_restored(tmp_path):
    path = copied("before-issues", tmp_path)
    make_copy(path, NOON)
    assert not Store(tmp_path).is_damaged
    replace_damaged(path, last_sound_copy(path), NOON)
    store = Store(tmp_path)
    assert store.revision(store.entries(OWNER)[0].id, 1).what == "created"


@pytest.mark.parametrize("name", DATABASES)
def test_an_old_backup_opens_and_is_saved_again_in_the_new_format(name):
    with zipfile.ZipFile(WORK / name / "study.bathtub") as archive:
        assert json.loads(archive.read("study.json"))["format"] == 1
    contents, files = unpack((WORK / name / "study.bathtub").read_bytes(), name)
    assert contents.name == "Convoyeurs" and contents.issues == []
    assert [edit["action"] for edit in contents.edits.values()] == ["Ronde du lundi"]
    assert unpack(pack(contents, files.get), name) == (contents, files)


def holds(data, stored):
    """Whether JSON data has all that was stored. A later release may add keys to it."""
    if isinstance(stored, dict):
        return all(key in data and holds(data[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(data) == len(stored) and all(map(holds, data, stored))
    return data == stored


@pytest.mark.parametrize("name", DATABASES)
def test_every_revision_and_file_of_an_old_database_is_read_as_it_was_written(tmp_path, name):
    with closing(sqlite3.connect(copied(name, tmp_path))) as db:
        revisions = db.execute("select study, number, parent, what, contents from revisions")
        revisions, files = list(revisions), list(db.execute("select * from files"))
    store = Store(tmp_path)
    assert len(revisions) >= 5 and files
    for study, number, parent, what, text in revisions:
        revision = store.revision(study, number)
        assert (revision.parent, revision.what) == (parent, what)
        assert holds(tree_of(revision.contents), json.loads(text))
    assert all(store.file(study, digest) == content for study, digest, content in files)


@pytest.mark.parametrize("name", DATABASES)
def test_every_field_and_file_of_an_old_backup_is_read_as_it_was_written(name):
    contents, files = unpack((WORK / name / "study.bathtub").read_bytes(), name)
    with zipfile.ZipFile(WORK / name / "study.bathtub") as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    assert holds({"format": 1, **tree_of(contents)}, json.loads(members.pop("study.json")))
    assert members == {f"files/{digest}": content for digest, content in files.items()}


def test_a_folder_of_the_first_release_keeps_its_log_its_settings_and_its_edits(tmp_path):
    copied("first-release", tmp_path)
    [folder], store = (WORK / "first-release").iterdir(), Store(tmp_path)
    migrate(tmp_path, store)
    (entry,) = store.entries(OWNER)
    contents = store.revision(entry.id, entry.head).contents
    assert store.file(entry.id, contents.exports[0].sha256) == (folder / "log.bin").read_bytes()
    settings = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    assert holds({"format": 1, **contents.settings}, {k: v for k, v in settings.items() if v})
    assert holds(contents.edits, json.loads((folder / "state.json").read_bytes())["edits"])


@pytest.mark.parametrize("name", ["study.bathtub", "every-field.bathtub"])
def test_no_field_of_a_stored_study_or_of_its_issues_is_lost(tmp_path, name):
    copied("with-issues", tmp_path)
    with zipfile.ZipFile(tmp_path / name) as archive:
        stored = json.loads(archive.read("study.json"))
    contents, files = unpack((tmp_path / name).read_bytes(), name)
    assert holds({"format": 2, **tree_of(contents)}, stored)
    for content in (files[issue.sha256] for issue in contents.issues):
        assert holds(json.loads(write_issue(read_issue(content))), json.loads(content))
    store = Store(tmp_path)
    (entry,) = (entry for entry in store.entries(OWNER) if entry.name == contents.name)
    assert store.revision(entry.id, entry.head).contents == contents


def test_a_stored_study_keeps_its_issues_its_tick_and_its_rejection():
    saved = open_bundle(str(WORK / "with-issues" / "study.bathtub"))
    saved = replace(saved, today=dt.date(2027, 2, 16))
    first, second = saved.issues()
    assert (first.date, second.date) == (dt.date(2027, 1, 4), dt.date(2027, 2, 15))
    assert [task.frequency for task in second.plan.tasks] == ["every 2 months", "weekly"]
    orders = saved.work_orders(saved.today, saved.today)
    assert [order.tick.found for order in orders if order.state == "done"] == ["Niveau bas"]
    assert "rejected" in [answer_to(item, saved.contents) for item in proposals_of(saved)]
