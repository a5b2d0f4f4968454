import json

import numpy as np
import pandas as pd
import pytest

import pipelines
from pvte_core import load_design, preset_names, solve
from tests.support import CASE_TABLES, GREENSBORO, stored
from weather import light_on_module

LOSSES = [f"loss_{f}_{m}" for f in ("front", "rear") for m in ("radiation", "forced", "natural")]


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    out = tmp_path_factory.mktemp("real")
    designs = ["pv", "teg", "tec", "cpv-teg", "teg-fins", "tec-fins"]
    pipelines.run(weather=GREENSBORO, designs=designs, out=out, direct=True)
    return {table: stored(table, out) for table in (*CASE_TABLES, "runs")}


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
        mild = rows["loss_regimes"].query("temp_air_min_c >= 10 and temp_air_max_c <= 20")
        assert mild["hours"].sum() == len(sunlit.query("10 <= temp_air_c < 20"))
        terms = rows["exergy"].filter(regex="exergy_.*_kwh").iloc[0]
        assert terms.iloc[1:].sum() == pytest.approx(terms["exergy_input_kwh_m2"])


def test_a_years_efficiency_and_cop_count_only_the_heat_of_their_own_hours(real):
    annual = real["annual"].set_index("design")
    for design in ("teg", "tec"):
        hourly = real["hourly"][real["hourly"]["case_id"] == annual.loc[design, "case_id"]]
        te, heat = hourly["te_w_m2"], hourly["te_heat_w_m2"].clip(lower=0)
        efficiency = te[te > 0].sum() / heat[te > 0].sum()
        assert annual.loc[design, "te_efficiency"] == pytest.approx(efficiency, rel=1e-5)
    is_cooling = te < -1e-6
    cop = heat[is_cooling].sum() / -te[is_cooling].sum()
    assert annual.loc["tec", "cop"] == pytest.approx(cop, rel=1e-5)


def test_the_baselines_are_the_reference_module_and_the_sink_only(real, greensboro):
    annual, irradiance, table = (
        real["annual"].set_index("design"),
        light_on_module(greensboro),
        greensboro.table,
    )
    on_sink = load_design("pv", {"sink.effectiveness": 5, "mount.tilt": 36.1})
    weather = irradiance["beam"] + irradiance["diffuse"], table["temp_air"], table["wind_speed"]
    sky = {"temp_dew": table["temp_dew"], "cloud_cover": table["cloud_cover"]}
    steps = solve(on_sink, *weather, altitude=greensboro.altitude, **sky)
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


def test_simulate_gives_the_stored_tables(real, greensboro):
    ours = pipelines.simulate(greensboro, load_design("tec"))["annual"]
    theirs = real["annual"].query("design == 'tec'").reset_index(drop=True)
    pd.testing.assert_frame_equal(
        *(rows.drop(columns=["site", "design"]) for rows in (ours, theirs))
    )
