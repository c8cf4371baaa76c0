"""No stored value, no cap on a form and no damaged database is a dead end."""

import io
import json
import random
import sqlite3
import zipfile
from contextlib import closing

import lxml.html
import pytest
from browsing import URL, Tab, links, new_study, owner_of, words
from fastapi.testclient import TestClient
from polars.exceptions import PanicException

from bathtub.saved.database_copies import copies_of
from bathtub.saved.follow import recorded_log
from bathtub.web.app import create_app

LOG = "Date,Machine,Component,Downtime (h)\n" + "".join(
    f"2024-{month:02}-{month + 3:02},Press,Belt,{month % 4 + 1}\n" for month in range(1, 13)
)
ODD_VALUES = (
    *("sun", "ven", "0", "-1", "1e308", "1e-308", "nan", "inf", "9999-12-31", "0001-01-01"),
    *("24:00-00:00", "Mon-Fri 25-26", "(", "=", ";", "a=b", "1,2,3", "٣", "\x00", "9" * 400),
)


@pytest.fixture
def study(client):
    answer = client.post("/", files={"log": ("log.csv", LOG.encode())}, follow_redirects=False)
    return answer.headers["location"].removesuffix("/check")


def head(app):
    return app.state.site.store.entries("owner")[0].head


def store_settings(app, settings):
    """Put settings into the current revision, as an earlier version could have."""
    query = (
        "update revisions set contents = json_set(contents, '$.settings', json(?)) where number = ?"
    )
    with closing(sqlite3.connect(app.state.site.store.path)) as db, db:
        db.execute(query, (json.dumps(settings), head(app)))


def fail_on_a_price(monkeypatch, error):
    read = recorded_log.log_from

    def log_from(sources, recipe, proposal):
        if recipe.cost_per_hour:
            raise error("<b>boom</b>")
        return read(sources, recipe, proposal)

    monkeypatch.setattr(recorded_log, "log_from", log_from)


def press(client, page, name):
    (button,) = lxml.html.fromstring(page.text).xpath("//main//button[@name=$name]", name=name)
    form = next(button.iterancestors("form"))
    return client.post(form.action, data={**dict(form.form_values()), name: button.get("value")})


@pytest.mark.parametrize("error", [KeyError, PanicException])
@pytest.mark.parametrize(
    ("path", "form"),
    [("check", {"choice": '{"cost_per_hour": 5}'}), ("study", {"cost_per_hour": "5"})],
)
def test_a_change_that_fails_is_not_stored(app, client, study, monkeypatch, error, path, form):
    fail_on_a_price(monkeypatch, error)
    page = client.post(f"{study}/{path}", data=form)
    assert page.status_code == 422 and "This change is not kept" in words(page)
    assert "<b>boom" not in page.text and head(app) == 1


def test_a_refused_calendar_is_not_stored(app, client, study):
    assert Tab(client, f"{study}/check").send({"calendar": "Mon-Fri 25-26"}).status_code == 422
    assert head(app) == 1


# The first price fails, and the second is refused.
@pytest.mark.parametrize(("price", "way_out"), [(5, "undo"), ("dear", "forget")])
def test_a_study_with_a_bad_stored_value_opens(app, client, study, monkeypatch, price, way_out):
    client.post(f"{study}/history", data={"name": "Line 4"}, follow_redirects=False)
    store_settings(app, {"log": {"dates": "ymd", "cost_per_hour": price}})
    fail_on_a_price(monkeypatch, KeyError)
    assert "Line 4" in words(client.get("/"))
    page = client.get(f"{study}/open")
    assert page.status_code == 200 and "cannot be computed" in words(page)
    assert "cost_per_hour" in words(page).partition("The cause is the setting")[2]
    assert {f"{study}/history", f"{study}/download/backup.bathtub"} <= set(links(page))
    assert "Restore this revision" in words(client.get(f"{study}/history"))
    assert client.get(f"{study}/download/backup.bathtub").content.startswith(b"PK")
    mended = press(client, page, way_out)
    assert mended.url.path == f"{study}/dashboard"


def sweep(app, client, study, tries):
    """Type odd values in the study's forms, and open its pages after each that is stored."""
    forms = {
        (path, control.name): dict(next(control.iterancestors("form")).form_values())
        for path in ("check", "study", "plan", "review", "export")
        for control in Tab(client, f"{study}/{path}").tree.xpath(
            "//main//form[@method='post']//input[@name][not(@type) or @type='text' or @type='date']"
        )
    }
    cases = [(*field, value) for field in forms for value in ODD_VALUES]
    for path, name, value in random.Random(29).sample(cases, tries):
        before = head(app)
        typed = forms[path, name] | {name: value, "base": before}
        answer = client.post(f"{study}/{path}", data=typed)
        assert answer.status_code in (200, 422), (path, name, value)
        if head(app) != before:
            for page in ("open", "dashboard", "study", "plan", "review", "history"):
                opened = client.get(f"{study}/{page}")
                assert opened.status_code == 200, (name, value, page)
                assert "The error is" not in opened.text, (name, value, page)
            client.post(f"{study}/history", data={"undo": head(app)}, follow_redirects=False)


@pytest.mark.slow
def test_odd_values_leave_a_study_that_opens(app, client, study):
    sweep(app, client, study, 25)


def test_64_files_are_read_and_a_65th_is_refused_with_its_cause(client):
    logs = [("log", (f"{n}.csv", LOG.encode())) for n in range(80)]
    for count in (65, 80):
        page = client.post("/", files=logs[:count])
        assert page.status_code == 400 and "At most 64 files" in words(page)
    part = '--x\r\nContent-Disposition: form-data; name="other"; filename="{}"\r\n\r\n\r\n'
    body = part.format("a.csv") * 64 + part.format("") * 2 + "--x--\r\n"
    headers = {"content-type": "multipart/form-data; boundary=x"}
    assert "Nothing was sent" in words(client.post("/", content=body, headers=headers))


@pytest.mark.slow
def test_the_advised_zip_of_many_logs_is_read(client):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for year in range(1950, 2015):
            archive.writestr(f"{year}.csv", LOG.replace("2024", str(year)))
    page = client.post("/", files={"log": ("logs.zip", packed.getvalue())})
    assert page.status_code == 200 and page.url.path.endswith("/check")


def test_too_many_fields_are_refused_with_their_cause(client):
    headers = {"content-type": "application/x-www-form-urlencoded"}
    page = client.post("/", content="a=1&" * 20_001, headers=headers)
    assert "more than 20,000 fields" in words(page)


@pytest.mark.parametrize("kept_bytes", [0, 50, 5000])
def test_a_damaged_database_is_replaced_only_when_its_owner_asks(tmp_path, kept_bytes):
    with TestClient(create_app(tmp_path), URL) as client:
        client.post("/", files={"log": ("Line 4.csv", LOG.encode())}, follow_redirects=False)
    database = tmp_path / "bathtub.sqlite"
    (copy,) = copies_of(database)
    database.write_bytes(damaged := database.read_bytes()[:kept_bytes])
    app = create_app(tmp_path)
    visitor, owner = TestClient(app, URL), owner_of(app)
    assert "Only the person who runs Bathtub" in words(visitor.get("/"))
    assert visitor.post("/database", data={"empty": "1"}).status_code == 404
    page = owner.get("/study")
    assert f"{copy.made:%Y}" in words(page).partition("The last sound copy is from")[2]
    owner.post("/database", data={"restore": "another.sqlite"})
    assert database.read_bytes() == damaged
    assert "Line 4" in words(press(owner, page, "restore"))
    assert "Line 4" in words(owner.post("/database", data={"empty": "1"}))
    (set_aside,) = tmp_path.glob("damaged-*/bathtub.sqlite")
    assert set_aside.read_bytes() == damaged


def test_damage_with_no_copy_leaves_the_backups_that_can_be_read(app):
    owner = owner_of(app)
    sound, harmed = new_study(owner, LOG), new_study(owner, LOG.replace("Belt", "Gear"))
    database = app.state.site.store.path
    database.write_bytes(database.read_bytes().replace(b"Gear,1", b"Gear,9"))
    page = owner.get(f"{harmed}/download/backup.bathtub")
    assert "There is no sound copy" in words(page)
    assert f"{sound}/download/backup.bathtub" in links(page)
    assert owner.get(f"{sound}/download/backup.bathtub").content.startswith(b"PK")
    assert "has been set aside" in words(press(owner, page, "empty"))
