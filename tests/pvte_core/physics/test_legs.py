"""One leg, against NumPy's polynomials and the exact solution along its length."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.integrate import solve_bvp

from pvte_core.physics.legs import at, leg_flows, mean, mean_slope, profile_factor
from pvte_core.physics.stack_parameters import LegLayer

NONE = (0.0,) * 4
LEG = LegLayer(
    length=0.002,
    fill_factor=0.5,
    contact_resistance=4e-9,
    seebeck=(5e-5, 4e-7, *NONE),
    resistivity=(4e-6, 2e-8, *NONE),
    conductivity=(2.2, -1.5e-3, *NONE),
    temp_max=1000.0,
)
SEEBECK, RESISTIVITY, CONDUCTIVITY = map(
    Polynomial, (LEG.seebeck, LEG.resistivity, LEG.conductivity)
)


def exact_resistance(hot, cold, current):
    """Solve (k T')' = -j² rho - j T S'(T) dT/dx along the leg, and return its ohm m²."""

    def slopes(_, state):
        temp, flux = state
        gradient = -flux / CONDUCTIVITY(temp)
        source = current**2 * RESISTIVITY(temp) - current * temp * SEEBECK.deriv()(temp) * gradient
        return np.array([gradient, source])

    x = np.linspace(0, LEG.length, 201)
    guess = np.array([np.linspace(hot, cold, 201), np.full(201, 1e5)])
    found = solve_bvp(slopes, lambda a, b: [a[0] - hot, b[0] - cold], x, guess, tol=1e-6)
    return np.trapezoid(RESISTIVITY(found.sol(x)[0]), x)


def test_a_quintics_value_mean_and_mean_slope():
    curve = (0.3, -1.1, 0.7, 1.9, -0.6, 0.4)
    known, high, low = Polynomial(curve), 2.3, 1.4
    assert at(curve, high) == pytest.approx(known(high))
    assert mean(curve, high, low) == pytest.approx(known.integ(lbnd=low)(high) / (high - low))
    assert mean_slope(curve, high, low) == pytest.approx((known(high) - known(low)) / (high - low))


@pytest.mark.parametrize(
    ("hot", "current"), [(340.0, 0.0), (300.0, 5e5), (340.0, 2e5), (340.0, -5e5)]
)
def test_the_profiles_correction_is_exact_to_first_order(hot, current):
    straight = RESISTIVITY((hot + 300) / 2) * LEG.length
    correction = exact_resistance(hot, 300.0, current) / straight - 1
    flows = leg_flows(LEG, hot, 300.0, current, True)
    assert (flows.resistance - 4e-9) / straight - 1 == pytest.approx(correction, rel=0.02)
    assert flows.voltage == pytest.approx(
        SEEBECK((hot + 300) / 2) * (hot - 300) - current * flows.resistance
    )


def test_the_correction_is_bounded_at_any_current():
    assert profile_factor(LEG, 340.0, 300.0, 1e10) == pytest.approx(1 + 0.5**0.5)


def test_beyond_its_data_a_property_stays_level():
    narrow = LEG._replace(temp_min=300.0, temp_max=400.0)
    for hot, cold, edge in ((500.0, 450.0, 400), (250.0, 200.0, 300)):
        assert leg_flows(narrow, hot, cold, 0.0, False).voltage == pytest.approx(50 * SEEBECK(edge))
