"""What a comparison means, in sentences. Only its valid cases are spoken of."""

from collections.abc import Iterator

import pandas as pd

from pipelines._analysis.cash_flow import FLAT_SILICON, HYBRID
from pipelines._analysis.comparison import Comparison
from pipelines._analysis.number_formats import (
    against_flat_silicon,
    change,
    compared_with,
    energy,
    rounded,
    some_names,
    span,
)
from pipelines._analysis.recommendation import design_label, what_to_build
from pipelines._simulate.validity import TOO_HOT

NEGLIGIBLE = 0.01  # of the yield: less than an annual figure's own uncertainty
_MOST_DESIGNS = 6
_ONLY_BY_THE_SINK = (
    "A hybrid beats the reference PV module only through its heat sink, and that sink does better "
    "without the TE layer."
)


def conclusions(found: Comparison) -> list[str]:
    """Return a paragraph each on the TE layer, flat silicon, what to build, and the sites."""
    cases = found.cases
    valid = cases[cases["valid"]]
    if valid.empty:
        return ["No case is valid, so none is ranked, priced or recommended."]
    paragraphs = (
        [*_te_layers(valid, cases), *_break_even(valid, found)],
        _against_silicon(valid[valid["is_best"]], found.economics.currency),
        what_to_build(valid, found.economics),
        _sites(valid[valid["is_best"]]),
    )
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def _te_layers(valid: pd.DataFrame, every_case: pd.DataFrame) -> Iterator[str]:
    hybrids = valid[valid["has_layer"]]
    if hybrids.empty:
        return
    if not (hybrids["te_gain_kwh_m2"] > 0).any():
        yield "No thermoelectric layer gains energy."
        if ((hybrids["plain_gain_kwh_m2"] > 0) & hybrids["plain_pv_valid"]).any():
            yield _ONLY_BY_THE_SINK
    for name, variants in hybrids[hybrids["variant"] != ""].groupby("design", sort=False):
        yield from _sweep(str(name), variants, every_case[every_case["design"] == name])
    single = hybrids[hybrids["variant"] == ""]
    gains, is_large = single["te_gain_kwh_m2"] > 0, ~(single["gain_over_sink"] < NEGLIGIBLE)
    cools = (single["te_consumed_kwh_m2"] > 0) | single["best_current_kwh_m2"].notna()
    if len(rows := single[gains & is_large]):
        yield f"The TE layer of {_named(rows, single)} adds energy: {_net_gain(rows)}."
    if len(rows := single[gains & ~is_large]):
        yield f"The TE layer of {_named(rows, single)} adds almost nothing: {_net_gain(rows)}."
    if len(rows := single[gains & (single["plain_gain_kwh_m2"] < 0) & single["plain_pv_valid"]]):
        yield f"The reference PV module still yields more than {_named(rows, single)}."
    if len(rows := single[~gains & ~cools]):
        yield from _losing_generators(rows, _named(rows, single))
    if len(rows := single[~gains & cools]):
        yield from _losing_coolers(rows, _named(rows, single))


def _sweep(name: str, valid: pd.DataFrame, every_case: pd.DataFrame) -> Iterator[str]:
    gaining, sites = valid[valid["te_gain_kwh_m2"] > 0], every_case["site"].nunique()
    counted = f"variants of {name}" if sites == 1 else f"cases of {name} at {sites} sites"
    if gaining.empty:
        yield f"None of the {len(every_case)} {counted} gains: {_net_gain(valid)}."
    else:
        yield f"{len(gaining)} of {len(every_case)} {counted} gain energy: {_net_gain(gaining)}."
        if len(losing := valid.drop(gaining.index)):
            yield f"The TE layer loses energy in {len(losing)}: {_net_gain(losing)}."
    if invalid := len(every_case) - len(valid):
        yield f"Those that are not valid, {invalid} in all, do not count as gaining."


def _losing_generators(rows: pd.DataFrame, names: str) -> Iterator[str]:
    yield f"The thermoelectric generator (TEG) in {names} loses energy: {_net_gain(rows)}."
    row = rows.iloc[0]
    has_optics = row["cover_area_share"] > 0 or pd.notna(row["splitter.cutoff"])
    harm = "lowers the irradiance on" if has_optics else "insulates"
    generated, gain = row[["te_generated_kwh_m2", "te_gain_kwh_m2"]] / row["optics.concentration"]
    yield (
        f"In {row['design']} at {row['site']} it generates {rounded(generated, '.2g')} kWh/m², but "
        f"it {harm} the cell, which loses {rounded(generated - gain, '.2g')} kWh/m²."
    )


def _losing_coolers(rows: pd.DataFrame, names: str) -> Iterator[str]:
    yield f"The thermoelectric cooler (TEC) in {names} loses energy: {_net_gain(rows)}."
    row = rows.loc[rows["te_gain_kwh_m2"].idxmin()]
    columns = ["te_consumed_kwh_m2", "te_generated_kwh_m2", "te_gain_kwh_m2"]
    consumed, generated, gain = row[columns] / row["optics.concentration"]
    yield (
        f"In {row['design']} at {row['site']} it consumes {energy(consumed)} kWh/m², and "
        f"changes the PV output by {change(gain + consumed - generated)} kWh/m²."
    )
    at_best = rows["gain_at_best_current"].dropna()
    if len(at_best) and rows["gain_over_sink"].min() < -NEGLIGIBLE:
        at_best_text = compared_with(at_best, "PV with the heat sink only")
        yield f"At each hour's best current, cooling or generating, it would give {at_best_text}."


def _net_gain(rows: pd.DataFrame) -> str:
    """State a net TE gain in %, or in kWh/m² where there is no PV yield to take a share of."""
    if rows["gain_over_sink"].notna().all():
        return compared_with(rows["gain_over_sink"], "PV with the heat sink only")
    return f"{span(rows['te_gain_kwh_m2'] / rows['optics.concentration'], '.3g')} kWh/m² a year"


def _named(rows: pd.DataFrame, among: pd.DataFrame) -> str:
    """List the rows' designs, with their sites where a design is also among other rows."""
    elsewhere = set(among.drop(rows.index)["design"])
    names = (
        f"{design} at {some_names(part['site'], 'sites')}" if design in elsewhere else str(design)
        for design, part in rows.groupby("design", sort=False)
    )
    return some_names(names, "designs")


def _break_even(valid: pd.DataFrame, found: Comparison) -> Iterator[str]:
    rows = valid[valid["recommendable"] & (valid["break_even_per_m2"] >= 0.005)]
    if len(rows):
        row, currency = rows.loc[rows["break_even_per_m2"].idxmax()], found.economics.currency
        name = design_label(row["design"], row["variant"])
        yield (
            f"The TE layer that is worth most, that of {name} at "
            f"{row['site']}, breaks even at a CAPEX of {row['break_even_per_m2']:.2f} "
            f"{currency}/m² of cell, and its parts cost {row['layer_capital_per_m2']:.0f} "
            f"{currency}/m². That assumes {found.economics}."
        )


def _against_silicon(best: pd.DataFrame, currency: str) -> Iterator[str]:
    """Compare each concentrator, and each other cell, with the module that it has to beat."""
    rivals = best.dropna(subset="gain_over_flat_silicon")
    names = rivals["design"].unique()
    named = names if len(names) <= _MOST_DESIGNS else names[: _MOST_DESIGNS - 1]
    is_named = rivals["design"].isin(named)
    for _, rows in rivals[is_named].groupby("design", sort=False):
        compared = against_flat_silicon(rows["gain_over_flat_silicon"])
        yield f"The design {_named(rows, best)} {compared}."
        if rows["cost_per_kwh"].notna().all():
            own, silicon = (span(rows[f"{p}cost_per_kwh"], ".2g") for p in (HYBRID, FLAT_SILICON))
            yield f"Its LCOE is {own} {currency}/kWh, and that module's {silicon} {currency}/kWh."
    if len(others := rivals[~is_named]):
        compared = against_flat_silicon(others["gain_over_flat_silicon"])
        yield f"Each of {len(names) - len(named)} further designs {compared}."


def _sites(best: pd.DataFrame) -> Iterator[str]:
    """Rank the sites by the first of the designs that is valid at most of them."""
    design = best["design"].value_counts(sort=False).idxmax()
    rows = best[best["design"] == design]
    if len(rows) < 2:
        return
    leaders, others = rows[rows["site_rank"] == 1], rows[rows["site_rank"] > 1]
    names, kwh = some_names(leaders["site"], "sites"), span(leaders["net_kwh_m2_aperture"], ".0f")
    if len(leaders) == 1:
        yield f"The best site for {design} is {names}, with {kwh} kWh/m²."
    else:
        yield (
            f"For the design {design}, the sites {names} are level at {kwh} kWh/m² DC: they differ "
            "by less than their weather's uncertainty."
        )
    if len(others):
        kwh = span(others["net_kwh_m2_aperture"], ".0f")
        yield f"The yield is lower at {some_names(others['site'], 'sites')}: {kwh} kWh/m²."


def exclusions(best: pd.DataFrame) -> Iterator[str]:
    """Explain the marks of `summary_tables.marked`."""
    excluded = best[~best["recommendable"]]
    for (is_valid, reason), rows in excluded.groupby(["valid", "exclusion_reason"], sort=False):
        if TOO_HOT in reason:
            reason += f" The cell reaches {rows['temp_cell_max_c'].max():.0f} °C."
        verdict = "? Not recommended" if is_valid else "* Not valid, so not ranked or priced"
        yield f"{verdict}: {_named(rows, best)}. {reason}"


def weather_notes(rows: pd.DataFrame) -> Iterator[str]:
    sources = rows.drop_duplicates("site").set_index("site")["weather_source"]
    if len(synthetic := sources.index[sources.str.contains("synthetic")]):
        names = some_names(synthetic, "sites")
        yield f"The weather of {names} is synthetic, made from monthly means."
    if len(estimated := sources.index[sources.str.contains("estimated")]):
        yield f"The irradiation of {some_names(estimated, 'sites')} is an estimate."
