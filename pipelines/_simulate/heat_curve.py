"""A year's recovered heat, by month and by the temperature at which the water leaves."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_BINS = 101  # of 1 K each from 0 °C; the last also takes what is hotter
MONTHS = 12


@dataclass(frozen=True, eq=False)
class HeatCurve:
    kwh_m2: Array  # a row for each month, or one for the year, and a column for each bin

    @classmethod
    def of_steps(cls, kwh_m2: Array, outlet_c: Array, month: NDArray[np.integer]) -> "HeatCurve":
        flows = ~np.isnan(outlet_c)
        bins = np.clip(outlet_c[flows], 0, _BINS - 1).astype(int)
        cells = (month[flows].astype(int) - 1) * _BINS + bins
        sums = np.bincount(cells, kwh_m2[flows], MONTHS * _BINS).astype(float)
        return cls(sums.reshape(MONTHS, _BINS))

    @classmethod
    def from_json(cls, text: str) -> "HeatCurve":
        """Read a list of months, or a year whose months are not known."""
        given = json.loads(text)
        rows = given if isinstance(given, list) else [given]
        kwh_m2 = np.zeros((len(rows), _BINS))
        for place, row in enumerate(rows):
            kwh_m2[place, list(map(int, row))] = list(row.values())
        return cls(kwh_m2)

    @classmethod
    def weighted(cls, curves: Iterable["HeatCurve"], weights: Iterable[float]) -> "HeatCurve":
        parts = [weight * curve.kwh_m2 for curve, weight in zip(curves, weights, strict=True)]
        return cls(np.sum(parts, axis=0))

    def year_as_json(self) -> str:
        return json.dumps(_by_bin(self.kwh_m2.sum(axis=0)))

    def months_as_json(self) -> str:
        return json.dumps([_by_bin(month) for month in self.kwh_m2])

    def above(self, celsius: float) -> Array:
        """Return each row's heat that leaves at least so warm. It is exact at whole degrees."""
        share_of_bin = np.clip(np.arange(1, _BINS + 1) - celsius, 0, 1)
        return np.asarray(self.kwh_m2 @ share_of_bin)


def _by_bin(kwh_m2: Array) -> dict[str, float]:
    return {str(celsius): kwh for celsius, kwh in enumerate(kwh_m2.tolist()) if kwh}
