"""The loss diagram as a table."""

import pandas as pd

from _pvte_shared.errors import InputError
from pipelines._analysis.cash_flow import share
from pipelines._analysis.comparison import Comparison, load_comparison
from pipelines._simulate.mean_year import year_weights
from pipelines._store.query import query
from pipelines._store.schemas import LOSS_DIAGRAM
from pipelines._study.run_options import PathLike

_CASE = ["site", "design", "case_id"]


def loss_diagram(out: PathLike = "results", run: str = "last") -> pd.DataFrame:
    """List the steps from plane-of-array irradiation to AC energy, as a PVsyst loss diagram does.

    Parameters
    ----------
    out : path, default "results"
        The results folder.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.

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
    -8.8 %
    """
    return loss_steps(load_comparison(out, run).require_cases(), out, run)


def loss_steps(found: Comparison, out: PathLike, run: str) -> pd.DataFrame:
    best = found.best[[*_CASE, "variant", "valid"]]
    if found.best["is_older"].any():
        raise InputError(
            "These results are older than the loss diagram. `pvte rerun` computes it for a run."
        )
    years = best[_CASE].merge(query("FROM loss_diagram", out, run))
    weights = year_weights(years["partial"], years.groupby(_CASE).ngroup())
    steps = years.filter(like="_kwh_m2_aperture").set_axis(list(LOSS_DIAGRAM), axis="columns")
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
