"""From solved cases to the rows of the stored tables."""

import json
import warnings
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from _pvte_shared.errors import InputError
from pipelines._simulate.cases import Batch, Case, Label, case_id
from pipelines._simulate.solve import Solved, SolvedCase, Solver
from pipelines._simulate.sums import MONTHLY_SUMS, SUNLIT_SUMS, Array, named
from pipelines._store.parquet import encode
from pipelines._store.schemas import LIBRARIES, schema
from pipelines._study.study import variant_of
from pvte_core import Design, load_design
from pvte_core._interface.designs import LOSSES, MECHANISMS, MODEL_VERSION, implied
from pvte_core._interface.solver import Columns, dominant_codes
from weather import Weather
from weather._interface.light import light_notes


class Aggregated:
    """A batch's Parquet files, in memory: a worker needs no disk."""

    def __init__(self, solved: Solved, files: dict[str, bytes]) -> None:
        self.site, self.weather_source = solved.batch.site, solved.batch.weather.source
        self.labels = [case.label for case in solved.batch.cases]
        self.files, self.failures = files, solved.failures
        self.optimum, self.answers = solved.optimum, solved.answers
        self.is_search = bool(self.optimum or self.answers or solved.batch.quest)

    @classmethod
    def failed(cls, batch: Batch, reason: str) -> "Aggregated":
        rows = cls(Solved(batch), {})
        if batch.quest:
            rows.labels = [Label(None, batch.quest.design_name, "")]
        rows.failures = {label.case_id: reason for label in rows.labels}
        return rows


def aggregate(solved: Solved) -> Aggregated:
    tables = build_tables(solved) if solved.cases else {}
    names = {one.case.case_id: [solved.batch.site, one.case.design_name] for one in solved.cases}
    return Aggregated(solved, {name: encode(table, names) for name, table in tables.items()})


def simulate(
    weather: Weather, design: Design | str, hourly: bool = True
) -> dict[str, pd.DataFrame]:
    """One design in one weather: the tables of a run by name, in memory and without Prefect."""
    if not isinstance(weather, Weather):
        raise InputError("simulate takes a Weather. Make one with pvte.read_weather(path).")
    design = variant_of(load_design(design), {})
    for note in light_notes(
        weather, design.mount.tilt, design.mount.azimuth, design.mount.tracking
    ):
        warnings.warn(note, stacklevel=2)
    case = Case(case_id(weather, design), "design", "", design)
    solved = Solved(Batch(weather.origin, weather, [case], hourly))
    solved.cases.append(Solver(weather).solve(case, hourly))
    tables = build_tables(solved)
    return {name: table.cast(schema(name)).to_pandas() for name, table in tables.items()}


def build_tables(solved: Solved) -> dict[str, pa.Table]:
    weather, cases = solved.batch.weather, solved.cases
    months = _months(cases)
    years = _years(months, cases, weather)
    columns: dict[str, Mapping[str, Any]] = {
        "monthly": _with_ratios(months),
        "loss_calendar": _loss_map(cases, "calendar"),
        "loss_regimes": _loss_map(cases, "regimes"),
        "exergy": years,
        "cases": _cases(cases, weather),
        "annual": years,
    }
    if solved.batch.hourly:
        columns["hourly"] = _hourly(cases, weather)
    return {name: _as_table(name, values, solved) for name, values in columns.items()}


def _months(cases: list[SolvedCase]) -> Columns:
    """Sums that can be added up further, with a row for each case and month."""
    sums = {name: np.concatenate([one.yields[name] for one in cases]) for name in cases[0].yields}
    sums |= named(MONTHLY_SUMS, (one.sums.months for one in cases))
    sunlit = named(SUNLIT_SUMS, (one.sums.sunlit_months for one in cases))
    months = cases[0].sums.layout.months
    poa = np.concatenate([one.sums.layout.poa_kwh_m2 for one in cases])
    designs = [one.case.design for one in cases]
    suns = np.repeat([implied.suns(design) for design in designs], len(months.hours))
    apertures = np.repeat([design.optics.concentration for design in designs], len(months.hours))
    net = sums["pv_kwh_m2"] + sums["te_kwh_m2"] - sums["sink_power_kwh_m2"]
    return (
        sunlit
        | sums
        | {
            "case": np.repeat(np.arange(len(cases)), len(months.hours)),
            **{name: np.tile(key, len(cases)) for name, key in months.keys.items()},
            "hours": np.tile(months.hours, len(cases)),
            "poa_kwh_m2": poa,
            "sunlight_kwh_m2": poa * suns,
            "te_generated_kwh_m2": np.maximum(sums["te_kwh_m2"] + sums["te_consumed_kwh_m2"], 0),
            "te_night_kwh_m2": sums["te_kwh_m2"] - sunlit["te_kwh_m2"],
            "net_kwh_m2": net,
            "net_kwh_m2_aperture": net / apertures,
        }
    )


def _years(months: Columns, cases: list[SolvedCase], weather: Weather) -> Columns:
    changes = np.diff(months["case"], prepend=-1) | np.diff(months["year"], prepend=-1)
    starts, calendar = np.flatnonzero(changes), weather.calendar
    years = {name: np.add.reduceat(values, starts) for name, values in months.items()}
    by_year = weather.table.reindex(columns=["ghi", "temp_air", "wind_speed"])
    means = by_year.groupby(calendar.year_index).mean()
    of_weather = {
        "year": calendar.years,
        "partial": calendar.partial,
        "hours": calendar.hours,
        "ghi_kwh_m2": means["ghi"] * calendar.hours / 1000,
        "temp_air_mean_c": means["temp_air"],
        "wind_speed_mean_m_s": means["wind_speed"],
    }
    return _with_ratios(years) | {
        "case": months["case"][starts],
        **{name: np.tile(values, len(cases)) for name, values in of_weather.items()},
        "temp_cell_max_c": np.concatenate([one.sums.temp_cell_max_c for one in cases]),
        "exergy_efficiency": _ratio(years["exergy_output_kwh_m2"], years["exergy_input_kwh_m2"]),
    }


def _with_ratios(sums: Columns) -> Columns:
    generated = sums["te_generated_kwh_m2"]
    gain = sums["net_kwh_m2"] - sums["sink_only_kwh_m2"]
    return sums | {
        "te_share": _ratio(generated, sums["pv_kwh_m2"] + generated),
        "te_gain_kwh_m2": gain.round(10) + 0.0,  # the same sum in another order is no gain
        "dominant_loss": dominant_codes([sums[f"{name}_kwh_m2"] for name in LOSSES]),
    }


def _ratio(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


def _loss_map(cases: list[SolvedCase], kind: str) -> Columns:
    groups = [getattr(one.sums.layout, kind) for one in cases]
    sums = named(SUNLIT_SUMS, (getattr(one.sums, kind) for one in cases))
    return sums | {
        "case": np.repeat(np.arange(len(cases)), [len(group.hours) for group in groups]),
        **{name: np.concatenate([g.keys[name] for g in groups]) for name in groups[0].keys},
        "hours": np.concatenate([group.hours for group in groups]),
        "dominant_loss": dominant_codes([sums[f"{name}_kwh_m2"] for name in LOSSES]),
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
        "dominant_loss": dominant_codes([steps[f"{name}_w_m2"] for name in LOSSES]),
    }


def _cases(cases: list[SolvedCase], weather: Weather) -> dict[str, Any]:
    shared = _versions() | {
        "latitude": weather.latitude,
        "longitude": weather.longitude,
        "altitude_m": weather.altitude,
        "step_minutes": weather.step_minutes,
        "weather_hash": weather.digest,
        "weather_format": weather.format,
        "weather_record": json.dumps(weather.summary(), ensure_ascii=False),
    }
    designs = [one.case.design for one in cases]
    rows = [shared | design.parameters() | implied.parts(design) for design in designs]
    columns = {name: [row.get(name) for row in rows] for name in schema("cases").names}
    columns["design_json"] = [design.model_dump_json() for design in designs]
    return columns | {"case": np.arange(len(cases))}


@cache
def _versions() -> dict[str, Any]:
    return {f"{name}_version": version(name) for name in LIBRARIES} | {
        "model_version": MODEL_VERSION
    }


def _as_table(name: str, columns: Mapping[str, Any], solved: Solved) -> pa.Table:
    """Repeated text is held as positions in a short list, and NaN becomes null."""
    case, first = (
        pa.array(columns["case"], pa.int32()),
        pa.array(np.zeros(len(columns["case"]), np.int8)),
    )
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
