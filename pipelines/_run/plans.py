"""From the arguments of each command to the study that it runs. Nothing here imports a solver."""

import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from _pvte_shared.errors import InputError
from pipelines._store.folder import find_run, stored_study
from pipelines._store.paths import followed
from pipelines._study.file import PathLike, Values, load_study
from pipelines._study.study import Study
from pvte_core._interface.designs import bundled_materials


def for_rerun(run: str, overrides: Values, out: PathLike) -> Study:
    folder = Path(out)
    run_id = find_run(folder, run)
    study = followed(stored_study(folder, run_id), folder, run_id)
    study = study.with_overrides(overrides).checked()
    study.warn_of_idle_keys(overrides)
    materials = {getattr(design.te, "material", "") for design in study.designs.values()}
    if "te.material" not in (overrides or {}) and (files := materials - {"", *bundled_materials()}):
        name = ", ".join(sorted(files))
        warnings.warn(
            f"{name} is used as that run read it. Set te.material to read it again.", stacklevel=2
        )
    return study


def for_optimize(
    study: PathLike | None,
    sites: Sequence[str] | None,
    designs: Sequence[str] | None,
    weather: PathLike | None,
    weather_options: Values,
    overrides: Values,
    bounds: Values,
    objective: str | None,
    seed: int | None,
    economics: Values,
) -> Study:
    search = {"bounds": bounds, "objective": objective, "seed": seed}
    loaded = load_study(
        study, sites, designs, weather, weather_options, overrides, hourly=False, search=search
    )
    return loaded.model_copy(update={"economics": loaded.economics.changed(economics)})


def require_dask() -> None:
    if not find_spec("prefect_dask"):
        raise InputError('--dask needs prefect-dask. Install it: pip install ".[dask]".')
