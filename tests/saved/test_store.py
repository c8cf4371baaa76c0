"""The database of saved work: revisions, two tabs, the bin, share links and quotas."""

import hashlib
import json
import os
import re
import sqlite3
from contextlib import closing
from dataclasses import asdict, replace

import pytest
from samples import refused

from bathtub.saved.contents import Contents, Export
from bathtub.saved.merging import Difference
from bathtub.saved.store import OWNER, Quota, Store

DIGEST = hashlib.sha256(b"1234567").hexdigest()
FIRST = Contents("Press", exports=[Export("log.csv", DIGEST)])
FILES = {DIGEST: b"1234567"}
# The contents as JSON, "{}" for no parts, "[]" for no clashes, and the 7 bytes of the log.
FIRST_SIZE = len(json.dumps(asdict(FIRST))) + 4 + 7


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def study(store):
    return store.create("ann", FIRST, FILES)


def save(store, study, base, quota=None, **changes):
    contents = replace(store.revision(study, base).contents, **changes)
    return store.save(study, base, contents, {}, "name", quota)


def run_sql(store, statement):
    with closing(sqlite3.connect(store.path)) as db, db:
        return db.execute(statement).fetchall()


def test_a_new_study_has_one_revision_and_its_files(store, study):
    entry, revision = store.entry(study), store.revision(study, 1)
    assert re.fullmatch("[0-9a-f]{12}", study)
    assert (entry.space, entry.kind, entry.name, entry.head) == ("ann", "study", "Press", 1)
    assert (entry.binned, entry.link, entry.bytes) == (0, None, FIRST_SIZE)
    assert (revision.parent, revision.what, revision.contents) == (None, "created", FIRST)
    assert store.file(study, DIGEST) == b"1234567"


def test_what_is_not_stored_is_a_missing_page(store, study):
    assert store.entry("other") is None
    refused("no-such-page", store.file, "other", DIGEST)
    refused("no-such-page", store.revision, study, 2)
    refused("no-such-page", store.undo, "other", 1)


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions")
def test_the_data_folder_is_created_for_its_owner_alone(tmp_path):
    store = Store(tmp_path / "new" / "data")
    assert store.path.parent.stat().st_mode & 0o777 == 0o700
    assert store.path.stat().st_mode & 0o777 == 0o600


def test_a_data_folder_that_cannot_be_used_is_refused(tmp_path):
    (tmp_path / "bathtub.sqlite").write_text("This is not a database. " * 10)
    refused("damaged-database", Store(tmp_path).entries, OWNER)
    refused("cannot-write", Store, tmp_path / "bathtub.sqlite")


def test_the_released_format_opens_and_a_newer_format_is_refused(store, study, tmp_path):
    assert run_sql(store, "pragma user_version") == [(3,)]
    assert Store(tmp_path).entry(study).name == "Press"
    run_sql(store, "pragma user_version = 4")
    refused("newer-format", Store, tmp_path)


def test_opening_and_reading_do_not_wait_for_a_writer(store, study, tmp_path, monkeypatch):
    monkeypatch.setattr("bathtub.saved.store._LOCK_WAIT_SECONDS", 0)
    store.remember("ann", asset="Saw")
    with closing(sqlite3.connect(store.path)) as writer:
        writer.execute("begin immediate")
        assert Store(tmp_path).entry(study).name == "Press"
        store.remember("ann", asset="Saw")
        refused("cannot-keep", store.remember, "ann", asset="Oven")


def test_a_browser_lists_its_work_and_the_owner_lists_all_work(store, study):
    later, foreign = store.create("ann", FIRST, FILES), store.create("bob", FIRST, FILES)
    run_sql(store, "update studies set changed = '2020-01-0' || rowid")
    assert [entry.id for entry in store.entries("ann")] == [later, study]
    assert [entry.id for entry in store.entries(OWNER)] == [foreign, later, study]


def test_a_change_adds_a_revision_and_no_change_adds_none(store, study):
    assert save(store, study, 1) == (1, None)
    assert save(store, study, 1, name="Saw") == (2, None)
    assert (store.entry(study).head, store.entry(study).name) == (2, "Saw")
    assert (store.revision(study, 2).parent, store.revision(study, 2).what) == (1, "name")


def test_a_file_is_stored_once_and_only_if_the_contents_refer_to_it(store, study):
    second = replace(FIRST, logo="d2")
    store.save(study, 1, second, {**FILES, "d2": b"abc", "d3": b"unused"}, "titles")
    assert store.entry(study).bytes == FIRST_SIZE + len(json.dumps(asdict(second))) + 4 + 3
    refused("no-such-page", store.file, study, "d3")


def test_contents_that_could_not_be_opened_again_are_not_stored(store, study):
    refused("bad-value", save, store, study, 1, scores={"key": {"severity": 0}})
    assert store.entry(study).head == 1


def test_a_late_tab_gets_a_hidden_revision_and_a_merged_one(store, study):
    save(store, study, 1, name="Saw")
    assert save(store, study, 1, source="late") == (3, None)
    assert store.revision(study, 3).contents == replace(FIRST, source="late")
    merged = store.revision(study, store.entry(study).head)
    assert (merged.number, merged.parent) == (4, 2)
    assert merged.contents == replace(FIRST, name="Saw", source="late")
    assert [revision.number for revision in store.history(study, 5, 9)] == [4, 2, 1]
    assert [revision.number for revision in store.history(study, 4, 1)] == [2]


def test_a_clash_is_stored_with_the_merged_revision(store, study):
    save(store, study, 1, name="Saw")
    assert save(store, study, 1, name="Oven") == (3, 4)
    assert store.revision(study, 4).clashes == (Difference(["name"], "Saw", "Oven"),)
    assert store.entry(study).name == "Saw"


def test_undo_goes_back_one_change_at_a_time_and_stops_at_the_first_revision(store, study):
    save(store, study, 1, name="Saw")
    save(store, study, 2, name="Oven")
    for number, expected in ((3, (4, "Saw")), (4, (5, "Press")), (5, (5, "Press"))):
        store.undo(study, number)
        assert (store.entry(study).head, store.entry(study).name) == expected
    assert store.revision(study, 5).what == "undo"


@pytest.mark.parametrize("number", [1, 3])
def test_only_the_current_revision_can_be_undone(store, study, number):
    save(store, study, 1, name="Saw")
    refused("changed-elsewhere", store.undo, study, number)


def test_a_study_with_hundreds_of_revisions_is_saved_and_undone_like_any_other(store, study):
    run_sql(store, "update revisions set number = 500")
    run_sql(store, "update studies set head = 500")
    assert save(store, study, 500, name="Saw") == (501, None)
    store.undo(study, 501)
    assert (store.entry(study).head, store.entry(study).name) == (502, "Press")


def test_the_bin_ends_a_share_link_for_good(store, study):
    store.set_link(study, "secret")
    assert store.shared_as("secret").id == study
    store.set_binned(study, True)
    assert (store.entry(study).binned, store.entry(study).link) == (1, None)
    store.set_binned(study, False)
    assert store.entry(study).binned == 0
    assert store.shared_as("secret") is None


def test_a_study_in_the_bin_is_never_shared(store, study):
    store.set_binned(study, True)
    store.set_link(study, "secret")
    assert store.shared_as("secret") is None


def test_only_a_study_in_the_bin_is_erased_and_nothing_of_it_remains(store, study):
    store.erase(study)
    assert store.entry(study).name == "Press"
    store.set_binned(study, True)
    store.erase(study)
    for table in ("studies", "revisions", "files"):
        assert run_sql(store, f"select * from {table}") == []


def test_a_browser_remembers_each_thing_that_it_last_had_open(store):
    store.remember("ann", study="a", asset="Saw")
    store.remember("ann", asset="Oven")
    assert store.browser("ann") == {"study": "a", "asset": "Oven"}
    assert store.browser("bob") == {}


@pytest.mark.parametrize(
    ("each", "together", "fits"),
    [(0, 0, True), (1, 1, True), (-1, 0, False), (0, -1, False)],
)
def test_quotas_may_be_reached_but_not_passed(store, study, each, together, fits):
    # With her second study, Ann has 2 studies and the visitors have 3. The owner's do not count.
    store.create("bob", FIRST, FILES)
    store.create(OWNER, FIRST, FILES)
    quota = Quota(2 * FIRST_SIZE + each, 3 * FIRST_SIZE + together)
    if fits:
        store.create("ann", FIRST, FILES, quota)
    else:
        refused("space-full", store.create, "ann", FIRST, FILES, quota)
    assert len(store.entries("ann")) == (2 if fits else 1)


def test_saving_and_undoing_also_need_room(store, study):
    full = Quota(each=25_500_000, together=0)
    refusal = refused("space-full", save, store, study, 1, full, name="Saw")
    assert refusal.values == {"megabytes": 25}
    save(store, study, 1, name="Saw")
    refused("space-full", store.undo, study, 2, full)
    assert store.entry(study).head == 2


@pytest.mark.parametrize(("space", "limit"), [("ann", 100_000_000), ("bob", 1_000_000_000)])
def test_by_default_a_visitor_has_100_megabytes_and_all_have_a_gigabyte(store, study, space, limit):
    run_sql(store, f"update studies set bytes = {limit - FIRST_SIZE + 1}")
    refused("space-full", store.create, space, FIRST, FILES, Quota())
    run_sql(store, "update studies set bytes = bytes - 1")
    assert store.entry(store.create(space, FIRST, FILES, Quota())).space == space
