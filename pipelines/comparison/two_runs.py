"""Two runs side by side, with the changes of design, of weather and of prices apart."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipelines.comparison.comparison import Comparison, comparison_in
from pipelines.comparison.comparison_doubts import mixed_weather, namesakes
from pipelines.money.capex import or_none, share
from pipelines.store.selection import Selection, choose, each_sites_earlier, repeated
from pipelines.store.sql import select
from pipelines.store.stored_cases import StoredCases
from pipelines.store.stored_studies import stored_study
from pipelines.study.economics import values_in_use
from pipelines.study.run_options import UNNAMED_RUN, PathLike, StoredRun
from pvte_common.doubts import Doubt, merged, noted
from pvte_common.wording import written
from pvte_core import Design
from pvte_core.design.case_identity import identity

_KEYS = ["site", "design", "variant"]
_ENERGIES = ["net_kwh_m2_aperture", "te_gain_kwh_m2", "te_gain_kwh_m2_aperture"]
_MONEY = ["npv_per_m2", "addon_npv_per_m2"]
_COMPARED = [
    *_ENERGIES,
    *_MONEY,
    "te_share",
    "weather_source",
    "partial",
    "valid",
    "exclusion_reason",
]
_COMPARED += ["verdict", "currency", "case_id"]


def compare_runs(
    old: str | StoredRun, new: str | StoredRun, out: PathLike = "results"
) -> pd.DataFrame:
    """Set two runs side by side, row by row. If they share no variant, the best of each is taken.

    Parameters
    ----------
    old, new : str or Run
        Runs, their ids, "last" or "previous". With "previous" and "last", each site is set against
        its own earlier run, and a scheduled run stands for every site of its study.
    out : path, default "results"
        The results folder.

    Returns
    -------
    pandas.DataFrame
        Columns that end in `_old` and `_new`. Those in `_same_weather` are the old design in the
        new run's weather, and those in `_same_prices` the old case at the new run's prices. The
        DC yield's `total_change`, a fraction, is made up of the design's `change` and the
        `weather_change`. Where both differ, only a rerun can tell those two apart.
        ``attrs["warnings"]`` names the parameters and the prices that differ.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["teg"], direct=True)
    >>> _ = pvte.rerun(overrides={"te.leg_length": 0.001}, direct=True)
    >>> pvte.compare_runs("previous", "last")[["design", "change"]].round(4)
      design  change
    0    teg  0.0023
    """
    if (old, new) == ("previous", "last"):
        folder = Path(out)
        last = choose(folder, UNNAMED_RUN)
        earlier = each_sites_earlier(folder, last)
        if earlier.run_ids:
            last = replace(
                last, doubts=tuple(each for each in last.doubts if each.kind != "other_sites")
            )
            return _side_by_side(
                *(Comparison(StoredCases(folder, each)) for each in (earlier, last))
            )
    return _side_by_side(comparison_in(out, old), comparison_in(out, new))


def against_what_it_repeats(folder: Path, run_id: str) -> pd.DataFrame | None:
    """Set a rerun beside the results that it repeats. Any other run gives None."""
    repeats = stored_study(folder, run_id).repeats
    if repeats is None:
        return None
    old = repeated(folder, repeats, run_id)
    new = Selection(run_id)
    return _side_by_side(Comparison(StoredCases(folder, old)), Comparison(StoredCases(folder, new)))


def _side_by_side(old: Comparison, new: Comparison) -> pd.DataFrame:
    before = _matched(old.years, new.years)
    after = _matched(new.years, old.years)
    # A typical year and a real one are comparable although they have other dates.
    has_several_years = any(rows.duplicated(_KEYS).any() for rows in (before, after))
    keys = [*_KEYS, "year"] if has_several_years else _KEYS
    own = [*keys, *_COMPARED, "weather_hash"]
    new_rows = after[own].assign(year_new=after["year"]).reset_index()
    old_rows = before[own].merge(_at_new_prices(old, new), "left")
    rows = new_rows.merge(old_rows, "outer", keys, suffixes=("_new", "_old"))
    rows = rows.sort_values("index", ignore_index=True)
    # A year that only the new run has can still be given the old design.
    rows["case_id_old"] = rows.groupby(_KEYS)["case_id_old"].transform("first")
    rows = _with_changes(_with_same_weather(rows, old, new))
    rows = rows.drop(columns=["index", "year_new", "weather_hash_old", "weather_hash_new"])
    differences = [*_differences(old, new), *_price_differences(old, new)]
    sources = pd.concat([before, after])["weather_source"]
    # A record that has grown would be called partial twice, with two lengths.
    outgrown = {"partial_year"} & {each.kind for each in new.doubts}
    earlier = [each for each in old.doubts if each.kind not in outgrown]
    doubts = merged([*earlier, *new.doubts, *mixed_weather(sources), *differences])
    rows.attrs = {
        "warnings": list(map(str, doubts)),
        "doubts": doubts,
        "differences": list(map(str, differences)),
        "has_other_prices": any(each.kind == "different_prices" for each in differences),
    }
    return rows


def _with_same_weather(rows: pd.DataFrame, old: Comparison, new: Comparison) -> pd.DataFrame:
    """Add the old design's energies in the new run's weather, wherever they are known."""
    same = rows[[f"{name}_old" for name in _ENERGIES]].set_axis(_ENERGIES, axis="columns")
    differs = (rows["weather_hash_old"] != rows["weather_hash_new"]) & rows["case_id_new"].notna()
    differs &= rows["case_id_old"].notna()
    if differs.any():
        same[differs] = _in_new_weather(rows[differs], old, new)
    return rows.join(same.add_suffix("_same_weather"))


def _in_new_weather(rows: pd.DataFrame, old: Comparison, new: Comparison) -> pd.DataFrame:
    before, after = old.source.designs(rows["case_id_old"]), new.source.designs(rows["case_id_new"])
    outdated = {case for run in (old, new) for case in run.cases.query("is_outdated")["case_id"]}
    is_unchanged = [
        not outdated & {first, second} and identity(before[first]) == identity(after[second])
        for first, second in zip(rows["case_id_old"], rows["case_id_new"], strict=True)
    ]
    own = rows[[f"{name}_new" for name in _ENERGIES]].set_axis(_ENERGIES, axis="columns")
    solved = select("FROM earlier_designs", Path(str(new.source.folder)))
    solved = solved.merge(new.cases[["run_id", "site", "design"]].drop_duplicates())
    keys = rows[["case_id_old", "year_new"]].set_axis(["case_id", "year"], axis="columns")
    solved = keys.merge(solved.drop_duplicates(["case_id", "year"]), "left").set_axis(rows.index)
    concentration = rows["case_id_old"].map(lambda case: before[case].optics.concentration)
    solved["te_gain_kwh_m2_aperture"] = solved["te_gain_kwh_m2"] / concentration
    return own.where(pd.Series(is_unchanged, rows.index), solved[_ENERGIES], axis="index")


def _with_changes(rows: pd.DataFrame) -> pd.DataFrame:
    old, same, new = (
        rows[f"net_kwh_m2_aperture_{each}"] for each in ("old", "same_weather", "new")
    )
    is_same_weather = rows["weather_hash_old"] == rows["weather_hash_new"]
    # A partial year has more energy if it has more weather, which is no change of anything.
    is_comparable = is_same_weather | (
        rows["partial_old"].eq(False) & rows["partial_new"].eq(False)
    )
    return rows.assign(
        change=share(new, same) - 1,
        weather_change=(share(same, old) - 1).where(is_comparable),
        total_change=(share(new, old) - 1).where(is_comparable),
    )


def _at_new_prices(old: Comparison, new: Comparison) -> pd.DataFrame:
    """Return the NPV of each old case at the prices of its namesake in the new run."""
    parts = [pd.DataFrame(columns=["case_id", *_MONEY])]
    for run_id, cases in new.best.groupby("run_id"):
        for part in new.studies[str(run_id)].each_part if old.sites else ():
            names = cases.loc[cases["site"].isin(list(part.sites)), ["site", "design"]]
            repriced = old.repriced(part.economics, is_curve=True).cases
            parts.append(repriced.merge(names)[["case_id", *_MONEY]])
    rows = pd.concat([part for part in parts if len(part)] or parts).drop_duplicates("case_id")
    return rows.rename(columns={name: f"{name}_same_prices" for name in _MONEY})


def _price_differences(old: Comparison, new: Comparison) -> list[Doubt]:
    def prices_by_case(run: Comparison) -> dict[tuple[str, str], dict[str, object]]:
        values = list(map(values_in_use, run.price_sets))
        return {
            (row.site, row.design): values[row.price_set]
            | {f"the quote of {row.design}": or_none(row.addon_quote)}
            for row in run.best.itertuples()
        }

    before, after = prices_by_case(old), prices_by_case(new)
    changes: dict[str, None] = {}
    for case in (case for case in after if case in before):
        differing = [key for key in after[case] if after[case][key] != before[case][key]]
        for key in ["currency"] if "currency" in differing else differing:  # and so is every price
            values = (
                written(each[case][key]) if each[case][key] is not None else "unset"
                for each in (before, after)
            )
            changes[f"{key} is {' and '.join(values)}"] = None
    if not changes:
        return []
    return [
        noted(
            "different_prices",
            f"The prices differ between the old run and the new run: {'; '.join(changes)}.",
        )
    ]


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
