import errno
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import pvte as api
from pipelines.reports import workbook
from tests.small_store import of_lengths, write_project
from tests.support import stored

pytestmark = pytest.mark.slow

SHEETS = ["Summary", "Annual", "Monthly", "Loss diagram", "Parameters", "Assumptions"]


def test_an_engineer_gets_yield_ratio_p90_and_lcoe_for_three_sites(pvte):
    pvte(
        "uncertainty", "--design", "pv", "--samples", 8, "--direct", "--vary=system.losses=0.1:0.2"
    )
    pvte("export", "--file", "sites.xlsx")
    sheets = pd.read_excel("sites.xlsx", sheet_name=None)
    assert list(sheets) == SHEETS
    summary, rows = sheets["Summary"].set_index("Site"), api.compare().set_index("site")
    p90 = stored("uncertainties").set_index("site")["ac_p90"]
    expected = {
        "Specific yield (kWh/kWp)": rows["specific_yield_kwh_kwp"],
        "Performance ratio (fraction)": rows["performance_ratio"],
        "LCOE (USD/kWh)": rows["cost_per_kwh"],
        "AC energy, P90 (kWh/m² of aperture)": p90,
        "Specific yield, P90 (kWh/kWp)": p90 / 0.2,
    }
    for header, values in expected.items():
        assert summary[header].to_dict() == pytest.approx(values.to_dict()), header
    assert (len(summary), len(sheets["Monthly"])) == (3, 36)
    assert not any("_" in header for rows in sheets.values() for header in rows)


def test_a_name_like_a_formula_stays_text():
    Path("s.toml").write_text('[sites.beirut]\n[designs."=1+1"]\nbase = "teg"')
    api.run("s.toml", direct=True, hourly=False)
    sheets = openpyxl.load_workbook(api.export())
    named = [cell for sheet in sheets for row in sheet for cell in row if cell.value == "=1+1"]
    assert (len(named) > 20, {cell.data_type for cell in named}) == (True, {"s"})


def test_hourly_rows_come_on_request_if_they_fit_and_are_stored(pvte, monkeypatch):
    write_project()
    api.run(**of_lengths(1, 2))
    hours = pd.read_excel(api.export(hourly=True), "Hourly")
    assert len(hours) == 96
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 96)
    assert "Parquet" in pvte("export", "--hourly", expect=2).err
    api.run(**of_lengths(3), hourly=False)
    assert "with --hourly" in pvte("export", "--hourly", expect=2).err
    assert ".xlsx" in pvte("export", "--file", "results.csv", expect=2).err


def test_a_failure_leaves_the_older_workbook_whole(monkeypatch):
    def fill_the_disk(path, content):
        write(path, content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    write_project()
    api.run(**of_lengths(1))
    before = api.export(file="out/a.xlsx").read_bytes()
    write = Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises((OSError, api.InputError), match="No space"):
        api.export(file="out/a.xlsx")
    assert [path.read_bytes() for path in Path("out").iterdir()] == [before]


def test_the_sheets_can_be_read_and_filtered():
    found = api.evaluate(["beirut"], ["teg-fins"], overrides={"system.size_kw": 5})
    book = openpyxl.load_workbook(found.export())
    assert all(sheet.auto_filter.ref for sheet in book)
    [efficiency] = (
        cells[1] for cells in book["Annual"].columns if cells[0].value.startswith("TE efficiency")
    )
    decimals = len(efficiency.number_format.partition(".")[2])
    assert round(efficiency.value, decimals) == pytest.approx(efficiency.value, rel=0.02)
    verdicts = pd.read_excel("results.xlsx", "Verdicts")
    assert found.verdicts[0].npv == pytest.approx(verdicts.filter(like="NPV").iloc[0, 0])
