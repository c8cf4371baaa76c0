"""Using the web app from a test in a real browser."""

import os
from pathlib import Path


def follow(control, key=None):
    """Click or press, then wait for the next page with its styles and its script."""
    with control.page.expect_navigation():
        control.press(key) if key else control.click()


def look(page, name):
    """Nothing spills sideways, and every control has a name for a screen reader."""
    assert page.evaluate("() => document.documentElement.scrollWidth <= innerWidth")
    unnamed = "all => all.filter(c => !c.labels?.length && !c.ariaLabel).map(c => c.name)"
    assert page.locator("input:not([type=hidden]), select, textarea").evaluate_all(unnamed) == []
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


def take(page, link, folder):
    with page.expect_download() as coming:
        (
            page.locator(f'a[href*="/download/{link}"]') if isinstance(link, str) else link
        ).first.click()
    coming.value.save_as(folder / coming.value.suggested_filename)
    return folder / coming.value.suggested_filename


def go(page, name):
    follow(page.get_by_role("link", name=name, exact=True).first)


def press(page, name):
    follow(page.get_by_role("button", name=name).first)
