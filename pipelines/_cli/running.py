"""The commands run and rerun."""

from typing import Annotated, Any

from typer import Argument, Option

from pipelines._cli import flags
from pipelines._cli.computing import ask, conclude


@flags.with_flags(flags.weather_options)
@flags.with_flags(flags.choices)
def run(
    sweep: Annotated[
        list[str] | None, Option(metavar="KEY=VALUES", help="A,B,C or START:STOP:COUNT[:log].")
    ] = None,
    hourly: Annotated[bool | None, Option(help="Store every step; off in a sweep.")] = None,
    force: flags.Force = False,
    **groups: Any,
) -> None:
    """Run a year for each site and design.

    With no study: Beirut, Khouribga and Madinah, with the six everyday designs.
    """
    conclude(
        ask("run", "cases", groups, sweep=flags.pairs(sweep, "--sweep"), hourly=hourly, force=force)
    )


def rerun(
    run: Annotated[str, Argument(help="An id from `pvte runs`, or last.")] = "last",
    overrides: flags.Set = None,
    out: flags.Out = flags.RESULTS,
    direct: flags.Direct = False,
    force: flags.Force = False,
    dask: flags.Dask = None,
) -> None:
    """Repeat a run with changes, and print old against new."""
    from pipelines._store.folder import find_run, stored_study
    from pipelines._store.paths import files_read

    old, changes = find_run(out, run), flags.pairs(overrides, "--set")
    done = ask(
        "rerun",
        "done",
        {},
        run=old,
        overrides=changes,
        out=out,
        direct=direct,
        force=force,
        dask=dask,
    )
    for path in files_read(stored_study(out, done.run_id)):
        print(f"Read: {path}")
    conclude(done, old)
