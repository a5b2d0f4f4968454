"""Read the archive of the University of Oregon's Solar Radiation Monitoring Laboratory (SRML)."""

import io
import re

import pandas as pd
from pvlib.iotools import read_srml

from weather.document import Document, RawWeather, without_cut_row
from weather.model.labels import LABELS
from weather.model.options import VARIABLES

NAME = "srml"
# The station, the year, and each element's number with a 0 for its flag.
_HEADER = r"\d{5},(?:19|20)\d\d(?:,\d{4},0[.\d]*)+,*\n"


def matches(document: Document) -> bool:
    return bool(re.match(_HEADER, document.table[:2000]))


def read(document: Document) -> RawWeather:
    months = re.split(rf"(?m)^(?={_HEADER})", document.table)[1:]  # files may have been joined
    data = pd.concat(map(_read_month, months))
    counts = data.count().sort_values(ascending=False, kind="stable")
    chosen: dict[str, pd.Series] = {}
    for name in VARIABLES:
        sensors = [sensor for sensor in counts.index if re.fullmatch(rf"{name}(_\d)?", sensor)]
        chosen |= {name: data[sensors[0]]} if sensors else {}
        if len(sensors) > 1:
            document.notes.assumed.append(
                f"The {LABELS[name]} is taken from the sensor {sensors[0]}, which has the most "
                f"values, and not from {', '.join(sensors[1:])}."
            )
    return RawWeather(pd.DataFrame(chosen, data.index), "start", local_standard_time=True)


def _read_month(table: str) -> pd.DataFrame:
    lines = [line.rstrip(",") for line in without_cut_row(table).split("\n")]
    # pvlib takes every station to be in Pacific time, but each keeps its own standard time.
    return read_srml(io.StringIO("\n".join(lines).replace(",", "\t"))).tz_localize(None)
