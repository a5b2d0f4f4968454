"""Runs that take no time, for the tests of the store."""

from pathlib import Path

from tests.support import PLACE_KEYS, ROOT, greensboro_table

RELEASED = ROOT / "tests/fixtures/store-1"


def write_project(folder=".", warmer=0):
    """A study of one site, with two days of weather in `logs/roof.csv`."""
    Path(folder, "logs").mkdir(parents=True, exist_ok=True)
    days = greensboro_table()[2400:2448]
    days.assign(temp_air=days["temp_air"] + warmer).to_csv(Path(folder, "logs/roof.csv"))
    site = f'[sites.roof]\nweather = "logs/roof.csv"\n{PLACE_KEYS}'
    Path(folder, "s.toml").write_text(f"hourly = true\n{site}[designs.teg]\n")


def of_lengths(*millimetres):
    """The arguments of a run of that study, with a case for each length of the legs."""
    sweep = {"te.leg_length": [length / 1000 for length in millimetres]}
    return {"study": "s.toml", "sweep": sweep, "direct": True}
