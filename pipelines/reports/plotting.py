"""Any figure by its name, with whatever is not chosen taken from the run."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from pipelines.charts import analysis_charts, energy_charts, loss_maps
from pipelines.charts.climate_chart import climates
from pipelines.charts.day_chart import Day, day
from pipelines.charts.loss_diagram_chart import losses
from pipelines.charts.position_map import loss_positions
from pipelines.charts.stack_drawing import stack_of_run
from pipelines.charts.style import require_picture_name, save_as
from pipelines.charts.sweep_chart import sweep
from pipelines.charts.verdict_charts import add_ons, waterfall
from pipelines.comparison.comparison import Names, as_list
from pipelines.results import Source, comparison_of, results_in
from pipelines.study.run_options import UNNAMED_RUN, PathLike
from pvte_common.errors import InputError, suggest

# Each kind's function, and how many sites and designs it takes: "none", "one" or "many".
_KINDS: dict[str, tuple[Callable[..., Figure], str, str]] = {
    "waterfall": (waterfall, "one", "one"),
    "add_ons": (add_ons, "none", "none"),
    "climates": (climates, "many", "none"),
    "day": (day, "one", "many"),
    "losses": (losses, "one", "many"),
    "sweep": (sweep, "one", "one"),
    "stack": (stack_of_run, "one", "one"),
    "yields": (energy_charts.yields, "none", "none"),
    "gains": (energy_charts.gains, "none", "none"),
    "monthly_yield": (energy_charts.monthly_yield, "many", "none"),
    "energy_split": (energy_charts.energy_split, "many", "none"),
    "exergy_split": (energy_charts.exergy_split, "many", "none"),
    "cell_temperatures": (energy_charts.cell_temperatures, "many", "none"),
    "loss_calendar": (loss_maps.loss_calendar, "many", "many"),
    "loss_regimes": (loss_maps.loss_regimes, "many", "many"),
    "te_calendar": (loss_maps.te_calendar, "many", "many"),
    "loss_overview": (loss_maps.loss_overview, "none", "one"),
    "loss_positions": (loss_positions, "none", "one"),
    "chances": (analysis_charts.chances, "none", "none"),
    "frontier": (analysis_charts.frontier, "none", "none"),
    "years": (analysis_charts.years, "none", "none"),
    "fitted_rig": (analysis_charts.fitted_rig, "none", "none"),
}
_MOST_BY_DEFAULT = 6


def plot(
    kind: str,
    out: Source = "results",
    run: str = UNNAMED_RUN,
    *,
    site: Names | None = None,
    design: Names | None = None,
    file: PathLike | None = None,
    start: Day = None,
    end: Day = None,
    column: str | None = None,
    by: Sequence[str] = (),
) -> Figure:
    """Draw one figure of a run, and perhaps save it.

    Parameters
    ----------
    kind : str
        "day", "losses", "sweep", or the name of any other function of `pvte.figures`.
    out : path, Run or Results, default "results"
        The results folder, a run, or what `evaluate` returned.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
        With none named, a scheduled run stands for every site of its study.
    site, design : str or list of str, optional
        What to show. The default is the first that has such a figure, or as many as fit.
    file : path, optional
        Where to save it, ending in .png, .svg or .pdf.
    start, end : str or datetime.date, optional
        For "day": the first and the last day. The default is the sunniest day.
    column : str, optional
        For "sweep": any numeric column of `annual` or of `compare`. The default is the DC energy.
    by : sequence of str, optional
        For "sweep": one or two of the swept parameters.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which can be changed and saved again.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["pv", "tec"], direct=True)
    >>> figure = pvte.plot("day", start="07-15", file="july.pdf")
    """
    kind = kind.replace("-", "_")
    if kind not in _KINDS:
        raise InputError(f"Unknown kind of figure {kind!r}. {suggest(kind, _KINDS)}")
    draw, of_sites, of_designs = _KINDS[kind]
    if kind == "day":
        draw = partial(day, start=start, end=end)
    elif start or end:
        raise InputError(f"--day and --until are for the figure day, and {kind} has no days.")
    if kind == "sweep":
        draw = partial(sweep, quantity=column or "net", by=by)
    elif column or by:
        raise InputError(f"--column and --by are for the figure sweep, and not for {kind}.")
    if file is not None:
        require_picture_name(Path(file))
    results = results_in(out, run)
    found = comparison_of(results)
    found.require(site or (), design or ())
    cases = found.best
    if kind == "waterfall" and cases["verdict"].notna().any():
        cases = cases[cases["verdict"].notna()]
    if kind == "sweep" and cases["variant"].any():
        cases = cases[cases["variant"] != ""]
    if kind in ("stack", "te_calendar") and cases["has_layer"].any():
        cases = cases[cases["has_layer"]]
    if site and (at_sites := cases["site"].isin(as_list(site))).any():
        cases = cases[at_sites]
    if design and (of_those := cases["design"].isin(as_list(design))).any():
        cases = cases[of_those]
    names = [
        *_chosen(kind, "site", of_sites, site, list(cases["site"].unique())),
        *_chosen(kind, "design", of_designs, design, list(cases["design"].unique())),
    ]
    figure = draw(results, *names)
    if file is not None:
        save_as(figure, Path(file))
    return figure


def _chosen(kind: str, what: str, takes: str, given: Names | None, known: list[str]) -> list[Names]:
    """Return the argument that a kind of figure takes for its sites or its designs, if any."""
    names = as_list(given or ())
    if takes == "none" and names:
        raise InputError(f"The figure {kind} shows every {what}. Leave --{what} out.")
    if takes == "one" and len(names) > 1:
        raise InputError(f"The figure {kind} shows one {what}. Give --{what} once.")
    if takes == "many" and not names and len(known) > _MOST_BY_DEFAULT:
        warnings.warn(
            f"The figure shows the first {_MOST_BY_DEFAULT} of {len(known)} {what}s. Choose others "
            f"with --{what}.",
            stacklevel=3,
        )
    if takes == "one" and what == "site" and not names and len(known) > 1:
        warnings.warn(
            f"The figure shows only {known[0]} of {len(known)} sites. Choose another with --site.",
            stacklevel=3,
        )
    names = names or known[:_MOST_BY_DEFAULT]
    return [] if takes == "none" else [names[0] if takes == "one" else names]
