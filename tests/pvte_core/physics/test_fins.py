import math

import ht
import pytest

from pvte_core.physics.fins import bar_cohen_rohsenow, fin_conductance, teertstra_cubed
from pvte_core.physics.stack_parameters import FinShape


def test_stated_values():
    assert bar_cohen_rohsenow(54.3) == pytest.approx(1.307, abs=5e-4)
    for reynolds, nusselt in {1.0: 0.3525, 10.0: 2.421, 100.0: 6.904}.items():
        assert teertstra_cubed(reynolds) ** (1 / 3) == pytest.approx(nusselt, rel=3e-4)


def test_a_wide_channel_is_two_lone_plates():
    """With the gap at a tenth of the length, ht's Nusselt numbers are ten times ours."""
    lone = ht.Nu_horizontal_plate_laminar_Baehr(Re=1e7 * 100, Pr=0.71)
    assert teertstra_cubed(1e7) ** (1 / 3) == pytest.approx(lone / 10, rel=2e-3)
    rayleigh = 1e4 * 10**4
    lone = ht.Nu_vertical_plate_Churchill(Pr=0.71, Gr=rayleigh / 0.71)
    assert bar_cohen_rohsenow(1e4) == pytest.approx(lone / 10, rel=0.05)


def test_a_thin_fin_counts_with_its_efficiency():
    """In air at 300 K a Nusselt number of 10 gives 26.24 W/m²/K, on aluminium of 200 W/m/K."""
    fins, m_times_height = FinShape(0.1, 0.0005, 0.01, 0.3), 0.1 * (2 * 26.24 / 0.1) ** 0.5
    sides = 0.2 * math.tanh(m_times_height) / m_times_height
    found = fin_conductance(fins, 0.004, 300.0, 300.0, 0.0, 10.0, 1.0)
    assert found == pytest.approx((26.24 * (0.004 + sides) / 0.0105, 1))
