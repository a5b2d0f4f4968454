"""Samples of uncertain inputs, and what their results say together."""

import json
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pipelines._analysis import sobol
from pipelines._analysis.cash_flow import appraise, gain_over_flat_silicon
from pipelines._simulate.sums import Array
from pipelines._study.analysis_settings import YEAR
from pipelines._study.distributions import read_distribution
from pipelines._study.economics import Economics


@dataclass
class Sample:
    """One case, and so one set of values for the hybrid and both its baselines."""

    values: dict[str, float]
    year: int  # which of the possible years
    case_id: str | None = None
    prices: Economics | None = None


def draw(inputs: dict[str, str], count: int, seed: int, years: int) -> list[Sample]:
    """Draw samples in the order of `sobol.unit_samples`, where neighbours share most values."""
    shares = sobol.unit_samples(count, len(inputs), seed).reshape(-1, len(inputs))
    columns = {
        key: read_distribution(key, text).quantiles(share)
        for (key, text), share in zip(inputs.items(), shares.T, strict=True)
    }
    year = (columns.pop(YEAR, np.zeros(len(shares))) * years).astype(int)
    return [
        Sample({key: float(column[row]) for key, column in columns.items()}, int(year[row]))
        for row in range(len(shares))
    ]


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
    of_gain = sobol.indices(gain)
    shares = {
        "sensitivity": of_gain.total,
        "first_order": of_gain.first_order,
        "yield_sensitivity": sobol.indices(net).total,
        "ac_sensitivity": sobol.indices(ac).total,
    }
    row: dict[str, Any] = {"samples": len(net), "inputs": json.dumps(inputs)}
    for name, each in shares.items():
        row[name] = json.dumps(dict(zip(inputs, each.round(4).tolist(), strict=True)))
    for percent in (10, 50, 90):
        row[f"net_q{percent}"] = float(np.percentile(sobol.independent(net), percent))
        row[f"te_gain_q{percent}"] = float(np.percentile(sobol.independent(gain), percent))
        row[f"ac_p{percent}"] = float(np.percentile(sobol.independent(ac), 100 - percent))
    if cases["has_layer"].all():
        npv = _layer_npv(samples, cases).reshape(shape)
        row["probability_of_gain"] = float(np.mean(sobol.independent(valid & (gain > 0))))
        is_priced = valid & cases["sink_only_valid"].to_numpy().reshape(shape)
        if not np.isnan(npv[is_priced]).any():  # or a price is not known in the currency
            row["probability_of_paying"] = float(np.mean(sobol.independent(npv > 0)))
    drawn = cases.iloc[sobol.independent(np.arange(len(cases)).reshape(shape))]
    if not np.isnan(over_silicon := np.median(gain_over_flat_silicon(drawn))):
        row["gain_over_flat_silicon"] = float(over_silicon)
    excluded = drawn[~drawn["recommendable" if drawn["valid"].all() else "valid"]]
    return row | {
        "valid_share": float(drawn["valid"].mean()),
        "valid": bool(drawn["valid"].all()),
        "recommendable": excluded.empty,
        "exclusion_reason": None if excluded.empty else excluded["exclusion_reason"].mode()[0],
    }


def _layer_npv(samples: list[Sample], cases: pd.DataFrame) -> Array:
    """Return the TE layer's net present value in each sample, at that sample's prices."""
    columns, parts, start = {name: column.to_numpy() for name, column in cases.items()}, [], 0
    for prices, alike in groupby(sample.prices for sample in samples):
        assert prices
        rows = slice(start, start := start + len(list(alike)))
        part = {name: column[rows] for name, column in columns.items()}
        parts.append(appraise(part, prices)["layer_npv_per_m2"])
    return np.concatenate(parts)
