"""Nothing is lost: revisions, two tabs, backups, the released data folder, and a killed server."""

import io
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import httpx
import pytest
from browsing import URL, Server, Tab, bring, links, new_study, owner_of, words
from fastapi.testclient import TestClient
from PIL import Image
from samples import COMPRESSOR, DATA, refused, stream

import bathtub
from bathtub.web.app import create_app

LEAK, BELT = "Fuite d'huile", "Bruit et patinage"


@pytest.fixture
def study(client):
    """The address of a new study of the compressor's log."""
    return bring(client).url.path.removesuffix("/check")


def scores(client, study):
    """Return the rows of the study's downloaded FMECA, by failure mode."""
    sheet = bathtub.read_fmeca(stream(client.get(f"{study}/download/fmeca.xlsx").content))
    return {item.mode: item for item in sheet.items}


def tasks(client, study):
    """Return the tasks of the study's downloaded plan."""
    return bathtub.read_plan(stream(client.get(f"{study}/download/plan.xlsx").content)).tasks


@pytest.mark.parametrize("keep", ["", "1"])
def test_a_refused_upload_changes_nothing(client, study, keep):
    Tab(client, f"{study}/decide").send({f"Detection, {LEAK}": "4"})
    Image.radial_gradient("L").save(photo := io.BytesIO(), "png")
    picture = {"log": ("photo.png", photo.getvalue())}
    assert client.post("/", files=picture, data={"keep": keep}).status_code == 422
    assert client.post(f"{study}/add", files=picture).status_code == 422
    assert [link for link in links(client.get("/")) if link.endswith("/open")] == [f"{study}/open"]
    assert scores(client, study)[LEAK].detection == 4


def test_changes_are_undone_one_by_one_and_any_state_comes_back(client, study):
    tab = Tab(client, f"{study}/decide")
    for score in "234":
        tab.send({f"Detection, {LEAK}": score})
    assert f"{LEAK}, Detection: 3 → 4" in words(client.get(f"{study}/history"))
    for expected in (3, 2, None):
        client.post(
            f"{study}/history",
            data={"undo": Tab(client, f"{study}/plan").control("undo").get("value")},
        )
        assert scores(client, study)[LEAK].detection == expected
    client.post(f"{study}/history", data={"restore": 4})
    assert scores(client, study)[LEAK].detection == 4


def test_undo_never_takes_back_another_tabs_change(client, study):
    Tab(client, f"{study}/decide").send({f"Detection, {LEAK}": "2"})
    Tab(client, f"{study}/decide").send({f"Detection, {BELT}": "3"})
    assert "nothing was undone" in client.post(f"{study}/history", data={"undo": 2}).text
    assert scores(client, study)[BELT].detection == 3


def test_edits_from_two_tabs_both_survive(client, study):
    one, other, plan = (Tab(client, f"{study}/{page}") for page in ("decide", "decide", "plan"))
    one.send({f"Detection, {LEAK}": "4"})
    other.send({f"Severity, {LEAK}": "1"})
    plan.send({f"Frequency, {LEAK} (filtre d'huile)": "weekly"})
    other.send({f"Detection, {BELT}": "2"})
    assert "Two tabs" not in one.send({f"Detection, {LEAK}": "3"}).text
    items = scores(client, study)
    assert (items[LEAK].detection, items[LEAK].severity, items[BELT].detection) == (3, 1, 2)
    assert (LEAK, "weekly") in [(task.component, task.frequency) for task in tasks(client, study)]


def test_a_clash_is_shown_and_can_be_settled(client, study):
    one, other = Tab(client, f"{study}/decide"), Tab(client, f"{study}/decide")
    one.send({f"Detection, {LEAK}": "4"})
    page = other.send({f"Detection, {LEAK}": "1", f"Detection, {BELT}": "2"})
    assert f"{LEAK}, Detection: another tab has set “4”, and this one “1”." in words(page)
    assert [scores(client, study)[mode].detection for mode in (LEAK, BELT)] == [4, 2]
    client.post(f"{study}/history", data={"mine": page.url.params["clash"]})
    assert scores(client, study)[LEAK].detection == 1


def test_a_backup_hands_over_the_whole_study(app, client, study, cli_json, tmp_path):
    Tab(client, f"{study}/decide").send({f"Detection, {LEAK}": "4"})
    Tab(client, f"{study}/plan").send({f"Frequency, {LEAK} (filtre d'huile)": "weekly"}, add="1")
    Tab(client, f"{study}/study").send({"law": "lognormal"})
    client.post(f"{study}/history", data={"name": 'Ligne 2/été "nord"'})
    backup = client.get(f"{study}/download/backup.bathtub")
    assert backup.headers["content-disposition"].endswith(
        "''Ligne%202%20%C3%A9t%C3%A9%20nord.bathtub"
    )

    other = TestClient(app, URL)
    opened = other.post("/", files={"log": ("x.bathtub", backup.content)})
    copy = opened.url.path.rpartition("/")[0]
    assert copy != study and scores(other, copy)[LEAK].detection == 4
    assert [task.frequency for task in tasks(other, copy)] == [
        task.frequency for task in tasks(client, study)
    ]

    (tmp_path / "x.bathtub").write_bytes(backup.content)
    whole = cli_json("study", "x.bathtub")
    assert whole["assets"][0]["life"]["law"] == "lognormal"
    assert {item["mode"]: item["detection"] for item in whole["fmeca"]["items"]}[LEAK] == 4
    for plan in (whole["plan"], cli_json("plan", "--log", "x.bathtub")):
        planned = {(task["component"], task["frequency"]) for task in plan["tasks"]}
        assert {(LEAK, "weekly"), ("New task", "monthly")} <= planned
    assert cli_json("review", "x.bathtub")["log"]["failures"] == 18


def test_the_first_format_of_a_backup_still_opens(cli_json):
    planned = cli_json("plan", "--log", DATA / "format-1" / "study.bathtub")["tasks"]
    assert (BELT, "weekly") in [(task["component"], task["frequency"]) for task in planned]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "format 3"),
        ({"settings": {"study": {"scale": "scale.toml"}}}, "names another file"),
        ({"edits": {"a": {"operation": "dance"}}}, "dance"),
        ({"scores": {"a": {"severity": "high"}}}, "scores"),
        ({"logo": "0" * 64}, "lacks one of its parts"),
    ],
)
def test_a_backup_is_checked_like_any_upload(client, study, change, message):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(client.get(f"{study}/download/backup.bathtub").content)) as old,
        zipfile.ZipFile(packed, "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name)
            new.writestr(
                name, json.dumps(json.loads(content) | change) if name == "study.json" else content
            )
    page = client.post("/", files={"log": ("x.bathtub", packed.getvalue())})
    assert page.status_code == 422 and message in words(page)


def test_a_released_data_folder_opens_whole(tmp_path):
    shutil.copytree(DATA / "format-1" / "web", tmp_path, dirs_exist_ok=True)
    (tmp_path / ("f" * 32)).mkdir()
    (tmp_path / ("f" * 32) / "state.json").write_text("{")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    create_app(tmp_path)
    app = create_app(tmp_path)
    client = TestClient(app, URL, cookies={"bathtub": "a" * 43})
    leak = scores(client, "")[LEAK]
    assert (leak.criticality, leak.action) == (24, "Changer les joints")
    edited = [task for task in tasks(client, "") if task.action == "Ronde du lundi"]
    assert [
        (task.component[:8], task.frequency)
        for task in sorted(edited, key=lambda task: task.component)
    ] == [("Bruit et", "weekly"), ("Haute Te", "weekly")]
    assert "New task" in [task.component for task in tasks(client, "")]
    assert all(
        part in client.get("/download/study.toml").text for part in ("lognormal", "Atelier 3")
    )
    assert "4321" in client.get("/system").text
    first = owner_of(app).get("/")
    assert sum(link.endswith("/open") for link in links(first)) == 2 and "ffff" in first.text
    assert {path: path.read_bytes() for path in before} == before


def test_a_newer_data_folder_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "bathtub.sqlite")) as db:
        db.execute("pragma user_version = 4")
    refused("newer-format", create_app, tmp_path)


def test_the_bin_keeps_a_study_until_it_is_erased(client):
    study = new_study(client, "TBF\n10\n20\n35")
    name = study.removeprefix("/s/")
    client.post("/bin", data={"erase": name})
    for action, status in (("remove", 404), ("recover", 200), ("remove", 404), ("erase", 404)):
        client.post("/bin", data={action: name})
        assert client.get(f"{study}/study").status_code == status
    assert client.post("/bin", data={"recover": name}).status_code == 404


# The server dies with the file and the revision written, but before the transaction ends.
DYING = """
import os, sys
from bathtub.saved import store
from bathtub.cli.main import main
store._enforce_quota = lambda *_: os._exit(9)
main(sys.argv[1:])
"""


@pytest.mark.slow
def test_a_server_killed_in_the_middle_of_a_save(tmp_path):
    server = Server(tmp_path)
    server.start()
    with httpx.Client(
        base_url=server.url, follow_redirects=True, trust_env=False, timeout=60
    ) as client:
        study = bring(client).url.path.removesuffix("/check")
        client.post(f"{study}/export", data={"site": "Atelier 3"})
        server.stop()
        server.start(("-c", DYING))
        # Large enough for SQLite to have spilt it into the database's own file.
        padded = COMPRESSOR.read_bytes().replace(b"3648", b"3649") + b" " * 6_000_000
        size = (tmp_path / "bathtub.sqlite").stat().st_size
        with pytest.raises(httpx.TransportError):
            client.post(
                "/",
                files={"log": ("later.txt", padded.replace(b" " * 100, b" " * 99 + b"\n"))},
                data={"keep": "1"},
            )
        assert server.process.wait() == 9
        assert (tmp_path / "bathtub.sqlite").stat().st_size > size
        server.stop()
        server.start()
        try:
            assert "Atelier 3" in client.get(f"{study}/export").text
            assert "later.txt" not in client.get(f"{study}/history").text
            assert "18 rows of compressor_bcl406.csv" in words(client.get(f"{study}/study"))
        finally:
            server.stop()
