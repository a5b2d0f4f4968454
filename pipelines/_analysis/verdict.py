"""The answer in plain sentences, computed from the rows of `compare`."""

import pandas as pd

NEGLIGIBLE = 0.01  # of the yield: less than a yearly figure's own uncertainty
HEAVY_LOSS = 0.01  # of the yield
_DESIGNS_TOLD = 8


def best_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Of a sweep, each site and design's best variant within its temperature limits."""
    if not rows["variant"].any():
        return rows
    cases = rows.groupby(["site", "design", "case_id"], sort=False)
    totals = cases.agg(net=("net_kwh_m2_aperture", "sum"), hot=("hours_over_limit", "any"))
    ranked = totals.reset_index().sort_values(["hot", "net"], ascending=[True, False])
    return rows[rows["case_id"].isin(ranked.drop_duplicates(["site", "design"])["case_id"])]


def site_labels(rows: pd.DataFrame) -> pd.Series:
    """Each row's site, with its year where that is needed, and marked if the year is partial."""
    several = rows.groupby("site")["year"].transform("nunique") > 1
    year = (" " + rows["year"].astype(str)).where(several, "")
    return rows["site"] + year + rows["partial"].map({True: " (partial)", False: ""})


def verdict(rows: pd.DataFrame) -> list[str]:
    """Only whole years are ranked. Without any, the layer is judged on the hours there are."""
    whole = rows[~rows["partial"]]
    sentences = []
    if whole.empty:
        sentences.append("The weather covers only part of a year, so these are not yearly figures.")
    real = whole[~whole["upper_bound"]]
    if real["case_id"].nunique() > 1:
        yields = real.groupby(["site", "design", "case_id"])["net_kwh_m2_aperture"].mean()
        site, design, case_id = yields.idxmax()
        best = real[real["case_id"] == case_id]
        sentence = (
            f"{design} at {site} yields most: {yields.max():.1f} kWh a year per m² of aperture"
        )
        if (gain := best["gain_over_sink"].mean()) < 0:
            sentence += f". Without its layer it would yield {yields.max() / (1 + gain):.1f}"
        if best["hours_over_limit"].any():
            sentence += ". It runs beyond its temperature limit"
        sentences.append(f"{sentence}.")
    hybrids = (rows if whole.empty else whole).query("has_layer").groupby("design", sort=False)
    sentences += [_about_layer(name, group) for name, group in list(hybrids)[:_DESIGNS_TOLD]]
    return sentences


def _about_layer(name: str, rows: pd.DataFrame) -> str:
    own, over_plain = rows["gain_over_sink"].fillna(0), rows["gain_over_plain"].fillna(0)
    drawn = rows["te_consumed_kwh_m2"].sum()
    if own.max() < 0 and drawn > 0:
        won = drawn + rows["te_gain_kwh_m2"].sum()
        share = f"{won / drawn:.0%}" if won > 0.005 * drawn else "next to none"
        finding = f"cooling does not pay; it wins back {share} of what it draws"
    elif own.max() < 0:
        finding = "the layer costs more than it makes"
    elif own.max() < NEGLIGIBLE:
        finding = "the layer adds almost nothing"
    else:
        finding = "the layer adds energy" + (
            " in some cases only" if own.min() < NEGLIGIBLE else ""
        )
    sentence = (
        f"{name}{' (an upper bound)' if rows['upper_bound'].any() else ''}: {finding}. It changes "
        f"the yield by {_span(own)} against the same module and sink without it"
    )
    at_best, instead = rows["gain_at_best_current"].dropna(), ""
    if own.min() < -HEAVY_LOSS and len(at_best):
        instead = f" At its best current the same hardware would change it by {_span(at_best)}."
    if (over_plain - own).abs().max() < 1e-9:
        return f"{sentence}.{instead}"
    credit = ", which is the sink's doing" if own.max() <= 0 < over_plain.min() else ""
    return f"{sentence}, and by {_span(over_plain)} against the plain module{credit}.{instead}"


def worth(rows: pd.DataFrame, economics: str) -> list[str]:
    priced = rows.dropna(subset="break_even_per_m2")
    priced = priced[~priced["upper_bound"]]
    if priced.empty:
        return []
    best = priced.loc[priced["break_even_per_m2"].idxmax()]
    if best["break_even_per_m2"] <= 0:
        return ["No real layer here pays at any price: none yields more than its heat sink alone."]
    return [
        f"At {economics}, the best layer ({best['design']} at {best['site']}) breaks even only if "
        f"it costs less than {best['break_even_per_m2']:.2f} per m²."
    ]


def weather_cautions(rows: pd.DataFrame) -> list[str]:
    sites = rows.drop_duplicates("site").set_index("site")["weather_source"]
    sentences = []
    if synthetic := list(sites.index[sites.str.startswith("synthetic")]):
        sentences.append(
            f"The weather of {_listed(synthetic)} is synthetic, made from monthly means."
        )
    if estimated := list(sites.index[sites.str.contains("estimated")]):
        sentences.append(
            f"The irradiation of {_listed(estimated)} is an estimate, not a measurement."
        )
    return sentences


def _listed(names: list[str]) -> str:
    if len(names) > 5:
        return f"{len(names)} sites"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _span(fractions: pd.Series) -> str:
    ends = dict.fromkeys(f"{end:+.2%}" for end in (fractions.min(), fractions.max()))
    return " to ".join(ends)
