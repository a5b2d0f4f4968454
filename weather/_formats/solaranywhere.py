"""SolarAnywhere's own CSV format."""

from pathlib import Path
from tempfile import TemporaryDirectory

from pvlib.iotools import read_solaranywhere

from weather._file.document import Document, Raw
from weather._model.options import Stamp

NAME = "solaranywhere"


def matches(document: Document) -> bool:
    return document.row_starting("ObservationTime(LST)") == 1


def read(document: Document) -> Raw:
    station = ",".join(["0", "-", "-", *document.head[0][3:7], "LatLon Resolution: 0"])
    with TemporaryDirectory() as folder:  # pvlib reads this format only from a path
        path = Path(folder, "weather.csv")
        path.write_text(f"{station}\n{document.lines_from(1)}", encoding="utf-8")
        data, meta = read_solaranywhere(path, encoding="utf-8")
    method = " ".join(document.head[0]).partition("Averaging Method:")[2].strip().lower()
    stamps: dict[str, Stamp] = {"end": "end", "beg": "start", "sta": "start", "mid": "middle"}
    return Raw(data, stamps.get(method[:3]), meta["latitude"], meta["longitude"], meta["altitude"])
