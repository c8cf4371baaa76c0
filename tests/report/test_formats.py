"""Each format is opened with a reader that has no part in writing it."""

import csv
import datetime as dt
import hashlib
import io
import math
import re
import zipfile
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from xml.etree import ElementTree

import icalendar
import openpyxl
import polars as pl
import pypdf
import pytest
from PIL import Image
from samples import (
    COMPRESSOR,
    DATA,
    EXAMPLES,
    PLANT,
    SHOT_BLASTER,
    SHOT_BLASTER_FMECA,
    TURBINE,
    refused,
    through_libreoffice,
)

import bathtub
from bathtub.report import exports

KINDS = ("html", "pdf", "docx", "xlsx")
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def text_of(path):
    """Return the text of a report with no white space, which each format breaks differently."""
    if path.suffix == ".html":
        parts = Page(path.read_text("utf-8")).texts
    elif path.suffix == ".pdf":
        parts = [page.extract_text() for page in pypdf.PdfReader(path).pages]
    elif path.suffix == ".docx":
        parts = ElementTree.fromstring(zipfile.ZipFile(path).read("word/document.xml")).itertext()
    else:
        parts = [
            str(cell)
            for sheet in openpyxl.load_workbook(path, data_only=True)
            for row in sheet.values
            for cell in row
        ]
    return squeezed("".join(parts))


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


@cache
def study_of(path, **options):
    return bathtub.study(bathtub.read_log(path), **options)


@pytest.mark.parametrize("kind", KINDS)
def test_each_format_holds_the_key_figures_and_its_provenance(kind, tmp_path):
    Image.new("RGB", (300, 80), "red").save(tmp_path / "logo.jpg")
    titles = {
        "title": "Étude BCL",
        "site": "Atelier 3",
        "author": "Service maintenance",
        "logo": tmp_path / "logo.jpg",
    }
    text = text_of(
        bathtub.write_report(
            study_of(COMPRESSOR, target=0.9), tmp_path / f"report.{kind}", lang="fr", **titles
        )
    )
    figures = (
        ("1426", "10.0555", "0.99299", "0.99583", "1423.82")
        if kind == "xlsx"
        else ("1426h", "10,06", "99,30%", "0,9958", "1424")
    )
    digest = hashlib.sha256(COMPRESSOR.read_bytes()).hexdigest()
    for expected in (
        *figures,
        *list(titles.values())[:3],
        COMPRESSOR.name,
        digest,
        "--target 0.9",
        bathtub.__version__,
    ):
        assert squeezed(expected) in text


@pytest.mark.parametrize(
    ("path", "lang", "said", "unsaid"),
    [
        (COMPRESSOR, "en", "nothing supports replacing it on a schedule", "Standard exchange"),
        (COMPRESSOR, "fr", "rien ne justifie un remplacement systématique", "Échange standard"),
        (SHOT_BLASTER, "en", "How it is doing. Failures are becoming less frequent", "It runs 121"),
        (
            SHOT_BLASTER,
            "fr",
            "(lignes 14, 20 et 40) : des mois d’inactivité",
            "Il tourne en moyenne",
        ),
        (TURBINE, "en", "Do not replace it on a schedule", "The life law fits the data"),
    ],
)
def test_the_verdicts_of_the_three_plants(path, lang, said, unsaid, tmp_path):
    text = text_of(bathtub.write_report(study_of(path), tmp_path / "report.html", lang=lang))
    assert squeezed(said) in text
    assert squeezed(unsaid) not in text


def test_the_html_needs_nothing_else_and_each_chart_is_read(tmp_path):
    path = bathtub.write_report(
        study_of(COMPRESSOR, textbook=True), tmp_path / "report.html", lang="en"
    )
    page = Page(path.read_text("utf-8"))
    links = [
        value
        for _, attributes in page.tags
        for name, value in attributes.items()
        if name.endswith(("href", "src"))
    ]
    assert links and all(link.startswith("#") for link in links)
    captions = re.findall(r"<figcaption><b>.*?</b>(.*?)</figcaption>", path.read_text("utf-8"))
    assert len(captions) >= 9 and all(re.search(r"\d", caption) for caption in captions)
    assert squeezed("Ranks and Kolmogorov-Smirnov gaps") in text_of(path)


RESULTS = {
    "fit": lambda: bathtub.fit_file(
        DATA / "with_location.csv", law="weibull3", textbook=True, age=900, at=100
    ),
    "bare fit": lambda: bathtub.fit([3, 5, 9, 12], [1, 1, 1, 0], law="lognormal"),
    "no failures": lambda: bathtub.fit_file(DATA / "zero_failures.csv", shape=2),
    "survivors": lambda: bathtub.fit_file(DATA / "survivors.csv", law="normal"),
    "trend": lambda: bathtub.trend([5, 20, 30, 40, 12, 33, 50], units=list("aaaabbb")),
    "fmeca": lambda: bathtub.read_fmeca(DATA / "fmeca_two_levels.xlsx"),
    "plan": lambda: bathtub.make_plan(
        bathtub.read_log(SHOT_BLASTER), bathtub.read_fmeca(SHOT_BLASTER_FMECA)
    ),
    "system": lambda: bathtub.evaluate_system(
        bathtub.read_system(EXAMPLES / "pumping_line.toml"), simulate=200
    ),
    "network": lambda: bathtub.evaluate_system(bathtub.read_system(DATA / "bridge.toml")),
    "fleet": lambda: bathtub.fleet(bathtub.read_log(PLANT), "asset,component"),
    "replacement": lambda: bathtub.best_replacement(
        bathtub.Weibull(2, 9), cost_planned=1, cost_failure=5, shape_bounds=(1, 3)
    ),
    "minimal repair": lambda: bathtub.minimal_repair(
        bathtub.Weibull(2, 9), cost_planned=9, cost_failure=1
    ),
    "remaining life": lambda: bathtub.remaining_life(bathtub.Lognormal(3, 1), age=5, at=3),
    "inspection": lambda: bathtub.inspection_interval(60, detection=0.8),
    "spares": lambda: bathtub.spares(bathtub.Weibull(2, 9), period=50),
    "degradation": lambda: bathtub.degradation_file(
        DATA / "vibration.csv", limit=7.1, model="exponential"
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_renders_in_every_format(name, tmp_path):
    result = RESULTS[name]()
    for kind, lang in zip(KINDS, ("en", "fr", "en", "fr"), strict=True):
        text = text_of(bathtub.write_report(result, tmp_path / f"report.{kind}", lang=lang))
        assert f"Bathtub{bathtub.__version__}" in text
    assert "<table" in result._repr_html_()


HOSTILE = ("=1+1", "<b>x</b>", "#pagebreak()", "$x^$", 'a"\\b{c}', "<r>y</r>", "_under", "@SUM(A1)")


@cache
def hostile_study():
    labels = [
        *HOSTILE,
        "bell\x07\x1b[31m\ufffe",
        "مضخة الماء",
        "W" * 3000,
        "long words " * 300,
        *(f"cause {n}" for n in range(200)),
    ]
    counts = [4] * 12 + [1] * 200
    rows = [
        (label, 50.0 if count > 1 else 0.1)
        for label, count in zip(labels, counts, strict=True)
        for _ in range(count)
    ]
    frame = pl.DataFrame(rows, ["Component", "Downtime (h)"], orient="row").sample(
        fraction=1, shuffle=True, seed=1
    )
    days = pl.Series(
        "Start",
        [dt.datetime(2020, 1, 1) + dt.timedelta(days=5 * n + n * n % 3) for n in range(len(rows))],
    )
    frame = frame.with_columns(days, Action=pl.col("Component"), Asset=pl.lit("=cmd|'<i>/[x]"))
    return bathtub.study(bathtub.read_log(frame))


@pytest.mark.parametrize("kind", KINDS)
def test_users_text_stays_text(kind, tmp_path):
    path = bathtub.write_report(
        hostile_study(), tmp_path / f"report.{kind}", lang="en", site="#x <u>\x00", author="=2+2"
    )
    text = text_of(path)
    assert all(squeezed(label) in text for label in HOSTILE)
    assert not re.search("[\x00-\x08\x1b]", text)
    if kind == "html":
        assert not {"i", "u", "r", "script"} & {
            tag for tag, _ in Page(path.read_text("utf-8")).tags
        }
    if kind == "pdf":
        assert len(pypdf.PdfReader(path).pages) < 25
    if kind == "xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=2+2")} == {"s"}


def test_users_text_stays_text_in_charts_csv_calendars_and_workbooks(tmp_path):
    study = hostile_study()
    chart = next(
        path
        for path in bathtub.write_charts(study, tmp_path, format="svg")
        if "pareto" in path.name
    )
    drawn = "".join(ElementTree.parse(chart).getroot().itertext())
    assert all(label in drawn for label in HOSTILE)
    cells = [
        cell
        for row in csv.reader(io.StringIO(exports.cleaned_csv(study.log, "en").decode()))
        for cell in row
    ]
    assert "'=1+1" in cells and not any(cell.startswith(("=", "@")) for cell in cells)
    tasks = tuple(replace(study.plan.tasks[0], component=label) for label in HOSTILE)
    events = icalendar.Calendar.from_ical(
        bathtub.write_calendar(replace(study.plan, tasks=tasks), tmp_path / "plan.ics").read_bytes()
    ).walk("VEVENT")
    assert any(str(event["SUMMARY"]).endswith('a"\\b{c}') for event in events)
    again = bathtub.read_fmeca(bathtub.write_workbook(study.fmeca, tmp_path / "fmeca.xlsx"))
    assert set(HOSTILE) <= {item.component for item in again.items}


@pytest.mark.slow
def test_word_uses_real_styles_and_opens_in_libreoffice(tmp_path):
    path = bathtub.write_report(study_of(SHOT_BLASTER), tmp_path / "report.docx", lang="fr")
    archive = zipfile.ZipFile(path)
    body, styles = (
        ElementTree.fromstring(archive.read(f"word/{name}.xml")) for name in ("document", "styles")
    )
    used = {style.get(f"{WORD}val") for style in body.iter(f"{WORD}pStyle")}
    assert (
        {"Title", "Heading1", "Caption"}
        <= used
        <= {style.get(f"{WORD}styleId") for style in styles}
    )
    assert len(list(body.iter(f"{WORD}tblHeader"))) > 10
    assert "121,9h" in text_of(through_libreoffice(path, "pdf"))


def test_the_pdf_turns_for_the_fmeca_and_draws_in_vectors(tmp_path):
    pages = pypdf.PdfReader(
        bathtub.write_report(bathtub.read_fmeca(SHOT_BLASTER_FMECA), tmp_path / "r.pdf")
    ).pages
    assert {page.mediabox.width > page.mediabox.height for page in pages} == {True, False}
    assert not any(page.images for page in pages)


@pytest.mark.slow
def test_libreoffice_recalculates_the_same_values_and_follows_a_change(tmp_path):
    path = bathtub.write_report(study_of(COMPRESSOR), tmp_path / "report.xlsx", lang="fr")
    ours, theirs = (
        openpyxl.load_workbook(p, data_only=True) for p in (path, through_libreoffice(path))
    )
    assert {
        "Synthèse",
        "Historique nettoyé",
        "Constats",
        "Pareto",
        "Weibull",
        "Disponibilité",
        "AMDEC",
        "Plan",
    } <= set(ours.sheetnames)
    for sheet in ours:
        for cell in (cell for row in sheet for cell in row if cell.value is not None):
            expected = pytest.approx(cell.value, rel=1e-9) if cell.data_type == "n" else cell.value
            assert theirs[sheet.title][cell.coordinate].value == expected
    assert ours["Historique nettoyé"]["C2"].value == dt.datetime(2007, 7, 7)
    assert (
        sum(
            "charts/chart" in name and name.endswith(".xml")
            for name in zipfile.ZipFile(path).namelist()
        )
        == 5
    )
    book = openpyxl.load_workbook(path)
    book["Weibull"]["B3"], book["Weibull"]["B4"], book["Disponibilité"]["B4"] = 0.85, 1690, 20
    book.save(path)
    changed = openpyxl.load_workbook(through_libreoffice(path), data_only=True)
    assert changed["Weibull"]["B12"].value == pytest.approx(289.4112)
    assert changed["Weibull"]["B15"].value == pytest.approx(
        math.exp(-((changed["Weibull"]["A15"].value / 1690) ** 0.85))
    )
    assert changed["Disponibilité"]["B8"].value == pytest.approx(1838.6441 / 1858.6441)


def test_a_locked_file_is_left_whole(tmp_path, monkeypatch):
    path = tmp_path / "report.html"
    path.write_text("old")

    def locked(*_):
        raise PermissionError

    monkeypatch.setattr(type(path), "replace", locked)
    refused("cannot-write", bathtub.write_report, bathtub.inspection_interval(6), path)
    assert [(item.name, item.read_text()) for item in tmp_path.iterdir()] == [
        ("report.html", "old")
    ]


def test_an_input_is_never_replaced(tmp_path):
    path = tmp_path / "log.xlsx"
    path.write_bytes((DATA / "hand_kept.xlsx").read_bytes())
    refused("output-is-input", bathtub.write_report, bathtub.read_log(path), path)
    refused("bad-logo", bathtub.write_report, bathtub.read_log(path), tmp_path / "r.pdf", logo=path)
