"""A run's cases side by side: priced, ranked, and with what must be said of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pandas as pd

from _pvte_shared.errors import InputError
from pipelines._analysis.annual_figures import CASE, LOSSES, mean_years, stored_years
from pipelines._analysis.cash_flow import appraise, gain_over_flat_silicon, share
from pipelines._analysis.comparison_warnings import mixed_weather, namesakes, older_cases
from pipelines._analysis.ranking import best_position, score, site_ranks
from pipelines._store.folder import about_unfinished, find_run, study_to_show, unfinished_runs
from pipelines._store.query import CURRENT, query
from pipelines._study.economics import Economics
from pipelines._study.run_options import PathLike, Values
from pipelines._study.study import Study
from pvte_core import Design, preset_names

_RANGES = {"net": "net_kwh_m2_aperture", "te_gain": "te_gain_kwh_m2"}


@dataclass(frozen=True)
class Comparison:
    years: pd.DataFrame  # a row for each case and year
    cases: pd.DataFrame  # a row for each case's mean year
    economics: Economics
    studies: dict[str, Study]  # by run
    warnings: list[str]

    @property
    def best(self) -> pd.DataFrame:
        """Each site and design's best variant."""
        return self.cases[self.cases["is_best"]]

    def designs(self) -> Iterator[tuple[str, str, Design]]:
        """Yield each site and design's name, and the design as its run was given it."""
        for site, name, run_id in self.best[["site", "design", "run_id"]].itertuples(index=False):
            if design := self.studies[run_id].designs.get(name):
                yield site, name, design

    def require_cases(self) -> "Comparison":
        if self.cases.empty:
            why = " ".join(self.warnings) or "The table runs gives the reason for each."
            raise InputError(f"No case of that run is stored. {why}")
        return self


def load_comparison(out: PathLike, run: str, economics: Values = None) -> Comparison:
    folder = Path(out)
    newest = find_run(folder, "last" if run == CURRENT else run)
    years = stored_years(out, run)
    studies = {each: study_to_show(folder, each) for each in {newest, *years["run_id"]}}
    prices = studies[newest].economics.changed(economics)
    years = _in_order(years, studies[newest])
    cases = _with_shares(mean_years(years))
    cases["is_best"] = _is_best(cases, studies)
    cases["site_rank"] = _site_ranks(cases[cases["is_best"] & cases["valid"]])
    cases = cases.assign(**_spread_of_years(years))
    of_case = cases.columns[cases.columns.get_loc("is_best") :]
    money = pd.DataFrame(appraise(cases, prices), cases.index)
    money["break_even_per_m2"] = money["break_even_per_m2"].where(cases["has_layer"])
    cases = cases.join(money)
    # Every whole year of a case has the money of its mean year.
    years = _with_shares(years).merge(cases[[*CASE, *of_case, *money]], "left", CASE)
    years.loc[years["partial"], money.columns] = float("nan")
    found = Comparison(_with_totals(years), _with_totals(cases), prices, studies, [])
    found.warnings.extend(chain(_unfinished(folder, run), older_cases(years), mixed_weather(years)))
    found.warnings.extend(namesakes(found.designs()))
    return found


def _in_order(rows: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Sort as the study lists its names, or with the presets first if there are several studies."""
    order = {"site": list(study.sites), "design": list(study.designs)}

    def position(column: pd.Series) -> pd.Series:
        listed, present = order.get(column.name, []), set(column.unique())
        first = listed if present <= set(listed) else preset_names()
        names = dict.fromkeys([*first, *sorted(present)])
        return column.map({name: place for place, name in enumerate(names)})

    return rows.sort_values(["site", "design", "variant", "year"], key=position, ignore_index=True)


def _with_shares(rows: pd.DataFrame) -> pd.DataFrame:
    reference, sink_only = rows["plain_pv_kwh_m2"], rows["sink_only_kwh_m2"]
    gain_kwh_m2 = (rows["net_kwh_m2"] - reference).round(10) + 0
    shares = {n.replace("kwh_m2", "share"): share(rows[n], rows["loss_kwh_m2"]) for n in LOSSES}
    return rows.assign(
        plain_gain_kwh_m2=gain_kwh_m2,
        gain_over_plain=share(gain_kwh_m2, reference),
        gain_over_sink=share(rows["te_gain_kwh_m2"], sink_only),
        gain_over_flat_silicon=gain_over_flat_silicon(rows),
        gain_at_best_current=share(rows["best_current_kwh_m2"], sink_only) - 1,
        plain_pv_kwh_m2_aperture=reference / rows["optics.concentration"],
        sink_only_kwh_m2_aperture=sink_only / rows["optics.concentration"],
        **shares,
    )


def _is_best(cases: pd.DataFrame, studies: Mapping[str, Study]) -> pd.Series:
    """Mark each site and design's best variant, by the objective and prices of its own run."""
    is_best = ~cases.duplicated(["site", "design"], keep=False)
    for (_, _, run_id), variants in cases[~is_best].groupby(["site", "design", "run_id"]):
        study = studies[run_id]
        scores = score(variants, study.objective, study.economics)
        is_best[variants.index[best_position(scores, variants["case_id"])]] = True
    return is_best


def _site_ranks(best: pd.DataFrame) -> pd.Series:
    ranks = pd.Series(float("nan"), best.index)
    for _, sites in best.groupby("design"):
        ranks.update(site_ranks(sites["net_kwh_m2_aperture"], sites["weather_source"]))
    return ranks


def _spread_of_years(years: pd.DataFrame) -> dict[str, pd.Series]:
    case = years.groupby(CASE, sort=False).ngroup()
    whole = years[list(_RANGES.values())].mask(years["partial"], axis="index").groupby(case)
    return {"whole_years": (~years["partial"]).groupby(case).sum()} | {
        column.replace(name, f"{name}_{statistic}"): whole[column].agg(statistic)
        for name, column in _RANGES.items()
        for statistic in ("mean", "min", "max")
    }


def _with_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the totals of an array of a stated size, and of a panel of a stated area."""
    concentration, area = rows["optics.concentration"], rows["pv.area"]
    of_rating = share(1000 * rows["system.size_kw"] * concentration, rows["rated_w_m2"])
    apertures = {
        "array": rows["system.size_m2"].fillna(of_rating),
        "panel": area.where(area != 1) * concentration,
    }
    per_aperture = {
        "m2": 1.0,
        "rated_w": rows["rated_w_m2"] / concentration,
        "dc_kwh": rows["net_kwh_m2_aperture"],
        "te_kwh": (rows["te_generated_kwh_m2"] - rows["te_consumed_kwh_m2"]) / concentration,
        "ac_kwh": rows["ac_kwh_m2_aperture"],
        "te_gain_kwh": rows["te_gain_kwh_m2"] / concentration,
        "capital": rows["capital_per_m2"],
        "npv": rows["npv_per_m2"],
    }
    totals = {
        f"{whole}_{name}": m2 * each
        for whole, m2 in apertures.items()
        for name, each in per_aperture.items()
    }
    return rows.join(pd.DataFrame(totals))


def _unfinished(folder: Path, run: str) -> list[str]:
    if not (unfinished := unfinished_runs(folder)):
        return []
    if run == CURRENT:
        shown = set(query("SELECT DISTINCT run_id FROM runs", folder, run)["run_id"])
    else:
        shown = {find_run(folder, run)}
    return [about_unfinished(run_id) for run_id in unfinished if run_id in shown]
