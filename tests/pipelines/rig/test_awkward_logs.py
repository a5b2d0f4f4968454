"""Logs as real loggers write them. Those made here come from the independent solution."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pvte as api
from pvte_common.errors import RefusalError
from tests.pipelines.rig.reference_rig import STUDY, solve_rig
from tests.support import MIAMI, PVLIB_DATA, ROOT, pvlib_year

SAMPLES = ROOT / "tests/weather/sample_logs"
SINK = {"sink.thermal_resistance": (0.1, 2)}
MATCHED = {"te.control": "matched_load"}
ALASKA = {"latitude": 55.317, "longitude": -160.517, "timezone": "-9"}


def check_sample(name, overrides=MATCHED, **options):
    return api.check(
        SAMPLES / name, SAMPLES / "rig.toml", overrides=overrides, weather_options=options
    )


def fit_sample(name, overrides=None):
    return api.fit(SAMPLES / name, SAMPLES / "rig.toml", bounds=SINK, overrides=overrides)


def warnings_of(result):
    """Without that of the sample rig's datasheet."""
    return [text for text in result.warnings if "conductance" not in text]


def refusal_of(function, *arguments, **options):
    with pytest.raises(RefusalError) as raised:
        function(*arguments, **options)
    return raised.value.doubt


def outcomes(result):
    return [(doubt.kind, doubt.outcome) for doubt in result.doubts]


def rmse(result):
    return {name: score["rmse"] for name, score in result.scores.items()}


@pytest.mark.parametrize(
    ("name", "overrides", "options"),
    [
        ("clean.csv", MATCHED, {}),
        ("created-at.csv", MATCHED, {}),
        ("millis.csv", MATCHED, {"start": "2023-06-04 23:30"}),
        ("open-circuit.csv", {}, {}),
    ],
)
def test_samples_with_a_temperature_and_a_voltage(name, overrides, options):
    result = check_sample(name, overrides, **options)
    assert rmse(result) == pytest.approx({"temp_module": 0.29, "te_voltage": 0.00047}, rel=0.02)
    assert warnings_of(result) == []


@pytest.mark.parametrize(
    "name", ["logger-panel-temp.csv", "two-temperatures.csv", "fahrenheit-sign.csv"]
)
def test_samples_with_a_temperature(name):
    result = check_sample(name)
    assert (rmse(result), warnings_of(result)) == (
        {"temp_module": pytest.approx(0.29, abs=0.005)},
        [],
    )
    assert ("'Panel_Temp'" in " ".join(result.assumed)) == ("logger" in name)


def test_the_sample_in_microwatts():
    series = check_sample("microwatts.csv").series.dropna()
    np.testing.assert_allclose(series["te_power"], series["te_power_model"], atol=1e-6)


def test_the_samples_error_codes_are_left_out_and_counted():
    result = check_sample("sensor-codes.csv")
    assert rmse(result)["temp_cold"] == pytest.approx(0.3, abs=0.03)
    assert result.left_out["error_code"] == 5


def test_the_sample_with_a_loop_of_68_s():
    result = check_sample("uneven-step.csv")
    assert rmse(result)["temp_module"] < 0.3
    assert "68 s apart are averaged to regular steps of 2 minutes" in " ".join(result.assumed)


@pytest.mark.parametrize(
    ("name", "start"), [("no-date.csv", "2023-06-06"), ("millis.csv", "2023-06-04T23:30")]
)
def test_samples_without_dates_need_a_start(pvte, name, start):
    command = "check", SAMPLES / name, SAMPLES / "rig.toml", "--json"
    command += ("--set", "te.control=matched_load")
    assert "--start" in pvte(*command, expect=2).err
    assert json.loads(pvte(*command, "--start", start).out)["scores"]["temp_module"]["rmse"] < 0.3


def test_an_unlabelled_open_circuit_is_refused_until_it_is_stated():
    assert refusal_of(fit_sample, "open-circuit-unlabelled.csv").setting == "te.control"
    assert "fits an open circuit" in refusal_of(check_sample, "open-circuit-unlabelled.csv").text
    result = fit_sample("open-circuit-unlabelled.csv", {"te.control": "open_circuit"})
    assert result.fitted["sink.thermal_resistance"]["value"] == pytest.approx(0.8, abs=0.01)
    assert warnings_of(result) == []


def test_a_labelled_open_circuit_is_fitted_so_but_the_design_keeps_its_load():
    result = fit_sample("open-circuit.csv")
    assert result.fitted["sink.thermal_resistance"]["value"] == pytest.approx(0.8, abs=0.01)
    assert result.design.te.control == "matched_load"


def test_a_strings_voltage():
    for result in (check_sample("string-voltage.csv"), fit_sample("string-voltage.csv", MATCHED)):
        [warning] = warnings_of(result)
        assert "--set te.in_series=36" in warning
        assert ("off_scale", "refused") in outcomes(result)
        assert list(result.scores) == ["temp_module"]
    result = check_sample("string-voltage.csv", MATCHED | {"te.in_series": 36})
    # The noise of 36 modules, and the file's rounding to 0.01 V.
    assert rmse(result)["te_voltage"] == pytest.approx(36 * 0.00047, rel=0.1)
    assert warnings_of(result) == []


@cache
def solved(place="miami", load=None):
    """Eight days of a rig under a level sensor, at the middles of their hours."""
    if place == "miami":
        year = pvlib_year(MIAMI)
        year = pd.DataFrame(
            {"sun": year["GHI"], "air": year["DryBulb"] / 10, "wind": year["Wspd"] / 10}
        )
    else:
        year = pvlib_year(PVLIB_DATA / "703165TY.csv")
        year = year[["ghi", "temp_air", "wind_speed"]].set_axis(["sun", "air", "wind"], axis=1)
    year.index = pd.date_range("2022-01-01 00:30", periods=8760, freq="h", name="time")
    log = year.loc["2022-07-13":"2022-07-20"].astype(float)
    rig = solve_rig(log, load=load)
    return log.assign(
        back=rig["temp_back_c"],
        cold=rig["temp_cold_c"],
        volts=rig["te_voltage_v"],
        amps=rig["te_voltage_v"] / (load or 3),
        watts=rig["te_w_m2"] * 0.65,
    )


def check(table, overrides=None, measured=None, **options):
    Path("rig.toml").write_text(STUDY)
    if isinstance(table, pd.DataFrame):
        table = table.to_csv()
    Path("log.csv").write_text(table, encoding="utf-8")
    return api.check(
        "log.csv", "rig.toml", measured=measured, overrides=overrides, weather_options=options
    )


def log_of(rig, **measured):
    weather = {"poa": rig["sun"], "T_amb": rig["air"], "wind": rig["wind"]}
    return pd.DataFrame(weather | measured)


def assert_exact(result, *names):
    assert set(result.scores) == set(names)
    for name in names:
        assert result.scores[name]["rmse"] < 1e-3 * result.series[name].abs().mean()
        assert result.scores[name]["rows"] > 70


@pytest.mark.parametrize(
    ("name", "header", "column", "scale", "offset"),
    [
        ("temp_module", "module_temperature", "back", 1, 0),
        ("temp_module", "TempBackOfModule_degF_Avg", "back", 1.8, 32),
        ("temp_module", "module_temp_1__429", "back", 1, 0),
        ("temp_module", "Tmod/°C", "back", 1, 0),
        ("temp_module", "PV rear (Kelvin)", "back", 1, 273.15),
        ("temp_cold", "DS18B20 cold side ºC", "cold", 1, 0),
        ("te_voltage", "TEG_uV", "volts", 1e6, 0),
        ("te_voltage", "Peltier output voltage [millivolts]", "volts", 1e3, 0),
        ("te_voltage", "VTEG_MV", "volts", 1e3, 0),
        ("te_current", "I_teg (\u03bcA)", "amps", 1e6, 0),
        ("te_power", "TEG power (nW)", "watts", 1e9, 0),
        ("te_power", "P_TEG (mW/cm²)", "watts", 1e3 / 6500, 0),
    ],
)
def test_a_measurement_is_found_by_its_words(name, header, column, scale, offset):
    rig = solved()
    result = check(log_of(rig, **{header: rig[column] * scale + offset}), MATCHED)
    assert_exact(result, name)
    assert result.warnings == []


def test_other_devices_are_not_taken_for_the_rig():
    rig = solved()
    others = [
        "PTemp_C",
        "BattV",
        "PV Voc (V)",
        "Inverter temp",
        "Module irradiance 2",
        "V_PV",
        "RECORD",
    ]
    result = check(log_of(rig, T_cold=rig["cold"], **dict.fromkeys(others, rig["sun"])))
    assert_exact(result, "temp_cold")
    assert result.warnings == []
    assert "not used: 'PTemp_C', 'BattV'" in " ".join(result.assumed)


@pytest.mark.parametrize(
    "header", ["Voc", "V_oc (V)", "TEG OCV", "Open-circuit voltage", "U_TEG no load"]
)
def test_an_open_circuit_by_any_name(header):
    rig = solved(load=1e9)
    result = check(log_of(rig, **{header: rig["volts"]}))
    assert_exact(result, "te_voltage")
    assert result.warnings == []


def test_a_load_in_the_header():
    rig = solved(load=10)
    result = check(log_of(rig, **{"TEG voltage across 10 Ω (mV)": 1000 * rig["volts"]}))
    assert_exact(result, "te_voltage")
    assert result.warnings == []


@pytest.mark.parametrize(("header", "column"), [("I_TEG", "amps"), ("P_TEG", "watts")])
def test_a_current_or_a_power_bears_out_a_matched_load(header, column):
    rig = solved()
    assert check(log_of(rig, V_TEG=rig["volts"], **{header: rig[column]})).doubts == []


def test_the_load_that_a_voltage_and_a_current_show_is_used():
    rig = solved(load=5)
    result = check(log_of(rig, V_TEG=rig["volts"], I_TEG=rig["amps"]))
    assert_exact(result, "te_voltage", "te_current")
    assert outcomes(result) == [("measured_load", "corrected")]
    assert result.doubts[0].numbers == pytest.approx({"ohms": 5, "matched_ohms": 3})


def test_a_load_that_the_log_does_not_show_is_asked_for():
    rig = solved(load=5)
    for second in ({}, {"P_TEG": rig["watts"]}, {"I_TEG": 0 * rig["amps"]}):
        assert refusal_of(check, log_of(rig, V_TEG=rig["volts"], **second)).setting == "te.control"


def test_a_column_far_off_the_model_is_scored_only_once_it_is_confirmed():
    rig = solved()
    log = log_of(rig, **{"TEG power": 1000 * rig["watts"]})
    assert "--measured 'te_power=TEG power'" in refusal_of(check, log).text
    assert outcomes(check(log, measured={"te_power": "TEG power"})) == [("off_scale", "noted")]


def test_an_open_circuit_sample_beside_a_load_is_not_scored():
    rig = solved()
    both = log_of(rig, Voc=2 * rig["volts"], V_TEG=rig["volts"], I_TEG=rig["amps"])
    assert_exact(check(both), "te_voltage", "te_current")
    result = check(both.drop(columns="V_TEG"), MATCHED)
    assert_exact(result, "te_current")
    assert "'Voc' is not scored" in result.warnings[0]


def test_strings_of_six_on_a_stated_load():
    rig = solved(load=10)
    log = log_of(rig, V_TEG=6 * rig["volts"], I_TEG=rig["amps"])
    circuit = {"te.control": "load", "te.load_resistance": 60, "te.in_series": 6}
    assert_exact(check(log, circuit), "te_voltage", "te_current")


def test_a_hobo_logger_without_labels():
    rig = solved("alaska")
    log = pd.DataFrame(
        {
            "Date Time, GMT-09:00": rig.index.strftime("%m/%d/%y %I:%M:%S %p"),
            "Temp, °F (LGR S/N: 20751, SEN S/N: 20752)": rig["back"] * 1.8 + 32,
            "Temp, °F (LGR S/N: 20751, SEN S/N: 20753)": rig["air"] * 1.8 + 32,
            "Solar Radiation, W/m² (LGR S/N: 20751, SEN S/N: 1, LBL: tilted)": rig["sun"],
            "Wind Speed, mph (LGR S/N: 20751, SEN S/N: 2)": rig["wind"] / 0.44704,
        }
    )
    text = '"Plot Title: shed"\n' + log.reset_index(drop=True).to_csv(index_label="#")
    assert "20752)' rises with the irradiance" in refusal_of(check, text).text
    result = check(text, measured={"temp_module": log.columns[1]})
    assert_exact(result, "temp_module")
    assert result.doubts == []
    plain = api.check("log.csv", overrides={"mount.tilt": 30})
    assert outcomes(plain) == [("unlabelled_temperature", "corrected")]


def test_a_campbell_logger_with_only_its_own_panel_temperature():
    rig = solved()
    log = log_of(rig, Panel_Temp=rig["air"] + 4, T_cold=rig["cold"])
    assert "may be the logger's own" in refusal_of(check, log).text
    assert_exact(check(log, measured={"temp_module": ""}), "temp_cold")
    assert check(log, measured={"temp_module": "Panel_Temp"}).doubts == []


def test_a_row_of_units_serves_the_measurements_too():
    rig = solved()
    log = log_of(rig, **{"T_BACK": rig["back"] + 273.15, "V_TEG (load)": 1000 * rig["volts"]})
    result = check(log.to_csv().replace("\n", "\nTS,W/m2,Deg C,m/s,K,mV\n", 1), MATCHED)
    assert_exact(result, "temp_module", "te_voltage")


def test_two_module_sensors_that_disagree():
    rig = solved()
    log = log_of(rig, T_mod_1=rig["back"], T_mod_2=rig["back"] + rig["sun"] / 200)
    assert "could as well be in 'T_mod_2'" in refusal_of(check, log).text
    assert_exact(check(log, measured={"temp_module": "T_mod_1"}), "temp_module")
    [doubt] = check(log.assign(T_mod_2=rig["back"] + 1)).doubts
    assert (doubt.outcome, doubt.numbers) == ("noted", {"difference_k": pytest.approx(1)})


def test_a_german_spreadsheet_with_dots_in_its_times():
    rig = solved("alaska")
    log = pd.DataFrame(
        {
            "Datum": rig.index.strftime("%d.%m.%Y"),
            "Uhrzeit": rig.index.strftime("%H.%M"),
            "G_tilted [kW/m²]": rig["sun"] / 1000,
            "T aussen [Grad C]": rig["air"],
            "Wind [km/h]": rig["wind"] * 3.6,
            "T Modul [Grad C]": rig["back"],
        }
    )
    result = check(log.to_csv(sep=";", decimal=",", index=False))
    assert_exact(result, "temp_module")
    assert result.series.index[0].minute == 30


def test_an_arduino_whose_codes_must_not_be_averaged_in():
    fast = solved().loc["2022-07-14"].resample("20s").interpolate()
    cold = (
        fast["cold"]
        .mask(np.arange(len(fast)) % 50 == 0, -127)
        .mask(np.arange(len(fast)) % 70 == 1, 85)
    )
    log = log_of(fast, tCold=cold).assign(ms=np.arange(len(fast)) * 20_000 + 1300)
    result = check(log.to_csv(index=False), start="2022-07-14 00:30")
    assert rmse(result)["temp_cold"] < 0.3
    assert "error code (-127 or 85)" in " ".join(result.assumed)


def test_a_true_85_degrees_is_kept():
    rig = solved()
    fahrenheit = (rig["cold"] * 1.8 + 32).round()
    warm = (rig["cold"] + 50).round()
    for header, values in (("T_cold (°F)", fahrenheit), ("T_cold", warm)):
        assert (values[rig["sun"] > 50] == 85).any()
        result = check(log_of(rig, **{header: values}))
        assert result.scores["temp_cold"]["rows"] == (rig["sun"] > 50).sum()


def test_a_vague_irradiance_in_a_log_needs_the_site_or_the_flag():
    rig = solved("alaska")
    log = log_of(rig, T_back=rig["back"]).rename(columns={"poa": "Irradiance"})
    with pytest.raises(api.InputError, match="--column poa_global='Irradiance'"):
        check(log)
    assert_exact(check(log, columns={"poa_global": "Irradiance"}), "temp_module")
    level = check(log, {"mount.tilt": 0}, **ALASKA)
    assert (rmse(level)["temp_module"] < 1, level.warnings) == (True, [])
    assert refusal_of(api.check, "log.csv", weather_options=ALASKA).setting == "mount.tilt"
