"""`run`, `rerun` and `optimize`, for Python and for the command line."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from _pvte_shared.errors import InputError
from pipelines._run import plans
from pipelines._run.progress import Progress, reporting_to
from pipelines._server.server import prefect_server
from pipelines._store.folder import find_run, require_writable
from pipelines._study.file import PathLike
from pipelines._study.site import require_file
from pipelines._study.study import Study

if TYPE_CHECKING:
    from pipelines._run.outcome import Run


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
    progress: Progress | None = None,
) -> "Run":
    """Run a study into a results folder, computing only the cases that it lacks.

    The arguments are those of ``pvte run``. `overrides` is ``--set``, `weather_options` holds the
    keywords of `pvte.read_weather`, and `progress` is called with the site, the cases done and
    all the cases. Bad input raises `pvte.InputError`; a failed case is counted in the result.
    """
    chosen = _plain(
        study=study,
        sites=sites,
        designs=designs,
        weather=weather,
        weather_options=weather_options,
        overrides=overrides,
        sweep=sweep,
        hourly=hourly,
    )
    return _launch("run", plans.for_run, chosen, out, direct, dask, progress, force=force)


def rerun(
    run: str = "last",
    *,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike = "results",
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Repeat a run from its stored parameters, with some changed. The weather is read afresh."""
    chosen = _plain(run=find_run(Path(out), run), overrides=overrides)
    plan = partial(plans.for_rerun, out=out)
    return _launch("rerun", plan, chosen, out, direct, dask, progress, force=force)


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
    progress: Progress | None = None,
) -> "Run":
    """Find each site's best values within `bounds`, a pair of ends by design key.

    `objective` is "net" or "gain", both per aperture. The answers are in the result's `optima`,
    and every trial is stored as an ordinary case.
    """
    chosen = _plain(
        study=study,
        sites=sites,
        designs=designs,
        weather=weather,
        weather_options=weather_options,
        overrides=overrides,
        bounds=bounds,
        objective=objective,
        seed=seed,
        economics=economics,
    )
    return _launch("optimize", plans.for_optimize, chosen, out, direct, dask, progress)


def _plain(**arguments: Any) -> dict[str, Any]:
    """Paths as text and arrays as lists, as a flow's parameters must be."""

    def plain(value: Any) -> Any:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Mapping):
            return {key: plain(each) for key, each in value.items()}
        if hasattr(value, "tolist"):
            return value.tolist()
        if isinstance(value, Iterable) and not isinstance(value, str | BaseModel):
            return [plain(each) for each in value]
        return value

    return {name: plain(value) for name, value in arguments.items()}


def _launch(
    command: str,
    plan: Callable[..., Study],
    chosen: dict[str, Any],
    out: PathLike,
    direct: bool,
    dask: str | None,
    progress: Progress | None,
    **switches: bool,
) -> "Run":
    # The slow imports wait until the input is checked and the server is on its way up.
    study = plan(**chosen)
    _refuse_early(study, Path(out), direct, dask)
    with reporting_to(progress):
        if direct:
            from pipelines._run.direct import run_directly
            from pipelines._run.job import Job

            return run_directly(Job(study, Path(out), command, **switches))
        with prefect_server() as server, warnings.catch_warnings():
            # The flow makes the same plan again, and its warnings have been given.
            warnings.filterwarnings("ignore", category=UserWarning, module="pipelines|pvte_core")
            from pipelines import flows
            from pipelines._server.connection import call_flow

            flow = getattr(flows, "annual_yield" if command == "run" else command)
            return call_flow(server, flow, **chosen, out=out, dask=dask, **switches)


def _refuse_early(study: Study, out: Path, direct: bool, dask: str | None) -> None:
    if dask and direct:
        raise InputError("Dask runs through Prefect: give --dask or --direct, not both.")
    if dask:
        plans.require_dask()
    require_writable(out)
    for site in study.sites.values():
        require_file(site)
    if all(site.path or site.climate for site in study.sites.values()):
        from pipelines._simulate.ingest import require_usable_site

        require_usable_site(study)
