"""Sites and designs side by side, and one run against another."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from _pvte_shared.errors import InputError
from pipelines._analysis.money import appraise
from pipelines._analysis.years import best_rows, with_ranges
from pipelines._store.folder import about_unfinished, find_run, study_to_show, unfinished_runs
from pipelines._store.query import CURRENT, query
from pipelines._study.economics import Economics
from pipelines._study.file import PathLike
from pipelines._study.sweep import TRIAL_OR_SAMPLE
from pvte_core import preset_names
from pvte_core._interface.designs import implied

_FOR_PRICES = ["optics.concentration", "mount.tracking", "system.dc_ac_ratio", "rated_w_m2"]
_FOR_PRICES += ["layer_aluminium_kg_m2", "leg_mass_kg_m2", "bought_modules_per_m2"]
_FOR_PRICES += ["sink_only_heat_kwh_m2"]
_SIDE_BY_SIDE = f"""
    SELECT a.site, a.design, a.variant, a.year, a.partial, a.hours, a.weather_source,
        ghi_kwh_m2, poa_kwh_m2, temp_air_mean_c, wind_speed_mean_m_s,
        net_kwh_m2_aperture, net_kwh_m2, te_generated_kwh_m2, te_consumed_kwh_m2, te_share,
        round(net_kwh_m2 - plain_pv_kwh_m2, 10) + 0 AS plain_gain_kwh_m2,
        plain_gain_kwh_m2 / nullif(plain_pv_kwh_m2, 0) AS gain_over_plain,
        te_gain_kwh_m2, te_gain_kwh_m2 / nullif(sink_only_kwh_m2, 0) AS gain_over_sink,
        (loss_front_radiation_kwh_m2 + loss_rear_radiation_kwh_m2) / nullif(loss_kwh_m2, 0)
            AS radiation_share,
        (loss_front_forced_kwh_m2 + loss_rear_forced_kwh_m2) / nullif(loss_kwh_m2, 0)
            AS forced_convection_share,
        (loss_front_natural_kwh_m2 + loss_rear_natural_kwh_m2) / nullif(loss_kwh_m2, 0)
            AS natural_convection_share,
        loss_sink_kwh_m2 / nullif(loss_kwh_m2, 0) AS sink_share,
        dominant_loss, temp_cell_max_c, hours_over_limit, hours_out_of_range,
        sink_power_kwh_m2, heat_recovered_kwh_m2, sink_mass_kg_m2,
        best_current_kwh_m2 / nullif(sink_only_kwh_m2, 0) - 1 AS gain_at_best_current,
        coalesce("te.model" NOT IN {implied.NO_LAYER}, true) AS has_layer,
        coalesce("sink.ideal" OR "te.model" IN ('carnot', 'efficiency_curve'), false)
            AS upper_bound,
        a.case_id, ac_kwh_m2_aperture, plain_pv_ac_kwh_m2_aperture, sink_only_ac_kwh_m2_aperture,
        plain_pv_kwh_m2 / "optics.concentration" AS plain_pv_kwh_m2_aperture,
        sink_only_kwh_m2 / "optics.concentration" AS sink_only_kwh_m2_aperture,
        coalesce("system.size_m2", 1000 * "system.size_kw" * "optics.concentration" / rated_w_m2)
            AS array_m2,
        NOT coalesce("sink.ideal", false) AND "te.model" IN {implied.BUILDABLE_LAYERS}
            AS can_be_built,
        {", ".join(f'"{name}"' for name in _FOR_PRICES)}
    FROM annual a LEFT JOIN cases c USING (case_id, site, design, variant)"""
_AS_DESIGNED = f"WHERE NOT regexp_matches(a.variant, '{TRIAL_OR_SAMPLE}')"
_KEYS = ["site", "design", "variant"]
_COMPARED = ["net_kwh_m2_aperture", "te_share", "te_gain_kwh_m2", "weather_source", "partial"]


def compare(
    out: PathLike = "results",
    run: str = CURRENT,
    economics: Mapping[str, float | None] | None = None,
) -> pd.DataFrame:
    """A row for each site, design and year: the climate, the yield, both gains and the losses.

    By default each site and design comes from its own last run. Shares and gains are fractions.
    Money is at the study's `economics` or those given, per m² of aperture; `break_even_per_m2`, the
    most that the layer may cost, is per m² of cell. Cautions are in ``attrs["warnings"]``.
    """
    folder = Path(out)
    study = study_to_show(folder, find_run(folder, "last" if run == CURRENT else run))
    prices: Economics = study.economics.changed(economics)
    rows = query(f"{_SIDE_BY_SIDE} {_AS_DESIGNED}", out, run)
    order = {"site": list(study.sites), "design": list(study.designs)}

    def as_in_study(column: pd.Series) -> pd.Series:
        """Or else, if the rows come from several studies, the presets first."""
        listed, present = order.get(column.name, []), set(column.unique())
        first = listed if present <= set(listed) else preset_names()
        names = dict.fromkeys([*first, *sorted(present)])
        return column.map({name: place for place, name in enumerate(names)})

    rows = rows.sort_values([*_KEYS, "year"], key=as_in_study, ignore_index=True)
    worth = rows["te_gain_kwh_m2"] * prices.worth_of_yearly_kwh
    rows["break_even_per_m2"] = worth.where(rows["has_layer"] & ~rows["partial"])
    money = pd.DataFrame(
        appraise(rows.assign(can_be_built=rows["can_be_built"].fillna(False)), prices)
    )
    rows = rows.drop(columns=[*_FOR_PRICES, "can_be_built"]).join(money[~rows["partial"]])
    rows["array_ac_kwh"] = rows["array_m2"] * rows["ac_kwh_m2_aperture"]
    rows["array_capital"] = rows["array_m2"] * rows["capital_per_m2"]
    rows = with_ranges(rows)
    cautions = _unfinished(folder, run) + _mixtures(rows["weather_source"], rows["partial"])
    rows.attrs = {"warnings": cautions, "economics": str(prices)}
    rows.attrs["objective"] = study.search.objective if study.search else "net"
    return rows


def require_cases(rows: pd.DataFrame) -> None:
    """Of the rows of `compare` or `compare_runs`."""
    if rows.empty:
        why = " ".join(rows.attrs["warnings"]) or "The table runs gives each one's reason."
        raise InputError(f"No case of that run is stored. {why}")


def every_case(out: PathLike, run: str) -> pd.DataFrame:
    """The same rows, unpriced, with a threshold's trials and an uncertainty's samples too."""
    return query(_SIDE_BY_SIDE, out, run)


def compare_runs(old: str, new: str, out: PathLike = "results") -> pd.DataFrame:
    """Two runs row by row, in columns that end in `_old` and `_new`, with the change in yield."""
    before, after = compare(out, old), compare(out, new)
    if not set(before["variant"]) & set(after["variant"]):  # nothing pairs up but their best
        before, after = (best_rows(rows).assign(variant="") for rows in (before, after))
    # A typical year and a real one are comparable although they have other dates.
    keys = _KEYS + ["year"] * any(rows.duplicated(_KEYS).any() for rows in (before, after))
    columns = [*keys, *_COMPARED]
    rows = (
        after[columns]
        .reset_index()
        .merge(before[columns], "outer", keys, suffixes=("_new", "_old"))
    )
    rows = rows.sort_values("index", ignore_index=True).drop(columns="index")
    rows["change"] = rows["net_kwh_m2_aperture_new"] / rows["net_kwh_m2_aperture_old"] - 1
    both = pd.concat([before[_COMPARED].copy(), after[_COMPARED].copy()])
    cautions = _unfinished(Path(out), old) + _unfinished(Path(out), new)
    rows.attrs = {"warnings": cautions + _mixtures(both["weather_source"], both["partial"])}
    return rows


def _unfinished(folder: Path, run: str) -> list[str]:
    if not (unfinished := unfinished_runs(folder)):
        return []
    if run == CURRENT:
        shown = set(query("SELECT DISTINCT run_id FROM runs", folder, run)["run_id"])
    else:
        shown = {find_run(folder, run)}
    return [about_unfinished(run_id) for run_id in unfinished if run_id in shown]


def _mixtures(source: pd.Series, partial: pd.Series) -> list[str]:
    cautions = []
    if source.str.startswith("synthetic").nunique() > 1:
        cautions.append(
            "This mixes synthetic with real weather: some differences are the source's."
        )
    if partial.nunique() > 1:
        cautions.append("This mixes whole with partial years, whose sums are not comparable.")
    return cautions
