import pytest
from browsing import URL, Server
from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright
from samples import needs

from bathtub.web.app import create_app

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def app(tmp_path):
    return create_app(tmp_path / "data", most_bytes=100_000)


@pytest.fixture
def client(app):
    return TestClient(app, URL)


@pytest.fixture
def server(tmp_path):
    server = Server(tmp_path / "data")
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def browser():
    program = needs("chromium|chromium-browser|google-chrome|chrome|msedge")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def open_page(browser, server):
    problems = []

    def open_(locale, width=1280, address=None):
        page = browser.new_context(
            locale=locale, viewport={"width": width, "height": 900}
        ).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: problems.append(error))
        page.on(
            "console", lambda line: "Content Security" in line.text and problems.append(line.text)
        )
        page.goto(address or server.owner_url)
        return page

    yield open_
    assert problems == []
