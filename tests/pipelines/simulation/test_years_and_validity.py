"""The small rules of a simulation, each on values worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pvlib.clearsky import haurwitz

import pvte as api
from pipelines.analyses.sampling import possible_years
from pipelines.simulation.batch_solver import Solver
from pipelines.simulation.cases import Case
from pipelines.simulation.plane import cloud_cover
from pipelines.simulation.ratings import rated_w_m2
from pipelines.simulation.result_tables import loss_steps
from pipelines.simulation.site_doubts import time_step_doubts
from pipelines.simulation.sums import year_weights
from pipelines.simulation.validity import Evidence, Overheating, judge
from pipelines.study.site import Site
from tests.support import PLACE, greensboro_table


@pytest.fixture(scope="module")
def two_years_and_a_part():
    warm = greensboro_table(1991)
    warm["temp_air"] += 3
    table = pd.concat([greensboro_table(), warm, greensboro_table(1992)[:500]])
    return api.read_weather(table, **PLACE)


def test_whole_years_share_the_weight_and_parts_count_only_alone():
    partial, case = [False, False, True, True, True, False], [0, 0, 0, 1, 1, 2]
    assert list(year_weights(partial, case)) == [0.5, 0.5, 0, 1, 1, 1]
    assert list(year_weights([False, True])) == [1, 0]


def test_a_tenth_out_of_range_is_recommendable_and_a_slight_excess_valid():
    def judged(outside=0, is_whole=True, **too_hot):
        found = {part: Overheating(*excess) for part, excess in too_hot.items()}
        return judge(api.load_design("teg"), Evidence(is_whole, outside, 4000, 40, **found))

    def flags(**evidence):
        return judged(**evidence).valid, judged(**evidence).recommendable

    assert judged(outside=400).recommendable
    assert flags(outside=401) == (True, False)
    assert judged(outside=401).exclusion_reason.startswith("Over 10 % of the sunlit hours")
    assert not judged(is_whole=False).valid
    assert flags(cell=(175, 95)) == flags(cell=(0.5, 85.1)) == (True, False)
    for beyond in ({"cell": (176, 86)}, {"cell": (1, 95.1)}, {"te_layer": (0.5, 177)}):
        assert not judged(**beyond).valid


def test_the_steps_of_a_two_sun_loss_diagram():
    sums = {
        "poa": 1000,
        "after_shading": 980,
        "effective": 950,
        "receiver": 1700,
        "pv_at_25_c": 330,
        "pv": 300,
    }
    sums |= {"te": -20, "net": 270, "te_generated": 0}
    sums = {f"{name}_kwh_m2": kwh for name, kwh in sums.items()} | {"ac_kwh_m2_aperture": 115}
    design = {"optics.concentration": 2, "suns": 2, "pv.efficiency": 0.2, "system.losses": 0.1}
    expected = [1000, -20, -30, -100, -680, -5, -15, -10, -5, -15, -5]
    assert list(loss_steps(sums, design).values()) == pytest.approx(expected)


@pytest.mark.parametrize("hours_east", [0, 15])
def test_cloud_is_what_a_days_ghi_lacks_of_a_clear_sky(hours_east):
    """In the far east a day's sunshine falls on two dates of UTC."""
    moved = greensboro_table()[:240].shift(-hours_east, "h")
    weather = api.read_weather(moved, **PLACE | {"longitude": -79.95 + 15 * hours_east})
    table = weather.table
    days = table.index.shift(hours_east, "h").tz_convert("Etc/GMT+5").date
    clear = haurwitz(table["apparent_zenith"])["ghi"].groupby(days).transform("sum")
    expected = (1 - table["ghi"].groupby(days).transform("sum") / clear).clip(0, 1)
    by_day = (table["ghi"] > 0).to_numpy()
    np.testing.assert_allclose(cloud_cover(weather)[by_day], expected[by_day])


def test_cloud_is_not_guessed_in_the_polar_night():
    months = {"ghi_kwh_m2_day": [0.02, 0.3, 1.2, 2.8, 4, 4.5, 4, 2.8, 1.5, 0.5, 0.05, 0]}
    months |= {"temp_mean_c": [0] * 12, "wind_10m_m_s": [3] * 12}
    weather = api.synthetic_year(api.Climate(**months), 69, 170)
    table, cloud = weather.table, cloud_cover(weather)
    clear = haurwitz(table["apparent_zenith"])["ghi"].groupby(table.index.date).transform("sum")
    at_noon = table.index.hour == 12
    assert list(np.isnan(cloud[at_noon])) == list(clear[at_noon] < 300)
    assert 0 <= np.nanmin(cloud) < np.nanmax(cloud) <= 1


def test_a_te_layer_that_consumes_power_has_no_rating():
    driven = api.load_design("solar-teg", {"te.control": "current", "te.current_density": 5e6})
    assert api.solve(driven, 1000, 25, 1)["te_w_m2"][0] < 0
    assert rated_w_m2(driven) == 0


def test_a_weak_solar_teg_is_rated_at_its_own_output():
    weak = api.load_design("solar-teg", {"te.zt_factor": 0.01})
    assert 0 < rated_w_m2(weak) == pytest.approx(api.solve(weak, 1000, 25, 1)["te_w_m2"][0])
    assert rated_w_m2(weak) < 1


def test_the_years_that_a_site_could_have(two_years_and_a_part):
    real = possible_years(Site(), two_years_and_a_part)
    assert [len(year.table) for year in real] == [8760, 8760]
    seeds = possible_years(Site(), api.bundled_year("beirut"))
    assert len({year.digest for year in seeds}) == len(seeds) == 8


def test_a_steady_state_is_noted_in_steps_of_under_three_time_constants(greensboro):
    design = api.load_design("pv", {"thermal.transient": False})
    minutes = api.time_constant(design, greensboro.table["wind_speed"].mean()) / 60
    short, long = (replace(greensboro, step_minutes=times * minutes) for times in (2.9, 3.1))
    [doubt] = time_step_doubts(design, short)
    assert f"time constant is {minutes:.1f} minutes" in doubt.text
    assert not list(time_step_doubts(design, long))


def test_a_trials_figures_are_the_mean_year_of_its_stored_rows(two_years_and_a_part):
    weather, design = two_years_and_a_part, api.load_design("split-cpv-teg")
    annual = api.simulate(weather, design, hourly=False)["annual"]
    assert list(annual["year"]) == [1990, 1991, 1992]
    figures = Solver(weather).solve(Case("a", "a", "", design), False).annual_figures(weather)
    assert figures["net_kwh_m2"] == pytest.approx(annual["net_kwh_m2"][:2].mean())
    for name in ("temp_cell_max_c", "temp_absorber_max_c"):
        assert figures[name] == annual[name].max() > annual[name].min()


def test_a_concentrator_needs_the_beam():
    table = (
        greensboro_table()[:48].rename(columns={"ghi": "poa_global"}).drop(columns=["dni", "dhi"])
    )
    weather = api.read_weather(table, **PLACE, plane_tracking="two_axis")
    tracked = api.load_design("pv", {"mount.tracking": "two_axis", "pv.cell": "a-Si"})
    assert api.simulate(weather, tracked)["annual"]["flat_silicon_kwh_m2_aperture"][0] > 0
    with pytest.raises(api.InputError, match="needs the direct irradiance"):
        api.simulate(weather, api.load_design(tracked, {"optics.concentration": 1.5}))


def test_ratios_of_a_low_concentration_and_of_nothing(greensboro):
    keys = {"optics.concentration": 1.5, "te.control": "open_circuit"}
    tables = api.simulate(greensboro, api.load_design("cpv-teg", keys), hourly=False)
    year, beam = (
        tables["annual"].iloc[0],
        api.light_on_module(greensboro, tracking="two_axis")["beam"],
    )
    assert year["performance_ratio"] == pytest.approx(
        1000 * year["specific_yield_kwh_kwp"] / beam.sum()
    )
    assert (year["te_share"], year["te_generated_kwh_m2"]) == (0, 0)
    assert year["sunlight_kwh_m2"] == pytest.approx(1.5 * year["poa_kwh_m2"])
    exergy = tables["exergy"].iloc[0]
    of_input = exergy["exergy_output_kwh_m2"] / exergy["exergy_input_kwh_m2"]
    assert exergy["exergy_efficiency"] == pytest.approx(of_input)


@pytest.mark.parametrize(("colder", "is_recommendable"), [(6, True), (17, False)])
def test_hours_out_of_range_are_counted_at_the_weathers_step(colder, is_recommendable):
    table = greensboro_table().resample("2h", closed="right", label="right").mean()
    weather = api.read_weather(table.assign(temp_air=table["temp_air"] - colder), **PLACE)
    water = {"sink.model": "water"}
    tables = api.simulate(weather, api.load_design("pv", water))
    frozen = tables["hourly"].query("poa_w_m2 > 0")["out_of_range"].mean()
    assert 0.03 < frozen < 0.25
    assert tables["annual"]["recommendable"][0] == (frozen <= 0.1) == is_recommendable


def test_the_regimes_have_the_documented_edges_and_dim_hours_are_sunlit():
    table = greensboro_table()[2400:2880].assign(wind_speed=np.linspace(0, 14, 480))
    table[["ghi", "dni", "dhi"]] *= np.resize(np.repeat([1, 1, 0.002], 24), 480)[:, None]
    tables = api.simulate(api.read_weather(table, **PLACE), "teg")
    edges = tables["loss_regimes"].filter(like="wind_speed").to_numpy()
    assert list(np.unique(edges)) == [0, 1, 2, 3, 4, 6, 8, 12, 100]
    sunlit = tables["hourly"].query("poa_w_m2 > 0")
    assert (sunlit["poa_w_m2"] < 1).any()
    assert tables["annual"]["te_delta_t_mean_k"][0] == pytest.approx(sunlit["te_delta_t_k"].mean())
