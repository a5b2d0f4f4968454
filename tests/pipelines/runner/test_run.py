import json
import shlex
from pathlib import Path

import pytest

import pipelines
from tests.support import CASE_TABLES, PLACE, PLACE_KEYS, greensboro_table, stored


def test_the_default_study(pvte):
    printed = pvte("run", "--direct")
    lines = printed.out.splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[0] == "No add-on is worth buying at beirut, khouribga or madinah."
    title = next(n for n, line in enumerate(lines) if line.startswith("Per m² of aperture"))
    prose = [*lines[: title + 1], *lines[lines.index("", title) :]]
    assert len(" ".join(prose).split()) <= 150
    for words in (
        "is synthetic",
        "Adding a thermoelectric (TE) layer gives no net gain.",
        "Perfect cooling, to the air's temperature, would gain",
        "pvte report",
    ):
        assert words in printed.said
    assert all(line.endswith("cases") for line in printed.err.splitlines())
    assert "18/18 cases" in printed.err
    annual = stored("annual")
    assert annual.groupby("site")["design"].agg(set).to_dict() == {
        site: {"pv", "pv-fins", "pv-wet", "teg-fins", "tec-fins", "cpv-teg-water"}
        for site in ("beirut", "khouribga", "madinah")
    }
    at_madinah = annual.query("site == 'madinah'").set_index("design")
    assert (
        at_madinah["sink_only_kwh_m2"].drop("cpv-teg-water").max()
        >= annual["net_kwh_m2_aperture"].max()
    )
    assert annual.query("design == 'pv'").set_index("site")[
        "net_kwh_m2"
    ].to_dict() == pytest.approx({"beirut": 394, "khouribga": 414, "madinah": 447}, abs=0.6)
    cooler = at_madinah.loc["tec-fins"]
    best = cooler["best_current_kwh_m2"] / cooler["sink_only_kwh_m2"]
    assert 0.99 < best < 1
    for table in (*CASE_TABLES, "runs"):
        sources = stored(table).groupby("site")["weather_source"].unique().map(list).to_dict()
        assert list(sources.values()) == [["synthetic"]] * 3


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


def test_short_steps_get_thermal_mass_and_a_part_is_not_ranked(pvte):
    greensboro_table()["1990-06-01":"1990-06-20"].resample("5min").interpolate().to_csv("fast.csv")
    place = [f"--{key}={value}" for key, value in PLACE.items()]
    printed = pvte("run", "--weather", "fast.csv", *place, "--direct")
    assert "so thermal mass is counted" in printed.err
    assert "The weather covers only part of a year." in printed.said
    assert "most DC energy" not in printed.out
    assert stored("annual")["partial"].all()


def test_a_range_is_warned_of_once_for_each_design(pvte):
    flat = "--design", "teg-fins", "--set", "mount.tilt=5", "--site", "beirut", "--site", "madinah"
    printed = pvte("run", *flat, "--direct")
    sunlit = stored("hourly").query("poa_w_m2 > 0").groupby("site").size()
    assert printed.err.count("outside the range of the fin model") == 1
    assert f"Up to {sunlit.max()} sunlit hours" in printed.err


def test_a_range_is_noted_only_for_the_variant_that_is_shown(pvte):
    fan = "--design", "teg-fins", "--site", "madinah", "--direct"
    fan += "--set", "surfaces.fin_convection=channel"
    wide = pvte("run", *fan, "--set", "sink.air_speed=2", "--set", "sink.fin_gap=0.03").err
    assert wide.count("lie outside") == 1
    assert f"up to {1.575e-5 * 100 * 0.3 / 0.03**2:.2g} m/s" in wide  # a channel Reynolds of 100
    searched = pvte(
        "optimize", *fan, "--set", "sink.fin_gap=0.006", "--vary", "sink.air_speed=0.2:9"
    )
    assert pipelines.query("FROM latest.annual")["hours_out_of_range"].any()
    assert "lie outside" not in searched.err


def test_a_coolers_best_current_is_given_as_a_gain_over_its_sink(pvte):
    moment = "point", "tec", "--irradiance", 1000, "--temp-air", 35, "--wind-speed", 1
    found = json.loads(pvte(*moment, "--json").out)
    gain = found["best_current_w_m2"] - found["sink_only_w_m2"]
    assert f"the net TE gain would be {gain:+.2f} W/m²" in found["verdict"]


def test_a_factor_replaces_a_sink_only_if_the_model_is_set(pvte):
    chosen = "--design", "teg-fins", "--site", "madinah", "--set", "sink.effectiveness=5"
    assert "set sink.model = factor" in pvte("run", *chosen, "--direct", expect=2).err
    pvte("run", *chosen, "--set", "sink.model=factor", "--direct")
    assert list(stored("cases")["sink.model"]) == ["factor"]


def test_many_failures_say_where_their_reasons_are(pvte):
    cooler = "--design", "tec", "--site", "madinah", "--set", "te.control=current", "--direct"
    printed = pvte("run", *cooler, "--sweep", "te.current_density=1e4,7e6,1e7", expect=1)
    count, command = printed.err.splitlines()[-1].split(": pvte ")
    assert "2 cases failed" in count
    assert pvte(*shlex.split(command), "--format", "csv").out.count("No steady state") == 2


def test_a_place_without_weather_lists_the_ways_to_give_it(pvte):
    for arguments in (("--latitude", 48.8, "--longitude", 2.3), ("--site", "paris")):
        message = pvte("run", *arguments, "--direct", expect=2).err
        assert all(way in message for way in ("--weather", "pvgis", "nasa-power")), message
