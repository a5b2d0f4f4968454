"""The labelled quantities of `pvte point`, and those that a design's figures imply."""

from collections.abc import Mapping
from typing import Any

from pvte.cli.show import table

_PERCENT = "%"
_NO_POWER = 1e-4  # W/m²; a cooler at its power limit stays below it by a tenth of this
HARDWARE = {
    "module_seebeck_v_k": ("Seebeck coefficient of one TE module", "V/K"),
    "module_resistance_ohm": ("Its electrical resistance", "Ω"),
    "module_conductance_w_k": ("Its thermal conductance", "W/K"),
    "module_zt": ("Its ZT at 25 °C", ""),
    "module_coverage": ("Share of the back that TE modules cover", _PERCENT),
    "spreading_m2_k_w": ("Spreading resistance to the TE modules", "m²K/W"),
    "sink_mass_kg_m2": ("Mass of the heat sink", "kg/m²"),
}
_GROUPS = {
    "DC power": {
        "pv_w_m2": ("PV output", "W/m²"),
        "te_w_m2": ("TE output (consumption is negative)", "W/m²"),
        "sink_power_w_m2": ("Consumed by fans and pumps", "W/m²"),
        "net_w_m2": ("Net power", "W/m²"),
        "plain_pv_w_m2": ("The same PV module with no heat sink", "W/m²"),
        "sink_only_w_m2": ("PV with heat sink only", "W/m²"),
        "te_gain_w_m2": ("Net TE gain", "W/m²"),
        "best_current_w_m2": ("Net power at the best current", "W/m²"),
    },
    "Temperatures": {
        "temp_cover_c": ("Cover", "°C"),
        "temp_cell_c": ("Cell", "°C"),
        "temp_back_c": ("Back of the module", "°C"),
        "temp_absorber_c": ("Absorber behind the splitter", "°C"),
        "temp_hot_c": ("TE junction on the cell's side", "°C"),
        "temp_outlet_c": ("Water at the outlet", "°C"),
        "temp_cold_c": ("TE junction on the sink's side", "°C"),
    },
    "TE layer": {
        "te_delta_t_k": ("Temperature difference, ΔT", "K"),
        "te_heat_w_m2": ("Heat that enters from the cell's side", "W/m²"),
        "te_efficiency": ("Conversion efficiency", _PERCENT),
        "cop": ("Coefficient of performance (COP)", ""),
        "te_current_density_a_m2": ("Current density in the legs", "A/m²"),
        "te_voltage_v": ("Voltage of one string of te.in_series modules", "V"),
        "te_current_a": ("Current through each TE module", "A"),
        "cooler_modules_per_m2": ("Coolers needed", "1/m²"),
    },
    "Heat": {
        "absorbed_w_m2": ("Absorbed irradiance", "W/m²"),
        "loss_w_m2": ("All losses", "W/m²"),
        "loss_front_radiation_w_m2": ("Front, radiation", "W/m²"),
        "loss_front_forced_w_m2": ("Front, forced convection", "W/m²"),
        "loss_front_natural_w_m2": ("Front, natural convection", "W/m²"),
        "loss_rear_radiation_w_m2": ("Rear, radiation", "W/m²"),
        "loss_rear_forced_w_m2": ("Rear, forced convection", "W/m²"),
        "loss_rear_natural_w_m2": ("Rear, natural convection", "W/m²"),
        "loss_sink_w_m2": ("Through a rated sink or water", "W/m²"),
        "loss_evaporation_w_m2": ("Rear, evaporation", "W/m²"),
        "evaporated_kg_m2_h": ("Water that evaporates", "kg/m²/h"),
        "loss_electronics_w_m2": ("In converter, fans and pumps", "W/m²"),
        "heat_recovered_w_m2": ("Recovered by the water", "W/m²"),
        "thermal_efficiency": ("Thermal efficiency", _PERCENT),
        "pcm_liquid_fraction": ("Liquid share of the PCM", _PERCENT),
        "dominant_loss": ("Dominant loss", ""),
    },
    "Exergy": {
        "exergy_input_w_m2": ("Of the sunlight", "W/m²"),
        "exergy_optical_w_m2": ("Not absorbed", "W/m²"),
        "exergy_conversion_w_m2": ("Destroyed as sunlight becomes heat", "W/m²"),
        "exergy_surfaces_w_m2": ("Lost with the heat", "W/m²"),
        "exergy_te_w_m2": ("Destroyed in the TE layer", "W/m²"),
        "exergy_heat_w_m2": ("Delivered as heat in the water", "W/m²"),
        "exergy_output_w_m2": ("Delivered as electricity", "W/m²"),
    },
    "Hardware": HARDWARE,
}
_ONLY_IF_ANY = (
    "sink_power_w_m2",
    "loss_sink_w_m2",
    "loss_electronics_w_m2",
    "exergy_heat_w_m2",
    "loss_evaporation_w_m2",
    "evaporated_kg_m2_h",
)
_OF_A_TE_LAYER = ("te_w_m2", "sink_only_w_m2", "te_gain_w_m2", "exergy_te_w_m2")


def print_point(values: Mapping[str, Any], panel_area: float) -> None:
    has_layer = values["te_heat_w_m2"] is not None
    shown = {
        name: value
        for name, value in values.items()
        if (value or name not in _ONLY_IF_ANY) and (has_layer or name not in _OF_A_TE_LAYER)
    }
    print_groups(_GROUPS, shown, panel_area)


def print_groups(
    groups: Mapping[str, Mapping[str, tuple[str, str]]],
    values: Mapping[str, Any],
    panel_area: float = 1.0,
) -> None:
    """Print the values that are known. A panel of a stated area also gets its total powers."""
    rows: list[tuple[str, str, str, str]] = []
    for title, labels in groups.items():
        if known := [name for name in labels if values.get(name) is not None]:
            rows.append((title, "", "", ""))
        for name in known:
            (text, unit), value = labels[name], values[name]
            value = 0.0 if unit == "W/m²" and abs(value) < _NO_POWER else value
            total = f"{_written(value * panel_area)} W" if unit == "W/m²" else ""
            rows.append((f"  {text}", _written(value, unit), unit, total))
    headings = "Quantity, per m² of cell", "Value", "Unit", f"Panel of\n{panel_area:g} m²"
    columns = dict(zip(headings, zip(*rows, strict=True), strict=True))
    table(dict(list(columns.items())[: 3 if panel_area == 1 else 4]), left=(0, 2))


def _written(value: float | str, unit: str = "") -> str:
    if isinstance(value, str):
        return value.replace("_", " ")
    value = 100 * value if unit == _PERCENT else value
    return f"{value:.1f}" if abs(value) >= 10 else f"{value:.3g}"
