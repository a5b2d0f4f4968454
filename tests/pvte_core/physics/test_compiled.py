import numpy as np
import pytest

from pvte_core._physics.compiled import cube_root, power


def test_the_stand_ins_match_the_c_library():
    for x in (0.0, *np.geomspace(1e-20, 1e30, 200)):
        assert cube_root(x) == pytest.approx(np.cbrt(x), rel=1e-14, abs=0)
    for x in np.geomspace(0.1, 10, 200):
        assert power(x, 0.8646) == pytest.approx(x**0.8646, rel=1e-10)
