"""What the page's buttons do. Each takes the whole study."""

import base64
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipelines.commands import run
from pipelines.in_memory import evaluate
from pipelines.reports.excel_file import excel_file
from pipelines.reports.report_page import report_html
from pipelines.reports.workbook import sheets_of
from pipelines.study.site import Site, make_site
from pvte.explore.choices import Choices
from pvte.explore.fields import every_field
from pvte.explore.site_edits import with_pair_split
from pvte.explore.study_files import study_text
from pvte_common.errors import InputError, refuse
from weather.sources.services import SERVICES, WITH_YEARS, parse_years

Outcome = dict[str, Any]  # a "text" to show, a "file" to hand over, or an "edit" to make


def _file(name: str, content: bytes) -> Outcome:
    return {"file": name, "content": base64.b64encode(content).decode()}


def study_file(choices: Choices, _: Path) -> Outcome:
    choices.require_all_read()
    return _file("study.toml", study_text(choices.draft).encode())


def report(choices: Choices, _: Path) -> Outcome:
    return _file("report.html", report_html(evaluate(study=choices.whole_study())).encode())


def workbook(choices: Choices, _: Path) -> Outcome:
    return _file("results.xlsx", excel_file(sheets_of(evaluate(study=choices.whole_study()))))


def save(choices: Choices, out: Path) -> Outcome:
    study = replace(choices.whole_study(), hourly=choices.draft.others.get("hourly"))
    done = run(study, out=out, direct=True)
    if done.failures:
        raise InputError(" ".join(done.failures))
    return {"text": f"Saved in {done.out} as run {done.run_id}."}


ACTIONS: dict[str, Callable[[Choices, Path], Outcome]] = {
    "study": study_file,
    "report": report,
    "workbook": workbook,
    "save": save,
}


def to_download(choices: Choices, request: Mapping[str, str]) -> tuple[Site, Outcome]:
    """Return the site whose weather is asked for, and what follows once that has arrived."""
    chosen = choices.draft.site
    if request.get("service") in SERVICES:
        name, table = None, _typed_site(request)
        site = make_site("site", table, Path())
    else:
        name, table, site = chosen, {}, choices.site_named(chosen)
    arrival = json.dumps({"name": name, "table": table, "chosen": chosen})
    return site, {"edit": ["downloaded", arrival]}


def _typed_site(request: Mapping[str, str]) -> dict[str, Any]:
    keys = "download.latitude", "download.longitude"
    texts = {key: request.get(key, "") for key in keys}
    for key in keys:
        if len(pair := with_pair_split(key, request.get(key, ""))) > 1:
            texts = pair
    table: dict[str, Any] = {"weather": request["service"]}
    years = request.get("download.years", "").strip()
    if years and request["service"] in WITH_YEARS:
        texts["download.years"] = years
    for key, text in texts.items():
        name = key.removeprefix("download.")
        try:
            table[name] = every_field()[key].value_of(text)
            if table[name] == "auto":
                raise InputError(f"Give the {name}.")
            if name == "years":
                parse_years(text)
        except InputError as error:
            refuse("download", str(error), key)
    return table
