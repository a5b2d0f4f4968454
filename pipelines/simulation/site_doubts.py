"""What must be said of a study's designs in one site's weather."""

from collections.abc import Iterator

from pipelines.simulation.cases import in_weather, left_out
from pipelines.study.plan import Plan
from pipelines.study.sweep import variants
from pvte_common.doubts import Doubt, at_site, corrected, noted, of_design
from pvte_common.wording import counted
from pvte_core import Design, time_constant
from pvte_core.design import derived
from pvte_core.design.overrides import changed_design
from pvte_core.solver.timeline import restarts
from weather import Weather
from weather.irradiance.mount_irradiance import irradiance_notes, mount_in, require_one_plane

_TIME_CONSTANTS_TO_SETTLE = 3  # a module is then within 5 % of its steady temperature


def site_doubts(study: Plan, site: str, weather: Weather) -> dict[str, list[Doubt]]:
    """Return each design's doubts, the weather's first. Mounts that it cannot serve are refused."""
    of_mounts = mount_doubts(study, weather)
    of_weather = list(weather.notes.doubts)
    for name, lack in left_out(study, weather).items():
        of_weather.append(noted("left_out", f"{name} is left out. {lack.text}", lack.setting))
    found = {}
    for name, design in study.designs.items():
        own = of_design(name, [*of_mounts.get(name, ()), *time_step_doubts(design, weather)])
        found[name] = at_site(site, [*of_weather, *own])
    return found


def mount_doubts(study: Plan, weather: Weather) -> dict[str, list[Doubt]]:
    """Name the mounts' parameters that the weather overrules, or refuse mounts that it lacks."""
    if "poa_global" not in weather.table:
        return {}
    varied = {key: values for key, values in study.varied.items() if key.startswith("mount.")}
    mounts = [
        (name, changed_design(design, changes).mount)
        for name, design in study.designs.items()
        for changes in variants(design, varied)
    ]
    planes = [mount_in(weather, mount.tilt, mount.azimuth, mount.tracking) for _, mount in mounts]
    require_one_plane(weather, planes)
    found: dict[str, list[Doubt]] = {name: [] for name in study.designs}
    for name, mount in mounts:
        found[name] += irradiance_notes(weather, mount.tilt, mount.azimuth, mount.tracking)
    return found


def time_step_doubts(design: Design, weather: Weather) -> Iterator[Doubt]:
    step_minutes = weather.step_minutes
    if design.pcm.is_present:
        gaps = restarts(weather.table.index.as_unit("s").asi8).sum()
        if gaps:
            text = (
                f"The weather has {counted(gaps, 'gap')}, after which the PCM starts from a steady "
                "state. Its stored heat is then lost, or its freezing is free."
            )
            yield noted("pcm_restarts", text, gaps=gaps)
    elif design.thermal.transient is None and derived.has_thermal_mass(in_weather(design, weather)):
        text = f"The steps last {counted(step_minutes, 'minute')}, so thermal mass is counted."
        yield corrected("thermal_mass", text, "thermal.transient", step_minutes=step_minutes)
    elif not design.thermal.transient and step_minutes < 60:
        minutes = time_constant(design, float(weather.table["wind_speed"].mean())) / 60
        if step_minutes < _TIME_CONSTANTS_TO_SETTLE * minutes:
            text = (
                f"Its thermal mass is off, though its time constant is {minutes:.1f} minutes and "
                f"the steps last {step_minutes:g}. So its peak temperatures are overstated."
            )
            numbers = {"step_minutes": step_minutes, "time_constant_minutes": minutes}
            yield noted("steady_state", text, "thermal.transient", **numbers)
