"""Read a logger's file: the weather, and beside it what was measured on a rig."""

import pandas as pd

from weather.checks.refusals import require_no_refusal
from weather.file.document import HAS_ERROR_CODE, MEASURED_PREFIX, MeasuredColumnFinder
from weather.model.options import ReadOptions
from weather.model.weather import Weather
from weather.sources.weather_files import Source, read_source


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
