"""Labels drawn from a few invented wordings, and the order in which corrections apply."""

import pytest
from samples import day, found, log_of, refused, table_text, workbook

from bathtub.core.results import workings
from bathtub.history.recipe import Recipe
from bathtub.history.text.text_corrections import corrections_of


def read(texts, header="Cause", others=None, **options):
    """Read a log with one row for each wording. `others` gives more columns, by header."""
    columns = {"Date": day, "Downtime (h)": [1], header: texts, **(others or {})}
    return log_of(table_text(";".join(columns), *columns.values()), free_text="read", **options)


def labels(log, role="component"):
    return log.stops[role].to_list()


def wordings_file(folder, **changed_sheets):
    """Write a workbook of corrections, and return its path. A sheet given as None is left out."""
    sheets = {
        "component": [["NEW", "COMPONENT"]],
        "mode": [["MODE", "NEW"]],
        "wording": [["WORDING", "NEW_COMPONENT", "NEW_MODE"]],
        **changed_sheets,
    }
    codes = ("component", "mode", "wording", "new", "new_component", "new_mode")
    key = [["file", "kind", "wordings"], ["file", "format", "1"]]
    key += [["columns", code, code.upper()] for code in codes]
    key += [["sheets", code, code] for code in sheets]
    sheets = {title: rows for title, rows in sheets.items() if rows is not None}
    path = folder / "wordings.xlsx"
    path.write_bytes(workbook({**sheets, "Bathtub": key}).read())
    return str(path)


WORDINGS = ["pump seal leaking", "pump worn", "valve worn", "see the foreman"]


@pytest.mark.parametrize(("option", "role"), [("component_of", "component"), ("mode_of", "mode")])
@pytest.mark.parametrize("order", [1, -1])
def test_a_longer_rule_beats_a_shorter_one_in_either_order(option, role, order):
    # In the alphabet, the longest rule comes between the two others.
    rules = [("pump", "Short"), ("pump seal", "Long"), ("seal", "Also short")][::order]
    log = read([*WORDINGS[:2], "seal worn"], **{option: dict(rules)})
    assert labels(log, role) == ["Long", "Short", "Also short"]


def test_a_rule_matches_whole_words_whatever_their_case_and_accents():
    rules = {"FÖREMAN": "Crew", "Pump-seal": "", "valv": "Never"}
    log = read(WORDINGS, component_of=rules)
    assert labels(log) == [None, "Pump", "Valve", "Crew"]
    assert labels(log, "mode") == ["Leak", "Wear", "Wear", None]
    text = workings(log).text
    assert (text.matched_words("component"), text.matched_words("mode")) == (
        ["FÖREMAN", "Pump-seal"],
        [],
    )


def test_a_whole_wording_beats_a_rule_and_a_renaming_comes_last(tmp_path):
    path = wordings_file(
        tmp_path,
        wording=[["WORDING", "NEW_COMPONENT", "NEW_MODE"], ["PUMP  WORN", "Rotor", "-"]],
        component=[["NEW", "COMPONENT"], ["Impeller", "rotor"]],
    )
    log = read(WORDINGS, wordings=path, component_of={"worn": "Liner"})
    assert labels(log) == ["Seal", "Impeller", "Liner", None]
    assert labels(log, "mode") == ["Leak", None, "Wear", None]


def test_only_a_label_that_was_drawn_counts_as_drawn():
    text = workings(read(WORDINGS, merge={"Pump": "Rotor"})).text
    assert [text.holds(label) for label in ("pump", "WEAR", "Rotor")] == [True, True, False]


def test_a_renamed_compound_is_kept_whole_however_rare():
    assert labels(read(WORDINGS, merge={"Pump seal": "Gland"}))[0] == "Gland"


def test_the_cells_of_a_workbook_become_corrections(tmp_path):
    rows = [["Pump", " Rotor "], ["Fan", " - "], ["Hose", None], [None, "Belt"], ["Nut", "(bolt)"]]
    path = wordings_file(tmp_path, component=[["COMPONENT", "NEW"], *rows, ["Cam", "Gear"]])
    corrections = corrections_of(Recipe(wordings=path, merge={"Cam": "Shaft"}))
    assert corrections.renamed == {
        "component": {"Pump": "Rotor", "Fan": "", "Nut": "(bolt)", "Cam": "Shaft"},
        "mode": {"Cam": "Shaft"},
    }
    assert corrections.labels_named == ("Cam", "Fan", "Nut", "Pump")


@pytest.mark.parametrize(
    "sheets",
    [{"mode": None}, {"wording": None}, {"mode": []}, {"mode": [["MODE"]]}, {"mode": [["NEW"]]}],
)
def test_a_workbook_that_lacks_a_sheet_or_a_column_is_refused(tmp_path, sheets):
    refused("not-wordings", corrections_of, Recipe(wordings=wordings_file(tmp_path, **sheets)))


def test_a_row_with_no_text_has_no_label():
    log = read(["left pump worn", "", "right valve leaking"])
    assert labels(log) == ["Pump", None, "Valve"]
    assert labels(log, "mode") == ["Wear", None, "Leak"]
    position = workings(log).entries.labels["position"]
    assert (position.names, position.codes.tolist()) == (["left", "right"], [0, -1, 1])


def test_a_compound_counts_the_rows_of_its_own_wording():
    wordings = ["fan motor hot"] * 3 + ["slew motor hot"] * 2 + [""] * 4
    assert labels(read(wordings)) == ["Fan motor"] * 3 + ["Motor"] * 2 + [None] * 4


def test_the_name_of_a_machine_is_no_component():
    wordings = ["replace zork", "zork bent", "replace blurp", "blurp bent"]
    log = read(wordings, others={"Machine": ["Zork 1"]})
    assert labels(log) == [None, None, "Blurp", "Blurp"]


def test_two_columns_make_one_wording():
    log = read(["worn", "", "leaking"], others={"Action": ["replace pump", "check fan", ""]})
    text = workings(log).text
    assert set(text.wordings.names) == {"worn | replace pump", "check fan", "leaking"}
    assert (text.columns, text.free_roles) == (("Cause", "Action"), ("cause", "action"))
    # The raw wording is that of the first column alone.
    assert workings(log).entries.labels["wording"].names == ["leaking", "worn"]


def test_a_column_of_components_is_kept_and_only_modes_are_drawn():
    log = read(WORDINGS, others={"Component": ["Drive"]}, component_of={"pump": "Rotor"})
    assert labels(log) == ["Drive"] * 4
    assert labels(log, "mode") == ["Leak", "Wear", "Wear", None]
    assert workings(log).text.matched_words("component") == []
    assert "position" not in workings(log).entries.labels


def test_a_column_of_modes_that_holds_sentences_is_redrawn():
    assert labels(read(WORDINGS, "Failure mode"), "mode") == ["Leak", "Wear", "Wear", None]


def read_typed(*rows, **options):
    """Read pairs of a type of work and a wording."""
    types, wordings = zip(*rows, strict=True)
    return read(wordings, others={"Type": types}, **options)


def test_the_unclassified_share_is_that_of_the_failures():
    failures = ["pump worn", "pump worn", "valve", "fan", ""]
    log = read_typed(*(("Corrective", text) for text in failures), ("Preventive", "see foreman"))
    [note] = found(log, "text-read")
    # Of 5 failures with 3 wordings, 1 has no component and 3 have no mode.
    assert note.values["wordings"] == 3
    assert note.values["unclassified"] == {"component": 0.2, "mode": 0.6}


def test_only_planned_work_that_replaces_a_component_renews_it():
    rows = {
        ("Preventive", "replace pump"): True,
        ("Preventive", "swap belt"): True,
        ("Preventive", "check pump"): False,
        ("Preventive", "repair pump"): False,
        ("Preventive", "clean pump"): False,
        ("Preventive", "pump"): False,
        ("Preventive", "replace it"): False,
        ("Preventive", ""): False,
        ("Corrective", "replace pump"): False,
    }
    assert workings(read_typed(*rows)).entries.renews.tolist() == list(rows.values())
    assert workings(read_typed(*list(rows)[2:])).entries.renews is None
