"""A run as one HTML file that needs nothing else."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from pipelines import figures as draw
from pipelines.comparison.comparison import Comparison, Source, comparison_in
from pipelines.comparison.comparison_findings import findings_of, findings_of_analyses
from pipelines.comparison.history import history_of
from pipelines.comparison.news import latest_months, whole_months
from pipelines.figures.analysis_charts import frontier_rows, uncertain_gains
from pipelines.figures.atomic_write import PAGE, require_replaceable
from pipelines.figures.cooling_chart import priced_coolers
from pipelines.figures.energy_charts import with_monthly_gains
from pipelines.figures.stack_drawing import stack_of_run
from pipelines.figures.style import for_a_phone, save
from pipelines.figures.tornado_chart import with_tornadoes
from pipelines.findings import analyses, summary
from pipelines.findings import summary_tables as tables
from pipelines.findings import verdict as wording
from pipelines.findings.design_words import in_words, module_in_words
from pipelines.findings.finding import Finding
from pipelines.findings.sites import DominantLoss, SiteDifference, SiteRanking
from pipelines.findings.te_layer import NoLayerGains
from pipelines.reports.loss_sheet import loss_sheet
from pipelines.reports.parameters_in_use import parameters_in_use
from pipelines.reports.template import drawn_for_any_screen, rendered, write_page
from pipelines.simulation.cases import short_hash
from pipelines.study.economics import Prices
from pipelines.study.run_options import UNNAMED_RUN, PathLike
from pvte_common.doubts import labelled
from pvte_common.parameters import described
from pvte_common.wording import first_few, written
from pvte_core import ConvergenceError
from pvte_core.design.overrides import DESIGN_FIELDS

_MOST_MAPPED_DESIGNS = 10
_MOST_DETAILED_SITES = 6
_MOST_TORNADOES = 3
_TITLE = "Is the add-on worth it?"
_TITLE_OF_SITES = "Which site is best, and is an add-on worth it?"


def report(
    out: Source = "results",
    run: str = UNNAMED_RUN,
    *,
    file: PathLike | None = None,
    figures: PathLike | None = None,
    sites: Sequence[str] = (),
    economics: Prices = None,
    against: str | None = None,
    title: str | None = None,
) -> Path:
    """Write a run's report as one HTML file that needs nothing else.

    Parameters
    ----------
    out : path, Run or Results, default "results"
        The results folder, a run, or what `evaluate` returned.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
        With none named, a scheduled run stands for every site of its study.
    file : path, optional
        Where to write it. The default is report.html in `out`.
    figures : path, optional
        A folder to write each figure to as well, as SVG and PNG.
    sites : sequence of str, optional
        The sites to show in detail, when there are too many for all to be.
    economics : Economics or mapping, optional
        Prices by key, in place of the run's.
    against : str, optional
        The design that the others are judged against. By default, each has its own reference PV
        module, or what its study names.
    title : str, optional
        The page's heading, such as the client's or the project's name.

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
    results = comparison_in(out, run, economics, against).require_cases()
    path = Path(file) if file else Path(results.source.folder or ".", "report.html")
    require_replaceable(path, PAGE)  # before any figure is drawn or saved
    return write_page(path, report_html(results, figures, sites, title))


def report_html(
    results: Comparison,
    figures: PathLike | None = None,
    sites: Sequence[str] = (),
    title: str | None = None,
) -> str:
    detailed = list(sites) or _spread_of_sites(results)
    results.require(detailed)

    def figure(function: Callable[..., Figure], *names: Any, is_panel: bool = False) -> Markup:
        """A panel is as narrow on any screen, and stands beside others where there is room."""
        if figures:
            name = function.__name__.removesuffix("_of_run")
            _save(function(results, *names), Path(figures), name, *names)
        with for_a_phone(is_panel):
            return drawn_for_any_screen(partial(function, results, *names))

    best = results.best
    shown = best[best["site"].isin(detailed)]
    designs = [name for name in results.designs if name in set(shown["design"])]
    designs = designs[:_MOST_MAPPED_DESIGNS]
    mapped = shown[shown["design"].isin(designs)]
    if figures:
        _save_one_by_one(results, mapped, Path(figures))
    stack = None
    with suppress(ConvergenceError):  # the design may have no steady state at that point
        for first in mapped.nlargest(1, "has_layer").itertuples():
            stack = figure(stack_of_run, first.site, first.design, is_panel=True)
    of_analyses = findings_of_analyses(results)
    uncertainties = [each for each in of_analyses if isinstance(each, analyses.Uncertainty)]
    return rendered(
        "page",
        title=title or (_TITLE_OF_SITES if len(results.sites) > 1 else _TITLE),
        loss_sheet=lambda table, some: loss_sheet(results, table, detailed, some),
        heat_losses=tables.heat_losses(shown),
        draw=draw,
        figure=figure,
        found=results,
        **_first_screen(results, figure, mapped),
        run_ids=sorted(filter(None, best["run_id"].unique())),
        doubts=list(map(labelled, results.doubts)),
        add_ons=tables.all_add_ons(results.by_prices(best), results.verdicts),
        energies=tables.annual_energy(best),
        differences=tables.site_differences(best),
        totals=tables.all_totals(results.by_prices(best)),
        performance=tables.performance(shown),
        costs=[
            (site, tables.plant_costs(part, prices))
            for rows, prices in results.by_prices(shown[shown["capital_per_m2"].notna()])
            for site, part in rows.groupby("site", sort=False)
        ],
        uncertainties=uncertainties,
        has_uncertain_gains=len(uncertain_gains(results)),
        thresholds=[each for each in of_analyses if each not in uncertainties],
        has_frontier=len(frontier_rows(results)),
        has_gains=best.loc[best["has_layer"], "gain_over_sink"].notna().any(),
        has_coolers=results.currency and priced_coolers(results)["site"].isin(detailed).any(),
        has_monthly_gains=with_monthly_gains(results)["site"].isin(detailed).any(),
        tornadoes=with_tornadoes(results)
        .query("site in @detailed")[:_MOST_TORNADOES]
        .to_dict("records"),
        **_history(results, detailed),
        has_losses=results.has_rows_in("loss_diagram"),
        explains_sites=best["plain_pv_at_25_c_kwh_m2"].notna().all(),
        has_many_sites=len(results.sites) > _MOST_DETAILED_SITES,
        years=tables.spread_of_years(best),
        detailed=detailed,
        designs=designs,
        designs_at=shown.groupby("site")
        .head(_MOST_MAPPED_DESIGNS)
        .groupby("site")["design"]
        .agg(list),
        hybrids=list(mapped.loc[mapped["has_layer"], "design"].unique()),
        stack=stack,
        varied=mapped[mapped["variant"] != ""].to_dict("records"),
        case_count=len(results.cases),
        weathers=results.weather_records(),
        parameters=_parameters(results),
        versions=results.rows_of("cases").filter(like="_version").iloc[0].to_dict(),
    )


def _first_screen(
    found: Comparison, figure: Callable[..., Markup], shown: pd.DataFrame
) -> dict[str, Any]:
    """Return the answer, its chart, and the findings that follow them."""
    answer, *others = findings_of(found)
    verdict = answer if isinstance(answer, wording.Verdict) else None
    is_priced = any(each.npv is not None for each in found.verdicts)
    if verdict and verdict.steps_kwh:
        chart = figure(draw.waterfall, verdict.site, verdict.design)
    else:
        chart = figure(draw.add_ons if is_priced and found.currency else draw.yields)
    why = [] if verdict else [each for each in others if isinstance(each, NoLayerGains)]
    of_sites = summary.about_sites([answer, *others])
    elsewhere: tuple[type, ...] = (wording.Verdict, SiteDifference, *summary.CAVEATS)
    elsewhere += (SiteRanking, DominantLoss) if of_sites else ()
    names = set(zip(shown["site"], shown["design"], strict=True))
    by_site: dict[str, list[Finding]] = {}
    for each in found.verdicts:
        if each is not verdict and (each.site, each.design) in names:
            by_site.setdefault(each.site, []).append(each)
    return {
        "of_sites": of_sites,
        "sites_in_short": of_sites and tables.sites_in_short(found.best, of_sites.design),
        "answer": answer,
        "why": " ".join(map(str, why)),
        "verdict": verdict,
        "advice": verdict and wording.advice(verdict),
        "grounds": verdict and list(wording.grounds(verdict)),
        "verdict_caveats": verdict and list(wording.caveats(verdict)),
        "main_chart": chart,
        "is_priced": is_priced,
        "findings": [
            each for each in others if each not in why and not isinstance(each, elsewhere)
        ],
        "caveats": [each for each in others if isinstance(each, summary.CAVEATS)],
        "verdicts_by_site": by_site,
        **_designs_in_words(found),
    }


def _history(found: Comparison, sites: list[str]) -> dict[str, Any]:
    """A history is shown once a month can be set beside another year's, or a schedule runs."""
    rows = whole_months(history_of(found))
    rows = rows[rows["site"].isin(sites)]
    is_scheduled = any(
        site.schedule for study in found.studies.values() for site in study.sites.values()
    )
    if rows.empty or not (is_scheduled or rows["other_years"].any()):
        return {"history_design": None}
    design = rows["design"].iloc[0]
    return {
        "history_design": design,
        "latest_months": list(latest_months(rows)),
        "recent_months": tables.recent_months(
            rows[rows["design"] == design].groupby("site").tail(12)
        ),
    }


def _designs_in_words(found: Comparison) -> dict[str, Any]:
    first = found.best.drop_duplicates("design")
    by_id = found.source.designs(first["case_id"])
    designs = {row.design: by_id[row.case_id] for row in first.itertuples()}
    modules = Counter(map(module_in_words, designs.values())).most_common(1)
    shared = next((module for module, count in modules if count > 1), "")
    words = {name: in_words(design, shared) for name, design in designs.items()}
    return {"shared_module": shared, "in_words": words}


def _save_one_by_one(results: Comparison, shown: pd.DataFrame, folder: Path) -> None:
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


def _spread_of_sites(found: Comparison) -> list[str]:
    """Choose all the sites, or else some from the sunniest to the dullest."""
    if len(found.sites) <= _MOST_DETAILED_SITES:
        return found.sites
    ranked = found.sites_by_irradiation
    return [ranked[round(place)] for place in np.linspace(0, len(ranked) - 1, 3)]


def _file_name(name: str) -> str:
    plain = re.sub(r"[^a-z0-9_-]+", "_", name)[:40]
    return plain if plain == name else f"{plain}{short_hash(name)[:6]}"


def _parameters(found: Comparison) -> tables.Table:
    """List each parameter's value in each design, or its values if they differ between sites."""
    values = parameters_in_use(found)
    units = {key: described(DESIGN_FIELDS[str(key)], "unit") for key in values}
    columns = {
        "Parameter (unit)": [f"{key} ({unit})" if unit else str(key) for key, unit in units.items()]
    }
    for design, rows in values.groupby("design", sort=False):
        columns[str(design)] = [
            first_few(map(written, column.dropna().unique()), 6) for _, column in rows.items()
        ]
    return tables.Table("", columns, text_columns=(0,))
