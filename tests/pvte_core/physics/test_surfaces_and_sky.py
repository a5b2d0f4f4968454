"""The faces' correlations on values worked by hand, and their slopes against finite differences."""

import numpy as np
import pytest

from pvte_core import load_design, solve
from pvte_core.physics import sky_temperature as sky
from pvte_core.physics import surfaces
from pvte_core.physics.cell_efficiency import relative_efficiency
from pvte_core.physics.gap_leak import across_cover_gap, gap_leak
from pvte_core.physics.stack_flows import Face, Step, flat_rear, front_face, with_fins
from pvte_core.physics.stack_parameters import CoverGap, FinShape, Gap, Rear, Surfaces
from pvte_core.physics.wind_and_tilt import FORCED_CONVECTION
from pvte_core.solver.assembly import capacities

STEP = Step(*[0.0] * len(Step._fields))._replace(
    pressure_ratio=0.9,
    temp_air=300.0,
    temp_sky=280.0,
    front_forced=4.0,
    rear_forced=3.0,
    sky_view=0.9,
    cos_angle=0.5,
)


def slope_of(function, at):
    return (function(at + 1e-3) - function(at - 1e-3)) / 2e-3


def assert_slopes(face_at, temp):
    face = face_at(temp)
    assert face.radiation_slope == pytest.approx(slope_of(lambda t: face_at(t).radiation, temp))
    convection = slope_of(lambda t: face_at(t).forced + face_at(t).natural, temp)
    assert face.convection_slope == pytest.approx(convection, rel=1e-5)


@pytest.mark.parametrize("by_cubes", [False, True])
@pytest.mark.parametrize("critical_root", [300.0, 5000.0])
def test_each_faces_slopes(by_cubes, critical_root):
    faces = Surfaces(True, by_cubes, 1.3, False, 0.9, 0.8, 0.7, 0.6)
    step = STEP._replace(critical_root=critical_root)
    assert_slopes(lambda temp: front_face(faces, step, temp, 0.0), 340.0)
    assert_slopes(lambda temp: flat_rear(faces, step, temp, 0.8, 2.5), 340.0)


def test_the_slope_of_fins():
    rear = Rear(finned_area=0.7, fins=FinShape(0.05, 0.001, 0.01, 0.3))
    step, flat = STEP._replace(fin_speed=0.3, fin_buoyancy=0.5), Face(*[0.0] * 5)
    assert_slopes(lambda temp: with_fins(flat, rear, step, temp), 330.0)


@pytest.mark.parametrize(
    ("leak", "space"), [(gap_leak, Gap(300.0, 0.6)), (across_cover_gap, CoverGap(True, 0.2, 3.0))]
)
def test_a_gaps_slopes(leak, space):
    found = leak(space, 400.0, 300.0)
    assert found.by_upper == pytest.approx(slope_of(lambda t: leak(space, t, 300.0).heat, 400.0))
    assert found.by_lower == pytest.approx(slope_of(lambda t: leak(space, 400.0, t).heat, 300.0))


def test_mixing_by_cubes():
    assert surfaces.mix(3.0, 4.0, True) == pytest.approx(np.array([27, 64]) / 91 ** (2 / 3))


@pytest.mark.parametrize(
    ("name", "wind", "coefficient"),
    [
        ("flat_plate", 8, 7.66),
        ("turbulent_plate", 32, 79.95),
        ("mcadams", 3.048, 17.545),
        ("mcadams", 5.1816, 25.88),
        ("sharples_windward", 3, 16.4),
        ("sharples_leeward", 3, 14.9),
    ],
)
def test_forced_convection_on_a_plate_of_two_metres(name, wind, coefficient):
    found = FORCED_CONVECTION[name](np.array([float(wind)]), np.array([294.26]), 2.0)
    assert found[0] == pytest.approx(coefficient, rel=2e-4)


def test_the_skys_temperature():
    dew = np.array([-60.0, -38, 0, 20, 35, 50])
    assert list(sky.berdahl_martin(dew)) == pytest.approx(
        [0.6036, 0.6036, 0.711, 0.8522, 0.9964, 0.9964], abs=1e-4
    )
    air, unknown = np.array([300.0, 300, 340]), np.nan
    found = sky.from_weather(air, np.array([20, unknown, unknown]), np.array([0.5, unknown, 0]))
    clear = (0.0552 * 300**0.5) ** 4
    assert list((found / air) ** 4) == pytest.approx([0.9261, 0.32 + 0.68 * clear, 1])
    assert sky.radiant_temperature(np.array(459.3)) == pytest.approx(300, abs=0.01)


def test_a_cells_efficiency_is_rated_at_one_sun_and_loses_as_stated_at_a_fifth():
    assert list(relative_efficiency(np.array([0, 0.2, 1]), 0.04, 0.06)) == pytest.approx(
        [0, 0.96, 1], abs=1e-4
    )
    only_series = relative_efficiency(np.array([0.2, 3]), 0.0, 1e-12)
    assert list(only_series) == pytest.approx([1, 1], abs=0.005)


def test_a_sink_stores_heat_by_its_aluminium_and_its_water():
    rear = (
        capacities(load_design("pv", {"sink.model": model})).rear for model in ("fins", "water")
    )
    assert list(rear) == pytest.approx([900 * 2700 * (0.002 + 0.05 / 13), 900 * 6 + 4180])


def test_exergy_takes_the_sun_at_6000_k():
    step = solve("pv", 1000, 26.85, 1, exergy=True).iloc[0]
    assert step["exergy_input_w_m2"] == pytest.approx(1000 * (1 - 0.2 / 3 + 0.05**4 / 3))
