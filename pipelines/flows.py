"""pvte's Prefect flows: call them from a script or a flow of your own, or deploy them."""

import pipelines.server  # noqa: F401, I001 (switches Prefect's telemetry off, so it comes first)

from typing import Any

from prefect import flow

from pipelines import commands
from pipelines.results import CasesFailedError, Run
from pipelines.runner.plans import plan_for
from pipelines.server.as_flow import FLOW_OPTIONS, as_flow, describe_parameters
from pipelines.server.flow_steps import failed, run_in_tasks
from pipelines.study.run_options import RunOptions
from pvte_common.errors import InputError, RunError

__all__ = [
    "CasesFailedError",
    "annual_yield",
    "optimize",
    "rerun",
    "site_yield",
    "threshold",
    "uncertainty",
]

annual_yield = as_flow(commands.run, "annual_yield")
rerun = as_flow(commands.rerun, "rerun")
optimize = as_flow(commands.optimize, "optimize")
threshold = as_flow(commands.threshold, "threshold")
uncertainty = as_flow(commands.uncertainty, "uncertainty")


@flow(name="pvte", **FLOW_OPTIONS)
def site_yield(
    study: str | None,
    site: str,
    out: str,
    overrides: dict[str, Any] | None = None,
    designs: list[str] | None = None,
    force: bool = False,
) -> Run:
    """Run annual_yield for one site of a study. `pvte serve` deploys this for each site.

    It says in an artifact what is new, and refreshes the report of the whole study.

    Parameters
    ----------
    study
        Full path of the study file.
    site
        The site's name in it.
    out
        Full path of the results folder. The other parameters are as in annual_yield.

    Returns
    -------
    Run
        What was done. If any case failed, `CasesFailedError` is raised with it.

    Examples
    --------
    >>> import pvte
    >>> pvte.flows.site_yield(None, "madinah", "results", designs=["pv"]).computed
    1
    """
    try:
        options = RunOptions(study, [site], designs, overrides=overrides, out=out, force=force)
        return run_in_tasks("serve", plan_for("run", options), options)
    except (InputError, RunError) as error:
        return failed(error)


describe_parameters(site_yield, site_yield.fn)
