import re
import threading
from pathlib import Path

import pytest
from browsing import URL, bring, links, words
from fastapi.testclient import TestClient
from samples import DATA, SHOT_BLASTER_FMECA, stream

import bathtub
from bathtub.web import study_subjects
from bathtub.web.pages.calculators import CALCULATORS
from bathtub.web.routes import router


def test_host_origin_and_policy(client):
    assert client.get("/", headers={"host": "plant.example"}).status_code == 400
    assert client.post("/", headers={"origin": "http://plant.example"}).status_code == 403
    assert client.post("/", headers={"sec-fetch-site": "same-site"}).status_code == 403
    page = client.get("/")
    assert "default-src 'none'" in page.headers["content-security-policy"]
    assert "HttpOnly" in page.headers["set-cookie"]
    assert not re.search(r"(src|href)=\"(http|//)", page.text)
    assert client.get("/docs").status_code == 404


def test_uploads_are_capped_with_or_without_a_length(client):
    assert client.post("/", files={"log": ("big.csv", b"1\n" * 60_000)}).status_code == 413
    form = {"content-type": "application/x-www-form-urlencoded"}
    assert (
        client.post("/", content=iter([b"pasted=", b"1" * 120_000]), headers=form).status_code
        == 413
    )


def test_a_path_in_an_upload_is_never_opened(client, tmp_path):
    (tmp_path / "own.csv").write_text("TBF\n1\n2")
    system = f"format = 1\ntop = 'a'\n[blocks.a]\nlog = '{tmp_path / 'own.csv'}'"
    assert "names another file" in client.post("/system", data={"source": system}).text
    for keys in ("[report]\nlogo = 'logo.png'", "[study]\nscale = 'scale.toml'"):
        assert (
            "names another file"
            in bring(client, settings=("study.toml", f"format = 1\n{keys}")).text
        )
    client.post("/", files={"log": ("../../outside.csv", b"TBF\n1\n2")})
    assert {path.name for path in tmp_path.rglob("*.*")} == {"own.csv", "bathtub.sqlite"}


def test_one_browser_does_not_see_another(app, client):
    bring(client)
    other = TestClient(app, URL)
    assert other.get("/study").url.path == "/"
    assert other.get("/download/report.html").status_code == 404
    assert "compressor" in client.get("/check").text + client.get("/").text


def test_the_server_answers_while_a_study_runs(app, monkeypatch):
    started, release, real = threading.Event(), threading.Event(), study_subjects.study

    def slow(log, progress, **options):
        progress(1, 4)
        started.set()
        assert release.wait(60)
        return real(log, **options)

    monkeypatch.setattr(study_subjects, "study", slow)
    with TestClient(app, URL) as client:
        bring(client)
        worker = threading.Thread(target=client.get, args=["/study"])
        worker.start()
        assert started.wait(60)
        assert client.get("/progress").json() == [1, 4]
        assert client.get("/", headers={"cookie": "bathtub=new"}).status_code == 200
        release.set()
        worker.join()


def test_two_lengths_are_both_offered_and_a_bad_setting_can_be_taken_back(client):
    cells = "Date\tDurée arrêt (h)\tTemps d'arrêt (h)\n13/01/2024\t2\t5\n14/02/2024\t3\t4"
    page = client.post("/", data={"pasted": cells})
    assert "proposes this reading" in page.text and "2 failures, 5 h" in words(page)
    page = client.post("/check", data={"column-downtime": "=Temps d'arrêt (h)"})
    assert "2 failures, 9 h" in words(page)
    # The forms of earlier versions send an answer.
    page = client.post("/check", data={"answer": "downtime=Durée arrêt (h)"})
    assert "2 failures, 5 h" in words(page)
    assert "form mon-fri" in client.post("/check", data={"calendar": "often"}).text
    assert "2 failures, 5 h" in words(client.post("/check", data={"calendar": ""}))


def test_a_bad_choice_leaves_the_study_as_it_was(client):
    bring(client)
    page = client.post("/study", data={"start": "2031-01-01", "law": "normal"})
    assert page.status_code == 422 and "No stop lies in the window" in page.text
    assert "Life law: Weibull" in client.get("/download/report.html").text


def test_the_files_taken_away_bring_the_study_back(app, client):
    bring(client, fmeca=("amdec.csv", SHOT_BLASTER_FMECA.read_bytes()))
    client.post("/study", data={"law": "lognormal", "target": "90"})
    client.post("/export", data={"site": "Atelier 3"})
    downloads = {
        name: client.get(f"/download/{name}").content for name in ("study.toml", "fmeca.xlsx")
    }
    later = TestClient(app, URL)
    bring(
        later,
        settings=("study.toml", downloads["study.toml"]),
        fmeca=("fmeca.xlsx", downloads["fmeca.xlsx"]),
    )
    text = later.get("/download/report.html").text
    assert all(
        part in text
        for part in ("Atelier 3", "--law lognormal", "--target 0.9", "Les galets de guidage")
    )
    bring(later, DATA / "logistics.csv")
    assert (
        len(bathtub.read_fmeca(stream(later.get("/download/earlier-fmeca.xlsx").content)).items)
        == 12
    )


@pytest.mark.parametrize("name", CALCULATORS)
def test_each_calculator_runs_on_its_example(name, client):
    form = client.get(f"/calculators/{name}").text
    fields = dict(re.findall(r'<input name="(\w+)" type="text" value="([^"]*)"', form))
    fields |= dict(re.findall(r'<textarea name="(\w+)"[^>]*>([^<]*)', form))
    page = client.post(f"/calculators/{name}?lang=fr", data=fields)
    assert page.status_code == 200 and "<article" in page.text
    assert not re.search(r"\s--[a-z]", page.text)
    assert client.post(f"/calculators/{name}", data=dict.fromkeys(fields, "x")).status_code == 422


def test_the_doubts_about_an_uploaded_sheet_are_shown(client):
    bring(client)
    sheet = {"fmeca": ("amdec.xlsx", (DATA / "fmeca_two_levels.xlsx").read_bytes())}
    assert "not the product of the scores (row 6)" in client.post("/decide", files=sheet).text


def test_several_files_are_one_log(client):
    files = [
        ("log", ("jan.csv", b"Machine;Date;Downtime (h)\nA;2024-01-13;1\nB;2024-01-20;2")),
        ("log", ("feb.csv", b"Machine;Date;Downtime (h)\nA;2024-02-14;4.25")),
    ]
    client.post("/", files=files)
    assert "7.25" in client.get("/study").text


def test_a_pasted_list_keeps_its_suspensions(client):
    client.post("/", data={"pasted": "100\tF\n250\tF\n300\tS\n420\tF\n130\tS"})
    assert "400\u00a0h" in client.get("/study").text


def test_an_uploaded_sheet_keeps_its_open_question(client):
    sheet = b"Component;Failure mode;Probability;Severity\nPump;Leak;A;2\nFan;Noise;D;3"
    bring(client, fmeca=("letters.csv", sheet))
    assert "which end of the scale" in client.get("/decide").text


def test_an_fmeca_sent_without_a_log_is_told_what_is_missing(client):
    page = client.post("/", files={"fmeca": ("amdec.csv", SHOT_BLASTER_FMECA.read_bytes())})
    assert page.status_code == 422 and "Choose the failure log too" in page.text
    assert "Nothing was sent" not in page.text
    assert "Nothing was sent" in client.post("/").text


@pytest.mark.parametrize("kind", ["system", "tree"])
def test_the_report_of_a_diagram_records_its_command(kind, client):
    report = client.post(f"/{kind}", data={"at": "50", "format": "html"})
    assert f"bathtub {kind} {kind}.toml --at 50" in words(report)


def test_each_address_has_a_module_of_its_name_and_no_module_imports_one(app):
    web = Path(study_subjects.__file__).parent
    modules = [*web.glob("pages/**/[a-z]*.py"), *web.glob("actions/[a-z]*.py")]
    paths = {route.path.removeprefix("/s/{study}") for route in router.routes}
    names = {path.split("/")[1].replace("-", "_") or "home" for path in paths}
    assert names == {module.stem for module in modules}
    for module in web.rglob("*.py"):
        assert not re.search(r"from bathtub\.web\.(pages|actions)", module.read_text("utf-8"))


def test_the_review_loads_its_bar_of_hours_apart(client):
    bring(client)
    (picture,) = [
        link
        for link in links(client.get("/review"))
        if link.startswith("/s/")
        and "/chart" in link
        and "name=hours" in link
        and "save" not in link
    ]
    assert "<svg" in client.get(picture).text
