"""A run as one HTML file that needs nothing else."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from _pvte_shared.parameters import described
from _pvte_shared.wording import first_few, written
from pipelines import figures as draw
from pipelines._analysis import summary_tables as tables
from pipelines._analysis.analysis_conclusions import about_thresholds, about_uncertainties
from pipelines._analysis.conclusions import conclusions, exclusions, weather_notes
from pipelines._figures.analysis_charts import frontier_rows, uncertain_gains
from pipelines._figures.results import Results
from pipelines._figures.stack_drawing import stack_of_run
from pipelines._figures.style import save
from pipelines._report.run_notes import design_warnings_of, weather_records
from pipelines._report.template import drawn, write_page
from pipelines._simulate.cases import short_hash
from pipelines._study.run_options import PathLike
from pvte_core import ConvergenceError
from pvte_core._interface.designs import DESIGN_FIELDS

_MOST_MAPPED_DESIGNS, _MOST_DETAILED_SITES = 10, 6


def report(
    out: PathLike = "results",
    run: str = "last",
    *,
    file: PathLike | None = None,
    figures: PathLike | None = None,
    sites: Sequence[str] = (),
    economics: Mapping[str, float | str | None] | None = None,
) -> Path:
    """Write a run's report as one HTML file that needs nothing else.

    Parameters
    ----------
    out : path, default "results"
        The results folder.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
    file : path, optional
        Where to write it. The default is report.html in `out`.
    figures : path, optional
        A folder to write each figure to as well, as SVG and PNG.
    sites : sequence of str, optional
        The sites to show in detail, when there are too many for all to be.
    economics : mapping, optional
        Prices by key, in place of the run's.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["teg"], direct=True)
    >>> pvte.report().as_posix()
    'results/report.html'
    """
    results = Results(out, run, economics)
    results.require(detailed := list(sites) or _spread_of_sites(results))

    def embedded(picture: Figure, *names: Any) -> Markup:
        if figures:
            _save(picture, Path(figures), *names)
        return drawn(picture)

    def figure(function: Callable[..., Figure], *names: Any) -> Markup:
        return embedded(function(results, *names), function.__name__, *names)

    found, best = results.comparison, results.best
    designs = results.designs[:_MOST_MAPPED_DESIGNS]
    shown = best[best["site"].isin(detailed)]
    mapped = shown[shown["design"].isin(designs)]
    if figures:
        _save_one_by_one(results, mapped, Path(figures))
    stack = None
    with suppress(ConvergenceError):  # the design may have no steady state at that point
        for first in mapped.nlargest(1, "has_layer").itertuples():
            stack = embedded(stack_of_run(results, first.site, first.design), "stack", first.design)
    runs = results.query("SELECT run_id, status, site, design, reason FROM runs")
    failed = runs.query("status == 'failed'").drop_duplicates(["site", "design"])
    return write_page(
        Path(file) if file else Path(out) / "report.html",
        "page",
        draw=draw,
        figure=figure,
        results=results,
        run_ids=sorted(runs["run_id"].unique()),
        conclusions=conclusions(found),
        exclusions=list(exclusions(best)),
        warnings=[*weather_notes(best), *found.warnings, *design_warnings_of(results)],
        failures=[f"Failed: {row.site}, {row.design}. {row.reason}" for row in failed.itertuples()],
        summary=[tables.annual_energy(best), *tables.all_totals(best, found.economics)],
        performance=[tables.pv_performance(shown), tables.te_performance(shown)],
        costs={
            site: tables.costs(part, found.economics)
            for site, part in shown[shown["capital_per_m2"].notna()].groupby("site", sort=False)
        },
        uncertainties=list(about_uncertainties(results.analyses("uncertainties"))),
        has_uncertain_gains=len(uncertain_gains(results)),
        thresholds=list(about_thresholds(results.analyses("thresholds"))),
        has_frontier=len(frontier_rows(results)),
        has_gains=best.loc[best["has_layer"], "gain_over_sink"].notna().any(),
        has_losses=not best["is_older"].any(),
        years=tables.spread_of_years(best),
        detailed=detailed,
        designs=designs,
        hybrids=list(mapped.loc[mapped["has_layer"], "design"].unique()),
        stack=stack,
        varied=mapped[mapped["variant"] != ""].to_dict("records"),
        case_count=len(found.cases),
        weathers=weather_records(results),
        parameters=_parameters(results),
        versions=results.table("cases").filter(like="_version").iloc[0].to_dict(),
    )


def _save_one_by_one(results: Results, shown: pd.DataFrame, folder: Path) -> None:
    """Save what the page sets side by side as a file for each site and design."""
    of_site = draw.monthly_yield, draw.energy_split, draw.exergy_split, draw.cell_temperatures
    wanted: list[tuple[Any, ...]] = list(product(of_site, shown["site"].unique()))
    for row in shown.itertuples():
        maps = [
            draw.loss_calendar,
            draw.loss_regimes,
            *([draw.te_calendar] if row.has_layer else []),
        ]
        wanted += [(function, row.site, row.design) for function in maps]
    for function, *names in wanted:
        _save(function(results, *names), folder, function.__name__, *names)


def _save(picture: Figure, folder: Path, *names: Any) -> None:
    save(picture, folder, "-".join(_file_name(name) for name in names if isinstance(name, str)))


def _spread_of_sites(results: Results) -> list[str]:
    """Choose all the sites, or else some from the sunniest to the dullest."""
    if len(results.sites) <= _MOST_DETAILED_SITES:
        return results.sites
    ranked = results.sites_by_irradiation
    return [ranked[round(place)] for place in np.linspace(0, len(ranked) - 1, 3)]


def _file_name(name: str) -> str:
    plain = re.sub(r"[^a-z0-9_-]+", "_", name)[:40]
    return plain if plain == name else f"{plain}{short_hash(name)[:6]}"


def _parameters(results: Results) -> list[dict[str, Any]]:
    """List each parameter's value in each design, or its values if they differ between sites."""
    cases = results.table("cases")
    by_design = [cases[cases["design"] == design] for design in results.designs]
    rows = []
    for key, field in DESIGN_FIELDS.items():
        values = [first_few(map(written, own[key].dropna().unique()), 6) for own in by_design]
        if key.startswith("mount."):
            values = [value or "auto" for value in values]
        if any(values):
            rows.append({"key": key, "unit": described(field, "unit"), "by_design": values})
    return rows
