"""The commands run and rerun."""

from typing import Annotated, Any

from typer import Argument, Option

from pvte.cli import flags
from pvte.cli.run_output import conclude, launch


@flags.with_flags(flags.choices, flags.economics, flags.weather_options)
def run(
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUES", help="Sweep a parameter: A,B,C or START:STOP:COUNT[:log]."),
    ] = None,
    hourly: Annotated[
        bool | None, Option(help="Store every step. This is on, except in a sweep.")
    ] = None,
    force: flags.Force = False,
    explain: flags.Explain = False,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Run a year for each site and design.

    With no study, it runs five designs that can be built at Beirut, Khouribga and Madinah.
    """
    swept = flags.pairs(sweep, "--sweep")
    done = launch("run", "cases", sweep=swept, hourly=hourly, force=force, **groups)
    conclude(done, as_json, explain)


@flags.with_flags(flags.economics)
def rerun(
    economics: dict[str, Any],
    run: Annotated[
        str,
        Argument(metavar="RUN", help="An id from `pvte runs`, last, or current for all sites."),
    ] = "last",
    overrides: flags.Set = None,
    out: flags.Out = flags.RESULTS,
    direct: flags.Direct = False,
    force: flags.Force = False,
    dask: flags.Dask = None,
) -> None:
    """Repeat a run with changed parameters, and compare the two."""
    from pipelines.store.kept_weather import is_kept_weather
    from pipelines.store.moved_projects import files_read
    from pipelines.store.stored_studies import stored_study

    chosen = {"run": run, "overrides": flags.pairs(overrides, "--set"), "out": out, "force": force}
    done = launch("rerun", "done", chosen, economics=economics, direct=direct, dask=dask)
    for path in files_read(stored_study(out, done.run_id)):
        if not is_kept_weather(path):
            print(f"Read: {path}")
    conclude(done)
