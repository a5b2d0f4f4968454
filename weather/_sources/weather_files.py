"""`read_weather`, which turns any weather file or table into checked `Weather`."""

import os
import warnings
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from _pvte_shared.errors import InputError
from _pvte_shared.parameters import validate
from _pvte_shared.text import unreadable
from weather._checks.prepare import prepare
from weather._file.archives_and_workbooks import open_file, require_rows
from weather._file.document import Document, MeasuredColumnFinder, RawWeather
from weather._formats import FORMATS
from weather._model.options import ReadOptions
from weather._model.weather import ReadingNotes, Weather
from weather._table.table_reader import read_frame, read_table

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_weather(source: Source, **options: Any) -> Weather:
    """Read, check and repair a weather file of any known format, or a table of your own.

    Parameters
    ----------
    source : str, path or pandas.DataFrame
        A file, or a DataFrame whose index or one of whose columns holds the timestamps.
    **options
        What the source does not state:

        - `latitude`, `longitude` (degrees north and east) and `altitude` (m).
        - `timezone`: an offset such as "+2", or a name such as "Europe/Paris".
        - `stamp`: "start", "middle" or "end", where each timestamp lies in its interval.
        - `date_order`: "dmy", "mdy" or "ymd".
        - `start`: the date, or date and time, of the first row of a file without dates.
        - `time_shift`: minutes to add to every timestamp.
        - `columns`, `units`: a header or a unit by variable, such as ``{"ghi": "Pyr1"}``.
        - `wind_height` (m), and `default_wind_speed` (m/s) for a file without wind.
        - `plane_tilt`, `plane_azimuth` (degrees) and `plane_tracking` of a plane-of-array sensor.

    Returns
    -------
    Weather
        The table in W/m², °C and m/s, with notes of what was assumed and repaired.

    Raises
    ------
    InputError
        If the source cannot be read, or could be read in more than one way.

    Examples
    --------
    >>> from pathlib import Path
    >>> import pvlib
    >>> from pvte import read_weather
    >>> weather = read_weather(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")
    >>> weather.format, weather.latitude, round(weather.summary()["ghi_kwh_m2"])
    ('tmy3', 36.1, 1566)
    """
    return load(source, validate(ReadOptions, options))


def load(source: Source, options: ReadOptions, need_location: bool = True) -> Weather:
    """Read weather with checked options. Without a location it can be described but not run."""
    return read_source(source, options, need_location)[0]


def read_source(
    source: Source,
    options: ReadOptions,
    need_location: bool,
    find_measured: MeasuredColumnFinder | None = None,
) -> tuple[Weather, pd.DataFrame, RawWeather]:
    """Return the weather, a log's own columns beside it, and what the format's reader gave."""
    origin = "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name
    name = "table"
    try:
        with warnings.catch_warnings(action="ignore"):  # pandas' remarks; the notes have ours
            content = source if isinstance(source, pd.DataFrame) else open_file(Path(source))
            text = content if isinstance(content, str) else ""
            document = Document(text, options, ReadingNotes(), find_measured)
            if isinstance(content, pd.DataFrame):
                require_rows(len(content))
                raw = read_frame(document, content)
            elif reader := next((each for each in FORMATS if each.matches(document)), None):
                name = reader.NAME
                raw = reader.read(document)
            elif document.is_json:
                raise InputError("This JSON is not PVGIS's or Open-Meteo's. Save it as CSV.")
            else:
                raw = read_table(document, document.table)
            raw.format = raw.format or name
            return *prepare(raw, document, origin, need_location), raw
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise unreadable(Path(str(source)), error) from None
    except Exception as error:  # each parser has its own ways to fail on a damaged file
        raise InputError(
            f"{origin}: The file cannot be read as {name} data, since its header or its rows break "
            "that format. If it was cut or edited, save or download it again."
        ) from error
