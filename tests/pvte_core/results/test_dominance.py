import numpy as np
import pytest

from pvte_core import dominance_map, load_design


def test_dominance_map():
    rows = dominance_map(load_design("mejdal-teg"), [600, 1000], [1, 8], [25, 40], [1, 150])
    assert len(rows) == 16
    np.testing.assert_allclose(rows.filter(like="_share").sum(axis="columns"), 1)
    rows = rows.set_index(["concentration", "irradiance_w_m2", "wind_speed_m_s", "temp_air_c"])
    assert rows.loc[(150, 600, 1, 25), "loss_front_radiation_share"] == pytest.approx(
        0.45, abs=0.005
    )
    assert rows.loc[(150, 600, 1, 25), "dominant_loss"] == "radiation"
    assert rows.loc[(1, 1000, 1, 40), "dominant_loss"] == "forced_convection"
    assert dominance_map(load_design("nuwayhid-teg"))["dominant_loss"].isna().all()
