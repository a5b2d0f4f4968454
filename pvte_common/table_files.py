"""Open text files, archives, workbooks and Parquet files as text or a DataFrame, within limits."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pandas as pd

from pvte_common.errors import InputError
from pvte_common.text import (
    MAX_COLUMNS,
    decode,
    encoding_of,
    require_columns,
    require_no_other_kind,
)
from pvte_common.wording import first_few

MAX_BYTES = 1 << 30
MAX_ROWS = 4_000_000  # thirty years at five minutes are 3.2 million
MAX_LINE_BYTES = 1 << 20
MAX_JSON_BYTES = 100 << 20  # JSON is often one line; thirty years of it are 40 MiB
MAX_CELLS = 50_000_000  # of a workbook
_GIVE_A_TABLE = "Give a table instead, such as a CSV file or an .xlsx workbook."
_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_PARQUET = b"PAR1"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def open_file(
    path: Path, encoding: str | None = None, if_undecodable: str = "Save it as CSV in UTF-8."
) -> str | pd.DataFrame:
    _require_size(path.stat().st_size)
    with path.open("rb") as file:
        content = _within_limits(file if file.seekable() else io.BytesIO(file.read(MAX_BYTES + 1)))
    try:
        for _ in range(3):
            if content.startswith(_GZIP):
                with gzip.open(io.BytesIO(content)) as packed:
                    content = _within_limits(packed)
            elif content.startswith(_ZIP):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    _require_size(sum(member.file_size for member in archive.infolist()))
                    if "xl/workbook.xml" in archive.namelist():
                        return decode(_longest_sheet(content).encode(), "utf-8")
                    if "word/document.xml" in archive.namelist():
                        raise InputError(f"This is a Word document. {_GIVE_A_TABLE}")
                    with archive.open(_table_member(archive)) as member:
                        content = _within_limits(member)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        raise InputError("The archive is damaged. Download or pack it again.") from None
    if content.startswith(_PARQUET):
        return _parquet(content)
    if content.startswith(_OLD_WORKBOOK):
        raise InputError("This is an old .xls workbook. Save it as .xlsx or CSV.")
    if not content.strip():
        raise InputError("The file is empty. Save or download it again.")
    return decode(content, encoding or encoding_of(content, if_undecodable))


def require_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{rows:,} rows are more than the limit of {MAX_ROWS:,}. Split the file.")


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError("The data is larger than the limit of 1 GiB. Split the file by years.")


def _within_limits(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Measure before keeping anything: the size that an archive states can be false."""
    chunk = stream.read(MAX_LINE_BYTES)
    is_text = not chunk.startswith((_GZIP, _ZIP, _PARQUET, _OLD_WORKBOOK))
    is_json = bool(
        re.match(rb"[\s\0]*\[?[\s\0]*\{", chunk[:200].lstrip(b"\xff\xfe" + codecs.BOM_UTF8))
    )
    if is_text:  # or a binary file would be refused for its long lines
        require_no_other_kind(chunk, _GIVE_A_TABLE)
    size = 0
    rows = 0
    while chunk:
        size += len(chunk)
        _require_size(size)
        line_ends = chunk.count(b"\n") or chunk.count(b"\r")
        rows += line_ends
        if is_json and size > MAX_JSON_BYTES:
            raise InputError("The JSON is larger than the limit of 100 MiB. Split it by years.")
        if is_text and not is_json:
            if not line_ends and len(chunk) == MAX_LINE_BYTES:
                raise InputError(
                    "A line is longer than the limit of 1 MiB. Give a table with one row on "
                    "each line."
                )
            if rows > MAX_ROWS:
                raise InputError(f"The file passes the limit of {MAX_ROWS:,} rows. Split it.")
        chunk = stream.read(MAX_LINE_BYTES)
    stream.seek(0)
    return stream.read()


def _table_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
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
    from openpyxl import load_workbook

    try:
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        rows = max(map(_filled_rows, book.worksheets), key=len)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, SyntaxError, IndexError):  # of broken XML
        raise InputError("The workbook is damaged. Save it again, or as CSV.") from None
    if not rows:
        raise InputError("The workbook is empty. Save it again with its table.")
    width = max(map(len, rows))
    _require_cells(width * len(rows))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


def _filled_rows(sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # or one stray cell would make every row as wide as its own
    rows = []
    cells_seen = 0
    for cells in sheet.iter_rows():
        cells_seen += len(cells)
        _require_cells(cells_seen)
        filled = [cell for cell in cells if cell.value is not None]
        if not filled:
            continue
        if filled[-1].column > MAX_COLUMNS:
            raise InputError(
                f"The cell {filled[-1].coordinate} of the sheet {sheet.title!r} lies beyond the "
                f"limit of {MAX_COLUMNS:,} columns. Delete it."
            )
        rows.append(_values(cells[: filled[-1].column]))
    return rows


def _values(cells: Iterable[Any]) -> list[Any]:
    """Leave a formula's error, such as #N/A, blank."""
    return [None if cell.data_type == "e" else cell.value for cell in cells]


def _require_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"The sheet passes the limit of {MAX_CELLS:,} cells. Save it as CSV.")


def _parquet(content: bytes) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        metadata = pyarrow.parquet.read_metadata(io.BytesIO(content))
        require_rows(metadata.num_rows)
        require_columns(metadata.num_columns)
        _require_size(metadata.num_rows * metadata.num_columns * 8)
        return pd.read_parquet(io.BytesIO(content))
    except InputError:
        raise
    except (OSError, ValueError):
        raise InputError("The Parquet file is damaged. Save or download it again.") from None
