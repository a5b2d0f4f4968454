"""Who is told of a run's progress. It is no parameter of a flow, because those are plain data."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[str, int, int], None]  # the site, how much is done, and how much there is
_LISTENER: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(listener: Progress | None) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report_progress(site: str, done: int, total: int) -> None:
    if listener := _LISTENER.get():
        listener(site, done, total)
