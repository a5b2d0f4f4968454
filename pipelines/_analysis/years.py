"""From the rows of `compare` to one for each site and design."""

import pandas as pd

_CASE = ["site", "design", "case_id"]
_RANGES = {"net": "net_kwh_m2_aperture", "te_gain": "te_gain_kwh_m2"}


def best_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Each site and design's best variant within its temperature limits.

    That is the one of highest yield, unless the run optimised something else.
    """
    if not rows["variant"].any():
        return rows
    merit = rows["net_kwh_m2_aperture"]
    if (objective := rows.attrs.get("objective")) == "gain":
        merit = merit - rows["sink_only_kwh_m2_aperture"]
    elif objective == "cost":
        merit = -rows["cost_per_kwh"].fillna(1e9).mask(rows["partial"], 0)
    cases = rows.assign(merit=merit).groupby(_CASE, sort=False)
    totals = cases.agg(merit=("merit", "sum"), hot=("hours_over_limit", "any"))
    ranked = totals.reset_index().sort_values(["hot", "merit"], ascending=[True, False])
    return rows[rows["case_id"].isin(ranked.drop_duplicates(["site", "design"])["case_id"])]


def with_ranges(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds the mean, the least and the most of each case's whole years."""
    whole = (
        rows[list(_RANGES.values())].mask(rows["partial"], axis="index").groupby(rows["case_id"])
    )
    added = {"whole_years": (~rows["partial"]).groupby(rows["case_id"]).transform("sum")}
    for name, column in _RANGES.items():
        for statistic in ("mean", "min", "max"):
            added[column.replace(name, f"{name}_{statistic}")] = whole[column].transform(statistic)
    return rows.assign(**added)


def counted_rows(rows: pd.DataFrame, by: str = "site") -> pd.DataFrame:
    """The whole years, or the parts of years of a site or case that has no whole one."""
    return rows[~rows["partial"] | rows.groupby(by)["partial"].transform("all")]


def mean_years(rows: pd.DataFrame) -> pd.DataFrame:
    """The best variants' mean whole years. Parts of years stay apart, and `place` names each."""
    rows = counted_rows(best_rows(rows))
    several = rows["partial"] & (rows.groupby("site")["year"].transform("nunique") > 1)
    year = (" " + rows["year"].astype(str)).where(several, "")
    rows = rows.assign(
        place=rows["site"] + year + rows["partial"].map({True: " (partial)", False: ""})
    )
    groups, numbers = (
        rows.groupby(["place", "design"], sort=False),
        rows.select_dtypes("float").columns,
    )
    means = groups[numbers].mean(skipna=False)
    return groups.first().assign(**means).reset_index()
