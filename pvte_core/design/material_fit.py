"""A thermoelectric material, as polynomials that follow a table of its properties."""

from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from pvte_common.errors import InputError, about, refuse
from pvte_common.text import unreadable
from pvte_core.design.devices.thermocouples import MaterialFit
from pvte_core.design.material_table import Curve, read_curves
from pvte_core.physics.constants import ZERO_CELSIUS

MAX_DEGREE = 5
_GOOD_FIT = 0.001  # largest relative miss of a row
_WORST_FIT = 0.05
_MOST_ZT_MISMATCH = 0.15
_ROUNDING_K = 0.5  # so that 27 °C takes in a row at 300 K


def fit_material_table(path: Path, range_c: tuple[float, float] | None = None) -> MaterialFit:
    """Fit polynomials of the lowest degree that follow the table, held level beyond its ends."""
    try:
        with about(path):
            curves, stated_zt = read_curves(path)
            curves = [_within(curve, range_c) for curve in curves]
            low = max(float(curve.temperature[0]) for curve in curves)
            high = min(float(curve.temperature[-1]) for curve in curves)
            if low >= high:
                raise InputError("The properties share no range of temperature. Check the units.")
            seebeck, resistivity, conductivity = map(_polynomial, curves)
    except OSError as error:
        raise unreadable(path, error) from None
    fit = MaterialFit(seebeck, resistivity, conductivity, low, high)
    if stated_zt:
        with about(path):
            _check_zt(fit, stated_zt)
    return fit


def _within(curve: Curve, range_c: tuple[float, float] | None) -> Curve:
    low, high = np.add(range_c or (-np.inf, np.inf), ZERO_CELSIUS)
    is_kept = (low - _ROUNDING_K <= curve.temperature) & (curve.temperature <= high + _ROUNDING_K)
    if len(set(curve.temperature[is_kept])) < 2:
        where = " within te.material_range" if range_c else ""
        raise InputError(f"The {curve.of.label} needs rows for at least two temperatures{where}.")
    return Curve(curve.of, curve.temperature[is_kept], curve.values[is_kept])


def _polynomial(curve: Curve) -> tuple[float, ...]:
    of, temperature, values = curve
    for degree in range(min(MAX_DEGREE + 1, len(set(temperature)))):
        fit = Polynomial.fit(temperature, values, degree, w=1 / values).convert()
        misses = np.abs(fit(temperature) / values - 1)
        if misses.max() < _GOOD_FIT:
            break
    between = fit(np.linspace(temperature[0], temperature[-1], 200))
    overshoots = between.min() < 0.8 * values.min() or between.max() > 1.2 * values.max()
    if misses.max() > _WORST_FIT or overshoots:
        worst_c = temperature[misses.argmax()] - ZERO_CELSIUS
        raise InputError(
            f"No smooth curve follows the {of.label} within {100 * _WORST_FIT:g} %. Look for a "
            f"mistyped value near {worst_c:.0f} °C, or fit only the temperatures that the design "
            "uses, as in te.material_range=20:150 (°C)."
        )
    return tuple(float(coefficient) for coefficient in fit.coef)


def _check_zt(fit: MaterialFit, stated: Curve) -> None:
    is_known = (fit.temp_min <= stated.temperature) & (stated.temperature <= fit.temp_max)
    if not is_known.any():
        return
    best = np.where(is_known, stated.values, -1).argmax()
    ours = fit.zt_at(stated.temperature[best])
    if abs(ours - stated.values[best]) > _MOST_ZT_MISMATCH * stated.values[best]:
        text = (
            f"It states a ZT of {stated.values[best]:.2g} at {stated.temperature[best]:.0f} K, but "
            f"its properties give {ours:.2g}. Correct their units, or remove the column of ZT."
        )
        numbers = {"stated_zt": stated.values[best], "zt": ours}
        refuse("zt_mismatch", text, "te.material", **numbers)
