"""Stored results as tables: cases side by side, their loss diagram, and two runs compared."""

import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipelines.comparison.comparison import Comparison, Source, comparison_in
from pipelines.comparison.comparison_doubts import mixed_weather, namesakes
from pipelines.money.capex import share
from pipelines.simulation.columns import LOSS_DIAGRAM
from pipelines.simulation.sums import year_weights
from pipelines.store.selection import Selection, current
from pipelines.store.stored_cases import StoredCases
from pipelines.store.stored_studies import stored_study
from pipelines.study.economics import Prices
from pipelines.study.run_options import CURRENT, UNNAMED_RUN, PathLike, StoredRun
from pvte_common.doubts import Doubt, merged
from pvte_common.errors import InputError
from pvte_core import Design

_KEYS = ["site", "design", "variant"]
_COMPARED = ["net_kwh_m2_aperture", "te_share", "te_gain_kwh_m2", "weather_source", "partial"]
_COMPARED += ["valid", "exclusion_reason", "te_gain_kwh_m2_aperture"]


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


def compare_runs(
    old: str | StoredRun, new: str | StoredRun, out: PathLike = "results"
) -> pd.DataFrame:
    """Set two runs side by side, row by row. If they share no variant, the best of each is taken.

    Parameters
    ----------
    old, new : str or Run
        Runs, their ids, "last" or "previous".
    out : path, default "results"
        The results folder.

    Returns
    -------
    pandas.DataFrame
        Columns that end in `_old` and `_new`, and the `change` in DC yield as a fraction.
        The net TE gain is given both per m² of cell and per m² of aperture.
        ``attrs["warnings"]`` names the parameters in which designs of one name differ.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["teg"], direct=True)
    >>> _ = pvte.rerun(overrides={"te.leg_length": 0.001}, direct=True)
    >>> pvte.compare_runs("previous", "last")[["design", "change"]].round(4)
      design  change
    0    teg  0.0023
    """
    return _side_by_side(comparison_in(out, old), comparison_in(out, new))


def against_what_it_repeats(folder: Path, run_id: str) -> pd.DataFrame | None:
    """Set a rerun beside the results that it repeats. Any other run gives None."""
    repeats = stored_study(folder, run_id).repeats
    if repeats is None:
        return None
    old = current(folder, before=run_id) if repeats == CURRENT else Selection(repeats)
    new = Selection(run_id)
    return _side_by_side(Comparison(StoredCases(folder, old)), Comparison(StoredCases(folder, new)))


def _side_by_side(old: Comparison, new: Comparison) -> pd.DataFrame:
    before = _matched(old.years, new.years)
    after = _matched(new.years, old.years)
    # A typical year and a real one are comparable although they have other dates.
    has_several_years = any(rows.duplicated(_KEYS).any() for rows in (before, after))
    keys = [*_KEYS, "year"] if has_several_years else _KEYS
    new_rows, old_rows = after[keys + _COMPARED].reset_index(), before[keys + _COMPARED]
    rows = new_rows.merge(old_rows, "outer", keys, suffixes=("_new", "_old"))
    rows = rows.sort_values("index", ignore_index=True).drop(columns="index")
    rows["change"] = share(rows["net_kwh_m2_aperture_new"], rows["net_kwh_m2_aperture_old"]) - 1
    rows["change"] = rows["change"].where(rows["partial_new"] == rows["partial_old"])
    differences = _differences(old, new)
    sources = pd.concat([before, after])["weather_source"]
    doubts = merged([*old.doubts, *new.doubts, *mixed_weather(sources), *differences])
    rows.attrs = {
        "warnings": list(map(str, doubts)),
        "doubts": doubts,
        "differences": list(map(str, differences)),
    }
    return rows


def _matched(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Keep a design's variants if the other run shares any of them, and else only its best."""
    shared = rows[["design", "variant"]].merge(others[["design", "variant"]].drop_duplicates())
    has_shared = rows["design"].isin(shared["design"])
    kept = rows[has_shared | rows["is_best"]]
    return kept.assign(variant=kept["variant"].where(has_shared, ""))


def _differences(old: Comparison, new: Comparison) -> list[Doubt]:
    """Say how each site's designs have changed. A change that not all sites share names its own."""
    shared = set.intersection(*({each[:2] for each in run.given_designs()} for run in (old, new)))
    by_site: dict[str, list[tuple[str, str, Design]]] = {}
    elsewhere = []  # with no namesake at its own site in the other run
    for title, run in (("the old run", old), ("the new run", new)):
        for site, name, design in run.given_designs():
            if (site, name) in shared:
                by_site.setdefault(site, []).append((title, name, design))
            else:
                elsewhere.append((f"{title} at {site}", name, design))
    found = {site: list(namesakes(designs)) for site, designs in by_site.items()}
    of_sites = [
        doubt if all(doubt in other for other in found.values()) else replace(doubt, sites=(site,))
        for site, own in found.items()
        for doubt in own
    ]
    return merged([*of_sites, *namesakes(elsewhere)])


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
