"""Turn any weather file, table or logger's file into checked `Weather`."""

import csv
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pvte_common.doubts import noted
from pvte_common.errors import InputError, RefusalError, RunError
from pvte_common.parameters import validate
from pvte_common.table_files import open_file, require_rows
from pvte_common.text import require_columns, unreadable
from weather.checks.prepare import prepare
from weather.checks.refusals import require_no_refusal
from weather.document import (
    HAS_ERROR_CODE,
    MEASURED_PREFIX,
    Document,
    MeasuredColumnFinder,
    RawWeather,
)
from weather.formats import FORMATS
from weather.model.labels import NAME_THE_ENCODING
from weather.model.options import ReadOptions
from weather.model.weather import ReadingNotes, Weather
from weather.table.table_reader import read_frame, read_table

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_OF_A_BROKEN_TABLE = csv.Error, pd.errors.ParserError, pd.errors.EmptyDataError
# A format's parser takes its fields by position or by name, and fails so if they are not there.
_OF_A_BROKEN_FORMAT = (
    *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError, StopIteration),
    *(csv.Error, RecursionError, UnboundLocalError),
)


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
        - `time_shift`: minutes to add to every timestamp, in place of the shift that is measured
          against the sun. 0 keeps the file's clock.
        - `columns`, `units`: a header or a unit by variable, such as ``{"ghi": "Pyr1"}``.
        - `encoding` of text that is not UTF-8, UTF-16 or Windows-1252, such as "cp1250".
        - `wind_height` (m), and `default_wind_speed` (m/s) where the file has no wind.
        - `plane_tilt`, `plane_azimuth` (degrees) and `plane_tracking` of a plane-of-array sensor.

    Returns
    -------
    Weather
        The table in W/m², °C and m/s, with notes of what was assumed and repaired.

    Raises
    ------
    InputError
        If the source cannot be read, or could be read in more than one way.
    RefusalError
        If it would give a wrong answer. The error's `doubt` names the setting that settles it.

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


def load(source: Source, options: ReadOptions) -> Weather:
    """Read weather with checked options."""
    weather = read_source(source, options, need_location=True)[0]
    require_no_refusal(weather)
    return weather


def look_into(source: Source, options: ReadOptions) -> Weather:
    """Read weather to describe it, but not to run it: its doubts may include refusals."""
    return read_source(source, options, need_location=False)[0]


def read_source(
    source: Source,
    options: ReadOptions,
    need_location: bool,
    find_measured: MeasuredColumnFinder | None = None,
) -> tuple[Weather, pd.DataFrame, RawWeather]:
    """Return the weather, a log's own columns beside it, and what the format's reader gave."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"Give weather as a file or a DataFrame, not a {type(source).__name__}.")
    origin = "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name
    try:
        with np.errstate(all="ignore"):  # a file may hold any number, and the checks judge it
            raw, document = _raw_weather(source, options, find_measured)
            return *prepare(raw, document, origin, need_location), raw
    except RefusalError as error:
        raise RefusalError(replace(error.doubt, text=f"{origin}: {error}")) from None
    except InputError as error:
        raise InputError(f"{origin}: {error}") from error.__cause__
    except OSError as error:
        raise unreadable(Path(str(source)), error) from None
    except MemoryError:
        raise RunError(f"{origin}: There is too little memory to read it. Split it.") from None
    except Exception as error:
        raise RunError(
            f"{origin}: pvte failed while reading it ({type(error).__name__}: {error}). That is a "
            "fault of pvte, and not of the weather. Please report it with the first rows."
        ) from error


def _raw_weather(
    source: Source, options: ReadOptions, find_measured: MeasuredColumnFinder | None
) -> tuple[RawWeather, Document]:
    content: Any = source
    if not isinstance(source, pd.DataFrame):
        content = open_file(Path(source), options.encoding, NAME_THE_ENCODING)
    if isinstance(content, str):
        document = Document(content, options, ReadingNotes(), find_measured)
        return _read_text(document), document
    require_rows(len(content))
    require_columns(len(content.columns))
    document = Document("", options, ReadingNotes(), find_measured)
    if options.encoding:
        document.notes.doubts.append(
            noted(
                "unused_setting",
                "encoding has no effect: the weather is not a text file.",
                "encoding",
            )
        )
    raw = read_frame(document, content)
    raw.format = raw.format or "table"
    return raw, document


def _read_text(document: Document) -> RawWeather:
    reader = next((each for each in FORMATS if each.matches(document)), None)
    if not reader and document.is_json:
        raise InputError("This JSON is not PVGIS's or Open-Meteo's. Save it as CSV.")
    name = reader.NAME if reader else "table"
    faults_of_the_file = _OF_A_BROKEN_FORMAT if reader else _OF_A_BROKEN_TABLE
    try:
        raw = reader.read(document) if reader else read_table(document, document.table)
    except InputError:
        raise
    except faults_of_the_file as error:
        raise InputError(
            f"The file cannot be read as {name} data, since its header or its rows break that "
            "format. If it was cut or edited, save or download it again."
        ) from error
    raw.format = raw.format or name
    return raw


def read_log(
    source: Source, options: ReadOptions, find_measured: MeasuredColumnFinder
) -> tuple[Weather, pd.DataFrame]:
    """Return the weather, and the columns that `find_measured` picks as {name: header}.

    Those are in the file's units, on the weather's index, and never interpolated. `filled` marks
    the rows whose weather was interpolated, and `error_code` those where a sensor wrote one. The
    frame's `attrs` hold `headers` by name, `units` from a row of units or a temperature's header,
    and the file's number of `rows`. A log with plane-of-array irradiance needs no coordinates and
    no time zone.
    """
    weather, beside, raw = read_source(source, options, False, find_measured)
    require_no_refusal(weather)
    frame = beside.rename(columns=lambda name: name.removeprefix(MEASURED_PREFIX))
    frame[HAS_ERROR_CODE] = frame.get(HAS_ERROR_CODE, 0) > 0
    frame.attrs = {
        "headers": {name: header for name, (header, _) in raw.measured.items()},
        "units": {name: unit for name, (_, unit) in raw.measured.items()},
        "rows": len(raw.data),
    }
    return weather, frame
