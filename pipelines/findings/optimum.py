"""The result of an optimisation. It has a file of its own so that naming it does not load SciPy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Optimum:
    """The best trial of one design at one site. Energies are those of its mean year.

    Attributes
    ----------
    site, design, case_id, weather_source : str
        Which case it is.
    values : dict
        The best value of each parameter that was varied.
    on_bounds : dict
        "lower" or "upper" for each value that lies on one of its bounds.
    trials : int
        How many cases were tried.
    net_kwh_m2_aperture : float
        DC energy, in kWh/m² of aperture.
    te_gain_kwh_m2, gain_over_sink : float
        The net TE gain, in kWh/m² of cell and as a fraction. The second is NaN with no PV yield.
    break_even_per_m2 : float or None
        The CAPEX for each m² of cell at which the TE layer's NPV is zero. None unless `valid`.
    cost_per_kwh : float or None
        The LCOE of AC energy. None unless `valid`.
    within_limits : bool
        Whether it stays within its temperature limits.
    no_layer_is_best : bool
        Whether PV with a heat sink only does at least as well.
    valid, recommendable : bool
        Whether a conclusion may rest on it, and whether it also lies within its models' ranges and
        within known hardware.
    exclusion_reason : str or None
        Why it is not.
    gain_over_flat_silicon, flat_silicon_cost_per_kwh : float or None
        For a concentrator or a cell other than silicon: its DC energy against a flat silicon module
        on the same mount, as a fraction, and that module's LCOE on its cheaper mount.
    npv_per_m2 : float or None
        The whole plant's NPV, for each m² of aperture. None unless `valid`.
    limited_by : str or None
        The limit that rules out better trials, such as the cell's highest temperature.

    Examples
    --------
    >>> import pvte
    >>> bounds = {"te.leg_length": (0.001, 0.005)}
    >>> [best] = pvte.optimize(sites=["madinah"], bounds=bounds, direct=True).optima
    >>> best.valid, best.no_layer_is_best, best.on_bounds
    (True, True, {'te.leg_length': 'lower'})
    """

    site: str
    design: str
    values: dict[str, float]
    on_bounds: dict[str, str]
    case_id: str
    trials: int
    net_kwh_m2_aperture: float
    te_gain_kwh_m2: float
    gain_over_sink: float
    break_even_per_m2: float | None
    within_limits: bool
    no_layer_is_best: bool
    weather_source: str
    cost_per_kwh: float | None = None
    valid: bool = True
    recommendable: bool = True
    exclusion_reason: str | None = None
    gain_over_flat_silicon: float | None = None
    flat_silicon_cost_per_kwh: float | None = None
    npv_per_m2: float | None = None
    limited_by: str | None = None
