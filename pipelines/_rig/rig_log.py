"""`RigLog`, a logger's file made ready to be compared with a design."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import flatten
from _pvte_shared.wording import counted, first_few
from pipelines._rig import electrical_state
from pipelines._rig.clock_offset import clock_offset_minutes
from pipelines._rig.excluded_rows import UNUSABLE, exclusion_sentences, reasons_to_exclude
from pipelines._rig.measured_column_choice import Series, choose_columns, converted
from pipelines._rig.measured_headers import MeasuredColumn, find_measured_columns
from pipelines._rig.measured_quantities import QUANTITIES, is_unit_of, modelled
from pipelines._simulate.conditions import conditions_of, irradiance_on
from pipelines._simulate.steady_state_warnings import steady_state_warnings
from pipelines._simulate.sums import Array
from pipelines._study.run_options import PathLike, Values
from pipelines._study.single_design import inherited_values, options_of_log
from pvte_core import Design
from pvte_core._interface.designs import changed_design, derived
from pvte_core._interface.solver import TILT_WITHOUT_SITE, Conditions, solve_columns, steps_of
from weather._interface.log_columns import (
    HAS_ERROR_CODE,
    IS_FILLED,
    SUNLIT_TEMPERATURE,
    Specificity,
)
from weather._interface.sources import Source, read_log


class LogRequest(NamedTuple):
    """The arguments that `check` and `fit` share, which `check` explains."""

    log: Source
    study: PathLike | None
    measured: Mapping[str, str] | None
    overrides: Values
    weather_options: Values


class RigLog:
    """A log's weather and measurements, with the model's values for any design.

    `measured` has NaN in every row that is not scored, and `left_out` counts those by reason.
    """

    def __init__(self, request: LogRequest, name: str, design: Design) -> None:
        options = options_of_log(request.study, request.log, request.weather_options)
        stated = inherited_values(request.study, name)[1] | flatten(request.overrides or {})
        is_control_stated = "te.control" in stated  # by the user, and not only by a preset
        self._candidates: dict[str, MeasuredColumn] = {}
        self._all_headers: list[str] = []
        self._named = request.measured or {}
        self.weather, frame = read_log(request.log, options, self._find)
        notes = self.weather.notes
        self.warnings, self.assumed = list(notes.warnings), [*notes.assumed, *notes.repaired]
        self.left_out: dict[str, int] = {}
        self._conditions: dict[Any, tuple[Conditions, Array]] = {}
        self.irradiance = self._weather_of(design)[1]

        series = self._chosen_series(frame, design)
        self.headers = {column.name: column.header for column in series}
        used = ", ".join(f"{name} = {header!r}" for name, header in self.headers.items())
        self.assumed.insert(0, f"The measurements are read from these columns: {used}.")
        self._circuit = electrical_state.circuit_in_headers(
            design, list(series), is_control_stated, self.assumed, self.warnings
        )
        self.warnings += self._design_warnings(design)
        model = self.model(design)
        self.measured = self._comparable(series, model)
        self.warnings += self._clock_warnings(model)
        self._exclude_rows(frame, model)
        if not (is_control_stated or self._circuit):
            self.warnings += electrical_state.assumed_load_warnings(
                design, self.measured, model, self.headers
            )

    def model(self, design: Design) -> dict[str, Array]:
        """Return each quantity as the design gives it in the log's weather and circuit."""
        return modelled(design, self._solve(design))

    def scale_warnings(self, design: Design) -> dict[str, str]:
        model = self.model(design)
        return electrical_state.scale_warnings(design, self.measured, model, self.headers)

    def _find(self, headers: list[str]) -> dict[str, str]:
        """Ask the reader for every candidate, since their values help to choose among them."""
        columns = find_measured_columns(headers, self._named)
        self._all_headers = headers
        self._candidates = {f"{column.name} {i}": column for i, column in enumerate(columns)}
        return {key: column.header for key, column in self._candidates.items()}

    def _chosen_series(self, frame: pd.DataFrame, design: Design) -> Series:
        units, candidates = frame.attrs["units"], dict(self._candidates)
        has_temperature = any(each.name.startswith("temp_") for each in candidates.values())
        if SUNLIT_TEMPERATURE in frame and not has_temperature and "temp_module" not in self._named:
            header = frame.attrs["headers"][SUNLIT_TEMPERATURE]
            candidates[SUNLIT_TEMPERATURE] = MeasuredColumn(
                "temp_module", header, Specificity.VAGUE
            )
            self.warnings.append(
                f"{header!r} is taken as the module's temperature, since it rises with the "
                "irradiance. Name or confirm what it measures with --measured NAME=HEADER."
            )
        if not candidates:
            raise InputError(
                f"The log has no measured column among {first_few(self._all_headers, 12)}. Name "
                f"one with --measured NAME=HEADER, where NAME is one of {', '.join(QUANTITIES)}."
            )
        columns = {}
        for key, column in candidates.items():
            is_known = is_unit_of(column.name, column.unit)
            unit = column.unit if is_known else units[key] or column.unit
            columns[column._replace(unit=unit)] = frame[key]
        series, air = converted(columns, design.pv.area), self.weather.table["temp_air"]
        series = choose_columns(series, air, self.irradiance, self.assumed, self.warnings)
        return electrical_state.without_sampled_open_circuit(series, self.warnings)

    def _solve(self, design: Design) -> dict[str, NDArray[Any]]:
        design = changed_design(design, self._circuit)
        steps_for = partial(steps_of, conditions=self._weather_of(design)[0])
        return solve_columns(design, steps_for, self.weather.table.index)

    def _weather_of(self, design: Design) -> tuple[Conditions, Array]:
        """Return the solver's weather and the irradiance. A rig's own sensor is used as it is."""
        mount, weather = design.mount, self.weather
        if mount not in self._conditions:
            has_place = not np.isnan(weather.latitude)
            if "poa_global" in weather.table and design.optics.concentration == 1:
                tilt = weather.plane_tilt if mount.tilt is None else mount.tilt
                if tilt is None:
                    tilt = abs(weather.latitude) if has_place else TILT_WITHOUT_SITE
                poa = weather.table[["poa_global"]].assign(beam=0.0, tilt=tilt)
                poa["diffuse"] = poa["poa_global"]
            elif has_place and "dni" in weather.table:
                poa = irradiance_on(weather, mount)
            else:
                raise InputError(
                    "The irradiance on this design must be derived from GHI and the sun's "
                    "position. Give --latitude and --longitude, and a log that has GHI."
                )
            self._conditions[mount] = conditions_of(weather, poa), np.array(poa["poa_global"])
        return self._conditions[mount]

    def _design_warnings(self, design: Design) -> Iterator[str]:
        weather = self.weather
        if design.mount.tilt is None and design.mount.tracking == "fixed":
            tilt = self._weather_of(design)[0].tilt[0]
            yield f"The tilt is taken as {tilt:.0f}°. Give the rig's with --set mount.tilt=DEGREES."
        wind_speed = float(weather.table["wind_speed"].mean())
        yield from steady_state_warnings(weather.step_minutes, wind_speed, {"this design": design})
        if beyond := self._solve(design)["out_of_range"].sum():
            limits = " or ".join(derived.validity_ranges(design))
            yield f"In {counted(beyond, 'row')} the model is beyond {limits}."

    def _comparable(self, series: Series, model: dict[str, Array]) -> dict[str, Array]:
        """Keep the quantities that the design has, with the model's sign."""
        measured = {}
        for (name, header, *_), values in series.items():
            if np.isnan(model[name]).all():
                self.warnings.append(f"{header!r} is not used: this design has no {name}.")
            else:
                # A logger gives a cooler's supply as positive, and may be wired either way round.
                is_reversed = name.startswith("te_") and np.nansum(values * model[name]) < 0
                measured[name] = -values if is_reversed else values
        if not measured:
            raise InputError(f"{self.warnings[-1]} Choose the rig's design with --design.")
        return measured

    def _clock_warnings(self, model: dict[str, Array]) -> Iterator[str]:
        moments, step = self.weather.table.index, self.weather.step_minutes
        for name, values in self.measured.items():
            if minutes := clock_offset_minutes(values, model[name], moments, step):
                direction = "earlier" if minutes > 0 else "later"
                yield (
                    f"{self.headers[name]!r} fits the weather far better {abs(minutes):g} minutes "
                    f"{direction}, so its clock seems to differ from the weather's. Align the two "
                    "in the file."
                )

    def _exclude_rows(self, frame: pd.DataFrame, model: dict[str, Array]) -> None:
        air = self.weather.table["temp_air"].to_numpy()
        flags = (frame[name].to_numpy(bool) for name in (IS_FILLED, HAS_ERROR_CODE))
        reasons = reasons_to_exclude(self.measured, model, air, self.irradiance, *flags)
        if (unusable := frame.attrs["rows"] - len(air)) > 0:
            self.left_out[UNUSABLE] = unusable
        is_scored = np.ones(len(air), dtype=bool)
        for reason, rows in reasons.items():
            if count := int((is_scored & rows).sum()):
                self.left_out[reason] = count
            is_scored &= ~rows
        for name, values in list(self.measured.items()):
            self.measured[name] = np.where(is_scored, values, np.nan)
            if np.isnan(self.measured[name]).all():
                del self.measured[name]
                self.warnings.append(f"{self.headers[name]!r} has no value in any scored row.")
            elif lacking := np.isnan(values[is_scored]).sum():
                self.warnings.append(
                    f"{self.headers[name]!r} has no valid reading in {lacking} of the "
                    f"{is_scored.sum()} scored rows, and is scored on the others."
                )
        if not self.measured:
            raise InputError(
                "The measurements do not overlap with usable sunlit weather. Check the columns, "
                f"their units and the clock. {' '.join(exclusion_sentences(self.left_out))}"
            )
