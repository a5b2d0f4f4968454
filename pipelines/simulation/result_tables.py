"""From solved cases to the rows of the stored tables."""

import json
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.metadata import version
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pipelines.simulation.batch_solver import Solved, SolvedCase, steps_in_pieces
from pipelines.simulation.columns import CASE_TABLES, HEAT_COLUMNS, LIBRARIES, schema
from pipelines.simulation.month_ids import month_ids, series_id
from pipelines.simulation.pieces import is_long
from pipelines.simulation.ratings import parts_and_ratings, rated_w_m2
from pipelines.simulation.sums import SUNLIT_SUMS, Array, named
from pipelines.simulation.validity import OF_A_PARTIAL_YEAR, VALIDITY_COLUMNS
from pvte_core import Design
from pvte_core.design import derived
from pvte_core.design.receiver_parts import cell_part
from pvte_core.physics.constants import MECHANISMS, MODEL_VERSION
from pvte_core.results.dominant_loss import dominant_codes
from pvte_core.results.step_columns import NO_FLOW, Columns, te_figures
from weather import Weather
from weather.irradiance.mount_irradiance import mount_in


def build_tables(solved: Solved, with_hourly: bool = True) -> dict[str, pa.Table]:
    tables, with_hourly = CaseTables(solved), with_hourly and solved.batch.hourly
    names = [name for name in CASE_TABLES if with_hourly or name != "hourly"]
    return {name: tables.table(name) for name in names}


class CaseTables:
    """The tables of some solved cases, each made when it is asked for."""

    def __init__(self, solved: Solved) -> None:
        self.solved = solved
        self._months = _months(solved.cases)
        self._years = _years(self._months, solved.cases, solved.batch.weather)
        self._designs = _design_values([one.case.design for one in solved.cases])

    def table(self, name: str) -> pa.Table:
        if name == "hourly" and is_long(self.solved.batch.weather):
            return pa.concat_tables(hourly_in_pieces(self.solved))
        return _as_table(name, self.columns(name), self.solved)

    def columns(self, name: str) -> Mapping[str, Any]:
        """Return a table's values, with each row's `case` as a position, and losses as codes."""
        cases = self.solved.cases
        weather = self.solved.batch.weather
        years = self._years
        makers: dict[str, Callable[[], Mapping[str, Any]]] = {
            "hourly": lambda: _hourly(cases, weather),
            "monthly": lambda: (
                _with_derived(self._months, self._designs_of(self._months))
                | _dates_of_months(self._months, cases, weather)
            ),
            "loss_calendar": lambda: _loss_map(cases, "calendar"),
            "loss_regimes": lambda: _loss_map(cases, "regimes"),
            "loss_diagram": lambda: years | loss_steps(years, self._designs_of(years)),
            "exergy": lambda: years,
            "cases": lambda: _cases(cases, weather),
            "annual": lambda: (
                _with_derived(years, self._designs_of(years)) | _validity(cases, weather)
            ),
        }
        return makers[name]()

    def _designs_of(self, rows: Columns) -> Columns:
        return {name: values[rows["case"]] for name, values in self._designs.items()}


def _design_values(designs: list[Design]) -> Columns:
    return {
        "suns": np.array([derived.suns(design) for design in designs]),
        "rated_w_m2": np.array([rated_w_m2(design) for design in designs]),
        "pv.efficiency": np.array([cell_part(design).pv.efficiency for design in designs]),
        **{
            key: np.array([attrgetter(key)(design) for design in designs])
            for key in ("optics.concentration", "system.losses")
        },
    }


def _months(cases: list[SolvedCase]) -> Columns:
    """Return sums that can be added up further, with a row for each case and month."""
    sums = {name: np.concatenate([one.months[name] for one in cases]) for name in cases[0].months}
    sunlit = named(SUNLIT_SUMS, (one.sums.sunlit_months for one in cases))
    months = cases[0].sums.layout.months
    return {
        **sunlit,
        **sums,
        "case": np.repeat(np.arange(len(cases)), len(months.hours)),
        **{name: np.tile(key, len(cases)) for name, key in months.keys.items()},
        "hours": np.tile(months.hours, len(cases)),
        "te_generated_kwh_m2": np.maximum(sums["te_kwh_m2"] + sums["te_consumed_kwh_m2"], 0),
        "te_night_kwh_m2": sums["te_kwh_m2"] - sunlit["te_kwh_m2"],
    }


def _dates_of_months(months: Columns, cases: list[SolvedCase], weather: Weather) -> dict[str, Any]:
    ids = [each for one in cases for each in month_ids(weather, one.case.design)]
    return {
        "year": months["calendar_year"],
        "annual_year": months["year"],
        "partial": months["in_partial_month"],
        "month_id": ids or [None] * len(months["year"]),
    }


def _years(months: Columns, cases: list[SolvedCase], weather: Weather) -> Columns:
    changes = np.diff(months["case"], prepend=-1) | np.diff(months["year"], prepend=-1)
    starts, calendar = np.flatnonzero(changes), weather.calendar
    years = {name: np.add.reduceat(values, starts) for name, values in months.items()}
    positions = np.arange(len(calendar.years))
    of_weather = {
        "year": calendar.years,
        "partial": calendar.partial,
        "hours": calendar.hours,
        "period_start": calendar.day[np.searchsorted(calendar.year_index, positions)],
        "period_end": calendar.day[np.searchsorted(calendar.year_index, positions, "right") - 1],
    }
    exergy_out = years["exergy_output_kwh_m2"] + years["exergy_heat_kwh_m2"]
    return years | {
        "case": months["case"][starts],
        **{name: np.tile(values, len(cases)) for name, values in of_weather.items()},
        "temp_cell_max_c": np.concatenate([one.sums.temp_cell_max_c for one in cases]),
        "temp_cell_98_c": np.array(
            [year.percentile_98 for one in cases for year in one.sums.hottest_cells]
        ),
        "temp_absorber_max_c": np.concatenate([one.sums.temp_absorber_max_c for one in cases]),
        "sink_only_has_optics": np.repeat(
            [one.sink_only_has_optics for one in cases], len(calendar.years)
        ),
        "exergy_efficiency": _ratio(exergy_out, years["exergy_input_kwh_m2"], 0),
    }


def _with_derived(sums: Columns, design: Columns) -> Columns:
    """Add the ratios and the other columns that follow from a month's or a year's sums."""
    generated, consumed = sums["te_generated_kwh_m2"], sums["te_consumed_kwh_m2"]
    gain = sums["net_kwh_m2"] - sums["sink_only_kwh_m2"]
    concentration = design["optics.concentration"]
    specific_yield = _ratio(sums["ac_kwh_m2_aperture"] * concentration, design["rated_w_m2"] / 1000)
    collected = np.where(concentration > 1, sums["beam_kwh_m2"], sums["poa_kwh_m2"])
    return sums | {
        "temp_air_mean_c": sums["degree_hours"] / sums["hours"],
        "wind_speed_mean_m_s": sums["wind_hours"] / sums["hours"],
        "sunlight_kwh_m2": sums["after_shading_kwh_m2"] * design["suns"],
        "net_kwh_m2_aperture": sums["net_kwh_m2"] / concentration,
        "te_share": _ratio(generated, sums["pv_kwh_m2"] + generated, 0),
        "te_gain_kwh_m2": gain.round(10) + 0.0,  # the same sum in another order is no gain
        "dominant_loss": dominant_codes(sums, "kwh_m2"),
        "specific_yield_kwh_kwp": specific_yield,
        "performance_ratio": _ratio(specific_yield, collected * design["suns"] / concentration),
        "te_efficiency": _ratio(generated, sums["heat_converted_kwh_m2"]),
        "cop": _ratio(sums["heat_pumped_kwh_m2"], np.where(consumed > NO_FLOW, consumed, 0)),
        "thermal_efficiency": _ratio(
            sums["heat_recovered_kwh_m2"], sums["poa_kwh_m2"] * design["suns"]
        ),
        "temp_outlet_mean_c": _ratio(sums["outlet_c_kwh_m2"], sums["heat_gained_kwh_m2"]),
        "plain_gain_kwh_m2": (sums["net_kwh_m2"] - sums["plain_pv_kwh_m2"]).round(10) + 0.0,
        "temp_cell_mean_c": _ratio(sums["cell_c_kwh_m2"], sums["after_shading_kwh_m2"]),
        "pv_efficiency": _ratio(sums["pv_kwh_m2"], sums["after_shading_kwh_m2"] * design["suns"]),
        "ageing_factor": _ratio(sums["ageing_hours"], sums["plain_pv_ageing_hours"]),
        "te_delta_t_mean_k": _ratio(1000 * sums["te_delta_t_k_kh"], sums["sunlit_hours"]),
    }


def _ratio(part: Array, whole: Array, of_nothing: float = np.nan) -> Array:
    return np.divide(part, whole, out=np.full_like(part, of_nothing), where=whole > 0)


def _validity(cases: list[SolvedCase], weather: Weather) -> dict[str, Any]:
    """Give each year its case's validity, but for a partial year beside the valid whole ones."""
    rows = [
        OF_A_PARTIAL_YEAR if is_partial and one.validity["valid"] else one.validity
        for one in cases
        for is_partial in weather.calendar.partial
    ]
    columns = {name: [row[name] for row in rows] for name in VALIDITY_COLUMNS}
    return columns | _about_heat(cases, weather)


def _about_heat(cases: list[SolvedCase], weather: Weather) -> dict[str, list[Any]]:
    """Return the columns that hold JSON, which only water has."""
    columns: dict[str, list[Any]] = {name: [] for name in HEAT_COLUMNS}
    for one in cases:
        for year, is_partial in enumerate(weather.calendar.partial):
            for name, curves in one.heat_curves.items():
                columns[name].append(curves and curves[year].year_as_json())
                by_month = name.replace("temperature", "month")
                columns[by_month].append(curves and curves[year].months_as_json())
            other = None if is_partial else one.validity_if_heat_used
            columns["validity_if_heat_used"].append(other and json.dumps(other))
    return columns


def _loss_map(cases: list[SolvedCase], kind: str) -> Columns:
    groups = [getattr(one.sums.layout, kind) for one in cases]
    sums = named(SUNLIT_SUMS, (getattr(one.sums, kind) for one in cases))
    return sums | {
        "case": np.repeat(np.arange(len(cases)), [len(group.hours) for group in groups]),
        **{name: np.concatenate([g.keys[name] for g in groups]) for name in groups[0].keys},
        "hours": np.concatenate([group.hours for group in groups]),
        "dominant_loss": dominant_codes(sums, "kwh_m2"),
    }


def _hourly(cases: list[SolvedCase], weather: Weather) -> Columns:
    solved = [one.steps for one in cases if one.steps]
    names = (name for name in solved[0] if not name.startswith("exergy"))
    steps = {name: np.concatenate([each[name] for each in solved]) for name in names}
    units = {"ghi": "w_m2", "dni": "w_m2", "dhi": "w_m2", "temp_air": "c", "wind_speed": "m_s"}
    table = weather.table.reindex(columns=list(units))
    utc = table.index.tz_convert(None).as_unit("us")
    shared = {f"{name}_{unit}": table[name] for name, unit in units.items()}
    shared |= {"time": utc, "local_time": utc + pd.Timedelta(hours=weather.utc_offset_hours)}
    return steps | {
        "case": np.repeat(np.arange(len(cases)), len(table)),
        **{name: np.tile(values.to_numpy(), len(cases)) for name, values in shared.items()},
        "dominant_loss": dominant_codes(steps, "w_m2"),
        **te_figures(steps["te_w_m2"], steps["te_heat_w_m2"]),
    }


def hourly_in_pieces(solved: Solved) -> Iterator[pa.Table]:
    for part in steps_in_pieces(solved):
        yield _as_table("hourly", _hourly(part.cases, part.batch.weather), part)


def _cases(cases: list[SolvedCase], weather: Weather) -> dict[str, Any]:
    shared = _versions() | {
        "latitude": weather.latitude,
        "longitude": weather.longitude,
        "altitude_m": weather.altitude,
        "step_minutes": weather.step_minutes,
        "irradiation_uncertainty": weather.irradiation_uncertainty,
        "weather_hash": weather.digest,
        "weather_format": weather.format,
        "weather_record": json.dumps(weather.summary(), ensure_ascii=False),
    }
    designs = [one.case.design for one in cases]
    rows = [
        shared | design.parameters() | parts_and_ratings(design) | _in_weather(design, weather)
        for design in designs
    ]
    columns = {name: [row.get(name) for row in rows] for name in schema("cases").names}
    columns["design_json"] = [design.model_dump_json() for design in designs]
    return columns | {"case": np.arange(len(cases))}


def _in_weather(design: Design, weather: Weather) -> dict[str, Any]:
    """Return the design's series, and the angles of its mount with "auto" resolved."""
    mount = design.mount
    plane = mount_in(weather, mount.tilt, mount.azimuth, mount.tracking)
    return {
        "series_id": series_id(weather, design),
        "tilt_deg": plane.tilt,
        "azimuth_deg": plane.facing(weather.latitude),
    }


@cache
def _versions() -> dict[str, Any]:
    libraries = {f"{name}_version": version(name) for name in LIBRARIES}
    return libraries | {"model_version": MODEL_VERSION}


def _as_table(name: str, columns: Mapping[str, Any], solved: Solved) -> pa.Table:
    """Make an Arrow table, with repeated text as positions in a short list, and NaN as null."""
    case = pa.array(columns["case"], pa.int32())
    first = pa.array(np.zeros(len(case), np.int8))
    designs = list(dict.fromkeys(one.case.design_name for one in solved.cases))
    design = np.array([designs.index(one.case.design_name) for one in solved.cases], np.int32)
    repeated = {
        "case_id": (case, [one.case.case_id for one in solved.cases]),
        "site": (first, [solved.batch.site]),
        "design": (design[columns["case"]], designs),
        "weather_source": (first, [solved.batch.weather.source]),
    }
    if (codes := columns.get("dominant_loss")) is not None:
        repeated["dominant_loss"] = pa.array(codes, mask=codes < 0), list(MECHANISMS)
    arrays = {
        field.name: pa.DictionaryArray.from_arrays(*repeated[field.name])
        if field.name in repeated
        else pa.array(columns[field.name], field.type, from_pandas=True)
        for field in schema(name)
    }
    return pa.table(arrays)


def loss_steps(sums: Columns, design: Columns) -> Columns:
    """Return the columns of `loss_diagram` from a year's sums and its design's values.

    Each step is the change from one level to the next, so a loss is negative.
    """
    concentration = design["optics.concentration"]
    generated = sums["pv_kwh_m2"] + sums["te_generated_kwh_m2"]
    levels = {  # for each m² of cell
        "irradiation": sums["poa_kwh_m2"] * design["suns"],
        "shading": sums["after_shading_kwh_m2"] * design["suns"],
        "reflection": sums["effective_kwh_m2"] * design["suns"],
        "optics": sums["receiver_kwh_m2"],
        "conversion": sums["receiver_kwh_m2"] * design["pv.efficiency"],
        "low_light": sums["pv_at_25_c_kwh_m2"],
        "temperature": sums["pv_kwh_m2"],
        "te_layer": sums["pv_kwh_m2"] + sums["te_kwh_m2"],
        "fans_and_pumps": sums["net_kwh_m2"],
        "system": sums["net_kwh_m2"] - generated * design["system.losses"],
        "inverter": sums["ac_kwh_m2_aperture"] * concentration,
    }
    changes = {"irradiation": levels["irradiation"]}
    changes |= {step: levels[step] - levels[before] for before, step in pairwise(levels)}
    return {f"{step}_kwh_m2_aperture": kwh / concentration for step, kwh in changes.items()}
