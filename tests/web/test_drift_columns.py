"""The calculator of drift can be told its columns."""

from browsing import words

# A reads 1 + t / 100 and B reads 1 + t / 50, so they reach 9 at 800 and at 400.
READINGS = "Hours\tZed\tWear\n" + "".join(
    f"{hours}\t{unit}\t{1 + hours / hours_per_step}\n"
    for unit, hours_per_step, first in (("Alpha", 100, 0), ("Bravo", 50, 50))
    for hours in range(first, 300, 100)
)


def calculated(client, source=READINGS, **fields):
    form = {"source": source, "limit": "9", **fields}
    page = client.post("/calculators/degradation", data=form)
    return words(page).partition("Calculate ")[2]


def test_the_advice_names_the_field_that_gives_the_column_of_units(client):
    pooled = calculated(client)
    assert "use “Column of the units measured” to fit each one alone" in pooled
    each = calculated(client, column_asset="Zed")
    assert "Alpha" in each and "800" in each and "Bravo" in each and "400" in each


def test_a_dash_pools_the_units(client):
    source = READINGS.replace("Zed", "Machine")
    assert "Bravo" in calculated(client, source)
    assert "Bravo" not in calculated(client, source, column_asset="-")
    page = client.post(
        "/calculators/degradation", data={"source": source, "limit": "9", "column_asset": "Wear"}
    )
    assert page.status_code == 422
