"""Parameters that do nothing until another parameter switches them on."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from pvte_common.doubts import Doubt, noted, refused
from pvte_core.design.cover_and_splitter import Absorber
from pvte_core.design.design import Design
from pvte_core.design.devices.thermocouples import GENERATING, Thermocouples
from pvte_core.design.phase_change_layer import PhaseChangeLayer

_DRIVEN = "current", "setpoint", "best_power"


class _Need(NamedTuple):
    """A key counts if any of its `switches` has one of the `settings`, or with none, is set."""

    switches: tuple[str, ...]
    settings: tuple[Any, ...]


def _when(switch: str, *settings: Any) -> _Need:
    return _Need((switch,), settings)


_NEEDS = {
    "te.setpoint": _when("te.control", "setpoint"),
    "te.current_density": _when("te.control", "current"),
    "te.current": _when("te.control", "current"),
    "te.load_resistance": _when("te.control", "load"),
    "te.max_power": _when("te.control", *_DRIVEN),
    "te.max_power_share": _when("te.control", *_DRIVEN),
    "te.start_voltage": _when("te.control", *GENERATING),
    "te.both_polarities": _when("te.control", *GENERATING),
    "te.gap_emissivity": _when("te.gap", "air", "vacuum"),
    "te.spreader.conductivity": _when("te.spreader.thickness"),
    "te.spreader.model": _when("te.spreader.thickness"),
    "sink.fan_efficiency": _when("sink.air_speed"),
    "sink.cooler_approach": _when("sink.inlet_temperature", None),
    "sink.cooler_fan_share": _when("sink.inlet_temperature", None),
    "mount.tilt": _when("mount.tracking", "fixed"),
    "mount.azimuth": _when("mount.tracking", "fixed", "one_axis"),
    "mount.backtrack": _when("mount.tracking", "one_axis"),
    "mount.row_shading": _when("mount.tracking", "one_axis"),
    "mount.ground_coverage": _when("mount.tracking", "one_axis"),
    "surfaces.fin_convection": _when("sink.model", "fins"),
    "mount.max_angle": _when("mount.tracking", "one_axis"),
    "thermal.added_capacity": _Need(("thermal.transient", "pcm.thickness"), ()),
    "pv.band_gap": _Need(("optics.sub_gap_absorptance", "splitter.cutoff"), ()),
    "splitter.efficiency": _when("splitter.cutoff"),
    **{f"absorber.{name}": _when("splitter.cutoff") for name in Absorber.model_fields},
    "cover.gap": _when("cover.model", "air"),
    **{
        f"cover.{name}": _when("cover.model", "vacuum", "air")
        for name in ("transmittance", "emissivity", "conductance")
    },
    **{
        f"pcm.{name}": _when("pcm.thickness")
        for name in PhaseChangeLayer.model_fields
        if name != "thickness"
    },
}
# These describe no part and no way of working, so without them the answer is still the one meant.
_HARMLESS = {
    "pv.band_gap",
    "thermal.added_capacity",
    "surfaces.fin_convection",
    "mount.row_shading",
    "te.gap_emissivity",
}
_CONTROL_BY_KEY = {
    "te.setpoint": "setpoint",
    "te.current": "current",
    "te.current_density": "current",
    "te.load_resistance": "load",
}


def is_used(key: str, values: Mapping[str, Any]) -> bool:
    """Tell whether a key counts in a design's values. Without its switch, it always does."""
    if key not in _NEEDS:
        return True
    switches, settings = _NEEDS[key]

    def is_on(switch: str) -> bool:
        value = values[switch]
        if settings:
            return value in settings
        if switch.endswith(("thickness", "transient")):
            return bool(value != 0)  # thermal mass that is "auto" may be on
        return value is not None

    return any(switch not in values or is_on(switch) for switch in switches)


def implied_control(typed: Mapping[str, Any]) -> dict[str, str]:
    """Return the `te.control` that some typed values mean: a setpoint means cooling."""
    given = [key for key in _CONTROL_BY_KEY if typed.get(key) not in (None, "auto")]
    controls = {_CONTROL_BY_KEY[key] for key in given}
    if "te.control" in typed or len(controls) != 1:
        return {}
    return {"te.control": controls.pop()}


def unused_key_doubts(
    keys: Iterable[str],
    designs: Collection[Design],
    stated: Collection[str],
    varied: Collection[str] = (),
) -> Iterator[Doubt]:
    """Doubt each key that none of the designs uses. Stating its switch shows that this is meant."""
    for key in sorted(_NEEDS.keys() & set(keys)):
        switches, settings = _NEEDS[key]
        having = [values for values in map(Design.parameters, designs) if key in values]
        is_varied = any(switch in varied for switch in switches)
        if not having or is_varied or any(is_used(key, values) for values in having):
            continue
        names = ("auto" if each is None else str(each).lower() for each in settings)
        wanted = f"= {' or '.join(names)}" if settings else "is set"
        text = f"{key} has no effect unless {' or '.join(switches)} {wanted}."
        if key in _HARMLESS or any(switch in stated for switch in switches):
            yield noted("no_effect", text, switches[0])
        else:
            yield refused("no_effect", f"{text} Set that too, or leave {key} out.", switches[0])


def unstated_control_doubts(stated: Collection[str], design: Design) -> Iterator[Doubt]:
    """Refuse a TE layer of which the `stated` keys leave open how it is to run."""
    te = design.te
    chooses_module = "te.module" in stated or "te.model" in stated
    is_generating = te.model == "module" and te.control == "matched_load"
    if chooses_module and is_generating and "te.control" not in stated:
        text = (
            "This TE module is a Peltier cooler. To cool with it, set te.setpoint. To run it as a "
            "generator, set te.control = matched_load."
        )
        yield refused("unstated_control", text, "te.control")
    if isinstance(te, Thermocouples) and te.control == "current" and "te.control" in stated:
        key = "te.current_density" if te.model == "legs" else "te.current"
        if key not in stated and not te.driven_current_density:
            yield refused("no_current", f"te.control = current has no current. Set {key}.", key)


def changed_keys(typed: Mapping[str, Any], design: Design) -> list[str]:
    """List the typed keys that need a switch, but for those that only repeat their default."""
    return [key for key in typed.keys() & _NEEDS if typed[key] != _default(design, key)]


def _default(design: Design, key: str) -> Any:
    *sections, name = key.split(".")
    part: Any = design
    for section in sections:
        part = getattr(part, section, None)
    field = getattr(type(part), "model_fields", {}).get(name)
    return field and field.default
