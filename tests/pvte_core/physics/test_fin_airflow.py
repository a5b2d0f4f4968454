"""Air between plate fins, against ht, fluids and balances of energy and pressure."""

import ht
import numpy as np
import pytest
from fluids.friction import friction_factor, friction_laminar

from pvte_core import load_design, solve
from pvte_core.physics import fin_airflow as airflow
from pvte_core.physics.stack_parameters import FinShape

DENSITY, VISCOSITY, SPECIFIC_HEAT = 1.177, 1.575e-5, 1007  # of air at 300 K
FINS = FinShape(height=0.05, thickness=0.001, gap=0.01, length=0.3)
DIAMETER = 4 * 0.05 * 0.01 / (2 * 0.06)
FOIL = {"sink.fin_height": 0.005, "sink.fin_thickness": 1e-4, "sink.fin_gap": 0.002}


def pressure_drop(fins, speed):
    """Return Pa across one length of laminar channels."""
    reynolds = np.array(speed * fins.gap / VISCOSITY)
    return airflow.laminar_heads(fins, reynolds, fins.length) * DENSITY * speed**2 / 2


def finned(keys=None):
    return load_design("teg-fins", {"te.model": "none"} | (keys or {}))


def cell_temperature(design, wind=3):
    return solve(design, 1000, 30, wind)["temp_cell_c"][0]


def test_a_long_channel_has_poiseuilles_pressure_drop():
    slot, square = FinShape(1, 1e-9, 0.001, 5), FinShape(0.002, 1e-9, 0.002, 5)
    assert pressure_drop(slot, 0.5) == pytest.approx(12 * 1.854e-5 * 0.5 * 5 / 1e-6, rel=0.005)
    of_pipe = friction_laminar(0.5 * 0.002 / VISCOSITY) * 5 / 0.002 * DENSITY * 0.5**2 / 2
    assert pressure_drop(square, 0.5) == pytest.approx(of_pipe * 56.91 / 64, rel=0.005)


@pytest.mark.parametrize(("aspect", "f_re"), [(0.125, 20.585), (0.25, 18.233), (0.5, 15.548)])
def test_developed_friction_is_that_of_a_rectangular_duct(aspect, f_re):
    duct, diameter = FinShape(0.01 / aspect, 1e-12, 0.01, 1e9), 0.02 / (1 + aspect)
    heads = airflow.laminar_heads(duct, np.array(0.01 / diameter), diameter)
    assert heads / 4 == pytest.approx(f_re, rel=2e-3)


def test_a_short_blunt_channel_by_hand():
    """At 2 m/s: Re 2116, an apparent Fanning factor of 0.019795, and 0.103 heads at the ends."""
    heads = 4 * 0.019795 * 0.3 / DIAMETER + 0.42 * 0.1736 + 0.1736**2
    assert pressure_drop(FINS, 2) == pytest.approx(heads * DENSITY * 2**2 / 2, rel=1e-3)


@pytest.mark.parametrize("on_diameter", [1e4, 5e4])
def test_turbulent_flow_follows_a_smooth_pipe_and_gnielinski(on_diameter):
    fins, reynolds = FinShape(0.05, 1e-9, 0.01, 5), np.array(on_diameter * 0.01 / DIAMETER)
    darcy = friction_factor(on_diameter)
    heads = airflow.pressure_heads(fins, reynolds, 5)
    assert heads == pytest.approx(1 + darcy * 5 / DIAMETER, rel=0.02)

    nusselt = ht.turbulent_Gnielinski(on_diameter, 0.71, darcy)
    transfer_units = nusselt * 2 * 5 / (on_diameter * 0.71 * 0.01)
    effectiveness = airflow.forced_nusselt(fins, reynolds, 5) * 2 * 5 / (reynolds * 0.71 * 0.01)
    assert effectiveness == pytest.approx(
        ht.effectiveness_from_NTU(transfer_units, 0, "boiler"), 5e-3
    )


def test_laminar_heat_transfer_is_teertstras():
    for channel_reynolds, nusselt in {1.0: 0.3525, 10.0: 2.421}.items():
        found = airflow.forced_nusselt(FINS, np.array(channel_reynolds * 30), 0.3)
        assert found == pytest.approx(nusselt, rel=3e-4)


def test_the_winds_velocity_head_is_what_drives_air_between_the_fins():
    wind = np.array([0.3, 1, 3, 30])
    approaching = airflow.gap_reynolds(FINS, wind)
    assert approaching == pytest.approx(wind * 0.01 / VISCOSITY)
    between = airflow.reynolds_after_bypass(FINS, approaching, 1.3)
    needed = airflow.pressure_heads(FINS, between, 1.3) * between**2
    assert needed == pytest.approx(approaching**2, rel=1e-3)
    assert airflow.gap_reynolds(FINS, 1.0, 350.0) == pytest.approx(0.01 / 2.07e-5, rel=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_fins_add_no_more_heat_than_their_air_can_carry(seed):
    random = np.random.default_rng(seed)
    height, gap, length, speed = np.exp(
        random.uniform(np.log([0.002, 0.001, 0.01, 0.05]), np.log([0.3, 0.05, 2, 20]))
    )
    fins, path = FinShape(height, 5e-4, gap, length), max(length, 1.3)
    nusselt = airflow.forced_nusselt(fins, np.array(speed * gap / VISCOSITY), path)
    conductance = nusselt * 0.0263 / gap * 2 * height * path  # of one channel
    assert conductance <= 1.001 * DENSITY * SPECIFIC_HEAT * speed * gap * height


@pytest.mark.parametrize("wind", [0, 1, 3, 10])
def test_low_or_close_fins_tend_to_the_bare_back(wind):
    bare = cell_temperature("pv", wind)
    for keys in (FOIL | {"sink.fin_length": 0.01}, {"sink.fin_gap": 0.001}):
        assert cell_temperature(finned(keys), wind) == pytest.approx(bare, abs=0.3)
    heights = (finned({"sink.fin_height": height}) for height in (0.001, 0.02, 0.05, 0.1))
    cells = [cell_temperature(design, wind) for design in heights]
    assert cells == sorted(cells, reverse=True)
    assert cells[0] == pytest.approx(bare, abs=0.3)


def test_the_channel_model_is_flagged_where_it_overloads_the_air():
    foil = FOIL | {
        "sink.fin_length": 0.01,
        "surfaces.fin_convection": "channel",
        "surfaces.height": 0.6,
    }
    step = solve(finned(foil), 1000, 30, 3).iloc[0]
    assert (step["temp_cell_c"], step["out_of_range"]) == (pytest.approx(33.4, abs=0.05), True)


def test_a_fan_consumes_flow_times_pressure_over_its_efficiency():
    def drawn(model):
        design = finned({"sink.air_speed": 2, "surfaces.fin_convection": model})
        return list(solve(design, [0, 500], 20, 1)["sink_power_w_m2"])

    through_front = 2 * 0.01 * 0.05 / 0.011  # m³/s for each metre of width
    assert drawn("channel") == pytest.approx(
        [0, through_front / 0.3 * pressure_drop(FINS, 2) / 0.25]
    )
    # One stream runs the module's 1.3 m, and its speed is lost at the exit.
    heads = 1 + 4 * 0.019795 * 1.3 / DIAMETER + 0.103
    expected = through_front / 1.3 * heads * DENSITY * 2**2 / 2 / 0.25
    assert drawn("bypass") == pytest.approx([0, expected], rel=1e-3)


def test_between_laminar_and_turbulent_flow_the_friction_is_blended():
    fins = FinShape(0.05, 1e-9, 0.01, 50)

    def heads(on_diameter):
        reynolds = np.array(on_diameter * 0.01 / DIAMETER)
        return airflow.pressure_heads(fins, reynolds, 50), airflow.laminar_heads(fins, reynolds, 50)

    blended, laminar = heads(2300)
    assert blended == pytest.approx(1 + laminar)
    blended, laminar = heads(6150)
    turbulent = (0.79 * np.log(6150) - 1.64) ** -2 * 50 / DIAMETER
    assert blended == pytest.approx(1 + (laminar + turbulent) / 2)


def test_turbulence_never_lowers_the_friction_of_a_short_channel():
    short, reynolds = FinShape(0.05, 0.001, 0.01, 0.01), np.array(1e4)
    laminar = airflow.laminar_heads(short, reynolds, 1.3)
    assert airflow.pressure_heads(short, reynolds, 1.3) == pytest.approx(1 + laminar)


def test_air_power_is_flow_times_pressure():
    flow = 3 * 0.01 * 0.05 / 0.011 / 1.3
    assert airflow.air_power(FINS, 3.0, 1.3, 4.0) == pytest.approx(flow * 4 * DENSITY * 4.5)
