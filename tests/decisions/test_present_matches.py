"""Matching the tasks of a plant's list to the machines and the components of a log."""

import pytest

from bathtub.decisions.present.component_match import ComponentFinder
from bathtub.decisions.present.listed_task import ListedTask
from bathtub.decisions.present.machine_match import Machines
from bathtub.taxonomy.task_wordings import required_by, work_in

MACHINES = Machines({"Pump": ["Pump A", "Pump B"], "Press": ["Press 01", "Press 02"]})


@pytest.mark.parametrize(
    ("text", "work"),
    [
        ("Replace the belt", "exchange"),
        ("Replace the belt if worn", "check"),
        ("Check and replace the belt", "check"),
        ("Change the gearbox oil", "lubrication"),
        ("Change the oil filter", "exchange"),
        ("Graissage des paliers", "lubrication"),
        ("Essai de l'arrêt d'urgence", "test"),
        ("Révision du réducteur", "overhaul"),
        ("Annual service", "other"),
    ],
)
def test_the_kind_of_work(text, work):
    assert work_in(text).work == work


@pytest.mark.parametrize(
    ("text", "who"),
    [
        ("Test the hoist (statutory)", "law"),
        ("Contrôle réglementaire", "law"),
        ("Remplacer la soupape de sécurité", "safety"),
        ("Replace the belt, as the maker's manual says", "maker"),
        ("Replace the belt", None),
    ],
)
def test_who_asks_for_a_task(text, who):
    assert required_by(text) == who


@pytest.mark.parametrize(
    ("name", "state", "assets"),
    [
        ("PUMPS", "sure", ("Pump A", "Pump B")),
        ("pump a", "sure", ("Pump A",)),
        ("Press-1", "sure", ("Press 01",)),
        ("Pump B, Press 2", "sure", ("Pump B", "Press 02")),
        ("Press 1 and 2", "sure", ("Press 01", "Press 02")),
        ("Press 1 to 2", "sure", ("Press 01", "Press 02")),
        ("Press 2 to 4", "unsure", ("Press 02",)),
        ("Pump B, Fan", "unsure", ("Pump B",)),
        ("Hydraulic press", "unsure", ("Press 01", "Press 02")),
        ("Press 3", "unmatched", ()),
        (None, "unmatched", ()),
    ],
)
def test_the_machines_of_a_name(name, state, assets):
    match = MACHINES.proposed_for(name, is_only_name=False)
    assert (match.state, match.assets) == (state, assets)


def test_a_dash_gives_a_sure_range_only_after_a_plural():
    fans = Machines({"Fan": ["Fan 1", "Fan 2", "Fan 3", "Fan 4"]})
    assert fans.proposed_for("Fans 1-3", False)[::2] == ("sure", ("Fan 1", "Fan 2", "Fan 3"))
    assert fans.proposed_for("Fan 1-3", False).state == "unsure"


def test_a_list_that_names_no_machine_is_sure_only_of_a_log_with_one():
    assert Machines({"Fan": ["Fan"]}).proposed_for(None, True).state == "sure"
    assert Machines({"Fan": ["Fan 1", "Fan 2"]}).proposed_for(None, True).state == "unsure"


ENGLISH = ["Belt", "Gearbox", "Slew motor", "Bearing", "Converter 2"]
FRENCH = ["Courroie", "Réducteur", "Vérin gauche"]


@pytest.mark.parametrize(
    ("text", "column", "labels", "expected"),
    [
        ("Replace the conveyor belts", None, ENGLISH, ("sure", "Belt", True)),
        ("Check the belt tension", None, ENGLISH, ("sure", "Belt", True)),
        ("Replace", "Belts", ENGLISH, ("sure", "Belt", True)),
        ("Replace the gearbox seal", None, ENGLISH, ("sure", "Gearbox", False)),
        ("Replace the bearings", "Slew motor", ENGLISH, ("sure", "Slew motor", False)),
        ("Replace the belt and the pulley", None, ENGLISH, ("sure", "Belt", False)),
        ("Replace the timing belt", None, ENGLISH, ("unsure", "Belt", True)),
        ("Replace the left bearing", None, ENGLISH, ("unsure", "Bearing", True)),
        ("Replace the motor", None, ENGLISH, ("unsure", "Slew motor", True)),
        ("Check converter 3", None, ENGLISH, ("unsure", "Converter 2", True)),
        ("Replace the travel motor", None, ENGLISH, ("unmatched", None, False)),
        ("Contrôler l'état des courroies", None, FRENCH, ("sure", "Courroie", True)),
        ("Remplacer le joint du réducteur", None, FRENCH, ("sure", "Réducteur", False)),
        ("Remplacer la courroie", None, ENGLISH, ("unsure", "Belt", True)),
        ("Replace the belt", None, ["01-Belt", "02-Fan"], ("sure", "01-Belt", True)),
        ("Replace", "01 - Belt", ["01-Belt", "02-Fan"], ("sure", "01-Belt", True)),
        ("Replace the belt", None, ["01-Belt", "02-Belt"], ("unsure", "01-Belt", True)),
        ("Replace the belt", None, ["Broken belt"], ("unsure", "Broken belt", True)),
        ("Replace the reducer", None, ["Gearbox", "Gear box"], ("unsure", "Gearbox", True)),
        ("Replace the belt", None, ["Belt 1", "Fan"], ("unsure", "Belt 1", True)),
    ],
)
def test_the_component_of_a_task(text, column, labels, expected):
    task = ListedTask(
        "key", 2, text, "Conveyor" if labels is FRENCH or "the" in text else None, column
    )
    assert ComponentFinder([task], labels).proposed_for(task, labels) == expected


@pytest.mark.parametrize(("text", "is_whole"), [("Replace the seal", False), ("Replace GX", True)])
def test_a_stated_match_does_not_make_a_piece_the_whole(text, is_whole):
    task = ListedTask("key", 2, text)
    assert ComponentFinder([task], ENGLISH).stated(task, "Gearbox").is_whole == is_whole
