"""Bought modules and real sinks behind the `pv` laminate, in plain Python. No code is pvte's."""

from math import exp, log, pi, radians, sin, sqrt, tanh

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

from tests.reference_model import PRANDTL, R1, convection, gap, radiation

TO_BACK = 0.0004 / 148 + 0.0005 / 0.35 + 0.0001 / 0.2
SHEET = 0.003 * 0.9 + 0.001 * 0.35 + 0.0004 * 148 + 0.0001 * 0.2  # W/K
TILT, VIEW = 30, (1 + sqrt(3) / 2) / 2


def front(temp, air, wind):
    return radiation(temp, air, 0.9, VIEW, False) + sum(
        convection(temp, air, wind, TILT, True, False)
    )


def bare(temp, air, wind):
    to_air = sum(convection(temp, air, wind, TILT, False, False))
    return radiation(temp, air, 0.85, 1 - VIEW, False) + to_air


def pv(irradiance, cell):
    return irradiance * 0.2 * (1 - 0.0035 * (cell - 298.15))


def fins(height, thickness, gap, length, fan=None):
    def loss(temp, air, wind, share):
        film = (temp + air) / 2
        nu, k = 1.575e-5 * (film / 300) ** 1.75, 0.02624 * (film / 300) ** 0.8646
        el = (
            9.81 * sin(radians(TILT)) * abs(temp - air) * gap**4 * PRANDTL / (film * nu**2 * length)
        )
        natural = (576 / el**2 + 2.873 / sqrt(el)) ** -0.5
        r = (fan or 0.3 * wind) * gap**2 / (nu * length)
        developing = 0.664 * sqrt(r) * PRANDTL ** (1 / 3) * sqrt(1 + 3.65 / sqrt(r))
        forced = ((r * PRANDTL / 2) ** -3 + developing**-3) ** (-1 / 3)
        h = (natural**3 + forced**3) ** (1 / 3) * k / gap
        m = sqrt(2 * h / (200 * thickness))
        u = h * (gap + 2 * tanh(m * height) / m) / (gap + thickness)
        return share * (u * (temp - air) + radiation(temp, air, 0.85, 1 - VIEW, False))

    return loss


def rated(kelvin_per_watt, area):
    return lambda temp, air, wind, share: (temp - air) / (kelvin_per_watt * area)


def water(flow, coefficient, inlet):
    def loss(temp, air, wind, share):
        return (
            flow * 4180 * (1 - exp(-coefficient * share / (flow * 4180))) * (temp - inlet - 273.15)
        )

    return loss


def solve_rig(
    irradiance, temp_air, wind, *, sink, count, area, module, between, contact=0, load=None
):
    """`module` is S, R and K of a 40 mm one. `between` is open or air."""
    air, (seebeck, ohms, conductance), found = temp_air + 273.15, module, {}
    per_m2 = count / area
    c = per_m2 * 0.04**2
    spreading = (-2 * log(c) - 3 + 4 * c - c * c) / (8 * pi * SHEET * per_m2)

    def balances(temperatures):
        glass, cell, back, hot, cold, rear = map(float, temperatures)
        amperes = seebeck * (hot - cold) / (ohms + (ohms if load is None else load))
        through, joule = conductance * (hot - cold), amperes**2 * ohms
        heat_in = per_m2 * (seebeck * hot * amperes + through - joule / 2)
        heat_out = per_m2 * (seebeck * cold * amperes + through + joule / 2)
        leak = (1 - c) * gap(back, rear, 0.004) if between == "air" else 0
        to_air = (1 - c) * bare(back, air, wind) if between == "open" else 0
        up, down = (cell - glass) / R1, (cell - back) / TO_BACK
        found.update(
            temp_cell_c=cell - 273.15,
            temp_back_c=back - 273.15,
            temp_hot_c=hot - 273.15,
            temp_cold_c=cold - 273.15,
            pv_w_m2=pv(irradiance, cell),
            te_w_m2=heat_in - heat_out,
            te_current_a=amperes,
            te_voltage_v=seebeck * (hot - cold) - amperes * ohms,
        )
        return [
            0.02 * irradiance + up - front(glass, air, wind),
            0.855 * irradiance - pv(irradiance, cell) - up - down,
            down - heat_in - leak - to_air,
            100 * (back - hot - heat_in * (spreading + contact / c)),
            100 * (cold - rear - heat_out * contact / c),
            heat_out + leak - sink(rear, air, wind, c if between == "open" else 1),
        ]

    solution = root(balances, air + irradiance / 50 + np.linspace(1, 0.5, 6), tol=1e-11)
    assert max(map(abs, balances(solution.x))) < 1e-4, solution.message
    return found


def integrate_plain(weather, moments, sink=None, sink_capacity=0):
    """The back of `pv` [°C] at some moments, with the glass in six slices.

    `weather` gives the light, the air [°C] and the wind at a moment. It starts steady.
    """
    capacity = np.array([375, *[750] * 5, 375 + 500, 500 + 632 + 3700 + 575, 575 + sink_capacity])
    conductance = 1 / np.array([*[0.0005 / 0.9] * 6, 0.0005 / 0.35, TO_BACK])

    def warming(moment, temps):
        irradiance, temp_air, wind = weather(moment)
        air, down = temp_air + 273.15, -np.diff(temps) * conductance
        heat = np.r_[0, down] - np.r_[down, 0]
        heat[0] += 0.02 * irradiance - front(temps[0], air, wind)
        heat[-2] += 0.855 * irradiance - pv(irradiance, temps[-2])
        heat[-1] -= sink(temps[-1], air, wind, 1) if sink else bare(temps[-1], air, wind)
        return heat / capacity

    steady = root(lambda temps: 1e3 * warming(moments[0], temps), np.full(9, 310.0)).x
    span = moments[0], moments[-1]
    solution = solve_ivp(warming, span, steady, "BDF", moments, rtol=1e-8, atol=1e-6, max_step=30)
    return solution.y[-1] - 273.15
