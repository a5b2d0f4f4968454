"""What the page's buttons do."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pipelines.commands import run
from pipelines.reports.excel_file import excel_file
from pipelines.reports.report_page import report_html
from pipelines.reports.workbook import sheets_of
from pipelines.simulation.ingest import ingest
from pipelines.study.site import make_site
from pvte.explore.choices import Typed, under
from pvte.explore.fields import every_field
from pvte.explore.study_files import open_study, study_text
from pvte.explore.uploads import Upload, Uploads, plain_name
from pvte.explore.views import Answer, collected_warnings
from pvte_common.errors import InputError
from weather.sources.services import SERVICES


class Context(NamedTuple):
    request: Typed
    answer: Answer | None
    uploads: Uploads
    out: Path


class Outcome(NamedTuple):
    text: str
    typed: list[tuple[str, str]]  # choices to add
    starts_anew: bool = False  # they take the place of all others


def current(answer: Answer | None) -> Answer:
    if not (answer and answer.results):
        raise InputError("There is no current result. Correct the marked field first.")
    return answer


def study_file(answer: Answer) -> bytes:
    return study_text(answer.choices).encode()


def report(answer: Answer) -> bytes:
    assert answer.results
    return report_html(answer.results).encode()


def workbook(answer: Answer) -> bytes:
    assert answer.results
    return excel_file(sheets_of(answer.results))


def save(context: Context) -> Outcome:
    done = run(current(context.answer).choices.study(), out=context.out, direct=True)
    if done.failures:
        raise InputError(" ".join(done.failures))
    return Outcome(f"Saved in {done.out} as run {done.run_id}.", [])


def download(context: Context) -> Outcome:
    service = context.request.get("service", "")
    table: dict[str, Any] = {"weather": service if service in SERVICES else next(iter(SERVICES))}
    for key in ("latitude", "longitude"):
        table[key] = every_field()[f"download.{key}"].value_of(context.request.get(key, ""))
        if table[key] == "auto":
            raise InputError(f"Give the {key}.")
    name = f"{table['latitude']:g},{table['longitude']:g}"
    weather = ingest(name, make_site(name, table, Path()))
    token = context.uploads.add(Upload(name, table, weather=weather))
    return Outcome("", [(f"own places/{token}", name), ("place", token)])


def open_uploaded_study(context: Context) -> Outcome:
    """The files that a study names are looked for among this tab's uploads, and nowhere else."""
    paths = [context.uploads.find(token).path for token in under("file/", context.request)]
    by_name = {path.name: path for path in paths if path}
    study = context.uploads.find(context.request.get("study", "")).path
    if not study:
        raise InputError("Choose a study file, whose name ends in .toml.")
    try:
        with collected_warnings() as warnings:
            opened = open_study(study, context.uploads, lambda name: by_name.get(plain_name(name)))
    except InputError as error:
        raise InputError(str(error).replace(str(study), study.name)) from None
    notes = [f"Opened {study.name}.", *opened.notes, *dict.fromkeys(warnings)]
    return Outcome(" ".join(notes), list(opened.typed.items()), starts_anew=True)


ACTIONS: dict[str, Callable[[Context], Outcome]] = {
    "save": save,
    "download": download,
    "open": open_uploaded_study,
}
