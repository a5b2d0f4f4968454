import json

import pytest

from pvte_core import preset_names
from tests.support import stored


def test_point_designs_wave_and_init(pvte):
    weather = "--irradiance", 700, "--temp-air", 20, "--wind-speed", 2
    point = json.loads(
        pvte("point", "monedero-tec", *weather, "--set", "te.setpoint=30", "--json").out
    )
    assert (point["te_w_m2"], point["temp_hot_c"]) == (pytest.approx(-121.114, abs=1e-3), None)
    assert point["sink_only_w_m2"] == pytest.approx(82.9703, abs=1e-3)
    assert point["cooling_pays"] is False
    assert "upper bound" in pvte("point", "hounkpatin-teg", *weather).said

    assert all(name in pvte("designs").out for name in preset_names())
    assert "te.leg_length 0.003 m" in pvte("designs", "teg").said
    wave = json.loads(pvte("wave", "--period", 10, "--wavenumber", 50, "--format", "json").out)
    assert wave[0]["lag_deg"] == pytest.approx(44.15, abs=0.005)
    assert "radiation" in pvte("dominance", "mejdal-teg", "--concentration", "1,150").out

    pvte("init")
    assert "exists" in pvte("init", expect=2).err
    pvte("run", "study.toml", "--direct")
    assert len(stored("annual")) == 3
