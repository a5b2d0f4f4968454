"""A run as one Excel workbook."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import described
from pipelines._analysis.analysis_conclusions import about_uncertainties
from pipelines._analysis.cash_flow import share
from pipelines._analysis.conclusions import conclusions, exclusions, weather_notes
from pipelines._figures.atomic_write import written_whole
from pipelines._figures.column_headers import header_of
from pipelines._figures.results import Results
from pipelines._report.run_notes import design_warnings_of, weather_records
from pipelines._study.analysis_settings import unit_of
from pipelines._study.economics import SOURCES, Economics
from pipelines._study.run_options import PathLike
from pvte_core._interface.designs import DESIGN_FIELDS

EXCEL_ROWS = 1_048_576
_NUMBER_FORMAT = "[>=100]0;[<=-100]-0;0.000"  # how a number is shown; its value stays whole
_NAMES = ["site", "design", "variant"]
_OF_A_TE_LAYER = """plain_pv_kwh_m2_aperture sink_only_kwh_m2_aperture te_generated_kwh_m2
    te_consumed_kwh_m2 te_gain_kwh_m2 te_delta_t_mean_k te_efficiency cop""".split()  # noqa: SIM905
_LOSS_HEADERS = {
    "label": "Step",
    "kwh_m2_aperture": "Energy (kWh/m² of aperture)",
    "change": "Change (fraction of the step before)",
    "remaining_kwh_m2_aperture": "Remaining (kWh/m² of aperture)",
}
_P90 = "P90 is exceeded with a probability of 90 %, so it is the low value."
_NO_P90 = "`pvte uncertainty` on the same sites and designs adds P50 and P90 to the summary."
_LIMITS = (
    "A figure is per m² of cell unless its header says aperture.",
    "Electricity is DC unless its header says AC.",
    "The summary has each case's mean whole year. A case that is not valid has no price.",
    "The model is one-dimensional. It has no snow, and no shading but that of one-axis rows.",
    "The spectrum does not change from hour to hour.",
)


def export(
    out: PathLike = "results",
    run: str = "last",
    *,
    file: PathLike | None = None,
    hourly: bool = False,
    economics: Mapping[str, float | str | None] | None = None,
) -> Path:
    """Write a run as one Excel workbook.

    Its sheets are a summary, the annual and monthly tables, the loss diagram, the parameters and
    the assumptions. Every header has its unit.

    Parameters
    ----------
    out : path, default "results"
        The results folder.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
    file : path, optional
        Where to write it, whole or not at all. By default, results.xlsx in `out`.
    hourly : bool, default False
        Add a sheet with every stored step.
    economics : mapping, optional
        Prices by key, in place of the run's.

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
    if (path := Path(file or Path(out, "results.xlsx"))).suffix.lower() != ".xlsx":
        raise InputError(f"{path} is not the name of a workbook. End it in .xlsx.")
    results = Results(out, run, economics)
    tables = ["annual", "monthly", *(["hourly"] if hourly else [])]
    for table in tables:
        _require_room(results, table, Path(out))
    stored = {table.capitalize(): _stored(results, table) for table in tables}
    sheets = {"Summary": _summary(results), **stored}
    if not results.best["is_older"].any():
        steps = results.losses[[*_NAMES, *_LOSS_HEADERS]].rename(columns=_LOSS_HEADERS)
        sheets["Loss diagram"] = steps.rename(columns={name: header_of(name) for name in _NAMES})
    sheets["Parameters"] = _parameters(results)
    sheets["Assumptions"] = pd.DataFrame(
        _assumptions(results), columns=["Topic", "Item", "Value", "Unit", "Note"]
    )
    with written_whole(path) as draft:
        workbook = Workbook(write_only=True)
        for title, rows in sheets.items():
            _add_sheet(workbook, title, rows)
        workbook.save(draft)
    return path


def _require_room(results: Results, table: str, out: Path) -> None:
    counted = results.rows_of(table, results.comparison.cases, "count(*), count(DISTINCT case_id)")
    rows, cases = counted.iloc[0]
    if rows >= EXCEL_ROWS:
        raise InputError(
            f"The table {table} has {rows:,} rows, and an Excel sheet holds {EXCEL_ROWS - 1:,}. "
            f"Export a smaller run, or read the Parquet files in {out / table} with `pvte query` "
            "or pandas.read_parquet."
        )
    if table == "hourly" and cases < results.comparison.cases["case_id"].nunique():
        raise InputError(
            "The hourly rows of some cases are not stored. To get them, give `pvte run` that "
            "study with --hourly. Or export without --hourly."
        )


def _summary(results: Results) -> pd.DataFrame:
    cases, currency = results.comparison.cases, results.comparison.economics.currency
    first = [*_NAMES, "valid", "ac_kwh_m2_aperture", "specific_yield_kwh_kwp", "performance_ratio"]
    headers = {name: header_of(name) for name in first}
    headers["cost_per_kwh"] = f"LCOE ({currency}/kWh)"
    if len(spreads := results.analyses("uncertainties")):
        cases = cases.merge(spreads[["case_id", "ac_p50", "ac_p90"]], "left")
        in_kwh_kwp = share(cases["specific_yield_kwh_kwp"], cases["ac_kwh_m2_aperture"])
        for level in ("p50", "p90"):
            cases[f"specific_{level}"] = cases[f"ac_{level}"] * in_kwh_kwp
            headers[f"ac_{level}"] = f"AC energy, {level.upper()} (kWh/m² of aperture)"
            headers[f"specific_{level}"] = f"Specific yield, {level.upper()} (kWh/kWp)"
    later = ["poa_kwh_m2", "net_kwh_m2_aperture", "temp_cell_max_c", "dominant_loss"]
    later += _OF_A_TE_LAYER if cases["has_layer"].any() else []
    later += ["flat_silicon_kwh_m2_aperture", "exclusion_reason", "weather_source"]
    headers |= {name: header_of(name) for name in later} | {
        "capital_per_m2": f"CAPEX ({currency}/m² of aperture)",
        "npv_per_m2": f"NPV ({currency}/m² of aperture)",
        "break_even_per_m2": f"Break-even CAPEX of the TE layer ({currency}/m² of cell)",
    }
    if cases["variant"].any():
        headers["is_best"] = "Best variant"
    for whole in (each for each in ("panel", "array") if cases[f"{each}_m2"].notna().any()):
        totals = {"m2": "aperture (m²)", "rated_w": "rating (W)", "ac_kwh": "AC energy (kWh)"}
        totals |= {"te_gain_kwh": "net TE gain (kWh)", "capital": f"CAPEX ({currency})"}
        headers |= {f"{whole}_{name}": f"{whole.title()} {text}" for name, text in totals.items()}
    shown = cases[list(headers)].replace({"variant": {"": None}}).dropna(axis="columns", how="all")
    return shown.rename(columns=headers)


def _stored(results: Results, table: str) -> pd.DataFrame:
    names = results.comparison.cases[[*_NAMES, "case_id"]]
    rows = results.rows_of(table, names)
    in_time = [name for name in ("year", "month", "time") if name in rows]
    rows = names.merge(rows.sort_values(in_time))
    if "time" in rows:  # Excel has no time zones
        rows["time"] = rows["time"].dt.tz_localize(None)
    return rows[[*rows.columns.drop("case_id"), "case_id"]].rename(columns=header_of)


def _parameters(results: Results) -> pd.DataFrame:
    """List the parameters of each site and design's best variant, a column for each."""
    cases = results.best[["site", "design"]].merge(results.table("cases"))
    # A tilt or an azimuth that follows the site is stored as null.
    cases = cases.astype(object).fillna({"mount.tilt": "auto", "mount.azimuth": "auto"})
    values = cases[list(DESIGN_FIELDS)].dropna(axis="columns", how="all")
    # A design that is the same at every site needs one column.
    distinct = cases.drop_duplicates(["design", "design_json"])
    has_versions = distinct["design"].duplicated(keep=False)
    names = distinct["design"].where(~has_versions, distinct["design"] + " at " + distinct["site"])
    described_keys = pd.DataFrame(
        [(k, DESIGN_FIELDS[k].description, unit_of(k)) for k in values],
        columns=["Parameter", "Meaning", "Unit"],
    )
    by_design = values.loc[distinct.index].astype(object).T.set_axis(names, axis="columns")
    return pd.concat([described_keys, by_design.reset_index(drop=True)], axis="columns")


def _assumptions(results: Results) -> Iterator[tuple[Any, ...]]:
    found, spreads = results.comparison, results.analyses("uncertainties")
    for text in (*conclusions(found), *exclusions(found.best), *about_uncertainties(spreads)):
        yield "Conclusion", None, None, None, text
    for row in spreads.itertuples():
        inputs = ", ".join(f"{key}={text}" for key, text in row.inputs.items())
        yield "Uncertainty", f"{row.design} at {row.site}", row.samples, "samples", inputs
    yield "Uncertainty", "P90", None, None, _P90 if len(spreads) else _NO_P90
    for text in (*weather_notes(found.best), *found.warnings, *design_warnings_of(results)):
        yield "Warning", None, None, None, text
    for name, field in Economics.model_fields.items():
        value = getattr(found.economics, name)
        source = SOURCES.get(name, "Assumed") if value == field.default else "Set by the user"
        shown = "auto" if value is None else value
        yield "Economics", name, shown, described(field, "unit"), f"{field.description}. {source}."
    for record in weather_records(results):
        for text in [
            record["origin"],
            *record["assumed"],
            *record["repaired"],
            *record["warnings"],
        ]:
            yield "Weather", record["site"], record["source"], None, text
    for site in results.table("cases").drop_duplicates("site").itertuples():
        yield "Site", f"{site.site}: latitude", site.latitude, "° north", None
        yield "Site", f"{site.site}: longitude", site.longitude, "° east", None
    for text in _LIMITS:
        yield "Model", None, None, None, text
    for name, version in results.table("cases").filter(like="_version").iloc[0].items():
        yield "Version", str(name).removesuffix("_version"), version, None, None


def _add_sheet(workbook: Workbook, title: str, rows: pd.DataFrame) -> None:
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "C2"
    is_rounded = title not in ("Parameters", "Assumptions", "Hourly")
    for position, (_, column) in enumerate(rows.head(200).items(), start=1):
        longest = max((len(str(v)) for v in column if isinstance(v, str | pd.Timestamp)), default=0)
        sheet.column_dimensions[get_column_letter(position)].width = min(max(longest + 2, 15), 90)

    def cells(values: Iterable[Any], **look: Any) -> Iterator[Any]:
        for value in (v.item() if isinstance(v, np.generic) else v for v in values):
            if isinstance(value, str):
                cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", value))
                cell.data_type = "s"  # so that a name such as =1+1 stays text
                for name, setting in look.items():
                    setattr(cell, name, setting)
                yield cell
            elif isinstance(value, float) and is_rounded and not pd.isna(value):
                cell = WriteOnlyCell(sheet, value)
                cell.number_format = _NUMBER_FORMAT
                yield cell
            else:
                yield None if pd.isna(value) else value

    wrapped = Alignment(wrap_text=True, vertical="top")
    sheet.append(list(cells(rows.columns, font=Font(bold=True), alignment=wrapped)))
    look = {"alignment": wrapped} if title == "Assumptions" else {}
    for row in rows.itertuples(index=False):
        sheet.append(list(cells(row, **look)))
