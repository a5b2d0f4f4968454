"""Each site and design's real months, joined over all the runs that brought them."""

import pandas as pd

from pipelines.comparison.comparison import Comparison
from pipelines.money.capex import share
from pipelines.store.sql import MAIN, select_in

_KEYS = ["site", "design", "year", "month"]
_TYPICAL = ["poa_kwh_m2", "temp_air_mean_c", "net_kwh_m2", "te_gain_kwh_m2"]
_OWN = [*_TYPICAL, "net_kwh_m2_aperture", "temp_cell_mean_c", "dominant_loss", "weather_source"]
HISTORY_COLUMNS = [
    *(*_KEYS, "partial", *_OWN, "other_years", *(f"typical_{name}" for name in _TYPICAL)),
    *("difference_kwh_m2", "difference_irradiation_kwh_m2", "difference_temperature_kwh_m2"),
    *("case_id", "first_run_id"),
]
# A series is one set of parameters at one place, so no other design can mix in. A month comes from
# the last run that has it whole. It arrived with the first run that had it, for whichever design.
_MONTHS = f"""
    WITH months AS (
        SELECT r.site, run_id, series_id, m.* EXCLUDE (site, design)
        FROM monthly m JOIN cases USING (case_id) JOIN runs r USING (case_id)
        WHERE series_id IS NOT NULL AND status != 'failed'
    ), shown AS (
        SELECT s.*, series_id FROM shown_cases s JOIN cases USING (case_id)
    )
    SELECT s.site, s.design, year, month, partial, {", ".join(_OWN)}, m.case_id, first_run_id,
        if(plain_pv_at_25_c_kwh_m2 > 0, plain_pv_at_25_c_kwh_m2, absorbed_kwh_m2) AS usable_light
    FROM shown s
    JOIN months m ON (m.site, m.series_id) = (s.site, s.series_id) AND m.run_id <= s.run_id
    JOIN (
        SELECT site, weather_source, year, month, partial, min(run_id) AS first_run_id
        FROM months GROUP BY ALL
    ) f USING (weather_source, year, month, partial)
    WHERE f.site = s.site
    QUALIFY row_number() OVER (
        PARTITION BY s.position, year, month ORDER BY partial, m.run_id DESC, m.case_id
    ) = 1
    ORDER BY s.position, year, month"""


def history_of(found: Comparison) -> pd.DataFrame:
    """Return a row for each month of each site and design's best variant, up to its own run."""
    return _with_typical(_stored_months(found) if found.source.folder else _months_in_memory(found))


def _stored_months(found: Comparison) -> pd.DataFrame:
    assert found.source.folder
    shown = found.best[["site", "design", "case_id", "run_id"]].astype("string")
    shown = shown.assign(position=range(len(shown)))
    return select_in(_MONTHS, found.source.folder, {MAIN: None}, {(MAIN, "shown_cases"): shown})[0]


def _months_in_memory(found: Comparison) -> pd.DataFrame:
    rows = found.rows_of("monthly").dropna(subset="month_id")
    at_25_c = rows["plain_pv_at_25_c_kwh_m2"]
    return rows.assign(
        usable_light=at_25_c.where(at_25_c > 0, rows["absorbed_kwh_m2"]), first_run_id=""
    )


def _with_typical(rows: pd.DataFrame) -> pd.DataFrame:
    """Set each whole month beside the mean of that month in the other years.

    The irradiation's part is what the typical month would yield in this month's light, at its
    usual efficiency. The rest is the cells' temperature, and what an add-on makes of it.
    """
    whole = rows.loc[~rows["partial"].astype(bool), [*_TYPICAL, "usable_light"]]
    by_month = whole.groupby([rows[key] for key in ("site", "design", "month")])
    others = by_month["net_kwh_m2"].transform("size") - 1
    typical = (by_month.transform("sum") - whole).div(others.where(others > 0), axis="index")
    rows = rows.join(typical.add_prefix("typical_"))
    usual = rows["typical_net_kwh_m2"]
    difference = rows["net_kwh_m2"] - usual
    of_light = usual * (share(rows["usable_light"], rows["typical_usable_light"]) - 1)
    return rows.assign(
        other_years=others.reindex(rows.index, fill_value=0).astype("int64"),
        difference_kwh_m2=difference,
        difference_irradiation_kwh_m2=of_light,
        difference_temperature_kwh_m2=difference - of_light,
    )[HISTORY_COLUMNS].reset_index(drop=True)
