"""The five steps, the study's own window, and the order of the plan's page."""

import lxml.html
import pytest
from browsing import Tab, new_study, words
from samples import day, table_text

# Each machine has one fault, as often as the others. So the longer its stops, the more is at stake.
FAULTS = ["Seal", "Belt", "Valve", "Motor", "Chain", "Pump", "Fan"]
LOG = table_text(
    "Date;Machine;Component;Downtime (h)",
    lambda at: day(at, step=6),
    [f"M{number}" for number in range(1, 8)],
    FAULTS,
    [1, 2, 3, 5, 8, 13, 21],
    rows=70,
)


@pytest.fixture
def study(client):
    address = new_study(client, LOG)
    client.post(f"{address}/check", data={"confirm": "1"})
    return address


def tree(page):
    return lxml.html.fromstring(page.text)


def texts(page, path):
    return [" ".join(node.text_content().split()) for node in tree(page).xpath(path)]


def test_the_next_step_leads_through_all_five_and_keeps_the_machine(client, study):
    address, visited = f"{study}/check?asset=M3", []
    for _ in range(5):
        page = client.get(address)
        visited += [(page.url.path.removeprefix(study), *texts(page, "//a[@aria-current='step']"))]
        [address] = tree(page).xpath("//main//a[@rel='next']/@href")
    assert visited == [
        ("/check", "1. Read"),
        ("/dashboard", "2. Explore"),
        ("/decide", "3. Decide"),
        ("/plan", "4. Plan"),
        ("/due", "5. Follow"),
    ]
    assert address == f"{study}/dashboard?asset=M3" and "Back to the step 2." in words(page)


def test_a_page_lists_those_of_its_step_and_keeps_the_revisions_at_hand(client, study):
    exploring = ["Dashboard", "Study", "Stops"]
    for path, names, current in [
        ("/check", ["Reading of the log"], "Reading of the log"),  # This log has no free text.
        ("/component?component=Fan", exploring, "Study"),
        ("/rows?rows=2", exploring, "Stops"),
        (
            "/export",
            ["Maintenance plan", "Present plan", "Changes", "Issued plan", "Downloads"],
            "Downloads",
        ),
        ("/add", ["Work due", "Record a stop", "Monthly review", "Add an export"], "Add an export"),
        ("/history", [], "Revisions"),
    ]:
        page = client.get(study + path)
        assert texts(page, "//nav[@aria-label='Pages of this step']/a") == names
        assert texts(page, "//header//a[@aria-current='page']") == [current]
        assert tree(page).xpath("//header//a[.='Revisions']")
        assert tree(page).xpath("//header//button[.='Undo']")


def test_a_log_of_free_text_has_a_page_of_labels(client):
    def wordings(row):
        return f"{FAULTS[row % 7]} broken at P-{row}"

    text = table_text("Date;Machine;Description", day, ["M1"], wordings, rows=30)
    study = new_study(client, text)
    assert "Labels" in texts(client.get(f"{study}/check"), "//header//a")


def test_an_unconfirmed_reading_offers_no_next_step_and_is_said_once_in_view(client):
    study = new_study(
        client, table_text("Date;Station;Tail;Length", day, "AB", "XYZ", [3], rows=12)
    )
    assert not tree(client.get(f"{study}/check")).xpath("//a[@rel='next']")
    for path in ("/study", "/plan", "/review"):
        alerts = "//strong[.='This reading is not confirmed.'][not(ancestor::details)]"
        assert len(texts(client.get(study + path), alerts)) == 1, path


@pytest.mark.slow
def test_the_window_and_the_options_are_saved_apart(client, study):
    def fields():
        tab = Tab(client, f"{study}/study")
        return tab.control("start").value, tab.control("cost_per_hour").value

    Tab(client, f"{study}/study").send({"cost_per_hour": "50"})
    offer = Tab(client, f"{study}/study?window=1&start=2024-06-01")
    [fold] = offer.tree.xpath("//details[@open]")
    assert "changes the study, its FMECA and its plan" in fold.text_content()
    assert fold.xpath(".//a/@href") == [f"{study}/dashboard"]
    assert not fold.xpath(".//form[@data-auto]")
    assert fields() == ("", "50")

    assert "start" not in offer.send({"end": ""}).url.params
    assert fields() == ("2024-06-01", "50")
    Tab(client, f"{study}/study").send({"cost_per_hour": "60"})
    assert fields() == ("2024-06-01", "60")
    client.post(f"{study}/study", data={"start": "2024-07-01", "cost_per_hour": "70"})
    assert fields() == ("2024-07-01", "70")


def machines_first(page):
    return texts(page, "//*[@id='priorities']//*[@class='machine']")


def test_the_plan_leads_with_the_priorities_of_the_study_and_lists_each_task_once(client, study):
    page = client.get(f"{study}/plan")
    assert machines_first(page) == ["M7", "M6", "M5", "M4", "M3"]
    in_study = texts(client.get(f"{study}/study"), "//*[@class='order']/span[1]/b")
    assert in_study == ["M7 / Fan", "M6 / Pump", "M5 / Chain", "M4 / Motor", "M3 / Valve"]
    tasks = tree(page).xpath("//li[starts-with(@id, 'task-')]/@id")
    assert len(set(tasks)) == len(tasks) > 5
    assert f"{len(tasks)} tasks." in words(page)


def test_a_task_that_is_left_out_gives_up_its_place(client, study):
    tab = Tab(client, f"{study}/plan")
    boxes = tab.tree.xpath("//input[@aria-label='Leave out, M7 / Fan']/@name")
    tab.send(dict.fromkeys(boxes, True))
    page = client.get(f"{study}/plan")
    assert machines_first(page) == ["M6", "M5", "M4", "M3", "M2"]
    assert words(page).count("Left out of the plan") == len(boxes)


def test_an_edit_is_worded_on_the_open_page_even_if_its_task_moves_to_another(
    client, study, monkeypatch
):
    monkeypatch.setattr("bathtub.web.pages.plan._PAGE_ROWS", 1)
    tab = Tab(client, f"{study}/plan")
    boxes = tab.tree.xpath("//*[@id='priorities']//input[@type='checkbox']/@name")
    first_box, box, *_ = (name for name in boxes if name.endswith("-removed"))
    heading = f"//*[@id='heading-{box.removesuffix('-removed')}']"
    answer = tab.send({first_box: True, box: True})
    assert "shown" not in tree(answer).xpath("//*[@id='undo']/input/@value")[0]
    [worded] = texts(answer, heading)
    assert "Left out of the plan" in worded
    assert not texts(client.get(f"{study}/plan"), heading)


def test_a_new_task_is_unfolded(client, study):
    page = client.post(f"{study}/plan", data={"form": "plan", "add": "1"})
    assert tree(page).xpath("//details[@open]//input[@value='New task']")
