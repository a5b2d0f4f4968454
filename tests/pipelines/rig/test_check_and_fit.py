"""The logs here are made by the independent solution, with noise."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import pvte as api
from pvte_common.doubts import doubt_from_dict
from pvte_common.errors import RefusalError
from tests.pipelines.rig import reference_rig
from tests.support import PLACE, ROOT, greensboro_table

TRUTH = {"sink.thermal_resistance": 0.3, "te.thermal_contact_resistance": 4e-4}
BOUNDS = {"sink.thermal_resistance": (0.05, 2), "te.thermal_contact_resistance": (0, 2e-3)}
VARY = [f"--vary={key}={low}:{high}" for key, (low, high) in BOUNDS.items()]
STUDY = reference_rig.STUDY + 'te.thermal_contact_resistance = 4e-4\nte.control = "matched_load"\n'
NOISE = {"temp_module": 0.5, "temp_cold": 0.3, "te_voltage": 0.002}


@pytest.fixture(scope="module")
def exact():
    """Nine days in June, every half hour."""
    weather = greensboro_table()["1990-06-01":"1990-06-09"].resample("30min").interpolate()
    log = weather[["ghi", "temp_air", "wind_speed"]].rename(columns={"ghi": "poa_global"})
    solved = reference_rig.solve_rig(log, contact=4e-4)
    return log.assign(
        temp_module=solved["temp_back_c"],
        temp_cold=solved["temp_cold_c"],
        te_voltage=solved["te_voltage_v"],
        te_power=solved["te_w_m2"] * 0.65,
        p_dc=solved["pv_w_m2"] * 0.65,
    )


@pytest.fixture(autouse=True)
def _study(_empty_folder):
    Path("rig.toml").write_text(STUDY)


def noisy(log, seed):
    """Errors that persist for hours, and a few wild ones."""
    random, log = np.random.default_rng(seed), log.drop(columns=["te_power", "p_dc"])
    for name, size in NOISE.items():
        drift = lfilter([np.sqrt(1 - 0.85**2)], [1, -0.85], random.standard_normal(len(log)))
        log[name] += size * (drift + 10 * (random.random(len(log)) < 0.01))
    return log


def test_check_finds_the_columns_and_their_units(exact, pvte):
    log = exact.assign(
        temp_module=exact["temp_module"] + 274.15, te_voltage=-1000 * exact["te_voltage"]
    )
    headers = {"temp_module": "Module Temp (K)", "te_voltage": "V_TEG_mV", "temp_cold": "T3"}
    log.rename(columns=headers).to_csv("log.csv", sep=";", decimal=",")
    found = json.loads(
        pvte("check", "log.csv", "rig.toml", "--measured", "temp_cold=T3", "--json").out
    )
    lit = (exact["poa_global"] > 50).sum()
    assert found["scores"].pop("temp_module") == pytest.approx(
        {"rmse": 1, "bias": -1, "rows": lit}, abs=1e-4
    )
    assert set(found["scores"]) == {"temp_cold", "te_voltage", "te_power", "p_dc"}
    assert max(score["rmse"] for score in found["scores"].values()) < 1e-4
    bright = found["by_light"]["p_dc"]["over 800 W/m²"]["rows"]
    calm = found["by_wind"]["p_dc"]["0 to 1 m/s"]["rows"]
    assert (bright, calm) == (
        len(exact.query("poa_global >= 800")),
        len(exact.query("poa_global > 50 and wind_speed < 1")),
    )
    assert found["warnings"] == []
    assumed = " ".join(found["assumed"])
    assert ("temp_cold = 'T3'" in assumed, "--wind-height" in assumed) == (True, True)
    assert "--wind-height" not in pvte("check", "log.csv", "rig.toml", "--wind-height", 2).said


def test_check_says_when_a_measured_cell_is_no_number(exact):
    log = exact.astype({"te_voltage": object})
    log.loc[log.index[exact["poa_global"] > 600][:4], "te_voltage"] = "(0.1)"
    log.to_csv("log.csv")
    [warning] = api.check("log.csv", "rig.toml").warnings
    assert "'te_voltage' has no valid reading in 4 of the" in warning


def test_check_says_what_it_left_out_and_draws_its_page(exact, pvte):
    log, noon = exact.copy(), exact.index[exact["poa_global"] > 600]
    log.loc[noon[:2], "temp_module"], log.loc[noon[2:5], "temp_module"] = -20, 150
    log.loc[noon[10], "temp_air"] = np.nan
    log.assign(p_dc=20 * log["p_dc"]).to_csv("log.csv")
    command = "check", "log.csv", "--set", "mount.tilt=30"
    assert "Choose the rig's design with --design" in pvte(*command, expect=2).err
    command += ("--design", "pv")
    printed = pvte(*command)
    for words in (
        "2 rows where the module is over 10 K below",
        "3 rows where the module is hotter",
        "1 row where the weather was missing",
    ):
        assert words in printed.said
    assert "'temp_cold' is not used: this design has no" in printed.err
    assert "for pv.area = 1 m²" in printed.err
    assert Path("log-check.html").read_text().count("<figure") == 2

    chosen = {"design": "pv", "overrides": {"mount.tilt": 30}}
    doubts = api.check("log.csv", **chosen).doubts
    as_json = json.loads(pvte(*command, "--json").out)
    on_page = re.findall(r'class="warning">(.*?)</p>', Path("log-check.html").read_text("utf-8"))
    assert list(map(doubt_from_dict, as_json["doubts"])) == doubts
    assert as_json["warnings"] == list(map(html.unescape, on_page)) == list(map(str, doubts))
    assert printed.err.splitlines() == [f"Warning: {doubt}" for doubt in doubts]


def test_the_reasons_for_leaving_rows_out_keep_their_released_keys(exact):
    log, noon = exact.copy(), exact.index[exact["poa_global"] > 600]
    log.loc[noon[:2], "temp_module"], log.loc[noon[2:5], "temp_module"] = -20, 150
    log.loc[noon[10], "temp_air"], log.loc[noon[20], "temp_module"] = np.nan, 0
    log.loc[noon[20], "temp_air"] = 0
    assert api.check(log, "rig.toml").left_out == {
        "filled": 1,
        "dim": (exact["poa_global"] <= 50).sum(),
        "too_cold": 2,
        "too_hot": 3,
        "snow": 1,
    }


def test_a_clock_that_is_off_is_corrected(exact):
    late = exact.assign(temp_module=exact["temp_module"].shift(2))
    found = api.check(late, "rig.toml")
    [doubt] = found.doubts
    assert (doubt.outcome, doubt.numbers) == ("corrected", {"shift_minutes": -60})
    assert found.scores["temp_module"]["rmse"] < 1e-4
    as_it_is = api.check(late, "rig.toml", measured_shift={"temp_module": 0})
    assert (as_it_is.scores["temp_module"]["rmse"] > 3, as_it_is.doubts) == (True, [])
    place = {"weather_options": PLACE | {"stamp": "end"}}
    assert "timing is off" in " ".join(
        api.check(exact.shift(freq="3h"), "rig.toml", **place).warnings
    )


def test_an_offset_that_stored_heat_could_cause_is_asked_about(exact, pvte):
    exact.assign(temp_module=exact["temp_module"].shift(1)).to_csv("log.csv")
    command = "check", "log.csv", "rig.toml", "--json"
    assert "give --measured-shift temp_module=-30," in pvte(*command, expect=2).err
    found = json.loads(pvte(*command, "--measured-shift", "temp_module=-30").out)
    assert (found["scores"]["temp_module"]["rmse"] < 1e-4, found["doubts"]) == (True, [])


@pytest.mark.parametrize("name", ["albuquerque-2020", "berlin-roof-2023", "bolzano-2015-2016"])
def test_an_array_of_unstated_size_is_scored_on_its_temperature(reference_data, name):
    found = api.check(reference_data / f"field/{name}.csv")
    withheld = [doubt.setting for doubt in found.doubts if doubt.outcome == "refused"]
    assert (list(found.scores), withheld) == (["temp_module"], ["measured.p_dc"])


def test_short_steps_name_the_key(reference_data):
    log = reference_data / "field/sandia-1min.csv"
    steady, with_mass = (
        api.check(
            log,
            overrides={"mount.tilt": 35, "thermal.transient": on},
            weather_options={"altitude": 1640},
        )
        for on in (False, True)
    )
    assert ([doubt.setting for doubt in steady.doubts], with_mass.doubts) == (
        ["thermal.transient"],
        [],
    )
    assert (
        with_mass.scores["temp_module"]["rmse"] < 2.3 < 3.5 < steady.scores["temp_module"]["rmse"]
    )


def test_fit_recovers_the_truth_and_its_intervals_hold_it(exact):
    fits = [api.fit(noisy(exact, seed), "rig.toml", bounds=BOUNDS) for seed in range(20)]
    for key, truth in TRUTH.items():
        found = pd.DataFrame([fit.fitted[key] for fit in fits])
        assert ((found["low"] <= truth) & (truth <= found["high"])).sum() >= 17
        assert found["value"].mean() == pytest.approx(truth, rel=0.05)
        assert (found["high"] - found["low"]).median() < 10 * found["value"].std()
    assert (fits[0].days_fitted, fits[0].days_scored) == (6, 3)


def test_the_scored_days_are_not_fitted(exact):
    spoilt = exact.assign(temp_cold=exact["temp_cold"] + 3 * exact.index.day.isin([2, 5, 8]))
    found = api.fit(spoilt, "rig.toml", bounds=BOUNDS)
    assert {key: each["value"] for key, each in found.fitted.items()} == pytest.approx(
        TRUTH, rel=1e-3
    )
    assert found.scores["temp_cold"]["bias"] == pytest.approx(-3, abs=0.01)


def test_fit_says_what_the_log_cannot_settle(exact):
    def warnings(bounds, columns):
        log = noisy(exact, 0)[["poa_global", "temp_air", "wind_speed", *columns]]
        return " ".join(api.fit(log, "rig.toml", bounds=bounds).warnings)

    assert "cannot tell sink.thermal_resistance from te.thermal_contact" in warnings(
        BOUNDS, ["temp_module"]
    )
    assert "sits on its lower bound" in warnings({"sink.thermal_resistance": (0.5, 2)}, NOISE)
    assert "hardly constrains te.setpoint" in warnings({"te.setpoint": (20, 60)}, NOISE)
    assert warnings(BOUNDS, NOISE) == ""


def test_a_value_that_the_log_does_not_settle_is_not_written(exact):
    with pytest.raises(RefusalError, match=r"lower bound of 0\.5.* mine\.toml is not written"):
        api.fit(exact, "rig.toml", bounds={"sink.thermal_resistance": (0.5, 2)}, write="mine.toml")
    assert not Path("mine.toml").exists()
    weather = exact.iloc[:, :3]
    perfect = reference_rig.solve_rig(weather, contact=0)
    better = weather.assign(te_voltage=1.005 * perfect["te_voltage_v"])
    bounds = {"te.thermal_contact_resistance": (0, 2e-3)}
    found = api.fit(better, "rig.toml", bounds=bounds, write="mine.toml")
    assert [doubt.kind for doubt in found.doubts] == ["at_its_limit"]
    assert Path("mine.toml").exists()


@pytest.mark.slow
def test_a_fitted_rig_runs_a_year_at_any_site(exact, pvte):
    noisy(exact, 1).to_csv("log.csv")
    command = "fit", "log.csv", "rig.toml", *VARY, "--write"
    found = json.loads(pvte(*command, "mine.toml", "--json").out)["fitted"]
    run = api.run("mine.toml", sites=["beirut"], direct=True)
    case = api.query("FROM cases").iloc[0]
    assert {key: case[key] for key in found} == {key: each["value"] for key, each in found.items()}
    assert (case["design"], case["te.modules"], run.annual["hours"][0]) == ("rig", 36, 8760)
    assert "log.csv" in api.report().read_text()
    assert "Fitted on 6 days" in pvte(*command, "mine.toml").out
    assert "is an input of this command" in pvte(*command, "rig.toml", expect=2).err
    assert Path("rig.toml").read_text() == STUDY


@pytest.mark.parametrize(
    "overrides",
    [
        {"pv.cell": "HJT", "te.material": "pbte", "sink.model": "water"},
        {
            "te.module": "TEC1-12706",
            "te.modules": 20,
            "te.control": "matched_load",
            "sink.model": "factor",
            "sink.effectiveness": 3,
            "surfaces.height": "auto",
        },
        {"te.material": "mine.csv"},
    ],
)
def test_the_written_study_is_the_fitted_design(exact, overrides):
    Path("mine.csv").write_text("T,S,rho,k\n250,2e-4,1e-5,1.5\n500,2e-4,1e-5,1.5\n")
    Path("away").mkdir()
    log = exact[["poa_global", "temp_air", "wind_speed", "p_dc"]][:144]
    chosen = {"design": "teg-fins", "overrides": overrides, "write": "away/mine.toml"}
    found = api.fit(log, bounds={"pv.area": (0.1, 1)}, **chosen)
    api.run("away/mine.toml", sites=["beirut"], direct=True, hourly=False)
    stored = api.Design.model_validate_json(api.query("FROM cases")["design_json"][0])
    assert stored.parameters() == found.design.parameters() | {"thermal.transient": False}


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (lambda log: log.iloc[:, :3], "check", "no measured column"),
        (lambda log: log.rename(columns={"poa_global": "CH7"}), "check", "plane is poa_global"),
        (lambda log: log, "check --measured temp_modul=x", "Did you mean 'temp_module'"),
        (lambda log: log, "check --measured temp_hot=x", "no column 'x'"),
        (
            lambda log: log.iloc[:, :3].join(log.query("poa_global == 0").iloc[:, 3:]),
            "check",
            "do not overlap",
        ),
        (lambda log: log, "check --measured-shift p_dc=soon", "Give a number of minutes"),
        (lambda log: log[:48], f"fit {VARY[0]}", "Too few rows"),
        (lambda log: log[20:68:4], f"fit {' '.join(VARY)}", "10 fitted rows for each parameter"),
        (lambda log: log, "fit", "--vary KEY=LOW:HIGH"),
        (lambda log: log, "fit --vary sink.thermal_resistance=2:1", "lower first"),
        (lambda log: log, "fit --vary te.modules=1:50", "is a count"),
        (lambda log: log, "fit --vary te.thermal_contact_resistance=0:0.015", "out of range"),
    ],
)
def test_refusals(exact, pvte, change, arguments, message):
    change(exact).to_csv("log.csv")
    command, *flags = arguments.split()
    assert message in pvte(command, "log.csv", "rig.toml", *flags, expect=2).err


def test_the_example_rig(pvte):
    pvte("init", "bench.toml", "--rig")
    assert Path("bench.toml").read_bytes() == (ROOT / "data/rig.toml").read_bytes()
    assert (
        "rig: The generator's conductance is not known" in pvte("run", "bench.toml", "--direct").err
    )
    weather = "--irradiance", 1000, "--temp-air", 30, "--wind-speed", 1
    point = json.loads(pvte("point", "rig", "--study", "bench.toml", *weather, "--json").out)
    assert point["module_seebeck_v_k"] == pytest.approx(0.97 / 20)
    at_terminals = 36 * point["te_voltage_v"] * point["te_current_a"] / 0.65
    assert point["te_w_m2"] == pytest.approx(0.8 * at_terminals)
    assert "ZT at 25 °C 0.447" in pvte("designs", "rig", "--study", "bench.toml").said
