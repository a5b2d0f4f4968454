"""Weather that was given as an object, kept in the results folder so that its run can be rerun."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.study.site import Site, require_file
from pvte_common.doubts import doubt_from_dict, noted
from pvte_common.errors import InputError
from pvte_common.whole_files import replacing
from weather import Weather
from weather.model.weather import ReadingNotes

FOLDER = "_weather"
_SUFFIX = ".pvte-weather"
_KEY = b"pvte.weather"


def kept(site: Site, folder: Path) -> Site:
    """Write the weather that a site holds, and give the site that file as its path."""
    if site.held is None or site.path:
        return site
    path, content = _weather_file(folder, site.held)
    with replacing(path) as draft:
        draft.write_bytes(content)
    return site.model_copy(update={"weather": str(path)})


def holding_what_was_kept(site: Site) -> Site:
    if not (site.path and is_kept_weather(site.path)):
        return site
    require_file(site)
    return site.holding(_read(site.path))


def _weather_file(folder: Path, weather: Weather) -> tuple[Path, bytes]:
    """Return the file that keeps some weather, and its content, after which it is named."""
    values = {field.name: getattr(weather, field.name) for field in fields(weather)}
    del values["table"]
    values["notes"] = asdict(weather.notes)
    if weather.absent_nights is not None:
        values["absent_nights"] = [moment.isoformat() for moment in weather.absent_nights]
    table = pa.Table.from_pandas(weather.table, preserve_index=True)
    table = table.replace_schema_metadata({**table.schema.metadata, _KEY: json.dumps(values)})
    buffer = pa.BufferOutputStream()
    pq.write_table(table, buffer, compression="zstd")
    content = buffer.getvalue().to_pybytes()
    return folder.absolute() / FOLDER / _name(content), content


def is_kept_weather(path: Path) -> bool:
    return path.suffix == _SUFFIX


def _read(path: Path) -> Weather:
    content = path.read_bytes()
    if path.name != _name(content):
        raise InputError(f"{path} is damaged. Run the study again with its Weather.")
    stored = pq.read_table(pa.BufferReader(content))
    values = json.loads(stored.schema.metadata[_KEY])
    table = stored.to_pandas()
    values["notes"] = _notes(values["notes"])
    if values["absent_nights"] is not None:
        nights = pd.to_datetime(values["absent_nights"], utc=True)
        values["absent_nights"] = nights.tz_convert(table.index.tz)
    return Weather(table, **values)


def _notes(stored: dict[str, Any]) -> ReadingNotes:
    doubts = [doubt_from_dict(values) for values in stored.get("doubts", [])]
    # Results folders up to format 4 have only the sentences.
    doubts += [noted("weather", text) for text in stored.get("warnings", [])]
    return ReadingNotes(stored["assumed"], stored["repaired"], doubts)


def only_of(folder: Path, run_ids: Collection[str]) -> list[Path]:
    """List the kept weather that some runs have, and no other."""
    users: dict[Path, set[str]] = {path: set() for path in (folder / FOLDER).glob(f"*{_SUFFIX}")}
    for study in folder.glob("_studies/*.json") if users else ():
        text = study.read_text(encoding="utf-8", errors="replace")
        for path in users:
            if path.name in text:
                users[path].add(study.stem)
    return [path for path, own in users.items() if own and own <= set(run_ids)]


def _name(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20] + _SUFFIX
