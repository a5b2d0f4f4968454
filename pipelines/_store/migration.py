"""Bringing an older format's files up to today's columns.

pandas takes a folder's columns from its first file, so a column that only newer files had would be
invisible. Every value stays, and a column that a file lacked is null. Its cases are marked, so that
the next run which has them computes them again and fills those columns.
"""

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines._store import parquet
from pipelines._store.schemas import schema


def widened(table: str, content: bytes) -> bytes:
    wanted, file = schema(table), pq.ParquetFile(pa.BufferReader(content))
    if set(wanted.names) <= set(file.schema_arrow.names):
        return content
    columns = pa.concat_tables([wanted.empty_table(), file.read()], promote_options="default")
    marked = {
        case_id: [site, design, parquet.INCOMPLETE]
        for case_id, (site, design, *_) in parquet.cases_in(content).items()
    }
    return parquet.encode(columns.select(wanted.names), marked)
