"""A run as one HTML file that needs nothing else."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from _pvte_shared.parameters import described
from pipelines import figures as draw
from pipelines._analysis import overview
from pipelines._analysis.answers import sentences_of_thresholds, uncertainty_sentences
from pipelines._analysis.doubts import doubts
from pipelines._analysis.verdict import about_layers, weather_cautions, what_to_build, worth
from pipelines._analysis.years import mean_years
from pipelines._report.results import Results
from pipelines._report.style import save
from pipelines._report.template import drawn, write_page
from pipelines._simulate.cases import short_hash
from pipelines._simulate.steadiness import steady_state_warnings
from pipelines._store.query import query
from pipelines._study.file import PathLike
from pvte_core import ConvergenceError, Design, solve
from pvte_core._interface.designs import DESIGN_FIELDS, implied

_MOST_MAPPED_DESIGNS, _MOST_DETAILED_SITES, _MOST_SENTENCES, _MOST_ROWS = 10, 6, 12, 1000


def report(
    out: PathLike = "results",
    run: str = "last",
    *,
    file: PathLike | None = None,
    figures: PathLike | None = None,
    sites: Sequence[str] = (),
    economics: Mapping[str, float | None] | None = None,
) -> Path:
    """Write a run's report, by default as report.html in `out`, and return its path.

    With `figures`, a folder, each figure is also written there as SVG and PNG. `sites` chooses
    those that are shown in detail when there are too many for all to be.
    """
    results = Results(out, run, economics)
    detailed = list(sites) or _spread_of_sites(results)
    for site in detailed:
        results.table("cases", site)  # refuses an unknown site before anything is written

    def figure(function: Callable[..., Figure], *names: Any) -> Markup:
        picture = function(results, *names) if function is not draw.stack else function(*names)
        if figures:
            parts = (_file_name(name) for name in names if isinstance(name, str))
            save(picture, Path(figures), "-".join([function.__name__, *parts]))
        return drawn(picture)

    rows, years, cases = results.rows, mean_years(results.rows), results.table("cases")
    shown, thresholds = years[years["site"].isin(detailed)], results.answers("thresholds")
    designs = results.designs[:_MOST_MAPPED_DESIGNS]
    hybrids = [name for name in designs if name in set(years[years["has_layer"]]["design"])]
    if figures:
        _save_one_by_one(results, shown[shown["design"].isin(designs)], Path(figures))
    runs = query("SELECT run_id, status, site, design, reason FROM runs", out, run)
    return write_page(
        Path(file) if file else Path(out) / "report.html",
        "page",
        draw=draw,
        figure=figure,
        results=results,
        run_ids=sorted(runs["run_id"].unique()),
        to_build=list(what_to_build(years)),
        layers=[*about_layers(years), *worth(rows, rows.attrs["economics"])],
        cautions=weather_cautions(rows) + rows.attrs["warnings"] + _doubts(years, cases),
        failures=runs.query("status == 'failed'")
        .drop_duplicates(["site", "design"])
        .to_dict("records"),
        overview=overview.designs_by_sites(years),
        caption=overview.caption(years),
        costs={
            site: overview.costs(part)
            for site, part in shown.groupby("site", sort=False)
            if part["capital_per_m2"].notna().any()
        },
        costs_caption=[overview.costs_caption(rows.attrs["economics"]), *overview.arrays(shown)],
        chances=list(uncertainty_sentences(results.answers("uncertainties").head(_MOST_SENTENCES))),
        thresholds=list(sentences_of_thresholds(thresholds))[:_MOST_SENTENCES],
        has_frontier=thresholds["other_key"].notna().any(),
        ranges=overview.ranges_over_years(years),
        detailed=detailed,
        designs=designs,
        hybrids=hybrids,
        moment=_moment(cases, (hybrids or designs)[0]),
        varied=shown[(shown["variant"] != "") & shown["design"].isin(designs)]
        .drop_duplicates(["site", "design"])
        .to_dict("records"),
        case_count=rows["case_id"].nunique(),
        weathers=_weathers(results, cases),
        parameters=_parameters(results, cases),
        versions=cases.filter(like="_version").iloc[0].to_dict(),
    )


def _save_one_by_one(results: Results, shown: pd.DataFrame, folder: Path) -> None:
    """What the page sets side by side, as a file for each site and design."""
    of_site = draw.monthly_yield, draw.energy_split, draw.exergy_split, draw.cell_temperatures
    wanted: list[tuple[Any, ...]] = list(product(of_site, shown["site"].unique()))
    for row in shown.drop_duplicates(["site", "design"]).itertuples():
        maps = [draw.loss_calendar, draw.loss_regimes, *[draw.te_calendar] * row.has_layer]
        wanted += [(function, row.site, row.design) for function in maps]
    for function, *names in wanted:
        save(
            function(results, *names),
            folder,
            "-".join([function.__name__, *map(_file_name, names)]),
        )


def _designs_of(cases: pd.DataFrame) -> dict[str, Design]:
    first = cases.drop_duplicates("design")
    return dict(
        zip(first["design"], map(Design.model_validate_json, first["design_json"]), strict=True)
    )


def _moment(cases: pd.DataFrame, name: str) -> tuple[Any, ...] | None:
    """The arguments of `stack` at the usual operating point, if the design has a state there."""
    design, weather = _designs_of(cases)[name], (800, 25, 2)
    try:
        solve(design, *weather)
    except ConvergenceError:
        return None
    return design, *weather, name


def _doubts(years: pd.DataFrame, cases: pd.DataFrame) -> list[str]:
    cautions = {name: implied.cautions(design) for name, design in _designs_of(cases).items()}
    rows = years.merge(cases[["case_id", "design_json"]], on="case_id")
    beyond = rows[["design", "hours_out_of_range", "design_json"]].dropna()
    return list(doubts(cautions, beyond.itertuples(index=False)))


def _spread_of_sites(results: Results) -> list[str]:
    """All, or else some from the sunniest to the dullest."""
    if len(results.sites) <= _MOST_DETAILED_SITES:
        return results.sites
    ranked = results.counted.groupby("site")["poa_kwh_m2"].mean().sort_values(ascending=False).index
    return list(ranked[np.linspace(0, len(ranked) - 1, 3).round().astype(int)])


def _file_name(name: str) -> str:
    plain = re.sub(r"[^a-z0-9_-]+", "_", name)[:40]
    return plain if plain == name else f"{plain}{short_hash(name)[:6]}"


def _weathers(results: Results, cases: pd.DataFrame) -> list[dict[str, Any]]:
    by_site, weathers = dict(list(cases.groupby("site"))), []
    for site in (site for site in results.sites[:_MOST_ROWS] if site in by_site):
        rows = by_site[site]
        record = json.loads(rows["weather_record"].iloc[0])
        designs = _designs_of(rows)
        record["warnings"] += steady_state_warnings(
            record["step_minutes"], record["wind_speed_mean_m_s"], designs
        )
        weathers.append(record | {"site": site})
    return weathers


def _parameters(results: Results, cases: pd.DataFrame) -> list[dict[str, Any]]:
    """Each key's value in each design, or its several values if they differ between sites."""
    by_design = [cases[cases["design"] == design] for design in results.designs]
    rows = []
    for key, field in DESIGN_FIELDS.items():
        values = [
            ", ".join(
                f"{v:g}" if isinstance(v, float) else str(v)
                for v in found[key].dropna().unique()[:6]
            )
            for found in by_design
        ]
        if key.startswith("mount."):
            values = [value or "auto" for value in values]
        if any(values):
            rows.append({"key": key, "unit": described(field, "unit"), "by_design": values})
    return rows
