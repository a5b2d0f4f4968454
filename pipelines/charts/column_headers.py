"""Readable titles, with units, for stored columns and for parameters."""

import re
from textwrap import fill

from pipelines.findings.design_words import Unit, unit_of_field
from pipelines.study.analysis_settings import ZT, unit_of
from pvte_core.design.overrides import DESIGN_FIELDS

_UNITS = {  # by the end of a column's name, the longest first
    "_kwh_m2_aperture": "kWh/m² of aperture",
    "_kwh_kwp": "kWh/kWp",
    "_kwh_m2": "kWh/m²",
    "_w_m2": "W/m²",
    "_a_m2": "A/m²",
    "_modules_per_m2": "modules/m²",
    "_m_s": "m/s",
    "_c": "°C",
    "_k": "K",
    "_v": "V",
    "_a": "A",
}
_FRACTIONS = re.compile(
    "te_share|performance_ratio|te_efficiency|thermal_efficiency|pcm_liquid_fraction|gain_over_.*"
)
_WHOLE_NAMES = {
    "case_id": "Case id",
    "time": "Time (UTC)",
    "local_time": "Local standard time",
    "partial": "Partial year",
    "hours": "Weather (h)",
    "net": "Net DC energy",
    "ac": "AC energy",
    "pv": "PV output",
    "te": "TE output",
    "p_dc": "PV DC power",
    "poa": "Plane of array",
    "sunlight": "Sunlight on the aperture, per m² of cell",
    "loss": "Total loss",
    "stored": "Stored heat",
    "plain_pv": "Reference PV module, DC",
    "sink_only": "PV with heat sink only, DC",
    "te_gain": "Net TE gain",
    "gain_over_sink": "Net TE gain",
    "gain_over_plain": "Gain over the reference PV module",
    "array_addon_ac_kwh": "Add-on AC energy of the array (kWh a year)",
    "array_addon_npv": "Add-on NPV of the array",
    "array_ac_kwh": "AC energy of the array (kWh a year)",
    "array_npv": "NPV of the array",
    "layer_npv_per_m2": "TE layer's NPV per m² of aperture",
    "cost_per_kwh": "LCOE (per kWh)",
    "flat_silicon": "Flat silicon module, DC",
    "flat_silicon_ac": "Flat silicon module, AC",
    "plain_pv_at_25_c": "Reference PV module at 25 °C, DC",
    "optics_only": "Reference PV module under the cover or splitter, DC",
    "without_layer": "Design without its TE layer, net DC",
    "pv_without_layer": "Design without its TE layer, PV output",
    "fixed_silicon_ac": "Flat silicon on a fixed mount, AC",
    "pcm_days_unfrozen": "Days on which the PCM fails to freeze",
    "te_hours_delivering": "TEG delivering (h)",
    "te_hours_at_night": "TEG delivering at night (h)",
    "te_night": "TE output at night",
    "te_share": "TE share of the generation",
    "te_heat": "Heat into the TE layer",
    "best_current": "Net DC energy at the best current",
    "sink_power": "Fans and pumps",
    "temp_hot": "Junction temperature, cell side",
    "temp_cold": "Junction temperature, sink side",
}
_PHRASES = [
    (r"^temp_(\w+?)(_mean|_max|)$", r"\1 temperature\2"),
    (r"_(mean|max)$", r", \1"),
    (r"^hours_(.*)", r"\1 (h)"),
    (r"^loss_(front|rear)_(forced|natural)", r"loss, \1 \2 convection"),
    (r"^loss_", "loss, "),
    ("plain_pv_?", "reference PV module: "),
    ("sink_only_?", "PV with heat sink only: "),
    ("delta_t", "ΔT"),
    ("_", " "),
    (r"\baddon\b", "add-on"),
    (r" per m2$", " per m²"),
    (r"\b(ghi|dni|dhi|te|pv|ac|cop|pcm|npv)\b", lambda match: match[0].upper()),
]


def header_of(column: str) -> str:
    """Turn a name such as `te_gain_kwh_m2` into "Net TE gain (kWh/m²)"."""
    ending = next((ending for ending in _UNITS if column.endswith(ending)), "")
    name, unit = column.removesuffix(ending), _UNITS.get(ending, "")
    text = "Net DC power" if column == "net_w_m2" else _WHOLE_NAMES.get(name, name)
    if name not in _WHOLE_NAMES:
        for pattern, replacement in _PHRASES:
            text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    unit = "fraction" if _FRACTIONS.fullmatch(column) else unit
    return text[0].upper() + text[1:] + (f" ({unit})" if unit else "")


def axis_unit(key: str) -> Unit:
    return unit_of_field(DESIGN_FIELDS[key]) if key in DESIGN_FIELDS else Unit(unit_of(key))


def axis_title(key: str) -> str:
    """Name a parameter on an axis, by its meaning and then its key and `axis_unit`."""
    if key not in DESIGN_FIELDS:
        return "The material's ZT at 25 °C" if key == ZT else key
    meaning = fill(re.split("[;:]", DESIGN_FIELDS[key].description or "")[0], 48)
    unit = axis_unit(key).name
    return f"{meaning}\n{key} ({unit})" if unit else f"{meaning}\n{key}"
