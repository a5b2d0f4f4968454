"""Samples of uncertain inputs, and what their results say together."""

import json
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pipelines._analysis import sobol
from pipelines._analysis.money import appraise
from pipelines._analysis.years import counted_rows
from pipelines._simulate.sums import Array
from pipelines._study.distributions import read_distribution
from pipelines._study.economics import Economics
from pipelines._study.questions import YEAR


@dataclass
class Sample:
    """One case, and so one set of values for the hybrid and both its baselines."""

    values: dict[str, float]
    year: int  # which of the possible years
    case_id: str | None = None
    prices: Economics | None = None


def draw(inputs: dict[str, str], count: int, seed: int, years: int) -> list[Sample]:
    """In the order of `sobol.unit_samples`, in which neighbours share most of their values."""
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


def summarise(inputs: dict[str, str], samples: list[Sample], rows: pd.DataFrame) -> dict[str, Any]:
    """A row of `uncertainties`, from the samples' rows of `every_case`."""
    rows = counted_rows(rows, by="case_id")
    numbers = rows.groupby("case_id").mean(numeric_only=True)
    cases = numbers.combine_first(rows.drop_duplicates("case_id").set_index("case_id"))
    cases = cases.loc[[sample.case_id for sample in samples]]
    shape = -1, len(inputs) + 2
    net, gain = (
        cases[name].to_numpy().reshape(shape) for name in ("net_kwh_m2_aperture", "te_gain_kwh_m2")
    )
    worth = sobol.independent(_layer_worth(samples, cases).reshape(shape))
    is_priced = not (cases["partial"].any() or np.isnan(worth).any())
    of_gain = sobol.indices(gain)
    shares = {
        "sensitivity": of_gain.total,
        "first_order": of_gain.first_order,
        "yield_sensitivity": sobol.indices(net).total,
    }
    return {
        "samples": len(net),
        **{
            f"{name}_q{percent}": float(np.percentile(sobol.independent(values), percent))
            for name, values in {"net": net, "te_gain": gain}.items()
            for percent in (10, 50, 90)
        },
        "probability_of_gain": float(np.mean(sobol.independent(gain) > 0)),
        "probability_of_paying": float(np.mean(worth > 0)) if is_priced else None,
        "inputs": json.dumps(inputs),
        **{
            name: json.dumps(dict(zip(inputs, each.round(4).tolist(), strict=True)))
            for name, each in shares.items()
        },
    }


def _layer_worth(samples: list[Sample], cases: pd.DataFrame) -> Array:
    """The layer's net present value in each sample, at that sample's prices."""
    columns, parts, start = {name: column.to_numpy() for name, column in cases.items()}, [], 0
    for prices, alike in groupby(sample.prices for sample in samples):
        assert prices
        rows = slice(start, start := start + len(list(alike)))
        part = {name: column[rows] for name, column in columns.items()}
        parts.append(appraise(part, prices)["layer_npv_per_m2"])
    return np.concatenate(parts)
