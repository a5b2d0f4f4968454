"""What the report and the workbook say of a run's designs and weather."""

import json
from typing import Any

import pandas as pd

from pipelines._analysis.range_warnings import warnings_by_design
from pipelines._figures.results import Results
from pipelines._simulate.steady_state_warnings import steady_state_warnings
from pvte_core import Design
from pvte_core._interface.designs import design_warnings, stored_design


def design_warnings_of(results: Results) -> list[str]:
    cases = results.table("cases")
    found = {name: design_warnings(design) for name, design in _designs_of(cases).items()}
    rows = results.best.merge(cases[["case_id", "design_json"]], on="case_id")
    outside = rows[["design", "hours_out_of_range", "design_json"]].dropna()
    return list(warnings_by_design(found, outside.itertuples(index=False)))


def weather_records(results: Results) -> list[dict[str, Any]]:
    by_site, records = dict(list(results.table("cases").groupby("site"))), []
    for site in (site for site in results.sites if site in by_site):
        record = json.loads(by_site[site]["weather_record"].iloc[0])
        record["warnings"] += steady_state_warnings(
            record["step_minutes"], record["wind_speed_mean_m_s"], _designs_of(by_site[site])
        )
        records.append(record | {"site": site})
    return records


def _designs_of(cases: pd.DataFrame) -> dict[str, Design]:
    first = cases.drop_duplicates("design")
    return dict(zip(first["design"], map(stored_design, first["design_json"]), strict=True))
