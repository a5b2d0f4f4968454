"""The functions that compute, for Python and for the command line."""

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
from pipelines._run.workers import workers_for
from pipelines._server.server import prefect_server
from pipelines._store.folder import find_run, require_writable
from pipelines._study import asking
from pipelines._study.file import PathLike, load_study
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
    return _launch("run", load_study, **locals())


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
    run = find_run(Path(out), run)
    return _launch("rerun", partial(plans.for_rerun, out=out), **locals())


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

    `objective` is "net" or "gain", both per aperture, or the "cost" per kWh. The answers are in the
    result's `optima`, and every trial is stored as an ordinary case.
    """
    return _launch("optimize", plans.for_optimize, **locals())


def threshold(
    study: PathLike | None = None,
    *,
    bounds: Mapping[str, Any] | None = None,
    criterion: str | None = None,
    optimize_legs: bool = False,
    points: int | None = None,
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
    """Find the value of a key, within its `bounds`, at which each layer's own gain is zero.

    With the `criterion` "pays", it is the layer's net present value that is zero. With two keys the
    first is found at `points` values of the second; with none, ZT against the cell's temperature
    coefficient. The answers are in the result's `thresholds`.
    """
    return _launch("threshold", asking.for_threshold, **locals())


def uncertainty(
    study: PathLike | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    with_defaults: bool = False,
    samples: int | None = None,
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
    """Find how sure each yield and gain is, from distributions of some `inputs` by key.

    A distribution is a pair of ends, or text such as "normal:1:0.1". With no input, or
    `with_defaults`, the stated defaults are used. The answers are in the result's `uncertainties`.
    """
    return _launch("uncertainty", asking.for_uncertainty, **locals())


def _plain(value: Any) -> Any:
    """Paths as text and arrays as lists, as a flow's parameters must be."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | BaseModel):
        return [_plain(each) for each in value]
    return value


def _launch(
    command: str,
    plan: Callable[..., Study],
    /,
    out: PathLike,
    direct: bool,
    dask: str | None,
    progress: Progress | None,
    force: bool = False,
    **of_plan: Any,
) -> "Run":
    """Takes all the arguments of a public function. The plan's are the flow's too."""
    # The slow imports wait until the input is checked and the server or the workers are starting.
    chosen = _plain(of_plan)
    study = plan(**chosen)
    cases = len(study.sites) * study.cases_per_site
    with workers_for(cases if direct else 0) as workers, reporting_to(progress):
        _refuse_early(study, Path(out), direct, dask)
        if direct:
            from pipelines._run.direct import run_directly
            from pipelines._run.jobs import job_for

            return run_directly(job_for(study, Path(out), command, force), workers)
        with prefect_server() as server, warnings.catch_warnings():
            # The flow makes the same plan again, and its warnings have been given.
            warnings.filterwarnings("ignore", category=UserWarning, module="pipelines|pvte_core")
            from pipelines import flows
            from pipelines._server.connection import call_flow

            flow = getattr(flows, "annual_yield" if command == "run" else command)
            chosen |= {"force": True} if force else {}
            return call_flow(server, flow, **chosen, out=out, dask=dask)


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
