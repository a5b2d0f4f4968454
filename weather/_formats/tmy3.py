"""NREL's typical meteorological year, third edition."""

import io

from pvlib.iotools import read_tmy3

from weather._file.document import Document, Raw, without_cut_row

NAME = "tmy3"
_HEADER = "Date (MM/DD/YYYY)"


def matches(document: Document) -> bool:
    row = document.row_starting(_HEADER)
    return bool(row and len(document.head[row - 1]) >= 7 and "ETR (W/m^2)" in document.head[row])


def read(document: Document) -> Raw:
    row = document.row_starting(_HEADER) or 1
    station = ",".join(["0", "-", "-", *document.head[row - 1][3:7]])  # pvlib splits at any comma
    body = without_cut_row(document.lines_from(row))
    data, meta = read_tmy3(io.StringIO(f"{station}\n{body}"))
    data = data.rename(columns={"OpqCld (tenths)": "cloud_cover"})
    place = meta["latitude"], meta["longitude"], meta["altitude"]
    return Raw(data, "end", *place, units={"cloud_cover": "tenths"})
