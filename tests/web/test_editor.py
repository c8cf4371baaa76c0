"""Diagrams and trees, edited through their form."""

import pytest
from browsing import Tab, bring, links, words
from samples import DATA, EXAMPLES

import bathtub
from bathtub.tables.stored_files import parse_toml


def opened(client, path, kind="system"):
    page = client.post(f"/{kind}", files={"file": (path.name, path.read_bytes())})
    return next(link for link in links(page) if link.startswith("/s/") and link.endswith(kind))


def file_of(client, address):
    base, _, kind = address.rpartition("/")
    return client.get(f"{base}/download/{kind}.toml").content


@pytest.mark.parametrize(
    "name", ["bridge", "two_of_three", "shared_supply", "standby_unlike", "one_crew"]
)
def test_a_system_file_comes_back_the_same_from_the_editor(client, name):
    address = opened(client, DATA / f"{name}.toml")
    assert Tab(client, address).send({"at": "50"}).status_code == 200
    assert parse_toml(file_of(client, address), "") == parse_toml(
        (DATA / f"{name}.toml").read_bytes(), ""
    )


def test_open_psa_is_edited_and_keeps_its_figures(client, tmp_path):
    address = opened(client, DATA / "open_psa.xml", "tree")
    Tab(client, address).send({"Name, tank": "Bâche à eau"})
    (tmp_path / "tree.toml").write_bytes(file_of(client, address))
    ours, theirs = (
        bathtub.evaluate_tree(bathtub.read_tree(path), at=1000)
        for path in (tmp_path / "tree.toml", DATA / "open_psa.xml")
    )
    assert (
        ours.probability == pytest.approx(theirs.probability)
        and "Bâche à eau" in ours.single_points
    )


@pytest.fixture
def address(client):
    return opened(client, EXAMPLES / "pumping_line.toml")


def blocks(client, address):
    return parse_toml(file_of(client, address), "")["blocks"]


def test_a_bad_figure_names_its_block_and_changes_nothing(client, address):
    page = Tab(client, address).send({"MTBF, supply": "long"})
    assert page.status_code == 422 and "supply, MTBF needs a number" in words(page)
    assert blocks(client, address)["supply"]["mtbf"] == 20000


def test_a_name_given_twice_is_one_block_until_it_is_renamed(client, address):
    Tab(client, address).send({"at": "1"}, do="item 0")
    Tab(client, address).send({"Name, Block 1": "supply"})
    assert blocks(client, address)["line"]["series"] == ["supply", "pumps", "supply"]
    tab = Tab(client, address)
    tab.send({"0.0-name": "mains"})
    tab.send({"MTBF, supply": "9000"})
    assert blocks(client, address)["line"]["series"] == ["mains", "pumps", "mains"]
    Tab(client, address).send({"0.2-name": "spare"})
    assert blocks(client, address)["spare"] == {"mtbf": 9000, "mttr": 4}


@pytest.mark.parametrize(
    ("changes", "more"), [({"Name, pump": "line"}, {}), ({"at": "1"}, {"do": "into 0.1 0.1.0"})]
)
def test_no_edit_makes_a_loop(client, address, changes, more):
    before = blocks(client, address)
    assert Tab(client, address).send(changes, **more).status_code == 422
    assert blocks(client, address) == before


def test_a_network_is_typed_as_chains(client, address):
    Tab(client, address).send({"Kind, line": "links"})
    Tab(client, address).send(
        {"Links, from in to out, line": "in > supply > pumps > out; in > Diesel > pumps"}
    )
    edited = blocks(client, address)
    assert (
        edited["line"]["links"][-2:] == [["in", "Diesel"], ["Diesel", "pumps"]]
        and "Diesel" in edited
    )


def test_a_block_takes_an_asset_of_a_saved_study(client, address):
    study = bring(client).url.path.split("/")[2]
    Tab(client, f"{address}?study={study}").send({"at": "1"}, do="asset")
    taken = blocks(client, address)["compressor_bcl406"]
    assert (round(taken["mtbf"]), taken["mttr"]) == (1426, pytest.approx(181 / 18, 1e-5))


def test_the_example_never_overwrites_a_saved_diagram(client):
    example = Tab(client, "/system")
    address = opened(client, DATA / "bridge.toml")
    example.send({"MTBF, supply": "5"})
    assert "supply" not in blocks(client, address)
