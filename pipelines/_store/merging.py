"""Joining a table's small files, so that many runs do not leave many files."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines._store import parquet

_SMALL_BYTES, _MERGED_BYTES = 2_000_000, 16_000_000


def groups(files: list[Path], fewest: int) -> Iterator[list[Path]]:
    """The files to be joined, if there are enough small ones to be worth it."""
    small = {path: size for path in files if (size := path.stat().st_size) < _SMALL_BYTES}
    if len(small) < fewest:
        return
    group, total = list[Path](), 0
    for path, size in small.items():
        if total + size > _MERGED_BYTES:
            yield group
            group, total = [], 0
        group.append(path)
        total += size
    if len(group) > 1:
        yield group


def merged(files: list[Path]) -> bytes:
    tables = [pq.ParquetFile(pa.BufferReader(path.read_bytes())).read() for path in files]
    cases = {case: names for path in files for case, names in parquet.cases_in(path).items()}
    return parquet.encode(pa.concat_tables(tables, promote_options="default"), cases)
