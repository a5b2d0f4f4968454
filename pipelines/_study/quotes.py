"""What a vendor's quote is a price for: one add-on, at one size, at any site."""

from collections.abc import Iterable
from typing import Any

from pvte_core import Design, baselines
from pvte_core._interface.designs import used_values

_HARDWARE = (
    *("te.", "sink.", "pcm.", "cover.", "splitter.", "absorber."),
    # These set the area that the add-on has to cover.
    *("system.size_", "pv.area", "pv.efficiency", "pv.cell", "pv.rated_power"),
    *("optics.concentration", "optics.efficiency"),
)
_HOW_IT_IS_RUN = {
    *("te.control", "te.setpoint", "te.current", "te.current_density", "te.load_resistance"),
    *("te.max_power", "te.max_power_share", "te.spreading", "te.leg_profile"),
    *("sink.flow", "sink.inlet_temperature", "sink.pump_control"),
    *("sink.wind_share", "sink.curve_wind_share"),
}


def hardware_keys(keys: Iterable[str]) -> list[str]:
    """Pick the keys that make an add-on another, or of another size."""
    return [key for key in keys if key.startswith(_HARDWARE) and key not in _HOW_IT_IS_RUN]


def quoted_hardware(design: Design) -> dict[str, Any]:
    values = used_values(design)
    return {key: values[key] for key in hardware_keys(values)}


def has_addon(design: Design) -> bool:
    reference, _ = baselines(design)
    return design != reference


def has_size(design: Design) -> bool:
    return bool(design.system.size_kw or design.system.size_m2)
