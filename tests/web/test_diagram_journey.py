"""A block diagram and a fault tree are built in the app, in headless Chromium."""

import pytest
from clicking import follow, go, look, press, take
from playwright.sync_api import expect

import bathtub

expect.set_options(timeout=60_000)
pytestmark = pytest.mark.slow


def test_a_diagram_is_built_and_solved_with_no_toml(open_page, tmp_path):
    page = open_page("fr-FR")
    go(page, "Diagramme de fiabilité")
    press(page, "Nouveau")
    page.get_by_label("Nom, Bloc 1").fill("Réducteur")
    page.get_by_label("R, Bloc 1", exact=True).fill("0,95")
    press(page, "Ajouter un groupe, Système")
    page.keyboard.type("Pompes")
    for old, new, chance in (("Bloc 1", "Pompe 1", "0,9"), ("Bloc 2", "Pompe 2", "80 %")):
        page.get_by_label(f"Nom, {old}").fill(new)
        page.get_by_label(f"R, {old}", exact=True).fill(chance)
    page.keyboard.press("Tab")
    expect(page.locator("#result")).to_contain_text("1 − (1 − 0,9) × (1 − 0,8)")
    expect(page.locator(".figures")).to_contain_text("93,10 %")
    expect(page.locator("#result figure svg").first).to_contain_text("Pompe 2")
    press(page, "Calculer")
    look(page, "diagram")

    follow(page.get_by_role("button", name="Sortir de son groupe, Pompe 2"), "Enter")
    expect(page.locator(".figures")).to_contain_text("68,40 %")
    with page.expect_navigation():
        page.locator("li[data-path='0.0'] .handle").drag_to(page.locator("li[data-path='0.1']"))
    # (1 − 0.05 × 0.1) × 0.8
    expect(page.locator(".figures")).to_contain_text("79,60 %")
    saved = take(page, "system.toml", tmp_path)
    assert bathtub.evaluate_system(bathtub.read_system(saved)).reliability == pytest.approx(0.796)


def test_a_tree_is_edited_on_the_same_page(open_page):
    page = open_page("fr-FR")
    go(page, "Arbre de défaillance")
    page.get_by_label("Mission").fill("0")
    page.get_by_label("P, Coupure de courant").fill("0,03")
    page.keyboard.press("Tab")
    expect(page.locator(".figures .value").first).to_have_text("0,03")
    page.get_by_label("Mission").fill("720")
    with page.expect_navigation():
        page.get_by_label("Nature, Débit non mesuré").select_option("and")
    expect(page.locator(".figures .value").last).to_have_text("4")
    look(page, "tree")
    go(page, "Mes études")
    expect(page.locator(".saved th")).to_have_text(["Arbre de défaillance"])
