"""Reading and downloading, step by step."""

from weather._checks.clock import standard_offset
from weather._sources import nasa_power, pvgis
from weather._sources.download import RETRY_DELAYS_S, with_retries
from weather._sources.files import load
from weather._sources.logs import read_log

__all__ = [
    "RETRY_DELAYS_S",
    "load",
    "nasa_power",
    "pvgis",
    "read_log",
    "standard_offset",
    "with_retries",
]
