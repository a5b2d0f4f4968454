from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from pvte_core import InputError, load_design, solve
from pvte_core.physics.legs import leg_flows
from tests import reference_model as melcor


def melcor_table(header="T,S,rho,k", scales=(1, 1, 1), shift=0, separator=","):
    curves = melcor.SEEBECK, melcor.RESISTIVITY, melcor.CONDUCTIVITY
    rows = [
        [t - shift, *(melcor.at(curve, t) * s for curve, s in zip(curves, scales, strict=True))]
        for t in range(250, 451, 25)
    ]
    return "\n".join([header, *(separator.join(f"{value:.9g}" for value in row) for row in rows)])


def test_a_figure_of_merit_selects_constant_z():
    legs = load_design("teg", {"te.figure_of_merit": 0.002}).te
    (seebeck,), (resistivity,), (conductivity,) = legs.properties[:3]
    assert seebeck**2 / (resistivity * conductivity) == pytest.approx(0.002)
    assert load_design("nuwayhid-teg", {"te.material": "bi2te3"}).te.figure_of_merit is None


@pytest.mark.parametrize(("hot", "percent"), [(350, 2.186), (400, 4.010)])
def test_best_efficiency_of_bismuth_telluride(hot, percent):
    legs = load_design("tec").te.leg_layer(1.0)

    def lost(current):
        flows = leg_flows(legs, float(hot), 300.0, current, False)
        return -100 * flows.power / flows.heat_in

    assert -minimize_scalar(lost, bounds=(0, 5e5)).fun == pytest.approx(percent, abs=5e-4)


@pytest.mark.parametrize(
    "content",
    [
        melcor_table().encode(),
        melcor_table(
            "Temp (°C),Seebeck (µV/K),rho (mΩ cm),k (W/m/K)", (-1e6, 1e5, 1), 273.15
        ).encode(),
        ("Lab 3\n\n" + melcor_table("T;S;rho;k", separator=";").replace(".", ",")).encode("utf-16"),
    ],
)
def test_a_material_from_a_table(content):
    Path("mine.csv").write_bytes(content)
    ours = solve(load_design("cpv-teg", {"te.material": "mine.csv"}), 900, 25, 2)
    bundled = solve(load_design("cpv-teg", {"te.leg_profile": True}), 900, 25, 2)
    assert ours["te_w_m2"][0] == pytest.approx(bundled["te_w_m2"][0], rel=1e-5)


def test_a_mistyped_value_is_refused():
    Path("mine.csv").write_text(melcor_table() + "\n310,2e-4,1e-4,1.5")
    with pytest.raises(InputError, match="mistyped value near 37 °C"):
        load_design("teg", {"te.material": "mine.csv"})


def most_power_w_cm2(material, cold, hot):
    keys = {"te.material": material, "te.leg_length": 0.001, "te.fill_factor": 1}
    legs = load_design("tec", keys).te.leg_layer(1.0)
    best = minimize_scalar(
        lambda current: -leg_flows(legs, hot, cold, current, legs.follows_profile).power,
        bounds=(0, 3e7),
    )
    return -best.fun / 1e4


def test_every_leg_is_within_four_per_cent_of_its_exact_power(reference_data):
    legs = pd.read_csv(reference_data / "reference/materials.csv").dropna()
    assert len(legs) == 9
    for leg in legs.itertuples():
        for material in (leg.name, str(reference_data / f"reference/materials/{leg.name}.csv")):
            ours = most_power_w_cm2(material, leg.t_cold_k, leg.t_hot_k)
            assert ours == pytest.approx(leg.exact_max_power_w_cm2_at_1mm, rel=0.04), material


@pytest.mark.parametrize(
    ("pair", "legs"),
    [("bi2te3-nano", ("bi2te3-p", "bi2te3-n")), ("magnesium", ("mgagsb-p", "mg3sbbi-n"))]
    + [
        (name, (f"{name}-p", f"{name}-n"))
        for name in ("pbte", "skutterudite", "half-heusler", "sige")
    ],
)
def test_a_pair_is_its_two_measured_legs_in_series(reference_data, pair, legs):
    tables = [pd.read_csv(reference_data / f"reference/materials/{leg}.csv") for leg in legs]
    seebeck, resistivity = (
        sum(np.interp(420, table.iloc[:, 0], table.iloc[:, column].abs()) for table in tables)
        for column in (1, 2)
    )
    of_couple = (seebeck * 20) ** 2 / (4 * resistivity * 0.001) / 1e4
    assert most_power_w_cm2(pair, 410.0, 430.0) == pytest.approx(of_couple / 2, rel=0.06)
