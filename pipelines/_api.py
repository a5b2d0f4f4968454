"""`run`, `rerun` and `optimize`, for Python and for the command line."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipelines._run.launch import launch
from pipelines._store.folder import find_run, stored_study
from pipelines._study.file import PathLike, load_study
from pvte_core._interface.designs import bundled_materials

if TYPE_CHECKING:
    from pipelines._run.outcome import Run
    from pipelines._run.record import Progress


def run(
    study: PathLike | None = None,
    *,
    sites: Sequence[str] = (),
    designs: Sequence[str] = (),
    weather: PathLike | None = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    hourly: bool | None = None,
    out: PathLike = "results",
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
    progress: "Progress | None" = None,
) -> "Run":
    """Run a study into a results folder, computing only the cases that it lacks.

    The arguments are those of ``pvte run``. `overrides` is ``--set``, `weather_options` holds the
    keywords of `weather.read_weather`, and `progress` is called with the site, the cases done and
    all the cases. Bad input raises `pvte_core.InputError`; a failed case is counted in the result.
    """
    loaded = load_study(study, sites, designs, weather, weather_options, overrides, sweep, hourly)
    return launch(loaded, Path(out), "run", direct, force, dask, progress)


def rerun(
    run: str = "last",
    *,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike = "results",
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
    progress: "Progress | None" = None,
) -> "Run":
    """Repeat a run from its stored parameters, with some changed. The weather is read afresh."""
    study = stored_study(Path(out), find_run(Path(out), run)).with_overrides(overrides).checked()
    study.warn_of_idle_keys(overrides)
    materials = {getattr(design.te, "material", "") for design in study.designs.values()}
    if "te.material" not in (overrides or {}) and (files := materials - {"", *bundled_materials()}):
        name = ", ".join(sorted(files))
        warnings.warn(
            f"{name} is used as that run read it. Set te.material to read it again.", stacklevel=2
        )
    return launch(study, Path(out), "rerun", direct, force, dask, progress)


def optimize(
    study: PathLike | None = None,
    *,
    bounds: Mapping[str, Any] | None = None,
    objective: str | None = None,
    seed: int | None = None,
    economics: Mapping[str, float] | None = None,
    sites: Sequence[str] = (),
    designs: Sequence[str] = (),
    weather: PathLike | None = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike = "results",
    direct: bool = False,
    dask: str | None = None,
    progress: "Progress | None" = None,
) -> "Run":
    """Find each site's best values within `bounds`, a pair of ends by design key.

    `objective` is "net" or "gain", both per aperture. The answers are in the result's `optima`,
    and every trial is stored as an ordinary case.
    """
    search = {"bounds": bounds, "objective": objective, "seed": seed}
    loaded = load_study(
        study, sites, designs, weather, weather_options, overrides, hourly=False, search=search
    )
    loaded = loaded.model_copy(update={"economics": loaded.economics.changed(economics)})
    return launch(loaded, Path(out), "optimize", direct, False, dask, progress)
