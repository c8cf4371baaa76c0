"""Every field of a study's contents is stored, merged and undone, however long it grows."""

import datetime as dt
import json
import random
import sqlite3
from contextlib import closing
from dataclasses import fields, replace

import pytest
from issued import TODAY, task
from msgspec import inspect as kinds
from samples import refused

from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.follow.records import Tick
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.saved.backup_file import pack, unpack
from bathtub.saved.contents import Contents, checked, digest_of, tree_of
from bathtub.saved.database_copies import make_copy
from bathtub.saved.follow.issue_file import write_issue
from bathtub.saved.store import OWNER, Store

FILE = write_issue(IssuedPlan(1, TODAY, Plan(TODAY, (task(),))))
FILES = {digest_of(FILE): FILE}
# The fields whose type allows more than their meaning does.
VALUES = {
    **dict.fromkeys(("sha256", "fmeca", "earlier", "logo"), digest_of(FILE)),
    "settings": {"study": {"top": 3}},
    "operation": "inspection",
    "frequency": "weekly",
    "kind": "study",
    "plant": "plant1",
}


def sample(kind, name="", entries=20):
    """JSON data of a type, with each of its fields filled. Its outer dictionaries are long."""
    if name in VALUES and not isinstance(kind, kinds.LiteralType):
        return VALUES[name]
    match kind:
        case kinds.Metadata():
            return sample(kind.type, name, entries)
        case kinds.UnionType():
            return sample(kind.types[0], name, entries)
        case kinds.DataclassType() | kinds.TypedDictType():
            return {field.name: sample(field.type, field.name, entries) for field in kind.fields}
        case kinds.DictType(key_type=kinds.LiteralType()):
            return {key: sample(kind.value_type, "", 1) for key in kind.key_type.values}
        case kinds.DictType():
            return {f"k{number}": sample(kind.value_type, "", 1) for number in range(entries)}
        case kinds.ListType() | kinds.VarTupleType():
            return [sample(kind.item_type, "", 1)]
        case kinds.TupleType():
            return [sample(item, "", 1) for item in kind.item_types]
        case kinds.LiteralType():
            return kind.values[0]
        case kinds.DateTimeType():
            return "2024-02-29T09:30:00" if name == "end" else "2024-02-29T08:30:00"
        case kinds.StrType() if name != "start":
            return "é\"'\n<b>"
    by_kind = {kinds.BoolType: True, kinds.IntType: 2, kinds.FloatType: 0.5}
    return by_kind.get(type(kind), "2024-02-29")


FULL = checked(sample(kinds.type_info(Contents)))
BLANK = Contents("Press", plant="plant0")


def tick(number):
    return Tick(f"T{number % 50}", "Press", TODAY + dt.timedelta(number), found=f"Note {number}")


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def head(store, study):
    return store.revision(study, store.entry(study).head).contents


def test_every_field_survives_a_revision_a_backup_and_an_undo(store):
    assert [field.name for field in fields(Contents) if not getattr(FULL, field.name)] == []
    study = store.create(OWNER, FULL, FILES)
    restored, files = unpack(pack(head(store, study), FILES.get), "x")
    assert (restored, files) == (FULL, FILES)
    assert json.dumps(tree_of(restored)) == json.dumps(tree_of(FULL))  # The order is kept too.
    store.save(study, 1, BLANK, {}, "restored")
    store.undo(study, 2)
    assert head(store, study) == FULL


def test_every_field_survives_a_merge_whether_it_is_filled_or_emptied(store):
    for old, new in ((BLANK, FULL), (FULL, BLANK)):
        study = store.create(OWNER, old, FILES)
        store.save(study, 1, replace(old, name="Saw"), {}, "name")
        store.save(study, 1, replace(new, name=old.name), FILES, "plan")
        merged = tree_of(head(store, study))
        for name, value in tree_of(replace(new, name="Saw")).items():
            # An edit that loses all its fields stays as an empty one, which changes nothing.
            assert merged[name] == value or not (value or has_value(merged[name])), name


def has_value(data):
    return any(map(has_value, data.values())) if isinstance(data, dict) else True


def test_a_tick_that_two_tabs_change_is_never_mixed(store):
    first = replace(BLANK, ticks={"a": tick(1)})
    study = store.create(OWNER, first, {})
    store.save(study, 1, replace(first, ticks={}), {}, "ticks")
    mine = {"a": replace(tick(1), found="Worn"), "b": tick(2)}
    _, clashing = store.save(study, 1, replace(first, ticks=mine), {}, "ticks")
    assert head(store, study).ticks == {"b": tick(2)}
    (clash,) = store.revision(study, clashing).clashes
    assert (list(clash.path), clash.old, clash.new["date"]) == (["ticks", "a"], None, "2027-01-05")


def test_one_more_tick_takes_little_room_however_many_there_are(store):
    contents = replace(BLANK, ticks={f"k{number}": tick(number) for number in range(2000)})
    study = store.create(OWNER, contents, {})
    size = store.entry(study).bytes
    store.save(study, 1, replace(contents, ticks={**contents.ticks, "new": tick(0)}), {}, "ticks")
    # The 2,000 ticks take over 250,000 bytes as JSON.
    assert store.entry(study).bytes - size < 5000


def test_each_revision_keeps_its_own_ticks_in_order_through_random_changes(store):
    chance, ticks = random.Random(28), {f"k{number}": tick(number) for number in range(300)}
    study, states = store.create(OWNER, replace(BLANK, ticks=ticks), {}), [ticks]
    while ticks:
        kept = chance.sample(list(ticks), len(ticks) * 2 // 3)
        ticks = {key: tick(chance.randrange(999)) for key in ticks if key in kept}
        store.save(study, len(states), replace(BLANK, ticks=ticks), {}, "ticks")
        states.append(ticks)
    for number, expected in enumerate(states, 1):
        assert list(store.revision(study, number).contents.ticks.items()) == list(expected.items())


@pytest.mark.parametrize("damage", ["delete from parts", "update parts set content = x'789c00'"])
def test_a_lost_or_changed_part_is_damage(store, damage):
    study = store.create(OWNER, FULL, FILES)
    head(store, study)
    with closing(sqlite3.connect(store.path)) as db, db:
        db.execute(damage + " where rowid = 1")
    refused("damaged-database", head, store, study)
    if "update" in damage:
        refused("damaged-database", make_copy, store.path, dt.datetime(2027, 1, 4))
