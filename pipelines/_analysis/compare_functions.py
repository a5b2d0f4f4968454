"""The public comparisons: sites and designs side by side, and one run against another."""

from collections.abc import Iterator, Mapping

import pandas as pd

from pipelines._analysis.annual_figures import LOSSES, OF_DESIGN
from pipelines._analysis.cash_flow import share
from pipelines._analysis.comparison import Comparison, load_comparison
from pipelines._analysis.comparison_warnings import mixed_weather, namesakes
from pipelines._store.query import CURRENT
from pipelines._study.run_options import PathLike
from pvte_core import Design

_KEYS = ["site", "design", "variant"]
_COMPARED = ["net_kwh_m2_aperture", "te_share", "te_gain_kwh_m2", "weather_source", "partial"]
_COMPARED += ["valid", "exclusion_reason"]
# Programs may count on the places of these columns in CSV, so later ones follow them.
_FIRST_COLUMNS = """site design variant year partial hours weather_source ghi_kwh_m2 poa_kwh_m2
    temp_air_mean_c wind_speed_mean_m_s net_kwh_m2_aperture net_kwh_m2 te_generated_kwh_m2
    te_consumed_kwh_m2 te_share plain_gain_kwh_m2 gain_over_plain te_gain_kwh_m2 gain_over_sink
    radiation_share forced_convection_share natural_convection_share sink_share dominant_loss
    temp_cell_max_c hours_over_limit hours_out_of_range sink_power_kwh_m2 heat_recovered_kwh_m2
    sink_mass_kg_m2 gain_at_best_current has_layer upper_bound case_id ac_kwh_m2_aperture
    plain_pv_ac_kwh_m2_aperture sink_only_ac_kwh_m2_aperture plain_pv_kwh_m2_aperture
    sink_only_kwh_m2_aperture array_m2 break_even_per_m2 plain_pv_capital_per_m2
    plain_pv_running_cost_per_m2 plain_pv_cost_per_kwh plain_pv_npv_per_m2 plain_pv_payback_years
    sink_only_capital_per_m2 sink_only_running_cost_per_m2 sink_only_cost_per_kwh
    sink_only_npv_per_m2 sink_only_payback_years capital_per_m2 running_cost_per_m2 cost_per_kwh
    npv_per_m2 payback_years sink_cost_per_extra_kwh sink_npv_per_m2 layer_cost_per_extra_kwh
    layer_npv_per_m2 array_ac_kwh array_capital whole_years net_mean_kwh_m2_aperture
    net_min_kwh_m2_aperture net_max_kwh_m2_aperture te_gain_mean_kwh_m2 te_gain_min_kwh_m2
    te_gain_max_kwh_m2""".split()  # noqa: SIM905
_PRIVATE = {*OF_DESIGN, *LOSSES, "is_older", "loss_kwh_m2", "sink_only_heat_kwh_m2"}
_PRIVATE |= {"plain_pv_kwh_m2", "sink_only_kwh_m2", "best_current_kwh_m2", "run_id"}


def compare(
    out: PathLike = "results",
    run: str = CURRENT,
    economics: Mapping[str, float | str | None] | None = None,
) -> pd.DataFrame:
    """Set sites and designs side by side, with their yields, gains, heat losses and costs.

    Parameters
    ----------
    out : path, default "results"
        The results folder.
    run : str, default "current"
        A run's id, "last" or "previous". "current" takes each site and design's own last run.
    economics : mapping, optional
        Prices by key, such as ``{"price": 0.2}``, in place of the last run's.

    Returns
    -------
    pandas.DataFrame
        A row for each case and year. A column's name ends in its unit, and shares and gains are
        fractions. Money is that of the case's mean year, per m² of aperture, and null unless the
        case is `valid`. `break_even_per_m2` is per m² of cell. Warnings are in
        ``attrs["warnings"]``.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["pv", "teg"], direct=True)
    >>> pvte.compare()[["design", "valid", "cost_per_kwh"]].round(3)  # LCOE in USD/kWh
      design  valid  cost_per_kwh
    0     pv   True         0.041
    1    teg   True         0.220
    """
    return comparison_rows(load_comparison(out, run, economics))


def comparison_rows(found: Comparison) -> pd.DataFrame:
    later = [name for name in found.years if name not in {*_FIRST_COLUMNS, *_PRIVATE}]
    rows = found.years[[*_FIRST_COLUMNS, *later]].copy().assign(currency=found.economics.currency)
    rows.attrs = {"warnings": found.warnings, "economics": str(found.economics)}
    rows.attrs["objective"] = found.studies[max(found.studies)].objective
    return rows


def compare_runs(old: str, new: str, out: PathLike = "results") -> pd.DataFrame:
    """Set two runs side by side, row by row. If they share no variant, the best of each is taken.

    Parameters
    ----------
    old, new : str
        Run ids, "last" or "previous".
    out : path, default "results"
        The results folder.

    Returns
    -------
    pandas.DataFrame
        Columns that end in `_old` and `_new`, and the `change` in DC yield as a fraction.
        ``attrs["warnings"]`` names the parameters in which designs of one name differ.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["teg"], direct=True)
    >>> _ = pvte.rerun(overrides={"te.leg_length": 0.001}, direct=True)
    >>> pvte.compare_runs("previous", "last")[["design", "change"]].round(4)
      design  change
    0    teg  0.0025
    """
    runs = load_comparison(out, old), load_comparison(out, new)
    before, after = (each.years for each in runs)
    if not set(before["variant"]) & set(after["variant"]):
        before, after = (rows[rows["is_best"]].assign(variant="") for rows in (before, after))
    # A typical year and a real one are comparable although they have other dates.
    has_several_years = any(rows.duplicated(_KEYS).any() for rows in (before, after))
    keys = [*_KEYS, "year"] if has_several_years else _KEYS
    new_rows, old_rows = after[keys + _COMPARED].reset_index(), before[keys + _COMPARED]
    rows = new_rows.merge(old_rows, "outer", keys, suffixes=("_new", "_old"))
    rows = rows.sort_values("index", ignore_index=True).drop(columns="index")
    rows["change"] = share(rows["net_kwh_m2_aperture_new"], rows["net_kwh_m2_aperture_old"]) - 1
    later = list(rows.filter(regex="^(valid|exclusion_reason)_"))
    rows = rows[[*rows.columns.drop(later), *later]]
    differences = list(namesakes(_designs_of(*runs)))
    warnings = [*runs[0].warnings, *runs[1].warnings, *mixed_weather(pd.concat([before, after]))]
    rows.attrs = {"warnings": [*dict.fromkeys(warnings), *differences], "differences": differences}
    return rows


def _designs_of(old: Comparison, new: Comparison) -> Iterator[tuple[str, str, Design]]:
    for title, run in (("the old run", old), ("the new run", new)):
        yield from ((title, name, design) for _, name, design in run.designs())
