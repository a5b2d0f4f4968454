"""Read the files of NOAA's SURFRAD and SOLRAD stations, which differ only in their columns."""

import re

from pvlib.iotools import read_solrad, read_surfrad

from weather.document import Document, RawWeather, as_file

NAME = "surfrad"
_STATION = re.compile(r"[^\n]*\n *-?\d+\.\d+ +-?\d+\.\d+ +-?\d+[^\n]* version +\d+ *\n")
_ROW = re.compile(r"(?m)^ *\d{4} +\d+ +\d+ +\d+ +\d+ +\d+ .*")
_SURFRAD_FIELDS, _MADISON_FIELDS = 48, 31
_BAD = 1  # of the flags; 2 is only doubtful


def matches(document: Document) -> bool:
    return bool(_STATION.match(document.text[:300]) and _ROW.search(document.text[:1000]))


def read(document: Document) -> RawWeather:
    rows = _ROW.findall(document.text)  # of several days' files too, joined with their headers
    fields = len(rows[0].split())
    whole = [row for row in rows if len(row.split()) == fields]
    text = "\n".join([*document.text.split("\n", 2)[:2], *whole, ""])
    is_surfrad = fields == _SURFRAD_FIELDS
    # pvlib knows Madison's columns by the file's name.
    with as_file(text, "msn.dat" if fields == _MADISON_FIELDS else "station.dat") as path:
        data, meta = read_surfrad(path) if is_surfrad else read_solrad(path)
    for name in [name for name in data if f"{name}_flag" in data]:
        data[name] = data[name].mask(data[f"{name}_flag"] == _BAD)
    data = data.rename(columns={"dw_ir": "ghi_infrared"})
    # Every station is in the USA, whichever sign its file gives to the west.
    place = meta["latitude"], -abs(meta["longitude"]), meta.get("elevation", meta.get("altitude"))
    return RawWeather(data, "end", *place, format=NAME if is_surfrad else "solrad")
