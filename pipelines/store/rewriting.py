"""Writing stored files anew: with today's columns, or several small ones as one."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.simulation.columns import schema
from pipelines.store import parquet

_TINY_BYTES, _SMALL_BYTES, _MERGED_BYTES = 100_000, 2_000_000, 16_000_000


def widened(table: str, content: bytes) -> bytes:
    wanted, file = schema(table), pq.ParquetFile(pa.BufferReader(content))
    if set(wanted.names) <= set(file.schema_arrow.names):
        return content
    columns = pa.concat_tables([wanted.empty_table(), file.read()], promote_options="default")
    return parquet.encode(columns.select(wanted.names), parquet.cases_in(content))


def groups(files: list[Path], fewest: int) -> Iterator[list[Path]]:
    """Yield the files to be joined, if there are enough small ones to be worth it."""
    small = {path: size for path in files if (size := path.stat().st_size) < _SMALL_BYTES}
    # Writing a larger file again for a few more rows would cost more each time.
    while small and (most := max(small.values())) > max(_TINY_BYTES, sum(small.values()) - most):
        del small[max(small, key=small.__getitem__)]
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
    contents = [path.read_bytes() for path in files]
    tables = [parquet.decode(content) for content in contents]
    cases = {case: names for each in contents for case, names in parquet.cases_in(each).items()}
    return parquet.encode(pa.concat_tables(tables, promote_options="default"), cases)
