from pathlib import Path

import pytest
from scipy.optimize import minimize_scalar

from pvte_core import InputError, load_design, solve
from pvte_core._physics.legs import leg_flows
from pvte_core._solver.problem import leg_layer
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
