"""What `run`, `rerun` and `optimize` return."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from pipelines._store.query import query


@dataclass(frozen=True)
class Optimum:
    """The best trial of one design at one site. Energies are per year of weather."""

    site: str
    design: str
    values: dict[str, float]
    on_bounds: dict[str, str]  # "lower" or "upper", by key
    case_id: str
    trials: int
    net_kwh_m2_aperture: float
    te_gain_kwh_m2: float  # per m² of cell, over the same sink alone
    gain_over_sink: float  # the same, as a fraction
    break_even_per_m2: float | None  # None for a part of a year
    within_limits: bool
    no_layer_is_best: bool
    weather_source: str


@dataclass
class Run:
    """What a run did. Its tables are in the folder `out`."""

    run_id: str
    out: Path
    computed: int = 0
    reused: int = 0
    failed: int = 0
    failures: list[str] = field(default_factory=list)  # the first reason for each site and design
    warnings: list[str] = field(default_factory=list)
    optima: list[Optimum] = field(default_factory=list)

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The run's rows of `annual`."""
        return query("SELECT * FROM annual", self.out, run=self.run_id)
