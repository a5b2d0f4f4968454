"""The separate steps of reading and downloading weather."""

from weather._checks.time_grid import standard_offset
from weather._sources import nasa_power, pvgis
from weather._sources.download import RETRY_DELAYS_S, with_retries
from weather._sources.logger_files import read_log
from weather._sources.weather_files import Source, load, look_into
