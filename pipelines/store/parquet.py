"""A stored file: Parquet whose footer lists its cases, and whose name holds its checksum."""

import json
import os
import re
import uuid
import weakref
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.simulation.columns import schema

_CHUNK_BYTES = 1 << 20


class LargeContent:
    """A temporary file without a name, which the system removes even after kill -9."""

    def __init__(self) -> None:
        self.file = TemporaryFile()  # noqa: SIM115 (it is closed when this object goes)
        weakref.finalize(self, self.file.close)

    def __reduce__(self) -> tuple[Any, ...]:
        """Go to another process as bytes, since that may be on another machine."""
        self.file.seek(0)
        return bytes, (self.file.read(),)


Content = bytes | LargeContent


def opened(content: Content) -> Any:
    """Return something from which PyArrow can read it."""
    return pa.BufferReader(content) if isinstance(content, bytes) else content.file


def chunks_of(content: Content) -> Iterator[bytes]:
    if isinstance(content, bytes):
        yield content
        return
    content.file.seek(0)
    yield from iter(lambda: content.file.read(_CHUNK_BYTES), b"")


_NAME = re.compile(r"[0-9T]+-[0-9a-f]+-([0-9a-f]{8})\.parquet")
_CASES_KEY = b"pvte.cases"
Names = Mapping[str, list[str]]  # site, design and perhaps that mark, by case_id
_Content = TypeVar("_Content", bound=Content)


def encode(table: pa.Table, cases: Names) -> bytes:
    sink = pa.BufferOutputStream()
    _write([table], cases, sink)
    return bytes(sink.getvalue())


def encode_large(parts: Iterable[pa.Table], cases: Names) -> LargeContent:
    """Make one file of some tables, and hold only one of them in memory at a time."""
    content = LargeContent()
    _write(parts, cases, content.file)
    return content


def _write(parts: Iterable[pa.Table], cases: Names, sink: Any) -> None:
    parts = iter(parts)
    table = next(parts)
    unique = "design_json"
    repeated = [f.name for f in table.schema if not _is_measurement(f) and f.name != unique]
    # Without Arrow's own schema, repeated text opens as plain text rather than as a category.
    with pq.ParquetWriter(
        sink,
        table.schema,
        compression="zstd",
        use_dictionary=repeated,
        write_statistics=repeated,
        store_schema=False,
    ) as writer:
        writer.write_table(table)
        for table in parts:
            writer.write_table(table)
        writer.add_key_value_metadata({_CASES_KEY: json.dumps(cases)})


def encode_rows(table: str, rows: list[dict[str, Any]]) -> bytes:
    """Make a file of one of the tables whose rows belong to a run, and not to a case."""
    return encode(pa.Table.from_pylist(rows, schema(table)), {})


def decode(content: Content) -> pa.Table:
    return pq.ParquetFile(opened(content)).read()


def _is_measurement(field: pa.Field) -> bool:
    """Tell whether a column's values seldom repeat, so that a dictionary would not shorten it."""
    is_ratio = field.name in ("te_efficiency", "cop", "specific_yield_kwh_kwp", "performance_ratio")
    has_unit = field.name.endswith(("_kwh_m2", "_w_m2", "_c", "_k", "_aperture"))
    return is_ratio or (has_unit and not re.search("_m(in|ax)_", field.name))


def cases_in(source: Path | Content) -> dict[str, list[str]]:
    footer = pq.read_metadata(source if isinstance(source, Path) else opened(source))
    return dict(json.loads(footer.metadata[_CASES_KEY]))


def without(content: _Content, case_ids: Collection[str]) -> _Content | bytes | None:
    """Return the file without some cases, or None if no case is left."""
    cases = cases_in(content)
    kept = {case: names for case, names in cases.items() if case not in case_ids}
    if len(kept) in (0, len(cases)):
        return content if kept else None
    table = decode(content)
    return encode(table.filter(table["case_id"].to_pandas().isin(kept).to_numpy()), kept)


def without_runs(content: bytes, ids: Collection[str]) -> bytes | None:
    """Return the file without the rows of some runs, or None if no row is left."""
    table = decode(content)
    kept = table.filter(~table["run_id"].to_pandas().isin(ids).to_numpy())
    if len(kept) in (0, len(table)):
        return content if len(kept) else None
    return encode(kept, {})


def file_name(content: Content) -> str:
    checksum = 0
    for chunk in chunks_of(content):
        checksum = zlib.crc32(chunk, checksum)
    now = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"
    return f"{now}-{uuid.uuid4().hex[:6]}-{checksum:08x}.parquet"


def renamed(name: str, content: bytes) -> str:
    """Name a file's new content so that it keeps its place in the order of the files."""
    return f"{name.rpartition('-')[0]}-{zlib.crc32(content):08x}.parquet"


def files_in(table: Path) -> list[Path]:
    """List the files that pvte wrote in a table, oldest first."""
    names = sorted(os.listdir(table)) if table.is_dir() else []  # noqa: PTH208 (it is faster)
    return [table / name for name in names if _NAME.fullmatch(name)]


def is_intact(path: Path) -> bool:
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return path.stem.endswith(f"-{checksum:08x}")
