"""A run as one HTML file that needs nothing else."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from _pvte_shared.parameters import described
from pipelines import figures as draw
from pipelines._analysis.verdict import site_labels, verdict, weather_cautions, worth
from pipelines._report.results import Results
from pipelines._report.style import as_svg, save
from pipelines._report.template import write_page
from pipelines._simulate.cases import short_hash
from pipelines._simulate.steadiness import steady_state_warnings
from pipelines._store.query import query
from pipelines._study.file import PathLike
from pvte_core import Design
from pvte_core._interface.designs import DESIGN_FIELDS

_MOST_MAPPED_CASES, _MOST_DETAILED_SITES, _MOST_ROWS = 24, 6, 1000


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

    def figure(function: Callable[..., Figure], *names: str) -> Markup:
        drawn = function(results, *names)
        if figures:
            save(drawn, Path(figures), "-".join([function.__name__, *map(_file_name, names)]))
        return Markup(as_svg(drawn))

    rows, best, cases = results.rows, results.best, results.table("cases")
    hybrids = best[best["has_layer"]]
    varied = best[best["variant"] != ""]
    runs = query("SELECT run_id, status, site, design, reason FROM runs", out, run)
    path = Path(file) if file else Path(out) / "report.html"
    return write_page(
        path,
        "page",
        draw=draw,
        figure=figure,
        run_ids=sorted(runs["run_id"].unique()),
        answer=verdict(best) + worth(rows, rows.attrs["economics"]),
        cautions=weather_cautions(rows) + rows.attrs["warnings"],
        failures=runs.query("status == 'failed'")
        .drop_duplicates(["site", "design"])
        .to_dict("records"),
        economics=rows.attrs["economics"],
        rows=best.assign(label=site_labels(best)).head(_MOST_ROWS).to_dict("records"),
        rows_left_out=max(len(best) - _MOST_ROWS, 0),
        sites=results.sites,
        detailed=detailed,
        designs=results.designs[: max(1, _MOST_MAPPED_CASES // len(detailed))],
        all_designs=results.designs,
        **{
            name: set(zip(chosen["site"], chosen["design"], strict=True))
            for name, chosen in {"solved": best, "hybrids": hybrids, "varied": varied}.items()
        },
        case_count=rows["case_id"].nunique(),
        weathers=_weathers(results, cases),
        parameters=_parameters(results, cases),
        versions=cases.filter(like="_version").iloc[0].to_dict(),
    )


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
        designs = dict(
            zip(rows["design"], map(Design.model_validate_json, rows["design_json"]), strict=True)
        )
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
