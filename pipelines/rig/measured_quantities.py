"""The quantities that a rig's logger can measure: their units, modelled values and scores."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipelines.simulation.sums import Array
from pvte_common.parameters import unit_of_difference
from pvte_core import Design
from pvte_core.results.step_columns import Columns
from weather.table.units import convert, is_unit


class Quantity(NamedTuple):
    label: str
    unit: str

    @property
    def error_unit(self) -> str:
        return unit_of_difference(self.unit)


QUANTITIES = {
    "temp_module": Quantity("Module back temperature", "°C"),
    "temp_hot": Quantity("TE hot-side temperature", "°C"),
    "temp_cold": Quantity("TE cold-side temperature", "°C"),
    "p_dc": Quantity("PV DC power", "W"),
    "te_voltage": Quantity("TE voltage", "V"),
    "te_current": Quantity("TE current", "A"),
    "te_power": Quantity("TE power", "W"),
}
_BASE_UNITS = {"W": "w|watts?", "V": "v|volts?|vdc", "A": "a|amps?|amperes?|adc"}
_PREFIXES = {"": 1, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 0.01, "d": 0.1, "k": 1e3}
_PREFIXES |= {"pico": 1e-12, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "kilo": 1e3, "mega": 1e6}
_AREAS_M2 = {"m2": 1, "cm2": 1e-4}


def is_unit_of(name: str, unit: str) -> bool:
    if QUANTITIES[name].unit == "°C":
        return is_unit("temp_air", unit)
    return _electrical_scale(name, unit, 1) is not None


def in_own_unit(name: str, values: pd.Series, unit: str, area: float) -> Array:
    """Convert to the quantity's unit. A power for each m² is multiplied by the panel's `area`."""
    if not unit:
        return np.asarray(values)
    if QUANTITIES[name].unit == "°C":
        return np.asarray(convert(values, "temp_air", unit))
    return np.asarray(values * _electrical_scale(name, unit, area))


def _electrical_scale(name: str, unit: str, area: float) -> float | None:
    if name == "p_dc" and unit.strip() == "MW":
        return 1e6  # elsewhere a capital M is milli, in a header that is all capitals
    if unit.strip().upper() == "PV":
        return None  # not picovolts
    plain = unicodedata.normalize("NFKC", unit.replace("\xc2", "")).lower().replace("\u03bc", "u")
    base = _BASE_UNITS[QUANTITIES[name].unit]
    per_area = "c?m2" if QUANTITIES[name].unit == "W" else ""
    letters = re.sub("[^a-z0-9]", "", plain)
    found = re.fullmatch(f"({'|'.join(_PREFIXES)})(?:{base})({per_area})?", letters)
    if not found:
        return None
    return _PREFIXES[found[1]] * (area / _AREAS_M2[found[2]] if found[2] else 1)


def modelled(design: Design, steps: Columns) -> dict[str, Array]:
    """Return each quantity of a solved design: powers of one panel, V and A of one string."""
    at_terminals = steps["te_w_m2"] + steps["loss_electronics_w_m2"] - steps["sink_power_w_m2"]
    return {
        "temp_module": steps["temp_back_c"],
        "temp_hot": steps["temp_hot_c"],
        "temp_cold": steps["temp_cold_c"],
        "p_dc": steps["pv_w_m2"] * design.pv.area,
        "te_voltage": steps["te_voltage_v"],
        "te_current": steps["te_current_a"],
        "te_power": at_terminals * (design.pv.area if design.te.converts else np.nan),
    }


Scores = dict[str, dict[str, Any]]


def score_rows(check: Mapping[str, Any], name: str) -> Scores:
    """Return one quantity's scores by the label of their rows. `check` is a `Check.summary`."""
    return (
        {"all": check["scores"][name]}
        | {f"wind speed {span}": each for span, each in check["by_wind"][name].items()}
        | {f"irradiance {span}": each for span, each in check["by_light"][name].items()}
    )
