"""The choice of a kind and of a task, in tiny invented libraries."""

from bathtub.tables.stored_files import convert
from bathtub.taxonomy.library import Library, typical


def task(text, *modes):
    return {"text": {"en": text}, "modes": modes}


def kind(*tasks, **keys):
    return {"tasks": tasks or [task("Look")], **keys}


def library_of(**kinds):
    return convert({"kinds": kinds}, Library, "tasks.toml")


def test_a_mode_takes_the_first_task_that_lists_it_or_else_the_first_task():
    tasks = task("Listen", "noise"), task("Wipe", "leak", "wear"), task("Measure", "wear", "jam")
    pump = library_of(pump=kind(*tasks)).kinds["pump"]
    modes = ("noise", "leak", "wear", "jam", "crack", None)
    texts = [pump.task_for(mode).text.message() for mode in modes]
    assert texts == ["Listen", "Wipe", "Wipe", "Measure", "Listen", "Listen"]


def test_a_sites_kind_replaces_the_typical_one_of_that_name():
    site = library_of(bearing=kind(task("Ours")), snorkel=kind())
    kinds = typical().with_(site).kinds
    assert kinds.keys() == {*typical().kinds, "snorkel"}
    assert kinds["bearing"] == site.kinds["bearing"] != typical().kinds["bearing"]


def test_a_kind_is_found_by_its_whole_words_in_a_label():
    library = library_of(comb=kind(words=["peigne", "comb plate"]), plate=kind(words=["Plate"]))
    labels = ("Porte PEIGNÉ", "Upper comb-plate", "Plate comb", "Template", "Comb")
    assert [library.named(label) for label in labels] == ["comb", "comb", "plate", None, None]


def test_the_typical_library_joins_all_its_files_and_is_read_only_once():
    typical.cache_clear()
    assert {"bearing", "motor", "pump", "engine", "door"} <= typical().kinds.keys()
    assert "leak" in typical().modes
    assert typical() is typical()


def test_a_text_falls_back_on_the_language_that_it_has():
    texts = {"en": "Look", "fr": "Voir l'axe : jeu"}, {"en": "Look"}, {"fr": "Voir"}
    tasks = library_of(pin=kind(*({"text": text} for text in texts))).kinds["pin"].tasks
    assert [task.text.message("en") for task in tasks] == ["Look", "Look", "Voir"]
    assert [task.text.message("fr") for task in tasks] == ["Voir l’axe\u00a0: jeu", "Look", "Voir"]


def test_a_sites_kind_has_only_the_properties_that_its_file_states():
    blade = library_of(blade=kind()).kinds["blade"]
    assert not (blade.consumable or blade.hidden or blade.safety)
    assert not (blade.tasks[0].ages or blade.tasks[0].running)
