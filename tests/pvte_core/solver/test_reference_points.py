import numpy as np
import pandas as pd
import pytest

from pvte_core import load_design, solve
from tests.reference_model import solve_point
from tests.support import ROOT

POINTS = pd.read_csv(ROOT / "tests/fixtures/points.csv").fillna({"set": ""})


@pytest.mark.parametrize(
    "row", POINTS.to_dict("records"), ids=lambda r: f"{r['design']} {r['set']}"
)
def test_reference_points(row):
    design = load_design(row["design"], dict(pair.split("=") for pair in row["set"].split()))
    ours = solve(design, row["irradiance"], row["temp_air"], row["wind_speed"]).iloc[0]
    for name in POINTS.columns[5:]:
        tolerance = {"abs": 0.05} if name.endswith("_c") else {"rel": 3e-3, "abs": 1e-3}
        assert ours[name] == pytest.approx(row[name], nan_ok=True, **tolerance), name


@pytest.mark.parametrize("seed", range(40))
def test_other_points_match_an_independent_solution(seed):
    random, mejdal = np.random.default_rng(seed), seed % 2
    irradiance, air, wind = random.uniform([0, -30, 0], [1200, 50, 15])
    suns, length, fill, sink, tilt = random.uniform([1, 5e-4, 0.05, 1, 0], [8, 6e-3, 1, 20, 90])
    current = random.uniform(0, 3e5) if seed % 3 == 0 else None
    contacts = (2e-4, 1e-9) if seed % 5 == 0 else (0, 0)
    changes = {
        "optics.concentration": suns,
        "mount.tilt": tilt,
        "sink.effectiveness": sink,
        "te.leg_length": length,
        "te.fill_factor": fill,
        "te.control": "current" if current else "matched_load",
        "te.current_density": current or 0,
        "te.thermal_contact_resistance": contacts[0],
        "te.electrical_contact_resistance": contacts[1],
    }
    ours = solve(
        load_design("mejdal-teg" if mejdal else "teg", changes), irradiance, air, wind
    ).iloc[0]
    legs = {"length": length, "fill": fill, "current": current, "contacts": contacts}
    expected = solve_point(
        suns * irradiance, air, wind, mejdal=mejdal, sink=sink, tilt=tilt, **legs
    )
    assert ours[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6, abs=1e-5)
