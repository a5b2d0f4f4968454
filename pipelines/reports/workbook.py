"""A run as one Excel workbook."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pipelines.comparison.comparison import Comparison, Source, comparison_in
from pipelines.comparison.comparison_findings import findings_of, findings_of_analyses
from pipelines.comparison.history import history_of
from pipelines.comparison.tables import loss_steps
from pipelines.figures.atomic_write import WORKBOOK, written_whole
from pipelines.money.capex import share
from pipelines.reports.excel_file import EXCEL_ROWS, excel_file
from pipelines.reports.parameters_in_use import parameters_in_use
from pipelines.simulation.columns import HEAT_COLUMNS, header_of
from pipelines.store.moved_projects import files_read
from pipelines.study.analysis_settings import unit_of
from pipelines.study.economics import SINGLE_VALUES, SOURCES, Prices, is_given, values_in_use
from pipelines.study.run_options import UNNAMED_RUN, PathLike
from pvte_common.doubts import label_of
from pvte_common.errors import InputError
from pvte_common.parameters import described
from pvte_core.design.overrides import DESIGN_FIELDS

_NAMES = ["site", "design", "variant"]
_OF_A_TE_LAYER = """plain_pv_kwh_m2_aperture sink_only_kwh_m2_aperture te_generated_kwh_m2
    te_consumed_kwh_m2 te_gain_kwh_m2 te_delta_t_mean_k te_efficiency cop""".split()  # noqa: SIM905
_LOSS_HEADERS = {
    "label": "Step",
    "kwh_m2_aperture": "Energy (kWh/m² of aperture)",
    "change": "Change (fraction of the step before)",
    "remaining_kwh_m2_aperture": "Remaining (kWh/m² of aperture)",
}
_STEPS = {
    "module": "Module and mount (kWh)",
    "optics": "Cover or splitter (kWh)",
    "sink": "Heat sink (kWh)",
    "te_effect": "TE layer's effect on the cell (kWh)",
    "te_output": "TE layer's own output (kWh)",
    "fans_and_pumps": "Fans and pumps (kWh)",
    "system": "System losses and inverter (kWh)",
}
_OWN_CURRENCY = "row's currency"
_P90 = "P90 is exceeded with a probability of 90 %, so it is the low value."
_NO_P90 = "`pvte uncertainty` on the same sites and designs adds P50 and P90 to the summary."
_LIMITS = (
    "A figure is per m² of cell unless its header says aperture.",
    "Electricity is DC unless its header says AC.",
    "The summary has each case's mean whole year. A case that is not valid has no price.",
    "A CAPEX, NPV or LCOE is the whole plant's unless its header says add-on or TE layer.",
    "Where the heat alone repays the plant, there is no LCOE.",
    "The model is one-dimensional. It has no snow, and no shading but that of one-axis rows.",
    "The spectrum does not change from hour to hour.",
)


def export(
    out: Source = "results",
    run: str = UNNAMED_RUN,
    *,
    file: PathLike | None = None,
    hourly: bool = False,
    economics: Prices = None,
    against: str | None = None,
) -> Path:
    """Write a run as one Excel workbook.

    Its sheets are a summary, the verdicts with their waterfalls, the annual and monthly tables,
    the loss diagram, the parameters and the assumptions. Every header has its unit.

    Parameters
    ----------
    out : path, Run or Results, default "results"
        The results folder, a run, or what `evaluate` returned.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
        With none named, a scheduled run stands for every site of its study.
    file : path, optional
        Where to write it, whole or not at all. By default, results.xlsx in `out`.
    hourly : bool, default False
        Add a sheet with every stored step.
    economics : Economics or mapping, optional
        Prices by key, in place of the run's.
    against : str, optional
        The design that the others are judged against. By default, each has its own reference PV
        module, or what its study names.

    Returns
    -------
    pathlib.Path
        The file.

    Raises
    ------
    InputError
        If a table has more rows than an Excel sheet holds.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> pvte.export(file="beirut.xlsx").name
    'beirut.xlsx'
    """
    if file and Path(file).suffix.lower() != ".xlsx":
        raise InputError(f"{file} is not the name of a workbook. End it in .xlsx.")
    found = comparison_in(out, run, economics, against).require_cases()
    sheets = sheets_of(found, hourly)
    path = Path(file) if file else Path(found.source.folder or ".", "results.xlsx")
    inputs = [each for study in found.studies.values() for each in files_read(study)]
    with written_whole(path, WORKBOOK, inputs) as draft:
        draft.write_bytes(excel_file(sheets))
    return path


def sheets_of(found: Comparison, hourly: bool = False) -> dict[str, pd.DataFrame]:
    tables = ["annual", "monthly", *(["hourly"] if hourly else [])]
    for table in tables:
        _require_room(found, table)
    sheets = {"Summary": _summary(found)}
    if found.verdicts:
        sheets["Verdicts"] = _verdicts(found)
    sheets |= {table.capitalize(): _stored(found, table) for table in tables}
    history = history_of(found).drop(columns=["case_id", "first_run_id"])
    if history["other_years"].any():
        sheets["History"] = history.rename(columns=header_of)
    if found.has_rows_in("loss_diagram"):
        steps = loss_steps(found)[[*_NAMES, *_LOSS_HEADERS]].rename(columns=_LOSS_HEADERS)
        sheets["Loss diagram"] = steps.rename(columns={name: header_of(name) for name in _NAMES})
    sheets["Parameters"] = _parameters(found)
    sheets["Assumptions"] = pd.DataFrame(
        _assumptions(found), columns=["Topic", "Item", "Value", "Unit", "Note"]
    )
    return sheets


def _require_room(found: Comparison, table: str) -> None:
    rows, cases = found.source.count(table, found.cases["case_id"])
    if rows >= EXCEL_ROWS:
        folder = found.source.folder
        files = f"read the Parquet files in {folder / table}" if folder else "`run` it and read it"
        raise InputError(
            f"The table {table} has {rows:,} rows, and an Excel sheet holds {EXCEL_ROWS - 1:,}. "
            f"Export a smaller run, or {files} with `pvte query` or pandas.read_parquet."
        )
    if table == "hourly" and cases < found.cases["case_id"].nunique():
        raise InputError(
            f"The hourly rows of some cases {found.why_no_steps()}. Or export without --hourly."
        )


def _verdicts(found: Comparison) -> pd.DataFrame:
    """Give each verdict in words, and then its numbers and its waterfall."""
    currency = found.currency or _OWN_CURRENCY
    rows = []
    for verdict in found.verdicts:
        row = {
            "Site": verdict.site,
            "Design": verdict.design,
            "Verdict": str(verdict),
            "Currency": verdict.currency,
            "For an aperture of (m²)": verdict.area_m2 or 1.0,
            "Add-on AC energy (kWh a year)": verdict.extra_ac_kwh,
            f"Add-on CAPEX ({currency})": verdict.extra_capex,
            f"Add-on NPV ({currency})": verdict.npv,
            f"Pays up to a CAPEX of ({currency})": verdict.break_even_capex,
            f"NPV from ageing ({currency})": verdict.ageing_npv,
        }
        rows.append(row | {_STEPS[step]: kwh for step, kwh in verdict.steps_kwh.items()})
    return pd.DataFrame(rows).drop(columns=["Currency"] if found.currency else [])


def _of_arrays(found: Comparison) -> pd.DataFrame:
    names = ["site", "design", "variant", "extra_ac_kwh", "extra_capex", "npv", "break_even_capex"]
    sized = [verdict for verdict in found.verdicts if verdict.area_m2]
    return pd.DataFrame([[getattr(each, name) for name in names] for each in sized], columns=names)


def _summary(found: Comparison) -> pd.DataFrame:
    cases, currency = found.cases, found.currency or _OWN_CURRENCY
    headers = {name: header_of(name) for name in (*_NAMES, "valid")}
    if cases["array_m2"].notna().any():  # it opens on the figures of the verdicts
        cases = cases.merge(_of_arrays(found), "left")
        headers |= {
            "verdict": "",
            "extra_ac_kwh": "Array's add-on, AC energy (kWh a year)",
            "extra_capex": f"Array's add-on, CAPEX ({currency})",
            "npv": f"Array's add-on, NPV ({currency})",
            "break_even_capex": f"Array's add-on pays up to a CAPEX of ({currency})",
            "array_ac_kwh": "",
        }
    first = ["ac_kwh_m2_aperture", "specific_yield_kwh_kwp", "performance_ratio"]
    headers |= {name: header_of(name) for name in first}
    headers["cost_per_kwh"] = f"LCOE ({currency}/kWh)"
    if len(spreads := found.analyses("uncertainties")):
        cases = cases.merge(spreads[["case_id", "ac_p50", "ac_p90"]], "left")
        in_kwh_kwp = share(cases["specific_yield_kwh_kwp"], cases["ac_kwh_m2_aperture"])
        for level in ("p50", "p90"):
            cases[f"specific_{level}"] = cases[f"ac_{level}"] * in_kwh_kwp
            headers[f"ac_{level}"] = f"AC energy, {level.upper()} (kWh/m² of aperture)"
            headers[f"specific_{level}"] = f"Specific yield, {level.upper()} (kWh/kWp)"
    later = ["poa_kwh_m2", "net_kwh_m2_aperture", "temp_cell_max_c", "temp_cell_98_c"]
    later += ["temp_cell_mean_c", "pv_efficiency"]
    later += ["ageing_factor", "dominant_loss"]
    later += ["water_l_m2"] if cases["water_l_m2"].any() else []
    later += _OF_A_TE_LAYER if cases["has_layer"].any() else []
    later += ["thermal_efficiency", "temp_outlet_mean_c", "useful_heat_kwh_m2_aperture"]
    later += [
        "pcm_days_unfrozen",
        "flat_silicon_kwh_m2_aperture",
        "exclusion_reason",
        "weather_source",
    ]
    headers |= {name: header_of(name) for name in later} | {
        "verdict": "Is the add-on worth it?",
        "against": "Set against",
        "addon_ac_kwh_m2": "Add-on AC energy (kWh/m² of aperture)",
        "addon_capital_per_m2": f"Add-on CAPEX ({currency}/m² of aperture)",
        "addon_npv_per_m2": f"Add-on NPV ({currency}/m² of aperture)",
        "ceiling_ac_kwh_m2": "AC gain of perfect cooling (kWh/m² of aperture)",
        "ceiling_break_even_per_m2": f"Most that it could cost ({currency}/m² of aperture)",
        "capital_per_m2": f"Whole-plant CAPEX ({currency}/m² of aperture)",
        "npv_per_m2": f"Whole-plant NPV ({currency}/m² of aperture)",
        "break_even_per_m2": f"Break-even CAPEX of the TE layer ({currency}/m² of cell)",
    }
    if not found.currency:
        headers["currency"] = "Currency"
    if cases["variant"].any():
        headers["is_best"] = "Best variant"
    for whole in (each for each in ("panel", "array") if cases[f"{each}_m2"].notna().any()):
        totals = {"m2": "aperture (m²)", "rated_w": "rating (W)", "ac_kwh": "AC energy (kWh)"}
        totals |= {"te_gain_kwh": "net TE gain (kWh)", "capital": f"CAPEX ({currency})"}
        headers |= {f"{whole}_{name}": f"{whole.title()} {text}" for name, text in totals.items()}
    cases = cases.assign(cost_per_kwh=cases["cost_per_kwh"].where(cases["cost_per_kwh"] > 0))
    shown = cases[list(headers)].replace({"variant": {"": None}}).dropna(axis="columns", how="all")
    return shown.rename(columns=headers)


def _stored(found: Comparison, table: str) -> pd.DataFrame:
    names = found.cases[[*_NAMES, "case_id"]]
    rows = found.source.rows(table, names["case_id"])
    in_time = [name for name in ("year", "month", "time") if name in rows]
    rows = names.merge(rows.sort_values(in_time)).drop(columns=list(HEAT_COLUMNS), errors="ignore")
    rows = rows.drop(columns="month_id", errors="ignore")
    if "time" in rows:  # Excel has no time zones
        rows["time"] = rows["time"].dt.tz_localize(None)
    return rows[[*rows.columns.drop("case_id"), "case_id"]].rename(columns=header_of)


def _parameters(found: Comparison) -> pd.DataFrame:
    """List the parameters of each site and design's best variant, a column for each."""
    values = parameters_in_use(found)
    # A design that is the same at every site needs one column.
    cases = values.reset_index()
    distinct = cases[~cases.drop(columns="site").astype(str).duplicated()]
    values = distinct.drop(columns=["site", "design"])
    has_versions = distinct["design"].duplicated(keep=False)
    names = distinct["design"].where(~has_versions, distinct["design"] + " at " + distinct["site"])
    described_keys = pd.DataFrame(
        [(k, DESIGN_FIELDS[k].description, unit_of(k)) for k in values],
        columns=["Parameter", "Meaning", "Unit"],
    )
    by_design = values.T.set_axis(names, axis="columns")
    return pd.concat([described_keys, by_design.reset_index(drop=True)], axis="columns")


def _assumptions(found: Comparison) -> Iterator[tuple[Any, ...]]:
    spreads = found.analyses("uncertainties")
    for finding in (*findings_of(found), *findings_of_analyses(found)):
        yield "Conclusion", finding.kind.replace("_", " "), None, None, str(finding)
    for row in spreads.itertuples():
        inputs = ", ".join(f"{key}={text}" for key, text in row.inputs.items())
        yield "Uncertainty", f"{row.design} at {row.site}", row.samples, "samples", inputs
    yield "Uncertainty", "P90", None, None, _P90 if len(spreads) else _NO_P90
    for doubt in found.doubts:
        yield label_of(doubt), doubt.kind.replace("_", " "), None, None, str(doubt)
    yield from _prices(found)
    for record in found.weather_records():
        for text in [record["origin"], *record["assumed"], *record["repaired"]]:
            yield "Weather", record["site"], record["source"], None, text
    for site in found.rows_of("cases").drop_duplicates("site").itertuples():
        yield "Site", f"{site.site}: latitude", site.latitude, "° north", None
        yield "Site", f"{site.site}: longitude", site.longitude, "° east", None
    for text in _LIMITS:
        yield "Model", None, None, None, text
    for name, version in found.rows_of("cases").filter(like="_version").iloc[0].items():
        yield "Version", str(name).removesuffix("_version"), version, None, None


def _prices(found: Comparison) -> Iterator[tuple[Any, ...]]:
    by_prices = found.by_prices(found.best)
    for rows, prices in by_prices:
        topic = "Economics"
        if len(by_prices) > 1:
            topic += f" of {', '.join(rows['design'] + ' at ' + rows['site'])}"
        values = values_in_use(prices)
        for name, field in SINGLE_VALUES.items():
            if name == "addon_quote":
                continue
            source = "Set by the user" if is_given(prices, name) else SOURCES.get(name, "Assumed")
            if_none = "auto" if getattr(prices, name) is None else "not converted"
            shown = if_none if values[name] is None else values[name]
            yield topic, name, shown, described(field, "unit"), f"{field.description}. {source}."
        quoted = rows[rows["verdict"].notna()].dropna(subset="addon_quote")
        for row in quoted.drop_duplicates(["design", "addon_quote"]).itertuples():
            yield topic, f"quotes.{row.design}", row.addon_quote, "in all", "That design's quote."
