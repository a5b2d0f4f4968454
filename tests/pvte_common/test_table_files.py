import gzip
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from pvte_common import table_files
from pvte_core import InputError
from tests.support import GREENSBORO, PLACE, SAMPLES, greensboro_table
from weather import read_weather


def test_archives(greensboro):
    with zipfile.ZipFile("site.zip", "w") as archive:
        archive.writestr("site.stat", "statistics")
        archive.write(GREENSBORO, "../site.csv")
    assert read_weather("site.zip").digest == greensboro.digest
    with zipfile.ZipFile("site.zip", "a") as archive:
        archive.write(GREENSBORO, "other.csv")
    with pytest.raises(InputError, match=r"site\.csv and other\.csv\. Unpack"):
        read_weather("site.zip")


def test_limits(monkeypatch):
    assert table_files.MAX_ROWS > 30 * 366 * 288
    with Path("huge.csv").open("wb") as sparse:
        sparse.truncate(2**30 + 1)
    Path("long.csv").write_bytes(b"1\n" * 4_000_001)
    for name in ("huge.csv", "long.csv"):
        with pytest.raises(InputError, match="limit"):
            read_weather(name)

    monkeypatch.setattr(table_files, "MAX_BYTES", 100_000)
    Path("bomb.gz").write_bytes(gzip.compress(bytes(200_000)))
    with zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bytes(200_000))
    for name in ("bomb.gz", "bomb.zip"):
        with pytest.raises(InputError, match="limit"):
            read_weather(name)


def test_a_stray_cell_is_named():
    with pytest.raises(InputError, match=r"cell XFD1048576 .* 3,000 columns. Delete it"):
        read_weather(SAMPLES / "stray-cell.xlsx", **PLACE)


def test_a_stray_cell_below_the_table_and_a_formulas_error_do_no_harm():
    table = greensboro_table().tz_localize(None)[:48]
    table.to_excel("own.xlsx")
    book = openpyxl.load_workbook("own.xlsx")
    book.active["B900000"] = "end"
    book.active["F20"] = "#N/A"
    book.save("own.xlsx")
    weather = read_weather("own.xlsx", timezone="-5", stamp="end", **PLACE)
    assert list(weather.table["temp_air"]) == list(table["temp_air"])


@pytest.mark.parametrize(("start", "limit"), [(b"", "line is longer"), (b"{", "JSON is larger")])
def test_one_endless_line_is_refused_before_it_is_unpacked(start, limit):
    Path("line.gz").write_bytes(gzip.compress(start) + gzip.compress(b"1," * 5_000_000) * 94)
    tracemalloc.start()
    with pytest.raises(InputError, match=limit):
        read_weather("line.gz")
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 20e6


def test_too_many_columns_in_any_source():
    wide = pd.DataFrame([[1.5] * 20_000] * 3).add_prefix("sensor ")
    wide.to_csv("wide.csv")
    wide.iloc[:, :3001].to_parquet("wide.parquet")
    for source in ("wide.csv", "wide.parquet", wide):
        with pytest.raises(InputError, match="columns are more than the limit of 3,000"):
            read_weather(source)


def test_a_table_just_within_the_limit_of_columns():
    table = greensboro_table()[:48]
    others = pd.DataFrame(1.5, table.index, [f"string_current_{n}" for n in range(2990)])
    others.join(table).to_csv("wide.csv")
    assert list(read_weather("wide.csv", **PLACE).table["temp_air"]) == list(table["temp_air"])
