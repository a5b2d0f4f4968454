"""Reading and downloading, step by step."""

from weather._checks.clock import standard_offset
from weather._sources.files import load
from weather._sources.logs import read_log
from weather._sources.pvgis import RETRY_DELAYS_S, download, download_with_retries, read_download

__all__ = [
    "RETRY_DELAYS_S",
    "download",
    "download_with_retries",
    "load",
    "read_download",
    "read_log",
    "standard_offset",
]
