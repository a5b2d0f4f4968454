"""Ctrl-C, held back until the run is at a point where it can stop.

Python raises KeyboardInterrupt in whatever line is running. Within a finaliser it is lost, and
within Prefect or a lock's own code it can leave that lock held, so that the run never ends.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupts:
    def __init__(self) -> None:
        self._is_asked = False
        self._is_held = False

    @contextmanager
    def held_back(self) -> Iterator[None]:
        """Leave the first Ctrl-C for `check`. A program's own handler stays as it is."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        self._is_held = True
        signal.signal(signal.SIGINT, self._on_ctrl_c)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        self.check()

    @contextmanager
    def let_through(self) -> Iterator[None]:
        """Let Ctrl-C break off a step that can take long, such as a download."""
        was_held = self._is_held
        self._is_held = False
        try:
            self.check()
            yield
        finally:
            self._is_held = was_held

    def check(self) -> None:
        if self._is_asked:
            raise KeyboardInterrupt

    def _on_ctrl_c(self, *_: object) -> None:
        is_second = self._is_asked
        self._is_asked = True
        if is_second or not self._is_held:
            raise KeyboardInterrupt
