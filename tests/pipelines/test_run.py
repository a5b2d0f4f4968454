import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipelines
from pvte_core import load_design, preset_names, solve
from tests.support import CASE_TABLES, GREENSBORO, PLACE, PLACE_KEYS, greensboro_table, stored
from weather import light_on_module

LOSSES = [f"loss_{f}_{m}" for f in ("front", "rear") for m in ("radiation", "forced", "natural")]
MONTHS = {"ghi_kwh_m2_day": [4] * 12, "temp_mean_c": [25] * 12, "wind_10m_m_s": [3] * 12}


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    pipelines.run(weather=GREENSBORO, out=out, direct=True)
    return {table: stored(table, out) for table in (*CASE_TABLES, "runs")}


def test_the_default_study(pvte):
    printed = pvte("run", "--direct")
    assert max(map(len, printed.out.splitlines())) <= 100
    for words in (
        "is synthetic",
        "khouribga is an estimate",
        "costs more than it makes",
        "pvte report",
    ):
        assert words in printed.said
    assert "12/12 cases" in printed.err
    annual = stored("annual")
    assert annual.groupby("site")["design"].agg(set).to_dict() == {
        site: {"pv", "teg", "tec", "cpv-teg"} for site in ("beirut", "khouribga", "madinah")
    }
    for table in (*CASE_TABLES, "runs"):
        sources = stored(table).groupby("site")["weather_source"].unique().map(list).to_dict()
        assert sources["madinah"] == ["synthetic"]
        assert sources["khouribga"] == ["synthetic (irradiation estimated)"]


def test_every_table_adds_up_the_hours(real):
    for annual in real["annual"].to_dict("records"):
        rows = {name: table[table["case_id"] == annual["case_id"]] for name, table in real.items()}
        hourly = rows["hourly"]
        sunlit, te = hourly[hourly["poa_w_m2"] > 0], hourly["te_w_m2"] / 1000
        expected = {
            "hours": 8760,
            "ghi_kwh_m2": 1566.203,
            "poa_kwh_m2": hourly["poa_w_m2"].sum() / 1000,
            "pv_kwh_m2": hourly["pv_w_m2"].sum() / 1000,
            "net_kwh_m2": hourly["net_w_m2"].sum() / 1000,
            "net_kwh_m2_aperture": annual["net_kwh_m2"]
            / rows["cases"]["optics.concentration"].item(),
            "te_generated_kwh_m2": te[te > 0].sum(),
            "te_consumed_kwh_m2": -te[te < 0].sum(),
            "te_share": te[te > 0].sum() / (annual["pv_kwh_m2"] + te[te > 0].sum()),
            "te_gain_kwh_m2": annual["net_kwh_m2"] - annual["sink_only_kwh_m2"],
            "absorbed_kwh_m2": annual["net_kwh_m2"]
            - annual["te_night_kwh_m2"]
            + annual["loss_kwh_m2"],
            "temp_cell_max_c": hourly["temp_cell_c"].max(),
            "hours_over_limit": (hourly["temp_cell_c"] > 85).sum(),
        }
        assert {name: annual[name] for name in expected} == pytest.approx(expected, abs=1e-5)
        for loss in LOSSES:
            for table in ("annual", "monthly", "loss_calendar", "loss_regimes"):
                total = rows[table][f"{loss}_kwh_m2"].sum()
                assert total == pytest.approx(sunlit[f"{loss}_w_m2"].sum() / 1000)
        by_mechanism = {
            name: sunlit.filter(like=name.removesuffix("_convection")).sum().sum()
            for name in ("radiation", "forced_convection", "natural_convection")
        }
        assert annual["dominant_loss"] == max(by_mechanism, key=by_mechanism.get)

        clock = sunlit.groupby([sunlit["local_time"].dt.month, sunlit["local_time"].dt.hour])
        np.testing.assert_allclose(
            rows["loss_calendar"]["loss_kwh_m2"], clock["loss_w_m2"].sum() / 1000
        )
        calm = rows["loss_regimes"].query("wind_speed_max_m_s <= 2 and irradiance_min_w_m2 >= 600")
        assert calm["hours"].sum() == len(sunlit.query("wind_speed_m_s < 2 and poa_w_m2 >= 600"))
        terms = rows["exergy"].filter(regex="exergy_.*_kwh").iloc[0]
        assert terms.iloc[1:].sum() == pytest.approx(terms["exergy_input_kwh_m2"])


def test_the_baselines_are_the_plain_module_and_the_sink_alone(real, greensboro):
    annual, light, table = (
        real["annual"].set_index("design"),
        light_on_module(greensboro),
        greensboro.table,
    )
    on_sink = load_design("pv", {"sink.effectiveness": 5, "mount.tilt": 36.1})
    steps = solve(on_sink, light["beam"] + light["diffuse"], table["temp_air"], table["wind_speed"])
    for design in ("teg", "tec"):
        assert annual.loc[design, "plain_pv_kwh_m2"] == pytest.approx(
            annual.loc["pv", "net_kwh_m2"]
        )
        assert annual.loc[design, "sink_only_kwh_m2"] == pytest.approx(
            steps["net_w_m2"].sum() / 1000
        )
    assert annual.loc["pv", "te_gain_kwh_m2"] == 0


def test_the_weathers_record_is_stored(real, pvte):
    shown = json.loads(pvte("weather", GREENSBORO, "--json").out)
    assert json.loads(real["cases"]["weather_record"][0]) == shown
    assert (shown["format"], shown["rows"], shown["step_minutes"]) == ("tmy3", 8760, 60)


def test_every_preset_runs_a_year_at_every_site():
    annual = pipelines.run(designs=preset_names(), direct=True).annual.set_index(["design", "site"])
    assert len(annual) == 3 * len(preset_names())
    assert annual["net_kwh_m2"].notna().all()
    flagged = stored("hourly").eval("cell_over_limit or te_over_limit")
    assert annual["hours_over_limit"].sum() == pytest.approx(flagged.sum())
    assert (annual.loc["hounkpatin-teg", "hours_over_limit"] > 4000).all()
    assert (
        annual.loc["nuwayhid-teg", ["dominant_loss", "loss_rear_forced_kwh_m2"]]
        .isna()
        .all(axis=None)
    )
    assert (annual.loc["nuwayhid-teg", "loss_kwh_m2"] > 1000).all()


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
            "900003 cases",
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
        ("[designs.a]\nbase = 'b'\n[designs.b]\nbase = 'a'", "", "Unknown design"),
        ("[designs.a]\nbase = 'teg'\nte.leg_length = 0,001", "", "line 3"),
        ("[economics]\ndiscount_rate = 5", "", "0 to 1 per year"),
        ("", "--out study.toml", "not a folder"),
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


def test_a_failing_site_or_case_leaves_the_others_stored(pvte):
    Path("broken.csv").write_text("time,ghi\n2020-01-01 00:00Z,0\n2020-01-01 01:00Z,0\n")
    Path("study.toml").write_text(
        f'[sites.broken]\nweather = "broken.csv"\n{PLACE_KEYS}[sites.beirut]\n[designs.pv]\n'
        '[designs.runaway]\nbase = "mejdal-teg"\n'
        'te = {control = "current", current_density = 1e7, leg_length = 0.1}\n'
    )
    failed = pvte("run", "study.toml", "--direct", expect=1)
    assert stored("annual")[["site", "design"]].to_numpy().tolist() == [["beirut", "pv"]]
    reasons = stored("runs").query("status == 'failed'").set_index(["site", "design"])["reason"]
    assert "no air temperature" in reasons["broken", "pv"]
    assert "No steady state was found at step 1990-" in reasons["beirut", "runaway"]
    assert failed.err.count("Failed:") == 2


def test_short_steps_are_warned_of_and_a_part_is_not_ranked(pvte):
    greensboro_table()["1990-06-01":"1990-06-20"].resample("5min").interpolate().to_csv("fast.csv")
    place = [f"--{key}={value}" for key, value in PLACE.items()]
    printed = pvte("run", "--weather", "fast.csv", *place, "--direct")
    assert "too short for pv" in printed.err
    assert "fast (partial)" in printed.out
    assert "yields most" not in printed.out
    assert stored("annual")["partial"].all()


def test_point_designs_wave_and_init(pvte):
    weather = "--irradiance", 700, "--temp-air", 20, "--wind-speed", 2
    point = json.loads(
        pvte("point", "monedero-tec", *weather, "--set", "te.setpoint=30", "--json").out
    )
    assert (point["te_w_m2"], point["temp_hot_c"]) == (pytest.approx(-121.114, abs=1e-3), None)
    assert point["sink_only_w_m2"] == pytest.approx(82.9703, abs=1e-3)
    assert point["cooling_pays"] is False
    assert "upper bound" in pvte("point", "hounkpatin-teg", *weather).said

    assert all(name in pvte("designs").out for name in preset_names())
    assert "te.leg_length 0.003 m" in pvte("designs", "teg").said
    wave = json.loads(pvte("wave", "--period", 10, "--wavenumber", 50, "--format", "json").out)
    assert wave[0]["lag_deg"] == pytest.approx(44.15, abs=0.005)
    assert "radiation" in pvte("dominance", "mejdal-teg", "--concentration", "1,150").out

    pvte("init")
    assert "exists" in pvte("init", expect=2).err
    pvte("run", "study.toml", "--direct")
    assert len(stored("annual")) == 3


def test_the_packages_keep_apart_and_help_loads_nothing_heavy():
    def loaded(code):
        script = f"import sys\n{code}\nprint(*sys.modules)"
        return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())

    assert not loaded("from pvte_core import *") & {"weather", "pipelines", "prefect"}
    assert not loaded("from weather import *") & {"pvte_core", "pipelines", "prefect"}
    assert not loaded("import pipelines._cli") & {"numpy", "pandas", "pydantic", "prefect"}


def test_simulate_gives_the_stored_tables(real, greensboro):
    ours = pipelines.simulate(greensboro, load_design("tec"))["annual"]
    theirs = real["annual"].query("design == 'tec'").reset_index(drop=True)
    pd.testing.assert_frame_equal(
        *(rows.drop(columns=["site", "design"]) for rows in (ours, theirs))
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_key_without_effect_is_pointed_out():
    with pytest.warns(UserWarning, match="no effect unless te.control = setpoint"):
        pipelines.run(sites=["beirut"], designs=["teg"], overrides={"te.setpoint": 30}, direct=True)
