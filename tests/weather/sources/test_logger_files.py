import numpy as np
import pandas as pd
import pytest

from pvte_core import InputError
from weather.model.options import ReadOptions
from weather.sources.weather_files import read_log

LOG = """time,POA,Tamb,Temp,Power (load)
,W/m2,C,degF,mW
2024-06-01 10:00,800,20,113,5
2024-06-01 10:10,810,,114,-9999
2024-06-01 10:30,830,23,open,7
2024-06-01 10:40,840,24,116,8
2024-06-01 10:50,850,25,117,9
"""


def test_a_logs_own_columns_come_back_raw(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    headers = {"temp_module": "Temp", "te_power": "Power (load)"}
    weather, frame = read_log(tmp_path / "log.csv", ReadOptions(), lambda _: headers)
    assert frame.index.equals(weather.table.index)
    assert list(weather.table["temp_air"]) == pytest.approx([20, 21, 22, 23, 24, 25])
    np.testing.assert_equal(frame["temp_module"].values, [113, 114, np.nan, np.nan, 116, 117])
    np.testing.assert_equal(frame["te_power"].values, [5, np.nan, np.nan, 7, 8, 9])
    assert list(frame["filled"]) == [False, True, True, False, False, False]
    units = {"temp_module": "degF", "te_power": "mW"}
    assert frame.attrs == {"headers": headers, "units": units, "rows": 5}
    assert "taken as UTC" in " ".join(weather.notes.assumed)


def test_seconds_are_averaged_to_minutes():
    times = pd.date_range("2024-06-01 10:00", periods=36, freq="5s")
    log = pd.DataFrame({"poa": 800.0, "temp_air": 20.0, "back": np.arange(36.0)}, times)
    log.iloc[0] = -9999
    weather, frame = read_log(log, ReadOptions(), lambda _: {"temp_module": "back"})
    assert list(frame["temp_module"]) == [6, 17.5, 29.5]
    assert (weather.step_minutes, list(weather.table["poa_global"])) == (1, [800] * 3)
    assert (
        "Rows about 5 s apart are averaged to regular steps of 1 minute." in weather.notes.repaired
    )
    with pytest.raises(InputError, match="no coordinates"):
        read_log(log.rename(columns={"poa": "ghi"}), ReadOptions(), lambda _: {})


def test_every_field_file(reference_data):
    paths = sorted((reference_data / "field").glob("*.csv"))
    assert paths
    for path in paths:
        file = pd.read_csv(path)
        header = "temp_module" if "temp_module" in file else "heat_w"
        _, frame = read_log(path, ReadOptions(), lambda _, header=header: {"value": header})
        assert frame.attrs["rows"] == len(file)
        assert frame["value"].count() > 0.98 * file[header].count()
        assert frame["value"].mean() == pytest.approx(file[header].mean(), rel=0.01)
