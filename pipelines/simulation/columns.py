"""The columns of every table, with their types and labels. docs/tables.md explains each."""

import re
from collections.abc import Iterable
from functools import cache
from typing import get_args

import pyarrow as pa
from pydantic.fields import FieldInfo

from pvte_core.design.overrides import DESIGN_FIELDS
from pvte_core.physics.constants import LOSSES

LIBRARIES = ("pvte", "pvlib", "numpy", "scipy", "pandas", "numba")
# How the columns of a design's baselines start, and those of the design itself.
REFERENCE, SINK_ONLY, FLAT_SILICON, HYBRID = "plain_pv_", "sink_only_", "flat_silicon_", ""
LOSS_DIAGRAM = {
    "irradiation": "Plane-of-array irradiation",
    "shading": "Shading by other rows",
    "reflection": "Reflection (incidence angle)",
    "optics": "Optics",
    "conversion": "Conversion at rated efficiency",
    "low_light": "Irradiance level (low light)",
    "temperature": "Cell temperature",
    "te_effect": "TE layer's effect on the cell",
    "te_layer": "TE layer's own output",
    "fans_and_pumps": "Fans and pumps",
    "system": "System losses",
    "inverter": "Inverter, with clipping",
    "ac": "AC energy",
}
HEAT_COLUMNS = (
    *("heat_by_temperature", "sink_only_heat_by_temperature", "validity_if_heat_used"),
    *("heat_by_month", "sink_only_heat_by_month"),
)
MONTH_PREFIX = "month_"  # of the id under which a growing record keeps a month's hourly rows
_MOMENT = pa.timestamp("us", tz="UTC")
# A column has one type in every table. One that is not listed here is a number.
_NAMES_BY_TYPE = {
    pa.string(): """case_id site design weather_source dominant_loss exclusion_reason weather_hash
        weather_format weather_record cell_technology design_json bills run_id question_id criterion
        key holds other_key inputs sensitivity first_order yield_sensitivity ac_sensitivity
        command study variant status reason doubts exclusions month_id series_id tornado""",
    pa.bool_(): """partial valid recommendable plain_pv_valid plain_pv_recommendable sink_only_valid
        sink_only_recommendable cell_over_limit te_over_limit setpoint_missed out_of_range
        legs_optimized within_limits beats_plain sink_only_has_optics sink_keeps_spreader""",
    pa.int64(): "year annual_year month hour model_version samples",
    pa.timestamp("us"): "local_time",
    pa.date32(): "period_start period_end",
    _MOMENT: "time started_at",
}


def _parameter_type(field: FieldInfo) -> pa.DataType:
    types = {field.annotation, *get_args(field.annotation)}
    return pa.float64() if types & {float, int} else pa.bool_() if bool in types else pa.string()


def _each(pattern: str, names: Iterable[str]) -> str:
    return " ".join(map(pattern.format, names))


_TYPES = {name: kind for kind, names in _NAMES_BY_TYPE.items() for name in names.split()}
_TYPES |= {key: _parameter_type(field) for key, field in DESIGN_FIELDS.items()}
_TYPES |= dict.fromkeys(HEAT_COLUMNS, pa.string())
_TYPES |= {f"{library}_version": pa.string() for library in LIBRARIES}

_CASE = "case_id site design weather_source"
_YEAR = f"{_CASE} year partial hours"
_ANALYSIS = f"run_id question_id {_CASE} partial"
_VALIDITY = "valid recommendable exclusion_reason"
_LOSSES = f"loss_kwh_m2 {_each('{}_kwh_m2', LOSSES)} dominant_loss"
_MAP = f"hours pv_kwh_m2 te_kwh_m2 {_LOSSES}"
_ENERGIES = f"""poa_kwh_m2 sunlight_kwh_m2 absorbed_kwh_m2 pv_kwh_m2 te_generated_kwh_m2
    te_consumed_kwh_m2 te_night_kwh_m2 net_kwh_m2 net_kwh_m2_aperture te_share plain_pv_kwh_m2
    sink_only_kwh_m2 te_gain_kwh_m2 {_LOSSES} hours_over_limit hours_setpoint_missed
    hours_out_of_range sink_power_kwh_m2 loss_electronics_kwh_m2 heat_recovered_kwh_m2 stored_kwh_m2
    best_current_kwh_m2 ac_kwh_m2_aperture plain_pv_ac_kwh_m2_aperture sink_only_ac_kwh_m2_aperture
    sink_only_heat_kwh_m2 specific_yield_kwh_kwp performance_ratio te_heat_kwh_m2 te_efficiency cop
    te_delta_t_mean_k flat_silicon_kwh_m2_aperture flat_silicon_ac_kwh_m2_aperture"""
_WEATHER = "ghi_kwh_m2 temp_air_mean_c wind_speed_mean_m_s"
_LEVELS = """plain_pv_at_25_c_kwh_m2 optics_only_kwh_m2 without_layer_kwh_m2
    pv_without_layer_kwh_m2 fixed_silicon_ac_kwh_m2_aperture thermal_efficiency
    temp_outlet_mean_c pcm_days_unfrozen te_hours_delivering te_hours_at_night water_l_m2
    sink_only_water_l_m2 ageing_factor ageing_hours plain_pv_ageing_hours sink_only_ageing_hours
    plain_pv_at_air_kwh_m2 plain_pv_at_air_ac_kwh_m2_aperture plain_pv_at_air_ageing_hours
    plain_gain_kwh_m2 temp_cell_mean_c pv_efficiency"""
_STEPS = """irradiation reflection optics conversion low_light temperature te_layer fans_and_pumps
    system inverter ac shading"""  # `temperature` holds the TE layer's effect on the cell too

# In the order of a commit: a case is in `annual` only once it is in the others.
_COLUMNS = {
    "hourly": f"""{_CASE} time local_time ghi_w_m2 dni_w_m2 dhi_w_m2 poa_w_m2 temp_air_c
        wind_speed_m_s temp_cell_c temp_hot_c temp_cold_c absorbed_w_m2 pv_w_m2 te_w_m2 net_w_m2
        loss_w_m2 {_each("{}_w_m2", LOSSES)} dominant_loss te_current_density_a_m2
        cooler_modules_per_m2 cell_over_limit te_over_limit setpoint_missed out_of_range temp_back_c
        loss_electronics_w_m2 sink_power_w_m2 heat_recovered_w_m2 stored_w_m2 te_voltage_v
        te_current_a te_delta_t_k te_heat_w_m2 te_efficiency cop temp_cover_c temp_absorber_c
        pcm_liquid_fraction temp_outlet_c thermal_efficiency evaporated_kg_m2_h""",
    "monthly": f"""{_CASE} year month hours {_ENERGIES} {_WEATHER} {_LEVELS} partial annual_year
        month_id""",
    "loss_calendar": f"{_CASE} month hour {_MAP}",
    "loss_regimes": f"""{_CASE} irradiance_min_w_m2 irradiance_max_w_m2 wind_speed_min_m_s
        wind_speed_max_m_s temp_air_min_c temp_air_max_c {_MAP}""",
    "loss_diagram": f"{_YEAR} {_each('{}_kwh_m2_aperture', _STEPS.split())}",
    "exergy": f"""{_YEAR} exergy_input_kwh_m2 exergy_optical_kwh_m2 exergy_conversion_kwh_m2
        exergy_surfaces_kwh_m2 exergy_te_kwh_m2 exergy_output_kwh_m2 exergy_efficiency
        exergy_heat_kwh_m2""",
    "cases": f"""{_CASE} latitude longitude altitude_m step_minutes irradiation_uncertainty
        weather_hash weather_format weather_record {" ".join(DESIGN_FIELDS)} cell_technology
        rated_w_m2 plain_pv_rated_w_m2 bills sink_mass_kg_m2 layer_aluminium_kg_m2 leg_mass_kg_m2
        bought_modules_per_m2 layer_area_share cover_area_share glazing_area_share
        absorber_area_share heat_pipe_area_share pcm_mass_kg_m2 pcm_area_share sink_keeps_spreader
        series_id tilt_deg azimuth_deg design_json model_version
        {_each("{}_version", LIBRARIES)}""",
    "annual": f"""{_YEAR} {_WEATHER} {_ENERGIES} temp_cell_max_c
        temp_absorber_max_c {_VALIDITY} plain_pv_valid plain_pv_recommendable sink_only_valid
        sink_only_recommendable {_LEVELS} sink_only_has_optics {" ".join(HEAT_COLUMNS)}
        cell_hours_over_limit plain_pv_cell_hours_over_limit temp_cell_98_c period_start
        period_end""",
    "thresholds": f"""{_ANALYSIS} criterion key low high value holds other_key other_value
        legs_optimized within_limits beats_plain gain_over_flat_silicon {_VALIDITY} exclusions""",
    "uncertainties": f"""{_ANALYSIS} samples net_q10 net_q50 net_q90 te_gain_q10 te_gain_q50
        te_gain_q90 probability_of_gain probability_of_paying inputs sensitivity first_order
        yield_sensitivity ac_sensitivity ac_p10 ac_p50 ac_p90 valid_share gain_over_flat_silicon
        {_VALIDITY} tornado""",
    "earlier_designs": f"""run_id {_YEAR} net_kwh_m2_aperture te_gain_kwh_m2""",
    "runs": f"run_id started_at command study {_CASE} variant status reason doubts",
}
TABLES = tuple(_COLUMNS)
# Like those of `runs`, their rows belong to a run.
ANALYSIS_TABLES = ("thresholds", "uncertainties", "earlier_designs")
CASE_TABLES = tuple(name for name in TABLES if name not in (*ANALYSIS_TABLES, "runs"))


COMPARE_COLUMNS = """
    site design variant year partial hours weather_source ghi_kwh_m2 poa_kwh_m2 temp_air_mean_c
    wind_speed_mean_m_s net_kwh_m2_aperture net_kwh_m2 te_generated_kwh_m2 te_consumed_kwh_m2
    te_share plain_gain_kwh_m2 gain_over_plain te_gain_kwh_m2 gain_over_sink radiation_share
    forced_convection_share natural_convection_share sink_share dominant_loss temp_cell_max_c
    hours_over_limit hours_out_of_range sink_power_kwh_m2 heat_recovered_kwh_m2 sink_mass_kg_m2
    gain_at_best_current has_layer upper_bound case_id ac_kwh_m2_aperture
    plain_pv_ac_kwh_m2_aperture sink_only_ac_kwh_m2_aperture plain_pv_kwh_m2_aperture
    sink_only_kwh_m2_aperture array_m2 break_even_per_m2 plain_pv_capital_per_m2
    plain_pv_running_cost_per_m2 plain_pv_cost_per_kwh plain_pv_npv_per_m2 plain_pv_payback_years
    sink_only_capital_per_m2 sink_only_running_cost_per_m2 sink_only_cost_per_kwh
    sink_only_npv_per_m2 sink_only_payback_years capital_per_m2 running_cost_per_m2 cost_per_kwh
    npv_per_m2 payback_years sink_cost_per_extra_kwh sink_npv_per_m2 layer_cost_per_extra_kwh
    layer_npv_per_m2 array_ac_kwh array_capital whole_years net_mean_kwh_m2_aperture
    net_min_kwh_m2_aperture net_max_kwh_m2_aperture te_gain_mean_kwh_m2 te_gain_min_kwh_m2
    te_gain_max_kwh_m2 specific_yield_kwh_kwp te_heat_kwh_m2 flat_silicon_kwh_m2_aperture
    flat_silicon_ac_kwh_m2_aperture performance_ratio te_efficiency cop te_delta_t_mean_k
    temp_absorber_max_c valid recommendable exclusion_reason plain_pv_valid plain_pv_recommendable
    sink_only_valid sink_only_recommendable gain_over_flat_silicon is_best site_rank
    flat_silicon_capital_per_m2 flat_silicon_cost_per_kwh flat_silicon_npv_per_m2
    flat_silicon_payback_years layer_capital_per_m2 array_rated_w array_dc_kwh array_te_kwh
    array_te_gain_kwh array_npv panel_m2 panel_rated_w panel_dc_kwh panel_te_kwh panel_ac_kwh
    panel_te_gain_kwh panel_capital panel_npv currency verdict addon_ac_kwh_m2 addon_capital_per_m2
    addon_npv_per_m2 addon_break_even_per_m2 addon_cost_per_extra_kwh array_addon_ac_kwh
    array_addon_capital array_addon_npv step_optics_kwh_m2_aperture step_sink_kwh_m2_aperture
    step_te_effect_kwh_m2_aperture step_te_output_kwh_m2_aperture
    step_fans_and_pumps_kwh_m2_aperture sink_only_has_optics flat_silicon_mount against_site
    difference_kwh_m2_aperture difference_irradiation_kwh_m2_aperture
    difference_reflection_low_light_kwh_m2_aperture difference_temperature_kwh_m2_aperture
    difference_addon_kwh_m2_aperture run_id
    useful_heat_kwh_m2_aperture thermal_efficiency temp_outlet_mean_c pcm_days_unfrozen
    te_night_kwh_m2 te_hours_delivering te_hours_at_night evaporation_share water_l_m2
    temp_cell_98_c ageing_factor degradation against addon_ageing_npv_per_m2 addon_lifetime_gain
    addon_lifetime_cost_per_m2 addon_break_even_water_price ceiling_ac_kwh_m2 ceiling_gain
    ceiling_lifetime_gain ceiling_break_even_per_m2 ceiling_share temp_cell_mean_c pv_efficiency
""".split()  # noqa: SIM905

_UNITS = {  # by the end of a column's name, the longest first
    "_kwh_m2_aperture": "kWh/m² of aperture",
    "_kwh_kwp": "kWh/kWp",
    "_kwh_m2": "kWh/m²",
    "_w_m2": "W/m²",
    "_l_m2": "L/m²",
    "_kg_m2_h": "kg/m²/h",
    "_a_m2": "A/m²",
    "_modules_per_m2": "modules/m²",
    "_m_s": "m/s",
    "_c": "°C",
    "_k": "K",
    "_v": "V",
    "_a": "A",
}
_FRACTIONS = re.compile(
    "te_share|performance_ratio|(te|pv|thermal)_efficiency|pcm_liquid_fraction|gain_over_.*"
)
_WHOLE_NAMES = {
    "case_id": "Case id",
    "time": "Time (UTC)",
    "local_time": "Local standard time",
    "partial": "Partial period",
    "annual_year": "Counted in the year",
    "plain_gain": "DC energy over the reference PV module's",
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
    "temp_cell_98": "Cell temperature, 98th percentile",
    "ageing_factor": "Ageing, over the reference PV module's",
    "plain_pv_at_air": "Reference PV module at the air's temperature, DC",
    "plain_pv_at_air_ac": "Reference PV module at the air's temperature, AC",
    "te_heat": "Heat into the TE layer",
    "best_current": "Net DC energy at the best current",
    "sink_power": "Fans and pumps",
    "temp_hot": "Junction temperature, cell side",
    "temp_cold": "Junction temperature, sink side",
}
_PHRASES = [
    (r"^temp_(\w+?)(_mean|_max|)$", r"\1 temperature\2"),
    (r"_(mean|max)$", r", \1"),
    ("ageing_hours$", "ageing (h at 25 °C)"),
    ("at_air_", "at the air's temperature, "),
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


def is_month_id(identity: str) -> bool:
    return identity.startswith(MONTH_PREFIX)


@cache
def schema(table: str) -> pa.Schema:
    return pa.schema((name, _TYPES.get(name, pa.float64())) for name in _COLUMNS[table].split())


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
