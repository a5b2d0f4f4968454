import gzip
import zipfile
from pathlib import Path

import pytest

from pvte_core import InputError
from tests.support import GREENSBORO
from weather import read_weather
from weather._file import archives_and_workbooks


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
    assert archives_and_workbooks.MAX_ROWS > 30 * 366 * 288
    with Path("huge.csv").open("wb") as sparse:
        sparse.truncate(2**30 + 1)
    Path("long.csv").write_bytes(b"1\n" * 4_000_001)
    for name in ("huge.csv", "long.csv"):
        with pytest.raises(InputError, match="limit"):
            read_weather(name)

    monkeypatch.setattr(archives_and_workbooks, "MAX_BYTES", 100_000)
    Path("bomb.gz").write_bytes(gzip.compress(bytes(200_000)))
    with zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bytes(200_000))
    for name in ("bomb.gz", "bomb.zip"):
        with pytest.raises(InputError, match="limit"):
            read_weather(name)
