"""Who does the steps of a run. This one uses plain threads; the other is in `_prefect`."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import reduce
from typing import Any, Protocol

from pipelines._simulate.ingest import ingest
from pipelines._study.site import PVGIS, Site
from weather import Weather
from weather._interface.sources import download_with_retries

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pending(Protocol):
    def result(self) -> Any: ...


class Engine(Protocol):
    width: int  # how many steps can run at once

    def ingest(self, name: str, site: Site) -> Weather: ...

    def start(self, label: str, argument: Any, *steps: Callable[[Any], Any]) -> Pending:
        """Begin passing an argument through the steps, one after another."""


class Threads:
    """The solver releases the GIL, so threads use every core."""

    width = CORES

    def __init__(self, pool: ThreadPoolExecutor) -> None:
        self._pool = pool

    def ingest(self, name: str, site: Site) -> Weather:
        if site.weather == PVGIS:
            return ingest(name, site, download_with_retries(*site.coordinates))
        return ingest(name, site)

    def start(self, label: str, argument: Any, *steps: Callable[[Any], Any]) -> Future[Any]:
        return self._pool.submit(reduce, lambda value, step: step(value), steps, argument)
