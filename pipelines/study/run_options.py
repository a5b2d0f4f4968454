"""Everything that a caller can choose about a run, as one object."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from pvte_common.errors import InputError

PathLike = str | os.PathLike[str]
Values = Mapping[str, Any] | None
Names = list[str] | str | dict[str, Any] | None  # a mapping brings their tables, or designs
CURRENT = "current"  # in place of a run: each site and design's own last run


class UnnamedRun(str):
    """The last run, where the caller has named none. If it was scheduled, its whole study."""


UNNAMED_RUN = UnnamedRun("last")


@runtime_checkable
class StoredRun(Protocol):
    """What a `Run` tells of where its results are."""

    run_id: str
    out: Path


def stored_run(out: PathLike | StoredRun, run: str | StoredRun) -> tuple[Path, str]:
    """Return the folder and the run that a call means. A `Run` may stand for either argument."""
    if isinstance(run, StoredRun):
        return run.out, run.run_id
    if isinstance(out, StoredRun):
        return out.out, out.run_id
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"This takes a results folder or a Run, not a {type(out).__name__}.")
    if not isinstance(run, str):
        raise InputError(f"run takes a run's name or a Run, not a {type(run).__name__}.")
    return Path(out), run


@dataclass(frozen=True)
class RunOptions:
    """The arguments of `run`, `rerun` and the three analyses as plain data, as flows take them."""

    study: str | Path | dict[str, Any] | None = None  # a file, or its tables
    sites: Names = None
    designs: Names = None
    weather: str | Path | None = None
    weather_options: Values = None
    overrides: Values = None
    economics: Values = None
    out: str | Path = "results"
    against: str | None = None
    force: bool = False
    dask: str | None = None
    sweep: Values = None
    hourly: bool | None = None
    run: str = "last"
    bounds: Values = None
    objective: str | None = None
    seed: int | None = None
    criterion: str | None = None
    optimize_legs: bool = False
    points: int | None = None
    inputs: Values = None
    with_defaults: bool = False
    samples: int | None = None

    def given(self, *names: str) -> dict[str, Any]:
        """Return those of some options that the caller has set."""
        return {name: value for name in names if (value := getattr(self, name)) is not None}
