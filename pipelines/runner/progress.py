"""Who is told of a run's progress. It is no parameter of a flow, because those are plain data."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

Progress = Callable[[str, int, int], None]  # the site, how much is done, and how much there is
_LISTENER: ContextVar[Progress | None] = ContextVar("progress", default=None)
_ON_WAIT: ContextVar[Callable[[str], None] | None] = ContextVar("on_wait", default=None)


@contextmanager
def reporting_to(listener: Progress | None) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report_progress(site: str, done: int, total: int) -> None:
    listener = _LISTENER.get()
    if listener:
        listener(site, done, total)


@contextmanager
def naming_waits_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Tell the listener what a run waits for while no case is being finished."""
    token = _ON_WAIT.set(listener)
    try:
        yield
    finally:
        _ON_WAIT.reset(token)


def report_wait(text: str) -> None:
    listener = _ON_WAIT.get()
    if listener:
        listener(text)


@contextmanager
def reporting_compilation() -> Iterator[None]:
    """Report a wait whenever Numba compiles, on any thread. Loading from its cache is no wait."""
    listener = _ON_WAIT.get()
    if listener is None:
        yield
        return
    from numba.core import event  # slow to import, so only once the server is starting

    on_compile = partial(listener, "Compiling the solver, which later runs reuse")

    class Compilation(event.Listener):
        def on_start(self, _: event.Event) -> None:
            on_compile()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Compilation()):
        yield
