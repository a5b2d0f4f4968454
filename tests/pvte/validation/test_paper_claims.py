import re
from pathlib import Path

import pytest

from pvte.validation import paper_claims as claims
from tests.reference_model import solve_point

pytestmark = pytest.mark.slow


def test_validate(pvte):
    printed = pvte("validate", "--figures", "figures")
    assert "agrees" in printed.out
    assert "MOVED" not in printed.out
    counts = re.search(r"Of (\d+) values, (\d+) agree with their paper, (\d+) do not", printed.said)
    total, agreeing, explained = map(int, counts.groups())
    assert (agreeing, explained) == (
        len(re.findall(r" agrees\s*\n", printed.out)),
        total - agreeing,
    )
    wanted = [f"nuwayhid-{n:02}" for n in (*range(1, 7), *range(8, 14))]
    wanted += [
        "monedero-07",
        "monedero-08",
        *(f"mejdal-{n:02}" for n in range(8, 13)),
        "hounkpatin-wave",
    ]
    for kind in ("png", "svg"):
        assert sorted(path.stem for path in Path("figures").glob(f"*.{kind}")) == sorted(wanted)


def test_validate_fails_when_a_value_moves(pvte, monkeypatch):
    monkeypatch.setattr(claims, "effective_conductivity", lambda layers: 1.2)
    assert "MOVED from 1.07" in pvte("validate", expect=1).said


def test_mejdals_figure_8_differs_in_the_independent_model_too():
    def total(kinds, *weather):
        point = solve_point(*weather, mejdal=True, length=0.001, fill=1, sink=1)
        return sum(value for name, value in point.items() if name.split("_")[-3] in kinds)

    panels = [(irradiance, wind) for irradiance in (500, 1000) for wind in (1, 4)]
    rises = [
        sum(
            total(kinds, irradiance, 40, wind) > total(kinds, irradiance, 0, wind)
            for irradiance, wind in panels
        )
        for kinds in (["radiation"], ["forced", "natural"])
    ]
    ours = claims.check_claims().query("claim.str.startswith('Fig. 8')")["ours"]
    assert list(ours) == [rises[0], 4 - rises[1]]
