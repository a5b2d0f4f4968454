"""Whether a weather step is long enough for steady state."""

from collections.abc import Iterator, Mapping

from pvte_core import Design, time_constant


def steady_state_warnings(
    step_minutes: float, wind_speed: float, designs: Mapping[str, Design]
) -> Iterator[str]:
    """Warn of steps under three time constants, which a module needs to get within 5 %."""
    if step_minutes >= 60:
        return
    for name, design in designs.items():
        if design.thermal.transient:
            continue
        minutes = time_constant(design, wind_speed) / 60
        if step_minutes < 3 * minutes:
            yield (
                f"The step of {step_minutes:g} minutes is too short for {name}, whose "
                f"thermal time constant is {minutes:.1f} minutes: steady state no longer holds, "
                "and peaks are overstated. Set thermal.transient = true."
            )
