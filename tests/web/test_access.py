"""Who sees what, on every route."""

import pytest
from browsing import URL, bring, links, new_study, owner_of, words
from fastapi.testclient import TestClient

from bathtub.saved.store import Quota
from bathtub.web.app import create_app
from bathtub.web.routes import router


@pytest.fixture
def opened(tmp_path):
    """As with --host. No socket is opened."""
    return create_app(tmp_path, host="192.0.2.7")


def addresses(study):
    paths = {route.path.replace("/s/{study}", study) for route in router.routes}
    return sorted(path.replace("{name}", "backup.bathtub").replace("{link}", "x") for path in paths)


def test_the_key_sees_every_study_and_survives_a_cleared_cookie(app, client, tmp_path):
    theirs, owners = new_study(client, "TBF\n1\n2"), new_study(owner_of(app), "TBF\n3\n4")
    later = owner_of(create_app(tmp_path / "data"))
    assert {f"{theirs}/open", f"{owners}/open"} <= set(links(later.get("/")))
    assert f"{owners}/open" not in links(client.get("/?key=é"))
    assert (tmp_path / "data" / "key").stat().st_mode & 0o077 == 0


def test_the_key_leaves_the_address_and_no_script_can_read_it(app, client):
    answer = client.get(f"/?key={app.state.site.key.secret}", follow_redirects=False)
    assert answer.headers["location"] == "/"
    assert all("HttpOnly" in cookie for cookie in answer.headers.get_list("set-cookie"))
    assert app.state.site.key.secret not in client.get("/").text + client.get("/ping").text


def test_no_route_opens_anothers_study(app, client):
    study = new_study(owner_of(app), "TBF\n1\n2")
    of_study = [address for address in addresses(study) if address.startswith(study)]
    assert len(of_study) > 15
    for address in of_study:
        assert client.get(address).status_code == 404, address
        assert client.post(address).status_code in (404, 405), address
    assert client.post("/bin", data={"remove": study[3:]}).status_code == 404


def test_every_route_has_every_guard(app):
    client = owner_of(app)
    for address in [*addresses(new_study(client, "TBF\n1\n2")), "/ping", "/progress"]:
        assert client.get(address, headers={"host": "plant.example"}).status_code == 400
        assert client.post(address, headers={"origin": "http://plant.example"}).status_code == 403
        large = client.post(address, files={"log": ("big.csv", b"1\n" * 60_000)})
        assert large.status_code in (413, 405)
        assert "default-src 'none'" in large.headers["content-security-policy"]


def test_undo_goes_back_only_to_a_page_of_the_study(client):
    study = new_study(client, "TBF\n1\n2")
    answer = client.post(
        f"{study}/history", data={"back": "//plant.example"}, follow_redirects=False
    )
    assert answer.headers["location"] == f"{study}/history"


def test_a_link_shows_the_review_alone_until_it_is_revoked(opened):
    owner, manager = owner_of(opened), TestClient(opened, URL)
    study = bring(owner).url.path.removesuffix("/check")
    address = (
        words(owner.post(f"{study}/share", data={"give": "1"}))
        .partition("http://192.0.2.7:80")[2]
        .split()[0]
    )
    page = manager.get(f"{address}?month=2011-04")
    assert "Maintenance review, Apr 2011" in page.text
    assert study not in page.text and 'method="post"' not in page.text
    assert manager.post(address).status_code == 405
    assert manager.get("/study").url.path == "/"
    owner.post(f"{study}/share", data={"revoke": "1"})
    assert manager.get(address).status_code == 404


def test_only_the_owner_shares_or_quits(opened):
    stopped = []
    opened.state.site.quit = lambda: stopped.append(True)
    visitor, owner = TestClient(opened, URL), owner_of(opened)
    study = new_study(visitor, "TBF\n1\n2")
    assert visitor.post(f"{study}/share", data={"give": "1"}).status_code == 404
    assert visitor.post("/quit").status_code == owner.get("/quit").status_code == 404
    assert not stopped and "has stopped" in owner.post("/quit").text and stopped


def test_visitors_are_capped_each_and_together(opened):
    opened.state.site.quota = Quota(each=10_000, together=15_000)
    log = {"log": ("a.csv", b"TBF\n" + b"12\n" * 2000)}
    first, second, third = (TestClient(opened, URL) for _ in range(3))
    sent = [who.post("/", files=log) for who in (first, first, second, third, owner_of(opened))]
    assert [page.status_code for page in sent] == [200, 422, 200, 422, 200]
    for action in ("remove", "erase"):
        first.post("/bin", data={action: sent[0].url.path.split("/")[2]})
    assert third.post("/", files=log).status_code == 200


def test_a_page_that_does_not_exist_links_to_no_other_site(client):
    page = client.get(f"{URL}//plant.example")
    assert page.status_code == 404 and not [url for url in links(page) if url.startswith("//")]
