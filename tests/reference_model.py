"""The stack's five balances in plain Python, solved by SciPy. It shares no code with pvte."""

from math import cos, exp, log, radians

from scipy.optimize import root

SIGMA, PRANDTL = 5.670374419e-8, 0.71
SEEBECK = 22224e-9, 930.6e-9, -0.9905e-9
RESISTIVITY = 5112e-10, 163.4e-10, 0.6279e-10
CONDUCTIVITY = 62605e-4, -277.7e-4, 0.4131e-4
R1 = 0.003 / 0.9 + 0.0005 / 0.35
R3 = 0.0002 / 30
R2 = 0.0004 / 148 + 0.0005 / 0.35 + 0.0001 / 0.2 + R3


def at(curve, t):
    return curve[0] + curve[1] * t + curve[2] * t * t


def mean(curve, a, b):
    return curve[0] + curve[1] * (a + b) / 2 + curve[2] * (a * a + a * b + b * b) / 3


def convection(surface, air, wind, tilt, front, mejdal):
    length, film = 1.0 if mejdal else 1.3, (surface + air) / 2
    viscosity = 1.575e-5 * (film / 300) ** 1.75
    rayleigh = 9.81 / film * abs(surface - air) * length**3 * PRANDTL / viscosity**2
    if front:
        theta = radians(min(90 - tilt, 60))
        critical = PRANDTL * 1.327e10 * exp(-3.708 * theta)
        nusselt = 0.56 * (min(rayleigh, critical) * cos(theta)) ** 0.25
        nusselt += 0.14 * max(rayleigh ** (1 / 3) - critical ** (1 / 3), 0)
    else:
        prandtl_term = (1 + (0.492 / PRANDTL) ** (9 / 16)) ** (8 / 27)
        nusselt = (0.825 + 0.387 * rayleigh ** (1 / 6) / prandtl_term) ** 2
    natural = nusselt * 0.02624 * (film / 300) ** 0.8646 / length
    if mejdal:
        u = 294.26 / air * wind / 0.3048
        forced = 5.678 * (0.99 + 0.21 * u if u < 16 else 0.5 * u**0.78)
        return forced * (surface - air), natural * (surface - air)
    forced = 5.74 * (wind * log(1.2 / 0.03) / log(10 / 0.03)) ** 0.8 / length**0.2
    scale = (surface - air) / max(forced**3 + natural**3, 1e-30) ** (2 / 3)
    return forced**3 * scale, natural**3 * scale


def radiation(surface, air, emissivity, sky_view, mejdal):
    sky = 0.0552 * air**1.5
    sky = sky if mejdal else (0.68 * sky**4 + 0.32 * air**4) ** 0.25
    return emissivity * SIGMA * (surface**4 - sky_view * sky**4 - (1 - sky_view) * air**4)


def gap(hot, cold, length, emissivity=0.9):
    through_air = 0.02624 * ((hot + cold) / 600) ** 0.8646 * (hot - cold) / length
    return through_air + SIGMA * (hot**4 - cold**4) / (2 / emissivity - 1)


def solve_point(
    irradiance,
    temp_air,
    wind,
    *,
    mejdal,
    length,
    fill,
    sink,
    tilt=30,
    current=None,
    contacts=(0, 0),
):
    """`mejdal` chooses that preset's surfaces, cell and lack of a gap over those of `teg`."""
    air, view = temp_air + 273.15, (1 + cos(radians(tilt))) / 2
    efficiency, coefficient = (0.184, -0.0038) if mejdal else (0.2, -0.0035)
    thermal, electrical = contacts
    found = {}

    def balances(temperatures):
        glass, cell, hot, cold, rear = map(float, temperatures)
        delta_t = hot - cold
        seebeck = mean(SEEBECK, hot, cold)
        resistance = mean(RESISTIVITY, hot, cold) * length + 2 * electrical
        j = seebeck * delta_t / (2 * resistance) if current is None else current
        thomson = j * (at(SEEBECK, hot) * hot - at(SEEBECK, cold) * cold - seebeck * delta_t)
        half = (j * j * resistance + thomson) / 2
        conducted = mean(CONDUCTIVITY, hot, cold) * delta_t / length
        leak = 0 if mejdal else (1 - fill) * gap(hot, cold, length)
        heat_in = fill * (at(SEEBECK, hot) * hot * j + conducted - half) + leak
        heat_out = fill * (at(SEEBECK, cold) * cold * j + conducted + half) + leak
        pv = irradiance * max(0, efficiency * (1 + coefficient * (cell - 298.15)))
        front_sky = radiation(cell if mejdal else glass, air, 0.9, view, mejdal)
        front_air = convection(glass, air, wind, tilt, True, mejdal)
        rear_sky = radiation(rear, air, 0.85, 1 - view, mejdal)
        rear_air = [sink * part for part in convection(rear, air, wind, tilt, False, mejdal)]
        up, down = (cell - glass) / R1, (cell - hot) / (R2 + thermal)
        found.update(
            temp_cell_c=cell - 273.15,
            temp_hot_c=hot - 273.15,
            temp_cold_c=cold - 273.15,
            pv_w_m2=pv,
            te_w_m2=heat_in - heat_out,
            loss_front_radiation_w_m2=front_sky,
            loss_front_forced_w_m2=front_air[0],
            loss_front_natural_w_m2=front_air[1],
            loss_rear_radiation_w_m2=rear_sky,
            loss_rear_forced_w_m2=rear_air[0],
            loss_rear_natural_w_m2=rear_air[1],
        )
        return [
            0.02 * irradiance + up - sum(front_air) - (0 if mejdal else front_sky),
            0.855 * irradiance - pv - up - down - (front_sky if mejdal else 0),
            down - heat_in,
            heat_out - (cold - rear) / (R3 + thermal),
            heat_out - rear_sky - sum(rear_air),
        ]

    solution = root(balances, [air + min(irradiance / 50, 200)] * 5, tol=1e-11)
    assert max(map(abs, balances(solution.x))) < 1e-4, solution.message
    return found
