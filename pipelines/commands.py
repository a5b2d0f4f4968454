"""The functions that compute, for Python and for the command line."""

import json
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipelines.runner import plans
from pipelines.runner.progress import Progress, report_wait, reporting_compilation, reporting_to
from pipelines.runner.workers import workers_for
from pipelines.server.server import prefect_server
from pipelines.store.folder import find_run, require_writable
from pipelines.study.economics import Prices
from pipelines.study.plan import Plan
from pipelines.study.run_options import CURRENT, UNNAMED_RUN, PathLike, RunOptions, stored_run
from pipelines.study.site import require_file
from pipelines.study.study import Designs, Sites, Study, as_tables
from pvte_common.errors import InputError

if TYPE_CHECKING:
    from pipelines.results import Run
    from weather import Weather


def run(
    study: PathLike | Study | None = None,
    *,
    sites: Sites = (),
    designs: Designs = (),
    weather: "PathLike | Weather | None" = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Any] | None = None,
    hourly: bool | None = None,
    economics: Prices = None,
    against: str | None = None,
    out: PathLike = "results",
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Run a year for each site and design, computing only the cases that are not yet stored.

    Parameters
    ----------
    study : path or Study, optional
        A study. Without one: the three bundled sites and six designs that can be built.
    sites, designs : sequence or mapping, optional
        Only these: names from the study or bundled, or `Weather` and `Design` objects, which a
        mapping names. The folder keeps such objects for `rerun`.
    weather : path, Weather or {"pvgis", "nasa-power"}, optional
        Weather that is then the site, or a service to download from.
    weather_options : mapping, optional
        What the file does not say: the keywords of `read_weather`.
    overrides : mapping, optional
        Design values by dotted key, in SI units with °C and degrees, as ``--set`` gives them.
    sweep : mapping, optional
        Lists of values by key, or ranges such as ``"0.001:0.01:20:log"``.
    hourly : bool, optional
        Whether to store every step. It is on, except in a sweep.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``, in place of the study's.
    against : str, optional
        The design that the others are judged against. By default, each has its own reference PV
        module, or what its study names.
    out : path, default "results"
        The results folder.
    direct : bool, default False
        Do the same work without Prefect.
    force : bool, default False
        Compute even the cases that are stored.
    dask : str, optional
        "local", or the address of a Dask scheduler.
    progress : callable, optional
        Called with the site, the number of cases done, and the number of all cases.

    Returns
    -------
    Run
        What was done. A case that fails is counted there, and the others are stored.

    Raises
    ------
    InputError
        For bad input, before anything is written.

    Examples
    --------
    >>> import pvte
    >>> done = pvte.run(sites=["madinah"], designs=["pv"], direct=True)
    >>> round(done.annual["specific_yield_kwh_kwp"].item(), -1)  # kWh/kWp
    1840.0
    """
    return _launch(run, locals())


def rerun(
    run: "str | Run" = "last",
    *,
    overrides: Mapping[str, Any] | None = None,
    economics: Prices = None,
    out: PathLike = "results",
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Repeat a run from its stored parameters, with some changed. The weather is read afresh.

    Parameters
    ----------
    run : str or Run, default "last"
        A run, its id, "last" or "previous". "current" repeats every site and design, each as in
        its own last run.
    overrides, economics, out, direct, force, dask, progress
        As in `run`.

    Returns
    -------
    Run
        What the new run did. Its `old_against_new` sets the results side by side.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["beirut"], designs=["pv", "teg"], direct=True)
    >>> again = pvte.rerun(overrides={"te.leg_length": 0.001}, direct=True)
    >>> again.computed, again.reused
    (1, 1)
    """
    if not isinstance(run, str):
        out, run = stored_run(run, UNNAMED_RUN)
    if run != CURRENT:
        run = find_run(Path(out), run)
    return _launch(rerun, locals())


def optimize(
    study: PathLike | Study | None = None,
    *,
    bounds: Mapping[str, Any] | None = None,
    objective: str | None = None,
    seed: int | None = None,
    economics: Prices = None,
    sites: Sites = (),
    designs: Designs = (),
    weather: "PathLike | Weather | None" = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike = "results",
    direct: bool = False,
    dask: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Find each site's best values of some parameters. Every trial is stored as a case.

    Parameters
    ----------
    study : path or Study, optional
        A study. With no design named or listed, `teg-fins` is taken.
    bounds : mapping, optional
        The lowest and highest value by design key. The default varies the legs' length and fill.
    objective : {"net", "gain", "cost", "npv"}, optional
        The most DC energy (the default), the largest net TE gain, the lowest LCOE, or the whole
        plant's highest NPV. Where heat earns money, "cost" ranks by NPV too.
    seed : int, optional
        Seed of the search.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``.
    sites, designs, weather, weather_options, overrides, out, direct, dask, progress
        As in `run`.

    Returns
    -------
    Run
        Its `optima` has an `Optimum` for each site and design.

    Examples
    --------
    >>> import pvte
    >>> tilts = {"mount.tilt": (0, 60)}  # degrees
    >>> [best] = pvte.optimize(sites=["madinah"], designs=["pv"], bounds=tilts, direct=True).optima
    >>> round(best.values["mount.tilt"])
    25
    """
    return _launch(optimize, locals())


def threshold(
    study: PathLike | Study | None = None,
    *,
    bounds: Mapping[str, Any] | None = None,
    criterion: str | None = None,
    optimize_legs: bool = False,
    points: int | None = None,
    economics: Prices = None,
    sites: Sites = (),
    designs: Designs = (),
    weather: "PathLike | Weather | None" = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike = "results",
    direct: bool = False,
    dask: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Find the value of a parameter at which the TE layer starts to gain energy, or to pay.

    Parameters
    ----------
    study : path or Study, optional
        A study. With no design named or listed, `teg-fins` is taken.
    bounds : mapping, optional
        The lowest and highest value of one key. With two keys, the first is found at `points`
        values of the second. The default sets ZT against the cell's temperature coefficient.
    criterion : {"gain", "pays", "silicon"}, optional
        What is zero at the threshold: the net TE gain (the default), the TE layer's NPV, or the
        design's DC energy less that of a flat silicon module on the same mount.
    optimize_legs : bool, default False
        Give the legs their best length and fill factor at each value.
    points : int, optional
        The number of values of the second key; 9 by default.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``.
    sites, designs, weather, weather_options, overrides, out, direct, dask, progress
        As in `run`.

    Returns
    -------
    Run
        Its `thresholds` has a row for each threshold, with `value` in the parameter's own unit.

    Examples
    --------
    >>> import pvte
    >>> zt = {"te.zt": (0.1, 20)}
    >>> found = pvte.threshold(sites=["madinah"], designs=["teg"], bounds=zt, direct=True)
    >>> found.thresholds[["holds", "value", "valid"]].round(1)
       holds  value  valid
    0  above    6.4   True
    """
    return _launch(threshold, locals())


def uncertainty(
    study: PathLike | Study | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    with_defaults: bool = False,
    samples: int | None = None,
    seed: int | None = None,
    economics: Prices = None,
    sites: Sites = (),
    designs: Designs = (),
    weather: "PathLike | Weather | None" = None,
    weather_options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: PathLike = "results",
    direct: bool = False,
    dask: str | None = None,
    progress: Progress | None = None,
) -> "Run":
    """Propagate uncertain inputs to the yield and the net TE gain, and rank those inputs.

    Parameters
    ----------
    study : path or Study, optional
        A study. With no design named or listed, `teg-fins` is taken.
    inputs : mapping, optional
        A distribution by key: the two ends of a uniform one, or text such as "normal:1:0.1".
    with_defaults : bool, default False
        Add the assumed distributions that the manual lists, as is done with no `inputs`.
    samples : int, optional
        A power of two; 256 by default.
    seed : int, optional
        Seed of the samples.
    economics : Economics or mapping, optional
        Prices by key, such as ``{"price": 0.2}``.
    sites, designs, weather, weather_options, overrides, out, direct, dask, progress
        As in `run`.

    Returns
    -------
    Run
        Its `uncertainties` has a row for each site and design. `ac_p50` and `ac_p90` are the AC
        energies, in kWh/m² of aperture, that are exceeded with those probabilities.

    Examples
    --------
    >>> import pvte
    >>> chosen = {"sites": ["madinah"], "designs": ["pv"], "samples": 32, "direct": True}
    >>> found = pvte.uncertainty(inputs={"system.losses": (0.1, 0.2)}, **chosen)
    >>> found.uncertainties[["ac_p50", "ac_p90"]].round(-1)
       ac_p50  ac_p90
    0   360.0   350.0
    """
    return _launch(uncertainty, locals())


def _launch(function: Callable[..., "Run"], given: dict[str, Any]) -> "Run":
    """Run a command with all the arguments of its public function."""
    # The slow imports wait until the input is checked and the server or the workers are starting.
    if not isinstance(given["out"], str | os.PathLike):
        raise InputError(f"out takes a folder's path, not a {type(given['out']).__name__}.")
    command, out, direct = function.__name__, Path(given["out"]), given["direct"]
    arguments = as_tables({name: given[name] for name in given.keys() - {"direct", "progress"}})
    options = RunOptions(**arguments)
    study = plans.plan_for(command, options)
    with workers_for(study.case_count if direct else 0) as workers, reporting_to(given["progress"]):
        _refuse_early(study, out, direct, options.dask)
        if any(site.held for site in study.sites.values()):
            from pipelines.store.kept_weather import kept

            study = study.with_sites(partial(kept, folder=out))
        if direct:
            from pipelines.runner.direct import run_directly
            from pipelines.runner.job_kinds import job_for

            with reporting_compilation():
                return run_directly(job_for(study, out, command, options.force), workers)
        report_wait("Starting Prefect")
        with prefect_server() as server, reporting_compilation():
            from pipelines.server.as_flow import as_flow
            from pipelines.server.connection import call_flow

            record = json.loads(json.dumps(arguments, default=lambda each: type(each).__name__))
            return call_flow(server, as_flow(function, command, planned=study), **record)


def _refuse_early(study: Plan, out: Path, direct: bool, dask: str | None) -> None:
    if dask and direct:
        raise InputError("Dask runs through Prefect: give --dask or --direct, not both.")
    if dask:
        plans.require_dask()
    require_writable(out)
    for site in study.sites.values():
        require_file(site)
    if all(site.held or site.path or site.climate for site in study.sites.values()):
        from pipelines.simulation.ingest import require_usable_site

        require_usable_site(study)
