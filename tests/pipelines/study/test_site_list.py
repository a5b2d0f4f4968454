"""The units in the headers of a list of sites, and its limits."""

from pathlib import Path

import pytest

from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from pvte_core import InputError


def sites_of(text):
    Path("sites.csv").write_text(text, encoding="utf-8")
    return load_study(RunOptions(study={"sites_csv": "sites.csv"}, designs=["pv"])).sites


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Latitude (°S),Longitude (°W),Altitude (ft)", "12.05,77.04,500"),
        ("Lat [deg S],Lon (degrees west),Elevation (feet)", "12.05,77.04,500"),
        ("Latitude (°N),Longitude (decimal degrees),Altitude (m a.s.l.)", "-12.05,-77.04,152.4"),
    ],
)
def test_the_brackets_of_a_header_count(headers, cells):
    lima = sites_of(f"Name,Weather,{headers}\nLima,pvgis,{cells}\n")["Lima"]
    assert (lima.latitude, lima.longitude, lima.altitude) == pytest.approx((-12.05, -77.04, 152.4))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,Latitude (rad)\na,0.2", "'rad' in the header"),
        ("name,Latitude (°W)\na,12", "'°W' in the header"),
        ("name,Altitude (km)\na,1", "from -500 to 9000 m"),
        ("name,Latitude (°S)\na,-12", "either side"),
        ("name,Latitude (°S),lat\na,12,12", "Two columns"),
        ("name\n" + "a" * 100_000, "the limit is 255"),
        ("name\n" + "a" * 200_000, "limit of 131,072"),
        ("name\n" + "\n".join(f"s{n}" for n in range(100_001)), "limit of 100,000"),
        ("name\n" + "a" * 11_000_000, "limit of 10 MiB"),
    ],
    ids=range(9),
)
def test_a_list_that_is_unclear_or_too_large_is_refused(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        sites_of(text)
    assert len(str(refusal.value)) < 400
