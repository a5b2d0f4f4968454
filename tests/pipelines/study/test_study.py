import os
from pathlib import Path

import pytest

import pipelines
from tests.support import greensboro_table, stored

MONTHS = {"ghi_kwh_m2_day": [4] * 12, "temp_mean_c": [25] * 12, "wind_10m_m_s": [3] * 12}


@pytest.mark.parametrize(
    ("study", "arguments", "message"),
    [
        (None, "--set te.leg_lenght=1", "Did you mean 'te.leg_length'"),
        (None, "--set te.leg_length=5", "1e-05 to 0.1 m"),
        (None, "--set te.leg_length", "KEY=VALUE"),
        (None, "--design pv --set te.leg_length=0.002", "None of the designs (pv) has"),
        (None, "--design teg --set optics.concentration=5", "mount.tracking=two_axis"),
        (None, "--design teg --sweep optics.concentration=1,5", "mount.tracking=two_axis"),
        (
            None,
            "--sweep te.leg_length=0.001:0.01:1000 --sweep te.fill_factor=0.1:1:100",
            "900009 cases",
        ),
        (None, "--sweep te.leg_length=0:0.01:5:log", "zero"),
        (None, "--site medina", "Did you mean 'madinah'"),
        (None, "--design tge", "Unknown design"),
        (None, "--weather nowhere.epw", "Cannot read"),
        (None, "--weather .", "Cannot read"),
        (None, "--weather pvgis --latitude 100 --longitude 0", "-90 to 90"),
        (None, "missing.toml", "Cannot read"),
        (None, "--direct --dask local", "not both"),
        ("[site.beirut]", "", "Did you mean 'sites'"),
        ("[sites.beirut]\nshedule = 'x'", "", "Did you mean 'schedule'"),
        ("[sites.roof]", "", "has no weather"),
        ("[sites.roof]\nweather = 'study.toml'", "", "no known weather format"),
        ("[sites.roof]\nweather = 'pvgis'", "", "latitude and longitude"),
        (
            "[sites.a]\nlatitude = 1\nlongitude = 1\nclimate.ghi_kwh_m2_day = [1]",
            "",
            "Give climate.temp",
        ),
        ("[designs.thin]\nte.leg_length = 0.001", "", 'base = "teg"'),
        ("[designs.a]\nbase = 'b'\n[designs.b]\nbase = 'a'", "", "lead in a circle"),
        ("[designs.a]\nbase = 'teg'\nte.leg_length = 0,001", "", "line 3"),
        ("[economics]\ndiscount_rate = 5", "", "0 to 1 per year"),
        ("hourly = false", "--out study.toml", "not a folder"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(pvte, study, arguments, message):
    if study is not None:
        Path("study.toml").write_text(study)
    refused = pvte("run", *["study.toml"] * (study is not None), *arguments.split(), expect=2)
    assert message in refused.err
    assert (refused.out, refused.err.count("\n")) == ("", 1)
    assert set(os.listdir()) <= {"study.toml"}  # noqa: PTH208


def test_a_study_with_its_own_sites_and_designs(pvte):
    Path("study/data").mkdir(parents=True)
    greensboro_table().tz_localize(None).to_csv("study/data/roof.csv")
    Path("study/data/sites.csv").write_text(
        "Name;Latitude;Longitude;Weather;Timezone\nroof;36,1;-79,95;roof.csv;-5\nbeirut;;;;\n"
    )
    Path("study/flat.csv").write_text("T,S,rho,k\n250,2e-4,1e-5,1.5\n500,2e-4,1e-5,1.5\n")
    climate = "\n".join(f"climate.{key} = {values}" for key, values in MONTHS.items())
    Path("study/study.toml").write_text(
        f'sites_csv = "data/sites.csv"\n[sites.isle]\nlatitude = 10\nlongitude = 0\n{climate}\n'
        '[designs.flat]\nbase = "teg"\nte.material = "flat.csv"\n[designs.thin]\nbase = "flat"\n'
        "te.leg_length = 0.001\n",
        encoding="utf-8-sig",
    )
    pvte("run", "study/study.toml", "--direct", "--set", "mount.tilt=20")
    cases = stored("cases").set_index(["site", "design"])
    assert cases.loc[
        ("roof", "thin"), ["latitude", "te.material", "te.leg_length", "mount.tilt"]
    ].tolist() == [36.1, "flat.csv", 0.001, 20]
    isle = stored("annual").query("site == 'isle'").iloc[0]
    assert (isle["weather_source"], isle["ghi_kwh_m2"]) == (
        "synthetic",
        pytest.approx(1460, rel=1e-4),
    )
    assert len(cases) == 6


def test_a_key_that_a_stated_control_does_not_use_is_noted():
    keys = {"te.setpoint": 30, "te.control": "matched_load"}
    [doubt] = pipelines.evaluate(["beirut"], ["teg"], overrides=keys).doubts
    assert "no effect unless te.control = setpoint" in doubt.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("te.max_power = 50", "te.control = current or setpoint or best_power"),
        ("sink.fan_efficiency = 0.5", "sink.air_speed is set"),
    ],
)
def test_a_key_that_does_nothing_in_a_studys_design_is_refused(pvte, keys, message):
    Path("s.toml").write_text(f'[sites.beirut]\n[designs.mine]\nbase = "teg-fins"\n{keys}')
    weather = "--irradiance", 800, "--temp-air", 25, "--wind-speed", 2
    for command in (
        ("run", "s.toml", "--direct"),
        ("point", "mine", "--study", "s.toml", *weather),
    ):
        assert f"has no effect unless {message}" in pvte(*command, expect=2).err
