"""`RigLog`, a logger's file made ready to be compared with a design."""

import os
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipelines.rig import electrical_state
from pipelines.rig.clock_offset import clock_offset_minutes, shifted, stated_shifts
from pipelines.rig.excluded_rows import exclusion_sentences, reasons_to_exclude
from pipelines.rig.measured_column_choice import Series, choose_columns, converted
from pipelines.rig.measured_headers import MeasuredColumn, find_measured_columns
from pipelines.rig.measured_quantities import QUANTITIES, is_unit_of, modelled
from pipelines.simulation.plane import conditions_of, irradiance_on
from pipelines.simulation.site_doubts import time_step_doubts
from pipelines.simulation.sums import Array
from pipelines.study.run_options import PathLike, Values
from pipelines.study.single_design import inherited_values, options_of_log
from pvte_common.doubts import Doubt, corrected, noted
from pvte_common.errors import InputError, RefusalError, refuse
from pvte_common.parameters import flatten
from pvte_common.wording import counted, first_few
from pvte_core import Design
from pvte_core.design import derived
from pvte_core.design.overrides import changed_design
from pvte_core.results.combined_stacks import solve_columns
from pvte_core.results.solve import TILT_WITHOUT_SITE
from pvte_core.solver.step_inputs import Conditions, steps_of
from weather.document import HAS_ERROR_CODE, IS_FILLED, SUNLIT_TEMPERATURE
from weather.sources.weather_files import Source, read_log
from weather.table.header_names import Specificity

_LONGEST_LAG_MINUTES = 45  # by which a heavy heat sink could follow the irradiance


class LogRequest(NamedTuple):
    """The arguments that `check` and `fit` share, which `check` explains."""

    log: Source
    study: PathLike | None
    design: str | None
    measured: Mapping[str, str] | None
    measured_shift: Values
    overrides: Values
    weather_options: Values

    @property
    def files(self) -> list[Path]:
        given = self.log, self.study
        return [Path(each) for each in given if isinstance(each, str | os.PathLike)]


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
        shifts = stated_shifts(request.measured_shift)
        self.weather, frame = read_log(request.log, options, self._find)
        notes = self.weather.notes
        self.doubts = list(self.weather.notes.doubts)
        self.assumed = [*notes.assumed, *notes.repaired]
        self.left_out: dict[str, int] = {}
        self._conditions: dict[Any, tuple[Conditions, Array]] = {}
        self.irradiance = self._weather_of(design)[1]

        series = self._chosen_series(frame, design)
        self.headers = {column.name: column.header for column in series}
        used = ", ".join(f"{name} = {header!r}" for name, header in self.headers.items())
        self.assumed.insert(0, f"The measurements are read from these columns: {used}.")
        self._circuit = electrical_state.circuit_in_headers(
            design, list(series), is_control_stated, self.assumed, self.doubts
        )
        self.doubts += self._doubts_of_model(design)
        model = self.model(design)
        is_design_stated = request.design or request.study or design.te.converts
        self.measured = self._comparable(series, model, bool(is_design_stated))
        self._align_clocks(design, model, shifts)
        self._exclude_rows(frame, model)
        if not (is_control_stated or self._circuit):
            self._circuit = electrical_state.circuit_in_values(
                design, self.measured, model, self.headers, self.doubts
            )

    def model(self, design: Design) -> dict[str, Array]:
        """Return each quantity as the design gives it in the log's weather and circuit."""
        return modelled(design, self._solve(design))

    def off_scale(self, design: Design) -> dict[str, Doubt]:
        return electrical_state.off_scale(design, self.measured, self.model(design), self.headers)

    def suspects(self, design: Design) -> list[str]:
        """List the quantities that are far from the model's size, but for those the user named."""
        return [name for name in self.off_scale(design) if name not in self._named]

    def withhold_off_scale(self, design: Design, suspects: list[str]) -> None:
        """Score none of these that is far from the model's size. Refuse if no other is left."""
        for name, note in self.off_scale(design).items():
            if name not in suspects:
                continue
            option = shlex.quote(f"{name}={self.headers[name]}")
            text = f"{note.text} It is not used until it fits, or you give --measured {option}."
            self.doubts.append(replace(note, outcome="refused", text=text))
            del self.measured[name]
            if not self.measured:
                raise RefusalError(self.doubts[-1])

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
            self.doubts.append(_about_unlabelled_temperature(header, design))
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
        series = choose_columns(series, air, self.irradiance, self.assumed, self.doubts)
        return electrical_state.without_sampled_open_circuit(series, self.doubts)

    def _solve(self, design: Design) -> dict[str, NDArray[Any]]:
        design = changed_design(design, self._circuit)
        steps_for = partial(steps_of, conditions=self._weather_of(design)[0])
        return solve_columns(design, steps_for, self.weather.table.index)

    def _weather_of(self, design: Design) -> tuple[Conditions, Array]:
        """Return the solver's weather and the irradiance. A rig's own sensor is used as it is."""
        mount, weather = design.mount, self.weather
        if mount not in self._conditions:
            has_place = not np.isnan(weather.latitude)
            if self._has_own_sensor(design):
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

    def _has_own_sensor(self, design: Design) -> bool:
        """Tell whether the irradiance on the design was measured, and is not derived from GHI."""
        return "poa_global" in self.weather.table and design.optics.concentration == 1

    def _doubts_of_model(self, design: Design) -> Iterator[Doubt]:
        mount = design.mount
        if mount.tilt is None and mount.tracking == "fixed" and self.weather.plane_tilt is None:
            remedy = "Give the rig's with --set mount.tilt=DEGREES."
            if not self._has_own_sensor(design):
                text = f"The irradiance on the rig comes from GHI, which needs a tilt. {remedy}"
                refuse("unknown_tilt", text, "mount.tilt")
            tilt = self._weather_of(design)[0].tilt[0]
            text = f"The tilt is taken as {tilt:.0f}°, which changes only the heat loss. {remedy}"
            yield noted("unknown_tilt", text, "mount.tilt", tilt_degrees=tilt)
        yield from time_step_doubts(design, self.weather)
        beyond = self._solve(design)["out_of_range"].sum()
        if beyond:
            limits = " or ".join(derived.validity_ranges(design))
            text = f"In {counted(beyond, 'row')} the model is beyond {limits}."
            yield noted("out_of_range", text, rows=beyond)

    def _comparable(
        self, series: Series, model: dict[str, Array], is_design_stated: bool
    ) -> dict[str, Array]:
        """Keep the quantities that the design has, with the model's sign."""
        measured = {}
        has_none = all(np.isnan(model[column.name]).all() for column in series)
        for (name, header, *_), values in series.items():
            if not np.isnan(model[name]).all():
                # A logger gives a cooler's supply as positive, and may be wired either way round.
                is_reversed = name.startswith("te_") and np.nansum(values * model[name]) < 0
                measured[name] = -values if is_reversed else values
            elif is_design_stated and not has_none:
                text = f"{header!r} is not used: this design has no {name}."
                self.doubts.append(noted("not_in_design", text, "design"))
            else:
                text = (
                    f"The log has {header!r}, but this design has no {name}. Choose the rig's "
                    "design with --design."
                )
                refuse("not_in_design", text, "design")
        return measured

    def _align_clocks(
        self, design: Design, model: dict[str, Array], shifts: Mapping[str, float]
    ) -> None:
        """Shift each column as the user says, or else by the offset that its values show."""
        moments, step = self.weather.table.index, self.weather.step_minutes
        for name, values in list(self.measured.items()):
            minutes = shifts.get(name)
            if minutes is None:
                minutes = -clock_offset_minutes(values, model[name], moments, step)
                if minutes:
                    self.doubts.append(self._about_clock(design, name, minutes))
            if minutes:
                self.measured[name] = shifted(values, minutes, moments, step)

    def _about_clock(self, design: Design, name: str, minutes: float) -> Doubt:
        """Refuse an offset that need not be the clock's."""
        setting, option = f"measured_shift.{name}", f"--measured-shift {name}"
        direction = "earlier" if minutes < 0 else "later"
        finding = (
            f"{self.headers[name]!r} fits the weather far better {abs(minutes):g} minutes "
            f"{direction}"
        )
        other_cause = None
        if not self._has_own_sensor(design):
            other_cause = "the rig faces another way than mount.azimuth says"
        elif design.pcm.is_present or abs(minutes) < _LONGEST_LAG_MINUTES:
            other_cause = "the rig stores more or less heat than the design"
        if other_cause:
            text = (
                f"{finding}. Either its clock differs from the weather's, or {other_cause}. If it "
                f"is the clock, give {option}={minutes:g}, and otherwise {option}=0."
            )
            refuse("measured_clock", text, setting, shift_minutes=minutes)
        text = f"{finding}, so it is shifted by that. To leave it as it is, give {option}=0."
        return corrected("measured_clock", text, setting, shift_minutes=minutes)

    def _exclude_rows(self, frame: pd.DataFrame, model: dict[str, Array]) -> None:
        air = self.weather.table["temp_air"].to_numpy()
        flags = (frame[name].to_numpy(bool) for name in (IS_FILLED, HAS_ERROR_CODE))
        reasons = reasons_to_exclude(self.measured, model, air, self.irradiance, *flags)
        if (unusable := frame.attrs["rows"] - len(air)) > 0:
            self.left_out["unusable"] = unusable
        is_scored = np.ones(len(air), dtype=bool)
        for reason, rows in reasons.items():
            if count := int((is_scored & rows).sum()):
                self.left_out[reason] = count
            is_scored &= ~rows
        for name, values in list(self.measured.items()):
            self.measured[name] = np.where(is_scored, values, np.nan)
            if np.isnan(self.measured[name]).all():
                del self.measured[name]
                text = f"{self.headers[name]!r} has no value in any scored row."
                self.doubts.append(noted("missing_readings", text, rows=is_scored.sum()))
            elif lacking := np.isnan(values[is_scored]).sum():
                text = (
                    f"{self.headers[name]!r} has no valid reading in {lacking} of the "
                    f"{is_scored.sum()} scored rows, and is scored on the others."
                )
                self.doubts.append(noted("missing_readings", text, rows=lacking))
        if not self.measured:
            raise InputError(
                "The measurements do not overlap with usable sunlit weather. Check the columns, "
                f"their units and the clock. {' '.join(exclusion_sentences(self.left_out))}"
            )


def _about_unlabelled_temperature(header: str, design: Design) -> Doubt:
    """A plain module has one temperature to measure, and a TE layer adds two more."""
    finding = f"{header!r} rises with the irradiance"
    if design.te.converts:
        text = (
            f"{finding}, but its header does not say which part of the rig it measures. Name it "
            "with --measured NAME=HEADER, where NAME is temp_module, temp_hot or temp_cold."
        )
        refuse("unlabelled_temperature", text, "measured.temp_module")
    text = f"{finding}, so it is taken as the module's temperature."
    return corrected("unlabelled_temperature", text, "measured.temp_module")
