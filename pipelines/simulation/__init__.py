"""From cases to tables: ingest, solve, sum and aggregate."""
