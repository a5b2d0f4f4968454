"""Make a Prefect flow of a command's function, with that function's parameters and their words."""

import re
from collections.abc import Callable
from inspect import Signature, getdoc, signature
from pathlib import Path
from typing import Any, get_type_hints

from prefect import Flow, flow
from prefect.task_runners import ThreadPoolTaskRunner

from pipelines.results import Run
from pipelines.runner.plans import plan_for
from pipelines.runner.workers import CORES
from pipelines.server.flow_steps import run_in_tasks
from pipelines.server.safeguards import SAFEGUARDS
from pipelines.study.plan import Plan
from pipelines.study.run_options import RunOptions

# Half of the threads wait for the step before theirs.
FLOW_OPTIONS: dict[str, Any] = {"task_runner": ThreadPoolTaskRunner(2 * CORES), **SAFEGUARDS}


def as_flow(function: Callable[..., Run], name: str, planned: Plan | None = None) -> Flow[..., Run]:
    """Return the flow that `pipelines.flows` has under `name`.

    With a study that is `planned` already, its parameters are only a record for the UI.
    """
    command = function.__name__

    def body(*values: Any, **keywords: Any) -> Run:
        options = RunOptions(**plain.bind(*values, **keywords).arguments)
        return run_in_tasks(command, planned or plan_for(command, options), options)

    plain = _with_plain_data(signature(function))
    summary = str(getdoc(function)).partition("\n")[0]
    body.__signature__ = plain  # type: ignore[attr-defined]
    body.__module__, body.__name__, body.__qualname__ = "pipelines.flows", name, name
    body.__doc__ = (
        f"{summary}\n\nIt takes the parameters of `pvte.{command}`, as plain data. If any case "
        "fails, it raises `CasesFailedError`."
    )
    made = flow(name=f"pvte-{command}", validate_parameters=not planned, **FLOW_OPTIONS)(body)
    describe_parameters(made, function)
    return made


def _with_plain_data(own: Signature) -> Signature:
    types = get_type_hints(RunOptions)
    defaults = vars(RunOptions(out=Path("results")))
    parameters = [
        parameter.replace(annotation=types[name], default=defaults[name])
        for name, parameter in own.parameters.items()
        if name in types
    ]
    return Signature(parameters, return_annotation=Run)


def describe_parameters(described: Flow[..., Run], function: Callable[..., Run]) -> None:
    """Give the UI each parameter's description, which Prefect reads only from Google's style."""
    section = str(getdoc(function)).partition("\nReturns\n")[0]
    for names, text in re.findall(
        r"^(\w[\w, ]*?)(?: : .*)?\n((?: {4}.*\n)+)", section, re.MULTILINE
    ):
        for name in described.parameters.properties.keys() & names.split(", "):
            described.parameters.properties[name]["description"] = " ".join(text.split())
