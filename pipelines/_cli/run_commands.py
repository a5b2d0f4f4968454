"""The commands run and rerun."""

from typing import Annotated, Any

from typer import Argument, Option

from pipelines._cli import flags
from pipelines._cli.run_output import conclude, launch


@flags.with_flags(flags.choices, flags.weather_options)
def run(
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUES", help="Sweep a parameter: A,B,C or START:STOP:COUNT[:log]."),
    ] = None,
    hourly: Annotated[
        bool | None, Option(help="Store every step. This is on, except in a sweep.")
    ] = None,
    force: flags.Force = False,
    **groups: Any,
) -> None:
    """Run a year for each site and design.

    With no study, it runs the six everyday designs at Beirut, Khouribga and Madinah.
    """
    swept = flags.pairs(sweep, "--sweep")
    conclude(launch("run", "cases", sweep=swept, hourly=hourly, force=force, **groups))


def rerun(
    run: Annotated[str, Argument(metavar="RUN", help="An id from `pvte runs`, or last.")] = "last",
    overrides: flags.Set = None,
    out: flags.Out = flags.RESULTS,
    direct: flags.Direct = False,
    force: flags.Force = False,
    dask: flags.Dask = None,
) -> None:
    """Repeat a run with changed parameters, and compare the two."""
    from pipelines._store.folder import find_run, stored_study
    from pipelines._store.moved_projects import files_read

    old, changes = find_run(out, run), flags.pairs(overrides, "--set")
    chosen = {"run": old, "overrides": changes, "out": out, "force": force}
    done = launch("rerun", "done", chosen, direct=direct, dask=dask)
    for path in files_read(stored_study(out, done.run_id)):
        print(f"Read: {path}")
    conclude(done, old=old)
