"""The checks on a revision's contents, the backup file, and the data folder of version 1."""

import io
import json
import zipfile
from hashlib import sha256

import pytest
from samples import refused

from bathtub.saved.backup_file import pack, unpack
from bathtub.saved.contents import Contents, Export, checked, settings_of
from bathtub.saved.migration import migrate
from bathtub.saved.saved_study import open_bundle
from bathtub.saved.store import Store
from bathtub.tables import limits

LOG = b"TBF\n10\n20\n35"
LOG_DIGEST = sha256(LOG).hexdigest()
STUDY = Contents("Press", exports=[Export("log.csv", LOG_DIGEST)])
INDEX = '{"format": 1, "name": "Press"}'
BROWSER = "0a" * 16


def archive_of(members, compression=zipfile.ZIP_STORED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def old_folder(parent, name, files):
    (parent / name).mkdir()
    for file, content in files.items():
        (parent / name / file).write_bytes(content)


def test_the_contents_list_each_of_their_files_once():
    exports = [Export("a.csv", "1"), Export("b.csv", "2"), Export("copy.csv", "1")]
    contents = Contents("", exports=exports, worksheet=Export("w", "3"), fmeca="4", logo="5")
    assert contents.files == ["1", "2", "3", "4", "5"]
    assert Contents("", earlier="6").files == ["6"]


@pytest.mark.parametrize(
    ("section", "field", "least", "most"),
    [
        ("scores", "severity", 1, 100),
        ("edits", "level", 1, 5),
        ("edits", "minutes", 0, 1_000_000),
        ("edits", "machines", 1, 1_000_000),
    ],
)
def test_a_typed_number_must_lie_in_its_range(section, field, least, most):
    def data(value):
        return {"name": "", section: {"key": {field: value}}}

    for value in (least, most):
        assert getattr(checked(data(value)), section) == {"key": {field: value}}
    for value in (least - 1, most + 1):
        refused("bad-value", checked, data(value))


def test_an_edit_may_blank_a_score_and_needs_no_other_field():
    edits = {"key": {"of": {}}, "other": {}}
    contents = checked(
        {"name": "", "scores": {**edits, "key": {"detection": None}}, "edits": edits}
    )
    assert (contents.scores["key"], contents.edits) == ({"detection": None}, edits)
    assert checked({"name": "", "scores": edits}).scores == edits


@pytest.mark.parametrize("edit", [{"operation": "dance"}, {"of": {"operation": "dance"}}])
def test_an_unknown_operation_is_refused(edit):
    refused("bad-choice", checked, {"name": "", "edits": {"key": edit}})


def test_the_stops_in_the_news_have_a_true_date_or_none():
    def data(*starts):
        stops = [{"asset": "Saw", "start": start, "label": None, "hours": 1} for start in starts]
        news = {"file": "a", "replaced": True, "counts": {}, "examples": {"new": stops}}
        return {"name": "", "news": news}

    assert checked(data(None, "2024-02-29T08:00:00")).news.hidden == 0
    assert refused("bad-value", checked, data(None, "2023-02-29")).values == {"key": "news"}


def test_settings_are_checked_and_may_name_no_file():
    assert settings_of(Contents("", settings={"study": {"top": 3}})).study == {"top": 3}
    refused("path-in-upload", checked, {"name": "", "settings": {"study": {"scale": "a.toml"}}})
    endless = []
    endless.append(endless)
    for value in (None, endless):
        refused("bad-value", settings_of, Contents("", settings={"study": {"top": value}}))


def test_a_backup_has_the_released_layout_and_opens_again(tmp_path):
    backup = pack(STUDY, {LOG_DIGEST: LOG}.get)
    with zipfile.ZipFile(io.BytesIO(backup)) as archive:
        assert archive.namelist() == ["study.json", f"files/{LOG_DIGEST}"]
        assert archive.read("study.json").startswith(b'{\n "format": 2,\n "name": "Press",')
    assert unpack(backup, "x.bathtub") == (STUDY, {LOG_DIGEST: LOG})
    (tmp_path / "x.bathtub").write_bytes(backup)
    assert open_bundle(str(tmp_path / "x.bathtub")).log().failures == 3


@pytest.mark.parametrize("kind", ["system", "tree"])
def test_the_backup_of_a_diagram_is_not_a_study(tmp_path, kind):
    (tmp_path / "x.bathtub").write_bytes(pack(Contents("Pump", kind), {}.get))
    refused("no-logs", open_bundle, str(tmp_path / "x.bathtub"))


@pytest.mark.parametrize(
    "members",
    [
        {"study.json": "{"},
        {"study.json": "3"},
        *(
            {
                "study.json": json.dumps({"format": 1, "name": "", "logo": digest}),
                f"files/{digest}": LOG,
            }
            for digest in ("0" * 64, "f" * 64)
        ),
    ],
)
def test_a_backup_with_a_wrong_member_is_damaged(members):
    assert refused("backup-damaged", unpack, archive_of(members), "x.bathtub").file == "x.bathtub"


def test_a_backup_with_wrong_bytes_is_damaged():
    refused("not-a-backup", unpack, b"not a zip archive", "x")
    # The data of the first member starts after a header of 30 bytes and the member's name.
    garbled = bytearray(archive_of({"study.json": INDEX}, zipfile.ZIP_DEFLATED))
    garbled[30 + len("study.json")] = 0xFF
    refused("backup-damaged", unpack, bytes(garbled), "x")
    # In the archive's directory, bit 0 of byte 8 says that the member needs a password.
    locked = bytearray(archive_of({"study.json": INDEX}))
    locked[locked.index(b"PK\x01\x02") + 8] = 1
    refused("backup-locked", unpack, bytes(locked), "x")


def test_a_backup_of_another_format_is_refused():
    refused("newer-format", unpack, archive_of({"study.json": '{"format": 3}'}), "x")
    refused("not-a-backup", unpack, archive_of({"study.json": "{}"}), "x")


def test_a_backup_may_reach_the_size_limit_but_not_pass_it(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_500_000)
    padding = 2_500_000 - len(INDEX)
    assert unpack(archive_of({"study.json": INDEX, "a": bytes(padding)}), "x")[0].name == "Press"
    too_large = archive_of({"study.json": INDEX, "a": bytes(padding + 1)})
    assert refused("backup-too-large", unpack, too_large, "x").values == {"megabytes": 2}


def test_a_folder_of_version_1_becomes_a_study_and_a_diagram(tmp_path):
    edits = {"key": {"frequency": "weekly"}}
    state = {"name": "press.csv", "edits": edits, "system": "top = 'a'", "asset": "Saw"}
    files = {"log.bin": LOG, "logo.png": b"logo", "study.toml": b"format = 1\n[study]\ntop = 3"}
    old_folder(tmp_path, BROWSER, {"state.json": json.dumps(state).encode(), **files})
    store = Store(tmp_path)
    assert migrate(tmp_path, store) == []
    opened = store.browser(BROWSER)
    assert store.revision(opened["study"], 1).contents == Contents(
        "press",
        settings={"study": {"top": 3}},
        exports=[Export("press.csv", LOG_DIGEST)],
        logo=sha256(b"logo").hexdigest(),
        edits=edits,
    )
    assert store.file(opened["study"], LOG_DIGEST) == LOG
    assert store.revision(opened["system"], 1).contents.source == "top = 'a'"
    assert opened["asset"] == "Saw"


def test_a_folder_of_version_1_is_copied_only_once(tmp_path):
    old_folder(tmp_path, BROWSER, {"state.json": b"{}", "log.bin": LOG})
    old_folder(tmp_path, "notes", {"state.json": b"{}", "log.bin": LOG})
    store = Store(tmp_path)
    migrate(tmp_path, store)
    (tmp_path / BROWSER / "state.json").unlink()
    assert migrate(tmp_path, store) == []
    store.migrate(BROWSER, [STUDY], {}, "")
    assert [entry.name for entry in store.entries("owner")] == ["log"]


@pytest.mark.parametrize(
    "files",
    [{}, {"state.json": b"{"}, {"state.json": b"3"}, {"state.json": b'{"system": 3}'}],
)
def test_an_unreadable_folder_is_named_and_tried_again(tmp_path, files):
    old_folder(tmp_path, BROWSER, files)
    store = Store(tmp_path)
    assert migrate(tmp_path, store) == [BROWSER]
    (tmp_path / BROWSER / "state.json").write_text('{"system": "top = 1"}')
    assert migrate(tmp_path, store) == []
    assert [entry.kind for entry in store.entries(BROWSER)] == ["system"]
