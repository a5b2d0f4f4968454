from pathlib import Path

import numpy as np
import pydantic
import pytest
from scipy.optimize import minimize_scalar

from pvte_core import InputError, Layer, dominance_map, effective_conductivity, load_design, solve
from pvte_core._physics.legs import leg_flows
from pvte_core._solver.problem import leg_layer, legs_of
from tests import reference_model as melcor

MODULE = {
    "te.model": "module",
    "te.max_current": 6.4,
    "te.max_voltage": 14.4,
    "te.max_temperature_difference": 66,
    "te.hot_side_temperature": 25,
    "te.size": 0.04,
    "te.modules_per_m2": 100,
}


def melcor_table(header="T,S,rho,k", scales=(1, 1, 1), shift=0, separator=","):
    curves = melcor.SEEBECK, melcor.RESISTIVITY, melcor.CONDUCTIVITY
    rows = [
        [t - shift, *(melcor.at(curve, t) * s for curve, s in zip(curves, scales, strict=True))]
        for t in range(250, 451, 25)
    ]
    return "\n".join([header, *(separator.join(f"{value:.9g}" for value in row) for row in rows)])


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("tag", {}, "Did you mean 'teg'"),
        ("teg", {"te.leg_lenght": 1}, "Did you mean 'te.leg_length'"),
        ("teg", {"leg_length": 1}, "Did you mean 'te.leg_length'"),
        ("teg", {"te.leg_length": 3}, r"te.leg_length = 3 .* 1e-05 to 0.1 m"),
        ("teg", {"te.leg_length": "nan"}, r"1e-05 to 0.1 m"),
        ("teg", {"layers.glass.thickness": -1}, r"layers.glass.thickness = -1 .* 0 to 0.02 m"),
        ("pv", {"pv.temperature_coefficient": 0.004}, "-0.02 to 0 1/K"),
        ("teg", {"te.control": "cool"}, "matched_load"),
        ("teg", {"te.material": "bi2te"}, "Did you mean 'bi2te3'"),
        ("teg", {"te.conductivity": 2}, "constant_z"),
        ("teg", {"te.model": "modul"}, "Did you mean 'module'"),
        ("teg", {"te.model": "module"}, "Give te.max_current"),
        ("teg", MODULE | {"te.modules_per_m2": 700}, "625 fit"),
        ("teg", {"te.model": "carnot"}, "no layers"),
        ("pv", {"te.leg_length": 0.002}, "has no te.leg_length"),
        ("pv", {"optics.cell_absorptance": 1}, "more than 1"),
        ("pv", {"pv.cell": "Canadian Solar Inc CS5P 220X"}, "Did you mean 'Canadian_Solar"),
    ],
)
def test_bad_designs_name_the_cause(name, changes, message):
    with pytest.raises(InputError, match=message):
        load_design(name, changes)


def test_designs_are_frozen():
    with pytest.raises(pydantic.ValidationError):
        load_design("teg").te.leg_length = 1


def test_cells_by_name():
    cell = load_design("teg", {"pv.cell": "cigs"}).pv
    assert (cell.cell, cell.efficiency, cell.temperature_coefficient) == ("CIGS", 0.133, -0.00353)
    assert load_design("monedero-tec", {"pv.efficiency": 0.2}).pv.cell is None
    listed = load_design("pv", {"pv.cell": "Canadian Solar Inc. CS5P-220M"}).pv
    assert listed.efficiency == pytest.approx(219.961 / 1700, rel=1e-4)
    assert listed.temperature_coefficient == pytest.approx(-0.00476)


def test_a_figure_of_merit_selects_constant_z():
    legs = load_design("teg", {"te.figure_of_merit": 0.002}).te
    (seebeck,), (resistivity,), (conductivity,) = legs.properties[:3]
    assert seebeck**2 / (resistivity * conductivity) == pytest.approx(0.002)
    assert load_design("nuwayhid-teg", {"te.material": "bi2te3"}).te.figure_of_merit is None


@pytest.mark.parametrize(("hot", "percent"), [(350, 2.186), (400, 4.010)])
def test_best_efficiency_of_bismuth_telluride(hot, percent):
    legs = leg_layer(load_design("tec").te)

    def lost(current):
        flows = leg_flows(legs, float(hot), 300.0, current)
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
    bundled = solve(load_design("cpv-teg"), 900, 25, 2)
    assert ours["te_w_m2"][0] == pytest.approx(bundled["te_w_m2"][0], rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (melcor_table(scales=(1e6, 1, 1)), "another unit"),
        (melcor_table("T,S,sigma,k"), "four columns"),
        (melcor_table() + "\n475,2e-4,,1.5", "no number"),
        (melcor_table() + "\n310,2e-4,1e-4,1.5", "mistyped"),
    ],
)
def test_a_bad_material_table(text, message):
    Path("mine.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_design("teg", {"te.material": "mine.csv"})


def test_a_datasheet_module_gives_back_its_largest_span():
    # No light and insulated faces leave the module no load, and an ideal sink holds its hot side.
    rig = {"te.control": "setpoint", "te.setpoint": -50, "sink.temperature": 25}
    rig |= {"surfaces.coefficient": 0, "te.ceramic.thickness": 0}
    step = solve(load_design("nuwayhid-teg-ideal-sink", MODULE | rig), 0, 25, 0).iloc[0]
    assert 25 - step["temp_cell_c"] == pytest.approx(66, rel=1e-6)
    assert step["te_current_density_a_m2"] * 0.04**2 == pytest.approx(6.4, rel=1e-3)
    assert -step["te_w_m2"] / 100 == pytest.approx(6.4 * 14.4, rel=1e-3)
    assert legs_of(load_design("teg", MODULE)).fill_factor == pytest.approx(0.16)


def test_effective_conductivity():
    layers = Layer(thickness=0.001, conductivity=1), Layer(thickness=0.003, conductivity=0.5)
    assert effective_conductivity(layers) == pytest.approx(4 / 7)


def test_dominance_map():
    rows = dominance_map(load_design("mejdal-teg"), [600, 1000], [1, 8], [25, 40], [1, 150])
    assert len(rows) == 16
    np.testing.assert_allclose(rows.filter(like="_share").sum(axis="columns"), 1)
    rows = rows.set_index(["concentration", "irradiance_w_m2", "wind_speed_m_s", "temp_air_c"])
    assert rows.loc[(150, 600, 1, 25), "loss_front_radiation_share"] == pytest.approx(
        0.45, abs=0.005
    )
    assert rows.loc[(150, 600, 1, 25), "dominant_loss"] == "radiation"
    assert rows.loc[(1, 1000, 1, 40), "dominant_loss"] == "forced_convection"
    assert dominance_map(load_design("nuwayhid-teg"))["dominant_loss"].isna().all()
