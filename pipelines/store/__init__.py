"""A results folder: Parquet files, their columns, and SQL over them."""
