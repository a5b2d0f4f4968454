"""Uncertainty: Saltelli's samples of the inputs, and what their results say together."""

import json
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from pipelines.money.appraisal import appraise, gain_over_flat_silicon
from pipelines.money.capex import or_none
from pipelines.simulation.sums import Array
from pipelines.study.analysis_settings import YEAR
from pipelines.study.distributions import read_distribution
from pipelines.study.economics import Economics
from pipelines.study.site import Site
from weather import Climate, Weather, synthetic_year
from weather.sources.bundled_sites import bundled_sites


@dataclass
class Sample:
    """One case, and so one set of values for the hybrid and both its baselines."""

    values: dict[str, float]
    year: int  # which of the possible years
    case_id: str | None = None
    prices: Economics | None = None


def draw(inputs: dict[str, str], count: int, seed: int, years: int) -> list[Sample]:
    """Draw samples in the order of `unit_samples`, where neighbours share most values."""
    shares = unit_samples(count, len(inputs), seed).reshape(-1, len(inputs))
    columns = {
        key: read_distribution(key, text).quantiles(share)
        for (key, text), share in zip(inputs.items(), shares.T, strict=True)
    }
    year = (columns.pop(YEAR, np.zeros(len(shares))) * years).astype(int)
    return [
        Sample({key: float(column[row]) for key, column in columns.items()}, int(year[row]))
        for row in range(len(shares))
    ]


def swings(inputs: dict[str, str], years: int) -> list[Sample]:
    """Return every input at its median, then each alone at its 10th and 90th percentile.

    The years have no order, so each of the others follows at the medians.
    """
    spreads = {key: read_distribution(key, text) for key, text in inputs.items() if key != YEAR}
    medians = {key: float(spread.quantiles(0.5)) for key, spread in spreads.items()}
    ends = (
        {key: float(spread.quantiles(share))}
        for key, spread in spreads.items()
        for share in (0.1, 0.9)
    )
    other_years = range(1, years) if YEAR in inputs else ()
    return [
        *(Sample(medians | moved, 0) for moved in ({}, *ends)),
        *(Sample(medians, year) for year in other_years),
    ]


def tornado(samples: list[Sample], cases: pd.DataFrame) -> str:
    """Return as JSON by key how far each input alone moves three figures from the medians'."""
    cases = cases.drop_duplicates("case_id").set_index("case_id")
    cases = cases.loc[[sample.case_id for sample in samples]]
    outputs = {
        "te_gain": cases["te_gain_kwh_m2"].to_numpy(),
        "ac": cases["ac_kwh_m2_aperture"].to_numpy(),
        "npv": _money(samples, cases, "addon_npv_per_m2"),
    }
    found = {}
    keys = list(samples[0].values)
    for place, key in enumerate(keys):
        pair = [1 + 2 * place, 2 + 2 * place]
        found[key] = {"values": [samples[row].values[key] for row in pair]}
        found[key] |= {name: _plain(output[pair] - output[0]) for name, output in outputs.items()}
    years = [0, *range(1 + 2 * len(keys), len(samples))]
    if len(years) > 1:  # from the year of the least energy to that of the most
        pair = [years[pick(outputs["ac"][years])] for pick in (np.argmin, np.argmax)]
        found[YEAR] = {
            name: _plain(each[pair] - each[years].mean()) for name, each in outputs.items()
        }
    return json.dumps(found)


def _plain(values: Array) -> list[Any]:
    return [or_none(value) for value in values]


def summarise(inputs: dict[str, str], samples: list[Sample], cases: pd.DataFrame) -> dict[str, Any]:
    """Return a row of `uncertainties` from the samples' mean years.

    A sample that is not valid counts as a failure. P90 is exceeded with a probability of 90 %.
    """
    cases = cases.drop_duplicates("case_id").set_index("case_id")
    cases = cases.loc[[sample.case_id for sample in samples]]
    shape = -1, len(inputs) + 2
    net, gain, ac, valid = (
        cases[name].to_numpy().reshape(shape)
        for name in ("net_kwh_m2_aperture", "te_gain_kwh_m2", "ac_kwh_m2_aperture", "valid")
    )
    of_gain = indices(gain)
    shares = {
        "sensitivity": of_gain.total,
        "first_order": of_gain.first_order,
        "yield_sensitivity": indices(net).total,
        "ac_sensitivity": indices(ac).total,
    }
    row: dict[str, Any] = {"samples": len(net), "inputs": json.dumps(inputs)}
    for name, each in shares.items():
        row[name] = json.dumps(dict(zip(inputs, each.round(4).tolist(), strict=True)))
    for percent in (10, 50, 90):
        row[f"net_q{percent}"] = float(np.percentile(independent(net), percent))
        row[f"te_gain_q{percent}"] = float(np.percentile(independent(gain), percent))
        row[f"ac_p{percent}"] = float(np.percentile(independent(ac), 100 - percent))
    if cases["has_layer"].all():
        npv = _money(samples, cases, "layer_npv_per_m2").reshape(shape)
        row["probability_of_gain"] = float(np.mean(independent(valid & (gain > 0))))
        is_priced = valid & cases["sink_only_valid"].to_numpy().reshape(shape)
        if not np.isnan(npv[is_priced]).any():  # or a price is not known in the currency
            row["probability_of_paying"] = float(np.mean(independent(npv > 0)))
    drawn = cases.iloc[independent(np.arange(len(cases)).reshape(shape))]
    if not np.isnan(over_silicon := np.median(gain_over_flat_silicon(drawn))):
        row["gain_over_flat_silicon"] = float(over_silicon)
    excluded = drawn[~drawn["recommendable" if drawn["valid"].all() else "valid"]]
    return row | {
        "valid_share": float(drawn["valid"].mean()),
        "valid": bool(drawn["valid"].all()),
        "recommendable": excluded.empty,
        "exclusion_reason": None if excluded.empty else excluded["exclusion_reason"].mode()[0],
    }


def _money(samples: list[Sample], cases: pd.DataFrame, column: str) -> Array:
    """Return one of the money columns in each sample, at that sample's prices."""
    columns, parts, start = {name: values.to_numpy() for name, values in cases.items()}, [], 0
    for prices, alike in groupby(sample.prices for sample in samples):
        assert prices
        rows = slice(start, start := start + len(list(alike)))
        part = {name: values[rows] for name, values in columns.items()}
        parts.append(appraise(part, prices)[column])
    return np.concatenate(parts)


class Indices(NamedTuple):
    """Each input's share of an output's variance: alone, and with all that it interacts with."""

    first_order: Array
    total: Array


def unit_samples(count: int, inputs: int, seed: int) -> Array:
    """Return shares from 0 to 1 by sample, matrix and input. The matrices are A, B and each AB."""
    both = stats.qmc.Sobol(2 * inputs, rng=seed).random(count)
    first, second = both[:, :inputs], both[:, inputs:]
    mixed = np.where(np.eye(inputs, dtype=bool), second[:, None], first[:, None])
    return np.concatenate([first[:, None], second[:, None], mixed], axis=1)


def independent(outputs: NDArray[Any]) -> NDArray[Any]:
    """Keep the outputs of the matrices A and B, which are plain random draws."""
    return outputs[:, :2].ravel()


def indices(outputs: Array) -> Indices:
    if np.ptp(outputs) <= 1e-9:
        return Indices(*np.zeros((2, outputs.shape[1] - 2)))
    # The output twice, because SciPy drops axes of length one, and then fails for a single input.
    by_matrix = np.stack([outputs.T, outputs.T], axis=1)
    given = {"f_A": by_matrix[0], "f_B": by_matrix[1], "f_AB": by_matrix[2:]}
    found = stats.sobol_indices(func=given, n=len(outputs))
    shares = (np.reshape(each, (2, -1))[0] for each in (found.first_order, found.total_order))
    return Indices(*(np.clip(each, 0, 1) for each in shares))


SYNTHETIC_YEARS = 8


def possible_years(site: Site, weather: Weather) -> list[Weather]:
    """Return a site's whole real years, or seeds of its synthetic one, or else its one weather."""
    # Weather that was given as an object has no monthly means, unless it is a bundled year.
    bundled = (each.climate for each in bundled_sites().values() if each.origin == weather.origin)
    climate = site.climate or next(bundled, None)
    if climate and _is_made_from(climate, weather):
        place = _place(weather)
        seeds = range(climate.seed + 1, climate.seed + SYNTHETIC_YEARS)
        others = (synthetic_year(climate.model_copy(update={"seed": s}), *place) for s in seeds)
        return [weather, *(replace(weather, table=year.table) for year in others)]
    calendar = weather.calendar
    if len(whole := np.flatnonzero(~calendar.partial)) < 2:
        return [weather]
    return [replace(weather, table=weather.table[calendar.year_index == year]) for year in whole]


def _is_made_from(climate: Climate, weather: Weather) -> bool:
    return synthetic_year(climate, *_place(weather)).digest == weather.digest


def _place(weather: Weather) -> tuple[float, float, float, float]:
    return weather.latitude, weather.longitude, weather.altitude, weather.utc_offset_hours
