"""Start a checked study on the chosen engine."""

from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from _pvte_shared.errors import InputError
from pipelines._server.server import prefect_server
from pipelines._store.folder import require_writable
from pipelines._study.site import require_file
from pipelines._study.study import Study

if TYPE_CHECKING:
    from pipelines._run.job import Execution
    from pipelines._run.outcome import Run
    from pipelines._run.record import Progress


def launch(
    study: Study,
    out: Path,
    command: str,
    direct: bool = False,
    force: bool = False,
    dask: str | None = None,
    progress: "Progress | None" = None,
) -> "Run":
    # The slow imports wait until the input is checked and the server is on its way up.
    if dask and direct:
        raise InputError("Dask runs through Prefect: give --dask or --direct, not both.")
    if dask and not find_spec("prefect_dask"):
        raise InputError('--dask needs prefect-dask. Install it: pip install ".[dask]".')
    require_writable(out)
    for site in study.sites.values():
        require_file(site)
    if all(site.path or site.climate for site in study.sites.values()):
        from pipelines._simulate.ingest import require_usable_site

        require_usable_site(study)

    if direct:
        from pipelines._run.direct import CORES, Threads

        pool = ThreadPoolExecutor(CORES)
        try:
            return _execution(study, out, command, force, progress)(Threads(pool))
        finally:
            pool.shutdown(cancel_futures=True)
    with prefect_server() as server:
        from pipelines._prefect.flows import run_as_flow

        return run_as_flow(_execution(study, out, command, force, progress), server, dask)


def _execution(
    study: Study, out: Path, command: str, force: bool, progress: "Progress | None"
) -> "Execution":
    from pipelines._run.job import Execution

    if study.search:
        from pipelines._run.optimize import Optimization

        return Optimization(study, out, command, force, progress)
    return Execution(study, out, command, force, progress)
