import numpy as np
import pandas as pd
import pytest

from pvte_core import InputError, baselines, load_design, solve


def test_exergy_terms_by_monederos_equations():
    step = solve(load_design("monedero-tec"), 700, 20, 2, exergy=True).iloc[0]
    carnot, removed = 1 - 293.15 / 298.15, step["cooler_modules_per_m2"] * (67.004 - 1.4557 * 5)
    assert step["exergy_optical_w_m2"] == pytest.approx(0.12 * step["exergy_input_w_m2"])
    assert step["exergy_surfaces_w_m2"] == pytest.approx((616 - 86.8 - removed) * carnot)
    assert step["exergy_te_w_m2"] == pytest.approx(removed * carnot + 195.931, abs=1e-3)


def test_baselines():
    reference, sink_only = baselines(load_design("teg"))
    assert reference == load_design("pv")
    assert sink_only == load_design("pv", {"sink.effectiveness": 5})
    # Hounkpatin compares with the same cell at 25 °C.
    for baseline in baselines(load_design("hounkpatin-teg")):
        assert solve(baseline, 1000, 40, 0)["net_w_m2"][0] == pytest.approx(50)


def test_the_index_comes_back_and_nan_gives_a_nan_row():
    irradiance = pd.Series(
        [800, np.nan, 0], pd.date_range("2024-06-01", periods=3, freq="h", tz="UTC")
    )
    steps = solve(load_design("tec"), irradiance, [20, 20, 20], 1)
    assert steps.index.equals(irradiance.index)
    assert steps.iloc[1].isna().all()
    assert steps["pv_w_m2"].iloc[0] == pytest.approx(
        solve(load_design("tec"), 800, 20, 1)["pv_w_m2"][0]
    )
    assert solve(load_design("pv"), np.nan, 20, 1).iloc[0].isna().all()


def test_the_result_is_an_ordinary_frame():
    steps = solve(load_design("nuwayhid-lone"), [100, 200], 20, 1)
    steps.loc[0, "temp_hot_c"], steps.loc[0, "te_over_limit"] = 1.0, True
    steps.columns.name = "mine"
    assert steps["temp_cold_c"].isna().all()
    assert not steps["setpoint_missed"].any()
    assert solve(load_design("nuwayhid-lone"), 100, 20, 1).columns.name is None


def test_only_the_beam_is_concentrated():
    step = solve(load_design("cpv-teg"), 800, 20, 1, diffuse=100).iloc[0]
    assert step["absorbed_w_m2"] == pytest.approx(0.875 * 0.85 * (5 * 800 + 100))


def test_measured_infrared_replaces_swinbank():
    design, air_like_sky = load_design("pv"), 5.670374419e-8 * 293.15**4
    steps = solve(design, 0, 20, 1, sky_infrared=[air_like_sky, np.nan])
    assert steps["temp_cell_c"][0] == pytest.approx(20)
    assert steps["temp_cell_c"][1] == pytest.approx(solve(design, 0, 20, 1)["temp_cell_c"][0])


def test_no_loss_dominates_where_no_heat_flows():
    air = np.linspace(-10, 35, 200)
    overcast = solve(load_design("teg", {"surfaces.sky": "weather"}), 0, air, 2, cloud_cover=1)
    np.testing.assert_allclose(overcast["temp_cell_c"], air, atol=1e-7)
    assert overcast["dominant_loss"].isna().all()
    assert solve("teg", 0.01, air, 2, cloud_cover=1)["dominant_loss"].notna().all()


def test_steps_beyond_a_limit_are_flagged():
    steps = solve(load_design("nuwayhid-teg"), [1000, 8000, 18000], 20, 0)  # 31, 111 and 235 °C
    assert list(steps["cell_over_limit"]) == [False, True, True]
    assert list(steps["te_over_limit"]) == [False, False, True]


@pytest.mark.parametrize(
    ("weather", "message"),
    [
        ((800, 293, 1), "temp_air = 293 is out of range: give -100 to 100 °C"),
        ((800, 20, -1), "wind_speed"),
        ((np.inf, 20, 1), "irradiance"),
        (([1, 2], [1, 2, 3], 1), "same number"),
        ((pd.Series([1], [0]), pd.Series([1], [5]), 1), "different indexes"),
        (("sunny", 20, 1), "must be numbers"),
    ],
)
def test_bad_weather_is_refused(weather, message):
    with pytest.raises(InputError, match=message):
        solve(load_design("pv"), *weather)
