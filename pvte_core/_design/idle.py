"""Keys that do nothing until another key switches them on."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from pvte_core._design.design import Design

_DRIVEN = "te.control", "current", "setpoint", "best_power"
# The switch, and its values under which the key counts; with none listed, any but 0 and auto.
_NEEDS: dict[str, tuple[Any, ...]] = {
    "te.setpoint": ("te.control", "setpoint"),
    "te.current_density": ("te.control", "current"),
    "te.current": ("te.control", "current"),
    "te.load_resistance": ("te.control", "load"),
    "te.max_power": _DRIVEN,
    "te.max_power_share": _DRIVEN,
    "te.gap_emissivity": ("te.gap", "air", "vacuum"),
    "te.spreader.conductivity": ("te.spreader.thickness",),
    "sink.fan_efficiency": ("sink.air_speed",),
    "sink.wind_share": ("sink.air_speed", None),
    "thermal.added_capacity": ("thermal.transient", True),
    "mount.tilt": ("mount.tracking", "fixed"),
    "mount.azimuth": ("mount.tracking", "fixed", "one_axis"),
    "mount.backtrack": ("mount.tracking", "one_axis"),
    "mount.ground_coverage": ("mount.backtrack", True),
    "mount.max_angle": ("mount.tracking", "one_axis"),
}


def idle_keys(
    keys: Iterable[str], designs: Collection[Design], varied: Collection[str] = ()
) -> Iterator[str]:
    """A sentence for each key that counts in none of the designs, unless its switch is varied."""
    for key in sorted(_NEEDS.keys() & set(keys)):
        switch, *settings = _NEEDS[key]
        having = [values for values in map(Design.parameters, designs) if key in values]
        # A design that has the key without its switch always uses it.
        counts = any(
            switch not in values or (values[switch] in settings if settings else values[switch])
            for values in having
        )
        if having and not counts and switch not in varied:
            names = ("auto" if each is None else str(each).lower() for each in settings)
            wanted = f"= {' or '.join(names)}" if settings else "is set"
            yield f"{key} has no effect unless {switch} {wanted}."


def idle_values(
    values: Mapping[str, Any], design: Design, varied: Collection[str] = ()
) -> Iterator[str]:
    """The same for values that were set in one design. A default asks for nothing."""
    keys = (key for key in values.keys() & _NEEDS if values[key] != _default(design, key))
    return idle_keys(keys, [design], varied)


def _default(design: Design, key: str) -> Any:
    *sections, name = key.split(".")
    part: Any = design
    for section in sections:
        part = getattr(part, section, None)
    field = getattr(type(part), "model_fields", {}).get(name)
    return field and field.default
