"""A student, an engineer and a manager use the app, in headless Chromium.

Set SCREENSHOTS to a folder to keep a picture of each step.
"""

import pypdf
import pytest
from browsing import Server
from clicking import follow, go, look, press, take
from playwright.sync_api import expect
from samples import COMPRESSOR, DATA, EXAMPLES, day, table_text

import bathtub

expect.set_options(timeout=60_000)
pytestmark = pytest.mark.slow


def next_step(page):
    follow(page.locator("main a[rel=next]"))


def task_field(page, label):
    """Return a field of the first task of the plan that has it, after unfolding that task."""
    field = page.get_by_label(label).first
    if not field.is_visible():
        field.locator("xpath=ancestor::details/summary").click()
    return field


def test_a_student_from_a_file_to_a_plan(open_page, server, tmp_path):
    page = open_page("fr-FR")
    look(page, "student-data")
    page.get_by_label("Déposez ici").set_input_files(COMPRESSOR)
    page.get_by_label("Nom de l’étude").fill("TP n° 2")
    press(page, "Lire mes données")
    expect(page.get_by_label("Rôle de la colonne « Causes »")).to_have_value("cause")
    go(page, "Voir ces lignes")
    expect(page.locator(".pointed th")).to_have_text(["8", "18"])
    look(page, "student-reading")

    follow(page.locator("#confirm .main"))
    go(page, "Étude")
    expect(page.locator(".figures").first).to_contain_text("1 426 h")
    page.get_by_text("Loi, méthode et coûts").click()
    page.get_by_label("Méthode des manuels").check()
    expect(page.locator(".figures").first).to_contain_text("0,81")
    page.get_by_label("β lu sur le papier").fill("0,85")
    page.get_by_label("η lu sur le papier").fill("1690")
    press(page, "Actualiser")
    page.get_by_label("R(t) au temps").fill("289")
    press(page, "Calculer")
    # exp(−(289 / 1690)^0.85)
    expect(page.locator("output")).to_contain_text("R(289) = 80,02 %")
    look(page, "student-study")
    go(page, "Fiabilité")
    chart = take(page, page.locator("a[href*=probability-paper][href$=png]"), tmp_path)
    assert chart.name == "TP n° 2 - probability-paper.png" and chart.read_bytes()[1:4] == b"PNG"
    look(page, "student-weibull")

    next_step(page)
    page.get_by_label("Sécurité en jeu, Fuite d'huile").select_option("yes")
    page.get_by_label("Fréquence, Fuite d'huile").select_option("3")
    page.get_by_label("Détection, Fuite d'huile").select_option("4")
    leak = page.locator("#scores tr", has_text="Fuite d'huile")
    expect(leak).to_contain_text("48")
    expect(leak.locator("td").first).to_have_text("1")
    page.get_by_label("Action, Fuite d'huile").fill("Changer les joints")
    look(page, "student-fmeca")
    next_step(page)
    expect(page.locator("#plan")).to_contain_text("appelle une reconception")
    expect(page.get_by_label("Action, Fuite d'huile").first).to_have_value("Changer les joints")
    frequency = task_field(page, "Périodicité, Haute Température")
    field_name = frequency.get_attribute("name")
    frequency.select_option("yearly")
    expect(page.locator("#plan")).to_contain_text("Fixé par l’équipe")
    look(page, "student-plan")

    server.stop()
    server.start()
    page.reload()
    expect(page.locator(f"[name='{field_name}']")).to_have_value("yearly")
    go(page, "Téléchargements")
    page.get_by_label("Site").fill("Station de compression")
    press(page, "Enregistrer")
    look(page, "student-downloads")
    report = take(page, "report.pdf", tmp_path)
    assert report.name == "TP n° 2 - report.pdf"
    assert "Station de compression" in pypdf.PdfReader(report).pages[0].extract_text()
    assert all(
        take(page, name, tmp_path).read_bytes()[:2] == b"PK"
        for name in ("report.docx", "report.xlsx")
    )
    assert b"Annuelle" in take(page, "plan.ics", tmp_path).read_bytes()
    assert bathtub.read_fmeca(take(page, "fmeca.xlsx", tmp_path)).items[0].criticality == 48
    assert bathtub.read_settings(take(page, "study.toml", tmp_path)).study["textbook"] is True


def test_a_student_with_suspensions_gets_the_rank_table(open_page):
    page = open_page("en-GB")
    page.get_by_label("Or paste cells").fill("100\tF\n130\tS\n250\tF\n300\tS\n420\tF")
    press(page, "Read my data")
    press(page, "Confirm the reading")
    go(page, "Study")
    go(page, "Working tables")
    # Johnson: 1, then 1 + (6 − 1) / (1 + 3), then 2.25 + (6 − 2.25) / (1 + 1).
    ranks = page.locator("table").first.locator("td:last-child")
    expect(ranks).to_have_text(["1.000", "–", "2.250", "–", "4.125"])
    look(page, "student-ranks")


def test_questions_roles_and_work_types_by_keyboard(open_page):
    page = open_page("en-GB")
    rows = (DATA / "which_is_the_month.csv").read_text().splitlines()
    cells = [
        f"{row},{extra}"
        for row, extra in zip(rows, ("Work type,x", "CM,a", "Z9,a", "CM,b", "CM,b"), strict=True)
    ]
    page.get_by_label("Or paste cells").fill("\n".join(cells).replace(",", "\t"))
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    follow(page.locator(":focus"), "Enter")
    expect(page.locator(".question").first).to_contain_text("How is a date such as")
    look(page, "question")
    page.get_by_role("button", name="month first").press("Enter")
    expect(page.locator("#live-line")).to_contain_text("4 failures")
    page.get_by_role("button", name="Z9: planned").press("Space")
    expect(page.locator("#live-line")).to_contain_text("3 failures")
    with page.expect_response(lambda answer: answer.request.method == "GET"):
        page.get_by_label("Role of the column “x”").select_option("cause")
    expect(page.get_by_label("Role of the column “x”")).to_have_class("used")
    follow(page.get_by_role("button", name="Confirm the reading"), "Enter")
    follow(page.get_by_role("link", name="Study", exact=True), "Enter")
    expect(page.locator("#result")).to_contain_text("“b” comes first")


def test_an_engineer_with_two_plants_and_a_second_month(open_page, tmp_path):
    head, *rows = (EXAMPLES / "simulated_plant.csv").read_text("utf-8-sig").splitlines()
    (tmp_path / "Nord.csv").write_text("\n".join([head, *rows[:190]]), "utf-8")
    (tmp_path / "suite.csv").write_text("\n".join([head, *rows[185:]]), "utf-8")
    page = open_page("fr-FR")
    press(page, "Une grenailleuse")
    go(page, "Mes études")
    page.get_by_label("Déposez ici").set_input_files(tmp_path / "Nord.csv")
    press(page, "Lire mes données")
    follow(page.locator("#confirm .main"))
    go(page, "Étude")
    follow(page.locator(".assets").get_by_role("link", name="MTBF (h)"))
    look(page, "engineer-plant")
    page.get_by_label("Chercher un équipement").fill("eur 6")
    press(page, "Chercher")
    expect(page.locator(".assets tbody tr")).to_have_count(1)
    go(page, "Convoyeur 6")
    expect(page.get_by_role("heading", level=1)).to_have_text("Étude FMD : Convoyeur 6")
    go(page, "Courroie")
    follow(page.locator(".figures a").first)
    look(page, "engineer-stops")
    go(page, "1 ligne")
    expect(page.locator(".source")).to_contain_text("Convoyeur 6")
    page.go_back()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Convoyeur 6 / Courroie")

    go(page, "4. Planifier")
    expect(page.get_by_label("Équipement", exact=False).first).to_have_value("Convoyeur 6")
    other = page.context.new_page()
    other.goto(page.url)
    task_field(page, "Périodicité, Convoyeur / Courroie").select_option("monthly")
    expect(page.locator("#plan")).to_contain_text("Fixé par l’équipe")
    task_field(other, "Périodicité, Convoyeur / Courroie").select_option("yearly")
    expect(other.get_by_role("alert")).to_contain_text("un autre onglet a mis « Mensuelle »")
    look(other, "engineer-clash")
    press(other, "Prendre la valeur de cet onglet")
    expect(other.get_by_label("Périodicité, Convoyeur / Courroie")).to_have_value("yearly")
    follow(other.get_by_role("button", name="Annuler", exact=True))
    expect(other.get_by_label("Périodicité, Convoyeur / Courroie")).to_have_value("monthly")

    page = open_page("fr-FR")  # Next month, with no cookie left.
    expect(page.locator(".saved th")).to_have_text(["Nord", "shot_blaster"])
    look(page, "engineer-studies")
    go(page, "Ajouter un export")
    page.get_by_label("Déposez ici").set_input_files(tmp_path / "suite.csv")
    press(page, "Ajouter à l’étude")
    expect(page.locator(".figures .value")).to_have_text(["14", "0", "190"])
    look(page, "engineer-news")
    go(page, "Ouvrir la revue mensuelle")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Revue de maintenance")
    go(page, "4. Planifier")
    expect(page.get_by_label("Périodicité, Convoyeur / Courroie")).to_have_value("monthly")
    go(page, "Versions")
    look(page, "engineer-revisions")


@pytest.fixture
def on_a_network(tmp_path):
    """The app as with --host, though it listens on this machine alone."""
    server = Server(tmp_path / "shared")
    opened = "import sys, bathtub.web.app as web; made = web.create_app; web.create_app = lambda folder, lang, _: made(folder, lang, '127.0.0.1'); import bathtub.__main__"
    server.start(("-c", opened))
    yield server
    server.stop()


def test_a_manager_on_a_tablet(open_page, on_a_network):
    owner = open_page("fr-FR", address=on_a_network.owner_url)
    press(owner, "Dix convoyeurs")
    go(owner, "5. Suivre")
    go(owner, "Revue mensuelle")
    owner.get_by_text("Vos objectifs").click()
    owner.get_by_label("Disponibilité, tous arrêts (%)").fill("99,99")
    press(owner, "Actualiser")
    press(owner, "Créer un lien")
    look(owner, "manager-sharing")

    page = open_page("fr-FR", 768, owner.locator("#share code").inner_text())
    expect(page.locator("#result")).to_contain_text("manqué")
    with page.expect_navigation():
        page.get_by_label("Mois").first.select_option("2022-03")
    expect(page.get_by_role("heading", level=1)).to_contain_text("mars 2022")
    expect(page.locator("form[method=post], a[href^='/s/']")).to_have_count(0)
    look(page, "manager-tablet")
    press(owner, "Révoquer")
    assert page.reload().status == 404


def test_the_tools_on_a_tablet(open_page):
    page = open_page("en-GB", width=768)
    press(page, "Ten conveyors")
    for name in ("2. Explore", "Study", "Stops", "3. Decide", "4. Plan"):
        go(page, name)
        look(page, f"tablet-{name.split()[-1].lower()}")
    press(page, "Add a task")
    expect(page.get_by_label("Subject, New task")).to_be_in_viewport()
    go(page, "Calculators")
    go(page, "Age replacement")
    press(page, "Calculate")
    expect(page.locator("#result")).to_contain_text("Replace at age 493")
    look(page, "tablet-calculator")


def tab_to(page, target):
    """Press Tab until the target has the focus, which must be drawn and in view all the way."""
    is_shown = """() => {
        const control = document.activeElement, box = control.getBoundingClientRect();
        const hasRing = getComputedStyle(control).outlineStyle !== "none";
        return control === document.body || (hasRing && box.bottom > 0 && box.top < innerHeight);
    }"""
    control = target.first.element_handle()
    for _ in range(200):
        page.keyboard.press("Tab")
        assert page.evaluate(is_shown), page.evaluate("document.activeElement.outerHTML")
        if control.evaluate("control => control === document.activeElement"):
            return
    pytest.fail(f"The Tab key never reaches {target}")


def test_all_five_steps_by_keyboard_alone_on_a_tablet(open_page):
    page = open_page("en-GB", width=768)

    def enter(name, role="link"):
        tab_to(page, page.get_by_role(role, name=name))
        with page.expect_navigation():
            page.keyboard.press("Enter")

    enter("Ten conveyors", "button")
    enter("2. Explore")
    assert page.locator("body > header").bounding_box()["height"] < 140
    heights = "all => all.map(link => link.getBoundingClientRect().height)"
    assert min(page.locator("body > header a").evaluate_all(heights)) >= 44
    enter("3. Decide")
    enter("4. Plan")
    task = page.locator("#priorities > li").first
    tab_to(page, task.locator("summary"))
    page.keyboard.press("Enter")
    tab_to(page, task.get_by_label("Action,"))
    page.keyboard.type("Call the maker")
    expect(task).to_contain_text("Your own action: Call the maker")
    expect(task.get_by_label("Action,")).to_be_focused()
    enter("Next step")
    expect(page.locator("[aria-current=step]")).to_have_text("5. Follow")
    enter("Undo", "button")
    enter("4. Plan")
    expect(page.locator("#plan")).not_to_contain_text("Call the maker")


def test_an_owner_puts_a_misread_file_right_in_six_clicks_and_next_month_in_none(
    open_page, tmp_path
):
    def export(name, first):
        """Eighteen rows of 30 minutes on three aircraft. A third of them, under X2, are visits."""
        columns = (
            ["North", "South"],
            ["ZK-A"] * 3 + ["ZK-B"] * 3 + ["ZK-C"] * 3,
            ["X1", "X1", "X2"],
            [30],
        )
        text = table_text(
            "Date;Station;Tail;Code;Duration (h)", lambda at: day(first + at), *columns, rows=18
        )
        (tmp_path / name).write_text(text)
        return tmp_path / name

    page = open_page("fr-FR", 1366)
    page.get_by_label("Déposez ici").set_input_files(export("janvier.csv", 0))
    press(page, "Lire mes données")
    expect(page.locator("#live-line")).to_contain_text("2 machines, 18 pannes, 540 h")
    look(page, "owner-proposed")
    page.get_by_role("group", name="La machine").get_by_role("button", name="Tail").click()
    page.get_by_role("button", name="minutes").click()
    page.get_by_role("group", name="La nature du travail").get_by_role(
        "button", name="Code"
    ).click()
    page.get_by_role("button", name="X2 : Arrêt planifié").click()
    expect(page.locator("#live-line")).to_contain_text("3 machines, 12 pannes, 9 h")
    look(page, "owner-corrected")
    press(page, "Confirmer la lecture")
    expect(page.locator("main")).not_to_contain_text("pas confirmée")

    go(page, "5. Suivre")
    go(page, "Ajouter un export")
    page.get_by_label("Déposez ici").set_input_files(export("mars.csv", 18))
    press(page, "Ajouter à l’étude")
    expect(page.locator("h1")).to_contain_text("mars.csv")
    expect(page.locator("main")).not_to_contain_text("pas confirmée")
    go(page, "1. Lire")
    expect(page.locator("#live-line")).to_contain_text("3 machines, 24 pannes, 18 h")

    page.locator("[data-cell=cell-4]").first.click()
    expect(page.get_by_label("Duration (h)", exact=True)).to_be_focused()
    page.keyboard.press("Control+A")
    page.keyboard.type("90\n")
    expect(page.locator("#live-line")).to_contain_text("24 pannes, 19 h")
    look(page, "owner-cell-corrected")
