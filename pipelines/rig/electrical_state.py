"""The circuit in which a log's voltage was measured: open, on a load, or a string in series."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pipelines.rig.measured_column_choice import Series
from pipelines.rig.measured_headers import MeasuredColumn
from pipelines.rig.measured_quantities import QUANTITIES
from pipelines.simulation.sums import Array
from pvte_common.doubts import Doubt, corrected, noted
from pvte_common.errors import refuse
from pvte_core import Design

Values = Mapping[str, Array]
_LOAD_AGREES_WITHIN = 1.2  # as a factor
_STATE_THE_LOAD = (
    "State the rig's load with --set te.control=open_circuit, or --set te.control=load --set "
    "te.load_resistance=OHMS, or confirm it with --set te.control=matched_load."
)


def without_sampled_open_circuit(series: Series, doubts: list[Doubt]) -> Series:
    """Drop an open-circuit voltage beside a current or a power, since one circuit has not both."""
    voltage = next((each for each in series if each.name == "te_voltage"), None)
    loaded = [
        column
        for column, values in series.items()
        if column.name in ("te_current", "te_power") and np.nansum(np.abs(values))
    ]
    if not (voltage and voltage.is_open_circuit and loaded):
        return series
    text = (
        f"{voltage.header!r} is not scored: it is of an open circuit, while {loaded[0].header!r} "
        f"shows a load. To score the voltage instead, give --measured {loaded[0].name}=."
    )
    doubts.append(corrected("sampled_open_circuit", text, f"measured.{loaded[0].name}"))
    return {column: values for column, values in series.items() if column != voltage}


def circuit_in_headers(
    design: Design,
    columns: list[MeasuredColumn],
    is_stated: bool,
    notes: list[str],
    doubts: list[Doubt],
) -> dict[str, Any]:
    """Return the parameters of the circuit that a header states, and say that they are used."""
    parameters = design.parameters()
    electrical = {column.name: column for column in columns if column.name.startswith("te_")}
    if "te.control" not in parameters:
        return {}
    loaded = [column for column in electrical.values() if column.load_ohms is not None]
    circuit: dict[str, Any]
    if "te_voltage" in electrical and electrical["te_voltage"].is_open_circuit:
        header, circuit = electrical["te_voltage"].header, {"te.control": "open_circuit"}
        state = "an open circuit"
    elif loaded and "te.load_resistance" in parameters:
        header, state = loaded[0].header, f"a load of {loaded[0].load_ohms:g} Ω"
        if is_stated and parameters["te.control"] == "load":  # it may be the parameter to fit
            if parameters["te.load_resistance"] != loaded[0].load_ohms:
                text = f"{header!r} names {state}, but your te.load_resistance is used."
                ohms = float(loaded[0].load_ohms or 0)
                doubts.append(noted("stated_load", text, "te.load_resistance", header_ohms=ohms))
            return {}
        circuit = {"te.control": "load", "te.load_resistance": loaded[0].load_ohms}
    else:
        return {}
    if is_stated and circuit["te.control"] != parameters["te.control"]:
        text = (
            f"The log is scored with {state}, as {header!r} says, although the design has "
            f"te.control = {parameters['te.control']}."
        )
        doubts.append(corrected("circuit_in_header", text))
    else:
        notes.append(f"The log is scored with {state}, as {header!r} says.")
    return circuit


def circuit_in_values(
    design: Design, measured: Values, model: Values, headers: Mapping[str, str], doubts: list[Doubt]
) -> dict[str, Any]:
    """Return the load that the log shows, where it is not the matched one that nobody has stated.

    Refuse a log that does not show its load.
    """
    names = [name for name in ("te_voltage", "te_current") if name in measured]
    parameters = design.parameters()
    if not names or parameters.get("te.control") != "matched_load":
        return {}
    if "te_power" in measured:
        names.append("te_power")
    if len(names) == 1:
        text = (
            f"The log does not show the load on which {headers[names[0]]!r} was measured, and an "
            f"open circuit gives twice the voltage of a matched load. {_STATE_THE_LOAD}"
        )
        refuse("unknown_load", text, "te.control")
    pair = names[:2]
    rows = ~np.isnan([measured[name] for name in pair]).any(axis=0)
    theirs, ours = (_load({name: each[name][rows] for name in pair}) for each in (measured, model))
    if 1 / _LOAD_AGREES_WITHIN <= theirs / ours <= _LOAD_AGREES_WITHIN:
        return {}
    columns = f"{headers[pair[0]]!r} and {headers[pair[1]]!r}"
    # A power is that of all strings together, and may have passed a converter.
    if "te_power" in pair or "te.load_resistance" not in parameters or not 0 < theirs < np.inf:
        text = (
            f"{columns} do not fit a matched load. {_STATE_THE_LOAD} For modules in series, set "
            "te.in_series too."
        )
        refuse("unknown_load", text, "te.control")
    text = (
        f"{columns} show a load of {theirs:.3g} Ω, so the log is scored on that, and not on the "
        f"matched load of {ours:.3g} Ω."
    )
    doubts.append(corrected("measured_load", text, "te.control", ohms=theirs, matched_ohms=ours))
    return {"te.control": "load", "te.load_resistance": theirs}


def _load(values: Values) -> float:
    """Return the load's resistance [Ω] from two of voltage, current and power."""
    with np.errstate(divide="ignore", invalid="ignore"):
        if "te_power" not in values:
            return float(np.abs(values["te_voltage"]).sum() / np.abs(values["te_current"]).sum())
        power = np.abs(values["te_power"]).sum()
        if "te_voltage" in values:
            return float((values["te_voltage"] ** 2).sum() / power)
        return float(power / (values["te_current"] ** 2).sum())


def off_scale(
    design: Design, measured: Values, model: Values, headers: Mapping[str, str]
) -> dict[str, Doubt]:
    """Return a note for each electrical quantity outside half to twice the model's."""
    doubts, in_series = {}, getattr(design.te, "in_series", 1)
    is_matched = getattr(design.te, "control", None) == "matched_load"
    for name, values in measured.items():
        unit, rows = QUANTITIES[name].unit, ~np.isnan(values)
        theirs, ours = (float(np.abs(each[rows]).mean()) for each in (values, model[name]))
        if unit == "°C" or ours / 2 <= theirs <= 2 * ours:
            continue
        finding = f"{headers[name]!r} averages {theirs:.3g} {unit} and the model {ours:.3g} {unit}"
        if unit == "W":
            advice = f"The model's is for pv.area = {design.pv.area:g} m²."
        elif unit == "V" and is_matched and ours < theirs < 2.8 * ours:
            advice = (
                "That fits an open circuit (--set te.control=open_circuit), or twice as many "
                "modules in series (te.in_series)."
            )
        elif unit == "V" and ours and (count := _string_length(design, theirs / ours * in_series)):
            advice = f"For {count} modules in series, give --set te.in_series={count}."
        else:
            advice = f"The model's is that of one string of te.in_series = {in_series}."
        text = f"{finding}. {advice} Check the column's unit and what it measures."
        means = {f"measured_{unit.lower()}": theirs, f"model_{unit.lower()}": ours}
        doubts[name] = noted("off_scale", text, f"measured.{name}", **means)
    return doubts


def _string_length(design: Design, ratio: float) -> int | None:
    """Return the likeliest number of modules in series, for a voltage of `ratio` times one's."""
    parameters = design.parameters()
    if "te.in_series" not in parameters or not ratio > 0:
        return None
    modules = parameters.get("te.modules")
    lengths = [n for n in range(1, modules + 1) if modules % n == 0] if modules else [round(ratio)]
    best = min(lengths, key=lambda length: abs(np.log(max(length, 1) / ratio)))
    is_near = 1 / 2.5 < best / ratio < 2.5
    return best if is_near and best != parameters["te.in_series"] else None
