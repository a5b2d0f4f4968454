"""Stored results as tables: cases side by side, and their loss diagram."""

import warnings

import pandas as pd

from pipelines.comparison.comparison import Comparison, Source, comparison_in
from pipelines.money.capex import share
from pipelines.simulation.columns import LOSS_DIAGRAM
from pipelines.simulation.sums import year_weights
from pipelines.study.economics import Prices
from pipelines.study.run_options import CURRENT, UNNAMED_RUN
from pvte_common.errors import InputError


def compare(
    out: Source = "results",
    run: str = CURRENT,
    economics: Prices = None,
    against: str | None = None,
) -> pd.DataFrame:
    """Set sites and designs side by side, with their yields, gains, heat losses and costs.

    Parameters
    ----------
    out : path or Run, default "results"
        The results folder, or a run.
    run : str, default "current"
        A run's id, "last" or "previous". "current" takes each site and design's own last run.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``, in place of each run's own.
    against : str, optional
        The design that the others are judged against. By default, each has its own reference PV
        module, or what its study names.

    Returns
    -------
    pandas.DataFrame
        A row for each case and year. A column's name ends in its unit, and shares and gains are
        fractions. Money is that of the case's mean year, per m² of aperture, and null unless the
        case is `valid`. `break_even_per_m2` is per m² of cell. The doubts are in
        ``attrs["doubts"]``, and their sentences in ``attrs["warnings"]``.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["pv", "teg"], direct=True)
    >>> pvte.compare()[["design", "valid", "cost_per_kwh"]].round(3)  # LCOE in USD/kWh
      design  valid  cost_per_kwh
    0     pv   True         0.039
    1    teg   True         0.209
    """
    return comparison_in(out, run, economics, against).public_table()


def loss_diagram(out: Source = "results", run: str = UNNAMED_RUN) -> pd.DataFrame:
    """List the steps from plane-of-array irradiation to AC energy, as a PVsyst loss diagram does.

    Parameters
    ----------
    out : path or Run, default "results"
        The results folder, or a run.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
        With none named, a scheduled run stands for every site of its study.

    Returns
    -------
    pandas.DataFrame
        A row for each site, design and `step` of the best variant's mean year. `kwh_m2_aperture`
        is the step's energy: the irradiation first, then each gain (+) or loss (-), and last the
        AC energy, which is the sum of all the others. `remaining_kwh_m2_aperture` is what is left
        after the step, and `change` the step as a fraction of what was left before it.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["pv"], direct=True)
    >>> steps = pvte.loss_diagram().set_index("step")
    >>> print(f"{100 * steps.loc['temperature', 'change']:.1f} %")
    -7.8 %
    """
    found = comparison_in(out, run).require_cases()
    for doubt in found.doubts:
        warnings.warn(str(doubt), stacklevel=2)
    return loss_steps(found)


_CASE = ["site", "design", "case_id"]


def loss_steps(found: Comparison) -> pd.DataFrame:
    best = found.best[[*_CASE, "variant", "valid"]]
    if not found.has_rows_in("loss_diagram"):
        raise InputError(
            "These results are older than the loss diagram. `pvte rerun` computes it for a run."
        )
    te_effect = found.years[[*_CASE, "year", "step_te_effect_kwh_m2_aperture"]]
    years = best[_CASE].merge(found.rows_of("loss_diagram")).merge(te_effect)
    years = years.rename(columns=lambda name: name.removesuffix("_kwh_m2_aperture"))
    years = years.rename(columns={"step_te_effect": "te_effect"})
    # An older case has its shading in the irradiation, and may not tell its TE layer's effect.
    steps = years[list(LOSS_DIAGRAM)].fillna(0.0)
    steps["temperature"] -= steps["te_effect"]
    weights = year_weights(years["partial"], years.groupby(_CASE).ngroup())
    means = steps.mul(weights, axis="index").groupby([years[k] for k in _CASE], sort=False).sum()
    remaining = means.drop(columns="ac").cumsum(axis="columns").assign(ac=means["ac"])
    before = remaining.shift(axis="columns").assign(ac=float("nan"))
    columns = {
        "kwh_m2_aperture": means.stack(),
        "remaining_kwh_m2_aperture": remaining.stack(),
        "change": share(means.stack(), before.stack()),
    }
    rows = pd.DataFrame(columns).rename_axis([*_CASE, "step"]).reset_index()
    rows.insert(len(_CASE) + 1, "label", rows["step"].map(LOSS_DIAGRAM))
    return best.merge(rows)
