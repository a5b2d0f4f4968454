"""Open archives, workbooks and Parquet files as text or a DataFrame, within size limits."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

import pandas as pd

from _pvte_shared.errors import InputError
from _pvte_shared.text import decode
from _pvte_shared.wording import first_few

MAX_BYTES = 1 << 30
MAX_ROWS = 4_000_000  # thirty years at five minutes are 3.2 million


def open_file(path: Path) -> str | pd.DataFrame:
    _require_size(path.stat().st_size)
    content = path.read_bytes()
    try:
        for _ in range(3):
            if content.startswith(b"\x1f\x8b"):
                content = _gunzip(content)
            elif content.startswith(b"PK\x03\x04"):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    _require_size(sum(member.file_size for member in archive.infolist()))
                    if "xl/workbook.xml" in archive.namelist():
                        content = _longest_sheet(content).encode()
                        break
                    content = archive.read(_weather_member(archive))
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        raise InputError("The archive is damaged. Download or pack it again.") from None
    if content.startswith(b"PAR1"):
        return _parquet(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old .xls workbook. Save it as .xlsx or CSV.")
    if not content.strip():
        raise InputError("The file is empty. Save or download it again.")
    require_rows(content.count(b"\n"))
    return decode(content)


def require_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{rows:,} rows are more than the limit of {MAX_ROWS:,}. Split the file.")


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError("The data is larger than the limit of 1 GiB. Split the file by years.")


def _gunzip(content: bytes) -> bytes:
    # Count before keeping anything: the size that a gzip file states can be false.
    size = 0
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        while chunk := stream.read(1 << 22):
            _require_size(size := size + len(chunk))
    return gzip.decompress(content)


def _weather_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    # Weather sites pack an EPW, or a table, together with notes and design-day files.
    for suffixes in ((".epw",), (".csv", ".json", ".tm2", ".dat", ".xlsx", ".parquet"), ("",)):
        found = [member for member in members if member.filename.lower().endswith(suffixes)]
        if len(found) == 1:
            return found[0]
        if found:
            break
    names = first_few((member.filename for member in members), 5) or "nothing"
    raise InputError(f"The archive holds {names}. Unpack it and name the one file to use.")


def _longest_sheet(content: bytes) -> str:
    sheets = pd.read_excel(io.BytesIO(content), sheet_name=None, header=None, engine="openpyxl")
    return str(max(sheets.values(), key=len).to_csv(index=False, header=False, lineterminator="\n"))


def _parquet(content: bytes) -> pd.DataFrame:
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(io.BytesIO(content))
    require_rows(metadata.num_rows)
    _require_size(metadata.num_rows * metadata.num_columns * 8)
    return pd.read_parquet(io.BytesIO(content))
