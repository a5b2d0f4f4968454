"""What each site's last run has brought, against the run before it."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.comparison.history import history_of
from pipelines.findings.news import Month, News
from pipelines.money.capex import or_none
from pipelines.store.selection import Selection, each_sites_earlier
from pipelines.store.stored_cases import StoredCases

_REVISED = 0.002  # of a month's yield


def news_of(found: Comparison) -> list[News]:
    """Return the news of each site. Results in memory have no earlier run, and so none."""
    folder = found.source.folder
    if not (folder and found.sites):
        return []
    picks = found.best[["run_id", "site", "design"]]
    earlier = each_sites_earlier(folder, Selection(picks["run_id"].max(), picks))
    before = Comparison(StoredCases(folder, earlier)) if earlier.run_ids else None
    months = whole_months(history_of(found))
    old_months = whole_months(history_of(before)) if before else months[:0]
    return [_of_site(site, found, before, months, old_months) for site in found.sites]


def whole_months(history: pd.DataFrame) -> pd.DataFrame:
    return history[~history["partial"].astype(bool)]


def latest_months(history: pd.DataFrame) -> Iterator[str]:
    """Tell of the months that last arrived at each site, however many runs have passed since."""
    for site, rows in whole_months(history).groupby("site", sort=False):
        design = rows["design"].iloc[0]
        own = rows[rows["design"] == design]
        is_latest = own["first_run_id"] == own["first_run_id"].max()
        for month in _months(own[-1:] if is_latest.all() else own[is_latest][-6:]):
            yield month.in_words(f"{design} at {site}")


def _of_site(
    site: str,
    found: Comparison,
    before: Comparison | None,
    months: pd.DataFrame,
    old_months: pd.DataFrame,
) -> News:
    now = found.best[found.best["site"] == site].set_index("design")
    then = before.best[before.best["site"] == site].set_index("design") if before else now[:0]
    design = now.index[0]
    own, old = (
        rows[(rows["site"] == site) & (rows["design"] == design)] for rows in (months, old_months)
    )
    shared = [name for name in now.index if name in then.index]
    changed = [
        name
        for name in shared
        if before and _given(before, site, name) != _given(found, site, name)
    ]
    both = own.merge(
        old[["year", "month", "net_kwh_m2"]], on=["year", "month"], suffixes=("", "_old")
    )
    is_revised = (both["net_kwh_m2"] - both["net_kwh_m2_old"]).abs() > _REVISED * both[
        "net_kwh_m2"
    ].abs()
    verdicts = {name: (_answer(then, name), _answer(now, name)) for name in shared}
    return News(
        site=site,
        design=design,
        months=_months(own[own["first_run_id"] == now.loc[design, "run_id"]]),
        revised=() if design in changed else _months(both[is_revised]),
        latest=next(iter(_months(own[-1:])), None),
        is_first=then.empty,
        changed_designs=tuple(changed),
        changed_verdicts={name: pair for name, pair in verdicts.items() if pair[0] != pair[1]},
    )


def _given(run: Comparison, site: str, name: str) -> Any:
    return next((design for *names, design in run.given_designs() if names == [site, name]), None)


def _answer(cases: pd.DataFrame, design: str) -> str | None:
    verdict = cases.loc[design, "verdict"]
    return None if pd.isna(verdict) else str(verdict)


def _months(rows: pd.DataFrame) -> tuple[Month, ...]:
    return tuple(
        Month(
            year=int(row.year),
            month=int(row.month),
            net_kwh_m2=float(row.net_kwh_m2),
            typical_net_kwh_m2=or_none(row.typical_net_kwh_m2),
            from_irradiation=or_none(row.difference_irradiation_kwh_m2),
            from_temperature=or_none(row.difference_temperature_kwh_m2),
        )
        for row in rows.itertuples()
    )
