"""Columns that are not what their header suggests. Each made-up log shows one habit of real ones."""

import datetime as dt
import os
import subprocess
import sys

import pytest
from samples import day, found, log_of, moment, stream, table_text, workbook

import bathtub
from bathtub.report.remedies import as_flag, spelled_by

HOURS = [2, 5, 1, 3, 8, 4]


def weekday(row):
    return dt.date.fromisoformat(day(row)).isoweekday()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Jour de la semaine", weekday),
        ("Day", weekday),
        ("Week", lambda row: dt.date.fromisoformat(day(row)).isocalendar().week),
        ("Mois", lambda row: int(day(row)[5:7])),
        ("Taux d'arrêt", ["0,2", "0,15", "0,1"]),
        ("Downtime ratio", ["0.2", "0.15", "0.1"]),
        ("Downtime %", [20, 15, 10]),
        ("Durée de vie (h)", [20000, 8000, 12000]),
        ("T", [1, 6, 6, 3]),
        ("Nb arrêts", [1, 1, 1]),
        ("Downtime category", [1, 2, 3]),
    ],
)
def test_what_is_no_duration(header, cells):
    log = log_of(table_text(f"Date;Machine;{header}", day, ["A", "B"], cells, rows=24))
    assert (log.downtime_hours, log.clock, log.failures) == (None, "dates", 24)


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        ("Downtime minutes per day", 0.1),
        ("Heures d'arrêt par semaine", 6),
        ("Downtime (min/day)", 0.1),
        ("Heures d'arrêt du mois", 6),
        ("Immobilisation (mois)", 6 * 730.5),
        ("Downtime in years", 6 * 8766),
    ],
)
def test_the_unit_is_not_the_period(header, hours):
    assert log_of(f"Machine;{header}\nA;3\nB;2\nC;1").downtime_hours == pytest.approx(hours)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Department", ["Maintenance", "Production", "Quality"]),
        ("Service", ["TRUE", "FALSE"]),
        ("Machine arrêtée", ["Oui", "Non"]),
        ("Modèle machine", ["XR-20", "XR-30"]),
        ("Libellé", ["Fuite", "Bourrage", "Courroie cassée"]),
        ("Poste", ["Matin", "Soir", "Nuit"]),
    ],
)
def test_what_is_no_machine(header, cells):
    log = log_of(table_text(f"Date;{header};Durée (h)", day, cells, HOURS, rows=12))
    assert (log.assets, log.questions) == (("log",), ())


def test_a_column_of_placeholders_gives_way():
    vehicles = ["#", "#", "#", "1042", "#", "#", "#", "1077"]
    text = table_text(
        "Date;Véhicule;Ligne;Durée (h)", day, vehicles, ["Verte", "Bleue"], HOURS, rows=16
    )
    assert log_of(text).assets == ("Bleue", "Verte")


def test_a_machine_is_told_from_its_model_under_like_headers():
    numbers, models = [101, 102, 103, 104], ["Harvester", "Harvester", "Truck", "Truck"]
    text = table_text("Date;Fleet description;Fleet number", day, models, numbers, rows=12)
    assert log_of(text).assets == ("101", "102", "103", "104")


def test_two_columns_can_name_one_machine():
    text = table_text("Date;Site;Tag", day, ["North", "South"], ["P1", "P1", "P2", "P2"], rows=8)
    assert log_of(text, columns={"asset": "Site+Tag"}).assets[:2] == ("North / P1", "North / P2")


@pytest.mark.parametrize(
    ("role", "header", "cells"),
    [
        ("type", "Intervention", lambda row: f"Nettoyage du vérin côté gauche repère {row}"),
        ("mode", "Modèle", ["XR-20", "Vista"]),
        ("mode", "Panne", ["2h30", "45 min", "1h"]),
        ("mode", "Description", ["Feed pump", "Kiln fan"]),
        ("action", "Quart de travail", ["Matin", "Soir"]),
        ("action", "Main work center", ["MEC", "ELE"]),
        ("cause", "Cause", lambda row: "Usure" if row == 3 else ""),
        ("order", "Work order functional location", lambda row: f"PL-{row % 9}"),
    ],
)
def test_what_is_no_label(role, header, cells):
    text = table_text(f"Date;Machine;{header};Arrêt (h)", day, ["A", "B"], cells, HOURS, rows=24)
    assert role not in log_of(text).columns


def test_a_cause_that_only_failures_fill_in_is_kept():
    kinds, causes = ["Correctif", *["Préventif"] * 9], ["Usure", *[""] * 9]
    assert log_of(table_text("Date;Type OT;Cause", day, kinds, causes, rows=30)).columns["cause"]


@pytest.mark.parametrize(
    "headers", ["Down;Up", "Entrada;Saída", "Apparition;Retour", "Dépose;Repose", "Von;Bis", "y;x"]
)
@pytest.mark.parametrize("swapped", [False, True])
def test_the_two_ends_of_a_stop_under_any_words(headers, swapped):
    names, columns = headers.split(";"), [moment, lambda row: moment(row, 8 + HOURS[row])]
    step = -1 if swapped else 1
    assert (
        log_of(table_text(";".join(names[::step]), *columns[::step], rows=6)).downtime_hours == 23
    )


def test_a_file_with_no_header_is_read_from_its_cells():
    text = table_text("", day, ["Pompe 1", "Pompe 2"], ["2h30", "45 min"], rows=6)
    log = log_of(text)
    assert (log.assets, log.downtime_hours, log.clock) == (("Pompe 1", "Pompe 2"), 9.75, "dates")


def test_a_duration_is_known_by_agreeing_with_the_dates():
    ends = lambda row: "" if row == 2 else moment(row, 8 + HOURS[row])  # noqa: E731
    log = log_of(table_text("Start;End;Xq;Wind", moment, ends, [60 * h for h in HOURS], [7, 9, 4]))
    assert (log.columns["downtime"], log.downtime_hours) == ("Xq", 23)


def test_times_in_columns_with_no_header_and_months_in_the_header():
    header = ["Machine", "Début", None, "Fin", None, 1, 2, 3]
    rows = [
        [
            "A",
            dt.date(2024, 1, 13 + row),
            dt.time(8),
            dt.date(2024, 1, 13 + row),
            dt.time(9 + row),
            1,
            0,
            0,
        ]
        for row in range(4)
    ]
    log = bathtub.read_log(workbook({"Log": [header, *rows]}))
    assert (log.rows, log.downtime_hours, log.questions) == (4, 1 + 2 + 3 + 4, ())


def test_times_past_midnight():
    log = log_of("Date;Heure début;Heure fin\n2024-03-15;23:30;24:30\n2024-03-24;24:15;01:15")
    assert (log.downtime_hours, log.last) == (2, dt.datetime(2024, 3, 25, 1, 15))


def test_an_end_time_that_the_duration_shows_to_be_mistyped_adds_no_night():
    text = "Date;Heure début;Heure fin;Durée (min)\n13/01/2024;10:30;10:20;50\n"
    log = log_of(text + "14/01/2024;08:00;09:00;60\n15/01/2024;23:00;01:00;120")
    assert log.downtime_hours == pytest.approx(230 / 60)


@pytest.mark.parametrize("closed", ["", lambda row: day(row) if row % 2 else ""])
def test_a_closing_time_with_no_date_ends_nothing(closed):
    header = "Date de l'avis;Heure de l'avis;Date de clôture;Heure de clôture"
    times = lambda row: "10:00:00" if closed and row % 2 else "00:00:00"  # noqa: E731
    log = log_of(
        table_text(header, day, ["08:00:00"], closed or [""], times, rows=30), end="2030-01-01"
    )
    assert log.downtime_hours == (15 * 2 if closed else None)


def test_a_two_digit_year_first_is_told_by_the_span_of_the_log():
    for form in ("%y-%m-%d", "%d-%m-%y"):
        log = log_of(
            table_text("Date;Downtime (h)", lambda row, f=form: day(row, 5, f), HOURS, rows=40)
        )
        assert (log.first, log.questions) == (dt.datetime(2024, 1, 13), ())


def test_dates_in_order_tell_the_month_from_the_day():
    dates = [f"{month:02}/{day:02}/2024" for month in range(1, 7) for day in (2, 5, 9, 11)]
    assert log_of(table_text("Date;Downtime (h)", dates, HOURS)).last == dt.datetime(2024, 6, 11)


@pytest.mark.parametrize(
    ("price", "value"),
    [
        ("R$ 3.997,50", 3997.5),
        ("1 200 DA", 1200),
        ("S/ 120.50", 120.5),
        ("CHF 1'200.–", 1200),
        ("12€50", 12.5),
        ("250 € HT", 250),
        ("Rs. 1,20,000", 120_000),
        ("US$ 45", 45),
        ("15 000 FCFA", 15_000),
        ("200,00-", -200),
        ("(200.00)", -200),
    ],
)
def test_prices(price, value):
    assert log_of(f"Date;Coût\n13/01/2024;{price}").stops["cost"].to_list() == [value]


@pytest.mark.parametrize(
    ("lines", "hours", "code"),
    [
        ("Total power loss;48\nBelt;1", 54, None),
        ("Moyenne tension;40", 45, None),
        ("Total;5", 5, "total-rows"),
        ("Line 1 total;5\nBelt;1\nSeal;3\nLine 2 total;4\nGrand total;9", 9, "total-rows"),
        ("Moyenne;2,5", 5, "total-rows"),
        ("Total;5,5", 5, "total-mismatch"),
        ("Total;48\nBelt;1", 54, "total-kept"),
    ],
)
def test_a_total_must_add_up(lines, hours, code):
    log = log_of(f"Cause;Durée (h)\nFuite;2\nCasse;3\n{lines}", period=1000)
    totals = [finding.code for finding in log.findings if finding.code.startswith("total")]
    assert (log.downtime_hours, totals) == (hours, [code] if code else [])


def test_rows_that_differ_in_an_unread_column_are_no_repeats():
    text = "Date;Machine;Durée (h);{}\n13/01/2024;A;2;x\n13/01/2024;A;2;y\n13/01/2024;A;2;x\n15/01/2024;A;1;z"
    assert log_of(text.format("Remarque")).downtime_hours == 5
    assert log_of(text.format("Article")).downtime_hours == 3
    (question,) = log_of(text.format("Remarque")).questions
    assert log_of(text.format("Remarque"), **question.choices[1].keywords).downtime_hours == 3


def test_paperwork_dates_unite_hours_but_never_two_orders():
    text = "Order;Reported;Closed\n1;2024-01-01 00:30;2024-01-11 00:30\n2;2024-01-06 00:30;2024-01-11 00:30"
    log = log_of(text)
    assert (log.failures, log.downtime_hours, log.stops["ttr"].to_list()) == (2, 240, [160, 80])
    assert log.stops["downtime"].to_list() == [160, 80]
    assert log_of(text, overlaps="merge").failures == 1


def test_formulas_dragged_below_the_data_are_no_stops():
    text = table_text(
        "N°;Date;Machine;Mois;Durée (h)", lambda row: row + 1, day, ["A", "B"], ["janvier"], HOURS
    )
    log = log_of(text + "".join(f"\n{row};;0;janvier;00:00" for row in range(7, 60)))
    assert (log.rows, log.assets, log.downtime_hours) == (6, ("A", "B"), 23)
    assert found(log, "idle-formulas")[0].rows == tuple(range(8, 61))


def test_suspensions_at_the_end_of_a_list_are_no_formulas():
    life = bathtub.fit_file(stream("hours,failed\n54,1\n187,1\n216,1\n500,0\n500,0\n500,0")).life
    assert (life.failures, life.suspensions) == (3, 3)


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("Preventive repair", "planned"),
        ("Réparation programmée", "planned"),
        ("Inspection - no fault", "planned"),
        ("Nettoyage panneaux", "planned"),
        ("Dépannage suite à visite préventive", "failure"),
        ("Unscheduled inspection", "failure"),
        ("Repair and test", "failure"),
        ("Panne réseau", "external"),
        ("Testeur", "failure"),
        ("Gridlock", "failure"),
    ],
)
def test_the_words_of_a_work_type(label, kind):
    assert log_of(f"Date;Work type\n13/01/2024;{label}").stops["kind"].to_list() == [kind]


def test_a_cause_is_planned_only_if_it_says_nothing_else():
    causes = ["Repair", "Maintenance", "Weekly inspection", "Inspection door jammed", "Lubrication"]
    kinds = log_of(table_text("Date;Reason", day, causes)).stops["kind"].to_list()
    assert kinds == ["failure", "planned", "planned", "failure", "failure"]
    assert log_of(table_text("Date;Reason", day, ["Maintenance", "Belt torn"])).failures == 2


def test_a_count_stands_for_that_many_failures():
    log = log_of("Machine;Nb pannes;Durée (h)\nA;3;6\nA;0;0\nB;2;1", period=100)
    assert (log.failures, log.downtime_hours, log.set_aside["no-stop"]) == (5, 7, (3,))
    assert bathtub.fleet(log).groups["mttr"].to_list() == [2, 0.5]
    timed = log_of("Start;Number of stops;Downtime (h)\n2024-01-13 08:00;3;6\n2024-01-15 08:00;2;1")
    assert (timed.failures, timed.downtime_hours) == (5, 7)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"types": {"ZM09": "planned"}}, "--type ZM09=planned"),
        ({"merge": {"Pmpe": "A"}}, "--merge Pmpe=A"),
        ({"where": ["Machine!=Z"]}, "--where Machine!=Z"),
        ({"where": ["Machine=A", "Machine=Z"]}, "--where Machine=Z"),
        ({"units": {"ttr": "min"}}, "--unit ttr=min"),
        ({"sheet": "2024"}, "--sheet 2024"),
    ],
)
def test_an_option_that_matches_nothing_is_reported(options, named):
    text = table_text("Date;Machine;Type OT;Arrêt (h)", day, ["A", "B"], ["CM", "PM"], HOURS)
    with spelled_by(as_flag):
        assert named in found(log_of(text, **options), "option-unused")[0].message()
    assert not found(log_of(text, types={"pm": "failure"}, merge={"b": "A"}), "option-unused")


def test_hash_order_changes_nothing(tmp_path):
    texts = lambda row: f"{('Nettoyage', 'Dépannage', 'Essai')[row % 3]} du repère {row % 70}"  # noqa: E731
    path = tmp_path / "log.csv"
    header = "Fecha;Sigla;Intervention;Tipo;Tempo"
    path.write_text(
        table_text(header, day, ["K1", "K2"], texts, "XYZ", [30, 45], rows=200), "utf-8"
    )
    command = [sys.executable, "-m", "bathtub", "check", path, "--json"]
    outputs = {
        subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(outputs) == 1


def test_a_misspelt_field_of_a_stage_is_an_error():
    with pytest.raises(AttributeError):
        _ = log_of("TBF\n1\n2")._workings.entries.wating


def test_a_mean_that_the_sheet_works_out_is_no_running_time():
    log = log_of(table_text("Start;MTBF;Downtime (h)", moment, [70, 68, 71], HOURS))
    assert (log.clock, "tbf" in log.columns) == ("dates", False)


def test_a_duration_that_confirms_the_dates_makes_them_no_paperwork():
    rows = "\n1;2024-01-13 08:00;2024-01-13 12:00;4\n2;2024-01-13 09:00;2024-01-13 10:00;1"
    assert log_of("Order;Created;End;Downtime (h)" + rows).failures == 1


def test_a_bare_number_among_spelled_durations_is_like_them():
    log = log_of(table_text("Date;Durée", day, ["0:30", "1:00", "45", "0:45"]))
    assert (log.downtime_hours, log.questions) == (3, ())


def test_a_delay_is_the_stop_beside_other_minutes():
    log = log_of(table_text("Date;Min Delay;Min Gap", day, [30, 60], [45, 90]))
    assert log.downtime_hours == 1.5


def test_a_later_date_that_spans_further_failures_is_only_offered():
    log = log_of(table_text("Date;Zz", day, lambda row: day(row + 9), rows=12))
    assert (log.downtime_hours, log.questions[0].choices[1].options) == (
        None,
        ("--column", "end=Zz"),
    )


def test_changeovers_show_a_column_of_reasons():
    reasons = ["Changement de série", "Bavure", "Écart", "Axe X", "Capot", "Vis"]
    assert (
        log_of(table_text("Date;Sous-famille;Durée (h)", day, reasons, HOURS, rows=18)).failures
        == 15
    )


def test_one_name_on_several_sites_is_asked_about():
    text = table_text(
        "Date;Site;Équipement", day, ["Nord", "Sud", "Est"], ["Cuve", "Pompe"], rows=12
    )
    log = log_of(text)
    assert len(log_of(text, **log.questions[0].choices[1].keywords).assets) == 6


def test_machine_number_zero_is_an_unknown_one():
    assert log_of(table_text("Date;Vehicle", day, [4403, 0, 4410])).assets == ("4403", "4410", "?")
