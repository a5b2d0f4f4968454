"""Time a year of semicolons and decimal commas beside the same year with commas and points."""

import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pvlib

from weather import read_weather

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
PLACE = {"latitude": 36.1, "longitude": -79.95}


def semicolons_beside_commas(rounds=21):
    """Median seconds for each, over alternating rounds so that a busy moment slows both."""
    table = read_weather(GREENSBORO).table[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]
    with TemporaryDirectory() as folder:
        paths = Path(folder, "semicolons.csv"), Path(folder, "commas.csv")
        table.to_csv(paths[0], sep=";", decimal=",")
        table.to_csv(paths[1])
        if len({read_weather(path, **PLACE).digest for path in paths}) != 1:
            raise SystemExit("Semicolons and commas give different weather.")
        times = [[_seconds(path) for path in paths] for _ in range(rounds)]
    ours, theirs = map(median, zip(*times, strict=True))
    print(f"semicolons {1e3 * ours:.0f} ms / commas {1e3 * theirs:.0f} ms = {ours / theirs:.2f}")
    return ours, theirs


def _seconds(path):
    start = time.perf_counter()
    read_weather(path, **PLACE)
    return time.perf_counter() - start


if __name__ == "__main__":
    semicolons_beside_commas()
