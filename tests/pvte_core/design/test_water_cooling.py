import ht
import pytest
from fluids.friction import friction_factor

from pvte_core import load_design, solve

WATER = {"sink.model": "water"}
PLATE = "sink.plate_coefficient"


def test_water_that_freezes_or_boils_is_out_of_range():
    design = load_design("teg", WATER)
    assert list(solve(design, 800, [-25, -6, 0], 2)["out_of_range"]) == [True, True, False]
    trickle = load_design("cpv-teg-water", {"sink.flow": 0.002})
    assert list(solve(trickle, [200, 1000], 30, 0)["out_of_range"]) == [False, True]


def test_a_block_on_each_te_module_has_its_own_default():
    """One litre a minute, in 0.12 m of a 6 mm channel under a 40 mm block."""
    reynolds = 4 * (1 / 60) / (3.1416 * 0.006 * 8.5e-4)
    nusselt = ht.turbulent_Gnielinski(reynolds, 5.8, friction_factor(reynolds))
    of_block = nusselt * 0.61 / 0.006 * 3.1416 * 0.006 * 0.12 / 0.04**2
    modules = WATER | {"te.module": "TG12-4", "te.modules": 9}
    blocks, plate = (load_design("pv", modules | {"te.gap": gap}) for gap in ("open", "air"))
    assert blocks.parameters()[PLATE] == pytest.approx(of_block, rel=0.1)
    assert plate.parameters()[PLATE] == 300
    stated = load_design("pv", modules | {"te.gap": "open", "sink.plate_coefficient": 300})
    assert stated.sink.plate_coefficient == 300
