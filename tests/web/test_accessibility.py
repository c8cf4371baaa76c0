"""axe-core checks each page of the app, and the HTML report, against WCAG 2.1 levels A and AA."""

import pkgutil
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from browsing import Server
from samples import DATA, PLANT, SHOT_BLASTER, SHOT_BLASTER_FMECA, day, table_text

import bathtub
from bathtub.web import pages
from bathtub.web.pages.calculators import CALCULATORS

WCAG_21_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
LAPTOP, TABLET = 1366, 800
PAGES_OF_A_PLANT = [
    "check",
    "check?line=1",
    "dashboard",
    "dashboard?asset=Convoyeur 6",
    "study",
    "study?asset=Convoyeur 6",
    "study?asset=Convoyeur 6&chapter=2",
    "component?asset=Convoyeur 6&component=Courroie",
    "stops",
    "rows?rows=2,3",
    "review",
    "decide",
    "row",
    "plan",
    "present",
    "changes",
    "issue",
    "export",
    "add",
    "record",
    "record?exported=0",
    "match",
    "history",
]
# Each of these has a test of its own below.
OTHER_PAGES = {"home", "labels", "worksheet", "shared", "calculators", "system", "tree"}
OTHER_PAGES |= {"due", "done", "sheets", "meters"}
OTHER_PAGES |= {"first_stop"}


def test_no_page_of_the_app_escapes_the_check():
    checked = {urlsplit(address).path for address in PAGES_OF_A_PLANT} | OTHER_PAGES
    modules = pkgutil.walk_packages(pages.__path__, f"{pages.__name__}.")
    assert {module.name.rpartition(".")[2] for module in modules if not module.ispkg} == checked


def violations(page, widths=(LAPTOP, TABLET)):
    """What axe finds, of any impact, with every fold open. A page that scrolls sideways counts too."""
    page.wait_for_function("() => !document.querySelector('.plot:not(:has(.main-svg))')")
    page.locator("details:not([name])").evaluate_all("all => all.forEach(d => d.open = true)")
    faults = []
    for width in widths:
        page.set_viewport_size({"width": width, "height": 900})
        # A chart takes its new width a moment after the window does.
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
        options = {"runOnly": WCAG_21_AA, "resultTypes": ["violations"]}
        for rule in Axe().run(page, options=options).response["violations"]:
            faults += [(width, rule["id"], node["html"][:200]) for node in rule["nodes"]]
    return faults


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The app as with --host, so that it can share a review, though it listens on this machine alone."""
    server = Server(tmp_path_factory.mktemp("data"))
    opened = "import bathtub.web.app as web; made = web.create_app; web.create_app = lambda folder, lang, _: made(folder, lang, '127.0.0.1'); import bathtub.__main__"
    server.start(("-c", opened))
    yield server
    server.stop()


@pytest.fixture(scope="module")
def page(browser, site):
    page = browser.new_context(locale="fr-FR", base_url=site.url).new_page()
    page.set_default_timeout(60_000)
    page.goto(site.owner_url)
    return page


def send(page, button):
    with page.expect_navigation():
        page.locator(button).first.click()


def upload(page, **files):
    """Start a study from the first page, and return its address."""
    page.goto("/")
    for name, path in files.items():
        page.locator(f"input[name={name}]").set_input_files(path)
    send(page, "form:has([name=log]) button.main")
    return page.url.rpartition("/")[0]


@pytest.fixture(scope="module")
def plant(page):
    return upload(page, log=PLANT)


@pytest.mark.slow
def test_the_check_finds_a_fault_that_is_put_in(page):
    page.goto("/")
    page.locator("h1").evaluate("title => title.style.color = '#ccc'")
    assert [rule for _, rule, _ in violations(page, [LAPTOP])] == ["color-contrast"]


@pytest.mark.slow
@pytest.mark.parametrize("address", PAGES_OF_A_PLANT)
def test_a_page_of_a_plant(page, plant, address):
    assert page.goto(f"{plant}/{address}").ok
    assert urlsplit(page.url).path.endswith(urlsplit(address).path)
    assert violations(page) == []


@pytest.mark.slow
def test_the_first_page_a_refusal_and_a_wrong_address(page, plant):
    page.goto("/")
    assert violations(page) == []
    send(page, "form:has([name=log]) button.main")
    assert page.get_by_role("alert").inner_text() and violations(page) == []
    assert page.goto("/nowhere").status == 404 and violations(page) == []


@pytest.mark.slow
def test_a_shared_review(page, plant):
    page.goto(f"{plant}/review")
    page.locator("details").evaluate_all("all => all.forEach(d => d.open = true)")
    send(page, "button[name=give]")
    page.goto(page.locator("#share code").text_content())
    assert violations(page) == []


@pytest.mark.slow
def test_a_task_list_sent_as_a_log_and_as_the_present_plan(page):
    text = (
        "Machine,Task,Frequency,Duration\nSaw,Oil the chain,bimonthly,10\nSaw,Clean it,weekly,5\n"
    )
    tasks = {"name": "tasks.csv", "mimeType": "text/csv", "buffer": text.encode()}
    upload(page, log=tasks)
    assert page.locator("#problem a").count() and violations(page) == []
    page.goto(f"{upload(page, log=PLANT)}/present")
    page.locator("input[name=list]").set_input_files(tasks)
    send(page, "button[name=send]")
    assert page.locator("#tasks").count() and violations(page) == []


@pytest.mark.slow
def test_the_work_of_an_issued_plan(page):
    study = upload(page, log=PLANT)
    page.goto(f"{study}/issue")
    send(page, "button[name=issue]")
    page.goto(f"{study}/due")
    if not page.locator(".round").count():
        page.get_by_role("link", name="Prochaine échéance").click()
        page.wait_for_selector(".round")
    week = urlsplit(page.url).query
    assert violations(page) == []
    page.goto(f"{study}/sheets?{week}")
    assert page.locator(".sheet").count() and violations(page) == []
    page.go_back()
    send(page, ".round button[value=all]")
    for address in ("done", "meters"):
        assert page.goto(f"{study}/{address}").ok and violations(page) == []


@pytest.mark.slow
def test_a_scored_worksheet_with_its_bands_and_its_plan(page):
    study = upload(page, log=SHOT_BLASTER, fmeca=SHOT_BLASTER_FMECA)
    for address in ("worksheet", "decide", "plan"):
        page.goto(f"{study}/{address}")
        assert page.url.endswith(address) and violations(page) == []


@pytest.mark.slow
def test_a_reading_in_doubt_its_labels_and_the_next_export(page, tmp_path):
    texts = ["pump leaking at the seal", "belt worn again", "zq tripped", "chain broken at P-1"]
    for name, first in (("first.csv", 0), ("next.csv", 20)):
        columns = (
            ["Saw", "Saw", "Press"],
            [f"{texts[n % 4]} {n}" for n in range(24)],
            ["X1", "X2"],
            [3],
        )
        header = "Date;Machine;Description;Work type;Downtime (h)"
        (tmp_path / name).write_text(
            table_text(header, lambda at, first=first: day(first + at), *columns, rows=24)
        )
    study = upload(page, log=tmp_path / "first.csv")
    assert page.locator(".guessed").count() and violations(page) == []
    page.goto(f"{study}/labels")
    assert page.locator("[data-group]").count() and violations(page) == []
    page.goto(f"{study}/add")
    page.locator("input[name=log]").set_input_files(tmp_path / "next.csv")
    send(page, "form:has([name=log]) button.main")
    assert violations(page) == []
    upload(page, log=DATA / "which_is_the_month.csv")
    assert page.locator(".question").count() and violations(page) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", CALCULATORS)
def test_a_calculator_with_its_result(page, name):
    page.goto(f"/calculators/{name}")
    send(page, "main button.main")
    assert page.locator("#result article").count() and violations(page, [TABLET]) == []


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["system", "tree"])
def test_a_diagram(page, kind):
    page.goto(f"/{kind}")
    assert violations(page) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "result",
    [
        lambda: bathtub.study(bathtub.read_log(PLANT)),
        lambda: bathtub.study(bathtub.read_log(SHOT_BLASTER)),
        lambda: bathtub.read_fmeca(SHOT_BLASTER_FMECA),
    ],
    ids=["plant", "machine", "fmeca"],
)
def test_the_html_report(page, tmp_path, result):
    page.goto(bathtub.write_report(result(), tmp_path / "report.html", lang="fr").as_uri())
    assert violations(page) == []
