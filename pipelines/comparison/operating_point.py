"""One operating point, beside its two baselines."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.findings.finding import NEGLIGIBLE
from pipelines.simulation.plane import overheated_parts
from pipelines.simulation.validity import Evidence, judge
from pvte_common.errors import InputError
from pvte_common.number_formats import Span, compared_with
from pvte_core import Design, baselines, solve
from pvte_core.design import derived
from pvte_core.design.presets import at_best_current, flat_silicon, without_te_layer
from pvte_core.design.receiver_parts import absorber_part

_SILICON = "a flat silicon module in the same irradiance"


def operating_point(
    design: Design,
    irradiance: float,
    temp_air: float,
    wind_speed: float,
    temp_dew: float | None = None,
    altitude: float = 0.0,
) -> dict[str, Any]:
    """Return `solve`'s columns as plain values, with the baselines and a verdict."""
    weather = irradiance, temp_air, wind_speed
    if any(map(math.isnan, (*weather, temp_dew or 0))):
        raise InputError(
            "Give a number for each of --irradiance, --temp-air, --wind-speed and --temp-dew."
        )
    air: dict[str, Any] = {"temp_dew": temp_dew, "altitude": altitude}
    solved = solve(design, *weather, exergy=True, **air)
    [row] = solved.to_dict("records")
    values = {name: None if pd.isna(value) else value for name, value in row.items()}

    def net_power(other: Design | None) -> Any:
        return other and float(solve(other, *weather, **air)["net_w_m2"].iloc[0])

    reference, sink_only = map(net_power, baselines(design))
    if derived.has_cover_or_splitter(design):  # the rival gets either too, where that helps it
        sink_only = max(sink_only, net_power(without_te_layer(design)))
    gain = row["net_w_m2"] - sink_only
    # One moment is judged as a year of such moments would be.
    steps = {str(name): column.to_numpy() for name, column in solved.items()}
    too_hot = overheated_parts(design, steps, math.inf)
    evidence = Evidence(True, row["out_of_range"], 1, temp_air, **too_hot)
    brought_in = -(values["heat_recovered_w_m2"] or 0) / max(row["absorbed_w_m2"], 1)
    validity = judge(design, evidence._replace(heat_brought_in=brought_in))
    values |= {
        "plain_pv_w_m2": reference,
        "sink_only_w_m2": sink_only,
        "te_gain_w_m2": gain,
        "best_current_w_m2": net_power(at_best_current(design)),
        "flat_silicon_w_m2_aperture": net_power(flat_silicon(design)),
        **hardware(design),
        "cooling_pays": validity.valid and gain > 0 if row["te_w_m2"] < 0 else None,
    }
    if row["out_of_range"] and validity.valid:
        outside = f"This point lies outside {' or '.join(derived.validity_ranges(design))}."
        validity = validity._replace(exclusions={**validity.exclusions, "out_of_range": outside})
    values |= validity.columns()
    return values | {"verdict": " ".join(_verdict(design, values))}


def hardware(design: Design) -> dict[str, float]:
    """Return what the design's figures imply, where it has such parts."""
    design = absorber_part(design) or design
    found = {f"module_{name}": value for name, value in design.te.datasheet().items()}
    if found:
        found["module_coverage"] = design.te.coverage(design.pv.area)
        found["spreading_m2_k_w"] = derived.spreading_resistance(design)
    if mass := derived.sink_mass_kg_m2(design):
        found["sink_mass_kg_m2"] = mass
    return found


def _verdict(design: Design, point: dict[str, Any]) -> Iterator[str]:
    gain, sink_only, power = point["te_gain_w_m2"], point["sink_only_w_m2"], point["te_w_m2"]
    against = f"{gain:+.3g} W/m² against PV with the heat sink only"
    if not point["valid"]:
        yield "This point is not valid, so there is no conclusion."
    elif not design.te.converts:
        yield "This design has no thermoelectric layer."
    elif power < 0:
        change = gain - power
        yield f"The thermoelectric cooler {'gains' if gain > 0 else 'loses'} power: {against}."
        yield f"It consumes {-power:.1f} W/m², and changes the PV output by {change:+.1f} W/m²."
        if point["best_current_w_m2"] is not None and gain < -NEGLIGIBLE * sink_only:
            at_best = point["best_current_w_m2"] - sink_only
            yield f"At its best current the net TE gain would be {at_best:+.2f} W/m²."
    elif gain < 0:
        yield f"The thermoelectric layer loses power: {against}."
    elif gain < NEGLIGIBLE * sink_only:
        yield f"The thermoelectric layer adds almost nothing: {against}."
    else:
        yield f"The thermoelectric layer adds power: {against}."
    if point["valid"] and (silicon := point["flat_silicon_w_m2_aperture"]):
        own = point["net_w_m2"] / design.optics.concentration
        yield f"The design yields {compared_with(Span.of(own / silicon - 1), _SILICON)}."
    if design.pcm.is_present:
        yield "In a steady state a PCM stores nothing, and only insulates. See `pvte run`."
    if point["exclusion_reason"]:
        yield point["exclusion_reason"]
    if point["setpoint_missed"]:
        setpoint = design.parameters()["te.setpoint"]
        cause = " within its power limit" if design.te.current_control().is_capped else ""
        yield f"The cooler cannot hold the cell at its setpoint of {setpoint:g} °C{cause}."
