"""A run's progress, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn


@contextmanager
def progress(unit: str) -> Iterator[Callable[[str, int, int], None]]:
    """Show a bar on a terminal, and otherwise a line for each quarter."""
    console, quarters = Console(stderr=True), [0]
    name = TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Starting", total=None)

    def update(site: str, done: int, total: int) -> None:
        bar.update(task, description=site, completed=done, total=total)
        if bar.disable and (quarter := 4 * done // total) > quarters[0]:
            quarters[0] = quarter
            print(f"{site}: {done}/{total} {unit}", file=sys.stderr)

    try:
        with nullcontext() if bar.disable else bar:
            yield update
    except KeyboardInterrupt:
        print("Interrupted. What was finished is stored; run again to resume.", file=sys.stderr)
        raise
