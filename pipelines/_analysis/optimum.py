"""The answer of a search. It has a file of its own so that naming it does not load SciPy."""

from dataclasses import dataclass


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
    cost_per_kwh: float | None = None  # of AC; None for a part of a year
