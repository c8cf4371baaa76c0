import datetime as dt
import json
import math

import numpy as np
import polars as pl
import pytest
from samples import COMPRESSOR, DATA, PLANT, SHOT_BLASTER, found, log_of, refused, stream
from scipy import stats

import bathtub


def random_plant(assets, failures, seed=0):
    rng = np.random.default_rng(seed)
    minutes = rng.integers(4 * 525_600, size=assets * failures)
    return pl.DataFrame(
        {
            "asset": [f"P{number}" for number in rng.integers(assets, size=len(minutes))],
            "start": pl.Series(minutes * 60_000 + 1_600_000_000_000).cast(pl.Datetime("ms")),
            "downtime (h)": rng.lognormal(0, 1, len(minutes)),
        }
    )


@pytest.mark.parametrize("by", [["asset"], ["asset", "component"], ["component"]])
def test_the_fleet_gives_the_figures_of_the_study(by):
    log = bathtub.read_log(PLANT)
    rows = bathtub.fleet(log, by).groups.iter_rows(named=True)
    for row, asset in zip(rows, bathtub.study(log, by=by, top=1).assets, strict=True):
        ram, life = asset.ram, asset.life
        assert (row["mtbf"], row["mttr"], row["availability"]) == pytest.approx(
            (ram.mtbf_observed, ram.mttr, ram.availability_observed)
        )
        assert (row["mtbf_low"], row["mtbf_high"]) == pytest.approx(ram.intervals["mtbf_observed"])
        assert (row["reason"] is None) == (life is not None)
        if life is not None:
            assert (row["beta"], row["beta_low"], row["eta_high"]) == pytest.approx(
                (life.law.beta, life.intervals["beta"][0], life.intervals["eta"][1])
            )
            assert (row["wear_out"], row["trend"]) == (asset.policy.wear_out, asset.trend.verdict)


def test_one_asset_alone_keeps_the_window_of_the_whole_log():
    whole = bathtub.fleet(bathtub.read_log(PLANT)).groups.filter(pl.col("asset") == "Convoyeur 4")
    alone = bathtub.study(bathtub.read_log(PLANT, assets=["convoyeur 4"])).assets[0]
    assert (alone.ram.mtbf_observed, alone.life.law.beta) == pytest.approx(
        whole.select("mtbf", "beta").row(0)
    )
    refused("no-such-asset", bathtub.read_log, PLANT, assets=["Convoyeur 44"])


def test_luck_is_not_confirmed():
    groups = bathtub.fleet(bathtub.read_log(random_plant(1500, 12))).groups
    assert groups["wear_out"].sum() > 10
    assert groups["wear_out_confirmed"].sum() + groups["worsening_confirmed"].sum() <= 2


def test_the_chance_of_failing_next_follows_age_only_under_wear_out():
    rows = bathtub.fleet(bathtub.read_log(PLANT), "asset,component").groups
    worn = rows.filter("wear_out_confirmed").row(0, named=True)
    law = stats.weibull_min(worn["beta"], scale=worn["eta"])
    assert worn["failure_chance_30_days"] == pytest.approx(
        1 - law.sf(worn["age_hours"] + 720) / law.sf(worn["age_hours"]), rel=0.01
    )
    ahead = bathtub.fleet(bathtub.read_log(PLANT), "asset,component", horizon=30).groups
    steady = ahead.filter(pl.col("phase") == "random")
    # With so few failures expected, the chance of any is a little under their mean.
    assert (steady["failure_chance_30_days"] / steady["expected_failures"]).is_between(0.8, 1).all()


def test_any_column_can_group(cli_json, tmp_path):
    (tmp_path / "log.csv").write_text(
        "Machine;Zone;Durée (h)\nA;Nord;1\nB;Nord;2\nC;Sud;4", "utf-8"
    )
    groups = cli_json("fleet", "log.csv", "--by", "Zone", "--period", "100")["groups"]
    assert [(g["Zone"], g["mtbf"], g["reason"]) for g in groups] == [
        ("Sud", 96, "few-failures"),
        ("Nord", 98.5, "few-failures"),
    ]


def test_a_large_plant_gets_an_overview_and_a_small_report(tmp_path):
    study = bathtub.study(bathtub.read_log(random_plant(300, 8)))
    assert (len(study.assets), study.fleet.groups.height) == (50, 300)
    assert bathtub.write_report(study, tmp_path / "report.html").stat().st_size < 1_000_000


def test_the_study_chooses_its_model():
    models = [
        bathtub.study(bathtub.read_log(path)).assets[0] for path in (COMPRESSOR, SHOT_BLASTER)
    ]
    assert [asset.model for asset in models] == ["renewal", "power_law"]
    assert models[1].calendar_trend.statistic == pytest.approx(0.01, abs=0.005)


def test_a_worsening_asset_gets_a_renewal_period():
    gaps = np.diff(100 * np.arange(31) ** (1 / 3)).round(2) * np.tile([0.7, 1.3], 15)
    text, costs = "TBF (h)\n" + "\n".join(map(str, gaps)), {"cost_planned": 10, "cost_failure": 1}
    of_unknown_age = bathtub.study(log_of(text), **costs)
    assert of_unknown_age.assets[0].policy.minimal_repair is None and found(
        of_unknown_age, "age-unknown"
    )
    asset = bathtub.study(log_of(text, new_at_start=True), **costs).assets[0]
    law, policy = asset.trend.power_law, asset.policy.minimal_repair
    assert policy.age == pytest.approx((10 / (law.lambda_ * (law.beta - 1))) ** (1 / law.beta))


ODD_LOGS = {
    "one row": "Date;Durée (h)\n13/01/2024;2",
    "no failure": "Date;Type OT;Organe;Durée (h)\n13/01/2024;Préventif;Joint;2\n13/03/2024;Préventif;Joint;2",
    "dates alone": "Date\n13/01/2024\n15/02/2024\n20/02/2024\n25/05/2024\n26/05/2024",
    "equal times": "TBF (h);TTR (h)\n5;1\n5;1\n5;1\n5;1",
    "zeros": "TBF (h);TTR (h)\n0;0\n0;0\n0;0",
    "one day": "Date;Machine;Cause;Durée (h)\n13/01/2024;A;x;1\n13/01/2024;A;y;2\n13/01/2024;B;;3",
    "no clock": "Machine;Cause;Coût\nA;x;10\nB;y;20\nB;;",
    "nothing readable": "Date;TTR (h);Cause\n13/01/2024;1;a\nx;y;b\n;;c",
    "eight decades": "TBF (h)\n0,00001\n900000\n3\n0,02\n70000",
}


@pytest.mark.parametrize("name", ODD_LOGS)
def test_thin_data_still_give_every_result(name, tmp_path):
    log = log_of(ODD_LOGS[name])
    study = bathtub.study(log, textbook=name != "equal times")
    assert json.loads(json.dumps(study.to_dict(), allow_nan=False))["log"]["rows"] == log.rows
    for result in (study, bathtub.fleet(log), study.fmeca, study.plan, log):
        assert bathtub.write_report(result, tmp_path / "report.html", lang="fr").stat().st_size
    assert bathtub.write_report(study, tmp_path / "report.xlsx").stat().st_size


def test_settings_repeat_a_study(cli, cli_json, tmp_path):
    options = [
        "--calendar",
        "mon-fri 06:00-22:00",
        "--from",
        "2024-01-15",
        "--merge",
        "A=B",
        "--dates",
        "dmy",
    ]
    for log, more in (
        (DATA / "two_shifts.csv", options),
        (COMPRESSOR, []),
        (DATA / "days_unstated.xlsx", []),
    ):
        assert cli("check", log, *more, "--out", log.stem).code == 0
        again, first = (
            cli_json("study", log, "--config", f"{log.stem}/study.toml"),
            cli_json("study", log, *more),
        )
        assert (again["log"], again["assets"]) == (first["log"], first["assets"])


def test_the_cleaned_log_reads_back(cli, tmp_path):
    for lang in ("fr", "en"):
        cli("check", DATA / "split_by_shift.xlsx", "--out", lang, "--lang", lang)
        log = bathtub.read_log(tmp_path / lang / "cleaned.csv")
        assert (log.rows, log.downtime_hours, log.assets) == (
            3,
            pytest.approx(12.584167),
            ("BR-1",),
        )


def test_format_1_stays_readable():
    settings = bathtub.read_settings(DATA / "format-1" / "study.toml")
    assert (settings.log["start"], settings.study["plan_start"], settings.report["site"]) == (
        "2024-01-15",
        dt.date(2027, 1, 1),
        "Atelier 3",
    )
    study = bathtub.study(
        bathtub.read_log(DATA / "two_shifts.csv", **settings.log), **settings.study
    )
    assert (study.assets[0].ram.mtbf_observed, study.fmeca.scale.top) == (pytest.approx(78), 5)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("unknown-key", "[log]\nperoid = 3"),
        ("bad-value", '[log]\nperiod = "x"'),
        ("not-a-share", "[study]\ntarget = 80"),
        ("bad-toml", "[log"),
    ],
)
def test_bad_settings_are_refused(code, text, tmp_path):
    (tmp_path / "study.toml").write_text(f"format = 1\n{text}\n")
    assert refused(code, bathtub.read_settings, tmp_path / "study.toml").file == "study.toml"


@pytest.mark.parametrize(
    "text",
    [
        "Durée de vie;État\n10;panne\n20;suspendu\n30;Panne",
        "time,censored\n10,0\n20,1\n30,0",
        "N°,km,failed\n1,10,TRUE\n2,20,FALSE\n3,30,TRUE",
        "t;statut\n10;\n20;S\n30;",
        "10,F\n20,S\n30,F",
        "lower,upper\n10,10\n20,\n30,30",
    ],
)
def test_statuses_as_people_write_them(text):
    life = bathtub.fit_file(stream(text), law="exponential").life
    assert (life.failures, life.law.mean) == (2, pytest.approx(30))


def test_a_bad_life_names_its_row_in_the_file():
    assert refused("bad-life", bathtub.fit_file, stream("Essai\n\nhours\n5\n-2")).rows == (5,)
    assert refused(
        "unknown-status", bathtub.fit_file, stream("hours,status\n5,F\n6,maybe\n7,S")
    ).rows == (3,)


def test_each_mode_has_the_others_as_suspensions():
    study = bathtub.fit_file(
        stream("hours,mode,status\n10,a,F\n20,b,F\n30,a,F\n40,b,F\n50,b,F\n60,,S"),
        law="exponential",
        age=5,
        at=42,
    )
    assert [(mode.mode, mode.life.law.mean) for mode in study.modes] == [
        ("b", pytest.approx(70)),
        ("a", pytest.approx(105)),
    ]
    assert study.remaining.reliability == pytest.approx(1 / math.e)
    assert found(study, "small-sample")
