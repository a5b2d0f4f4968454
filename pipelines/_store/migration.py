"""Bringing an older format's files up to today's columns.

pandas takes a folder's columns from its first file, so a column that only newer files had would be
invisible. Every value stays, and a column that a file lacked is null.
"""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines._store import parquet
from pipelines._store.schemas import schema

_BYTES_IN_ONE_CHANGE = 50_000_000


def rewritten(table: str, files: list[Path]) -> Iterator[dict[Path, bytes]]:
    """The new content of each file that lacks a column, some files at a time."""
    wanted, contents = schema(table), dict[Path, bytes]()
    for path in (
        path for path in files if not set(wanted.names) <= set(pq.read_schema(path).names)
    ):
        old = pq.ParquetFile(path).read()
        columns = {
            field.name: old[field.name]
            if field.name in old.schema.names
            else pa.nulls(len(old), field.type)
            for field in wanted
        }
        contents[path] = parquet.encode(pa.table(columns), parquet.cases_in(path))
        if sum(map(len, contents.values())) > _BYTES_IN_ONE_CHANGE:
            yield contents
            contents = {}
    if contents:
        yield contents
