"""The commands that compute: run, rerun, optimize, threshold and uncertainty."""

from typing import Annotated, Any, Literal

from typer import Argument, Option

from pvte.cli import flags
from pvte.cli.run_output import conclude, launch

Seed = Annotated[int | None, Option(help="Seed of the random numbers.")]
_BOUNDS = flags.vary("A parameter's bounds. By default, leg length and fill factor.")
_ONE_OR_TWO = flags.vary(
    "One parameter, or two. By default, ZT against the temperature coefficient."
)
_DISTRIBUTION = flags.vary(
    "An uncertain input, uniform between LOW and HIGH. "
    "KEY=normal:MEAN:SD and KEY=triangular:LOW:MODE:HIGH are the other forms."
)
_with_shared_flags = flags.with_flags(flags.choices, flags.economics, flags.weather_options)


@_with_shared_flags
def run(
    sweep: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUES", help="Sweep a parameter: A,B,C or START:STOP:COUNT[:log]."),
    ] = None,
    hourly: Annotated[
        bool | None, Option(help="Store every step. This is on, except in a sweep.")
    ] = None,
    against: flags.Against = None,
    force: flags.Force = False,
    explain: flags.Explain = False,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Run a year for each site and design.

    With no study, it runs six designs that can be built at Beirut, Khouribga and Madinah.
    """
    swept = flags.pairs(sweep, "--sweep")
    done = launch(
        "run", "cases", sweep=swept, hourly=hourly, against=against, force=force, **groups
    )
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
    as_json: flags.Json = False,
) -> None:
    """Repeat a run with changed parameters, and compare the two."""
    from pipelines.store.kept_weather import is_kept_weather
    from pipelines.store.moved_projects import files_read
    from pipelines.store.stored_studies import stored_study

    chosen = {"run": run, "overrides": flags.pairs(overrides, "--set"), "out": out, "force": force}
    done = launch("rerun", "done", chosen, economics=economics, direct=direct, dask=dask)
    for path in files_read(stored_study(out, done.run_id)):
        if not (as_json or is_kept_weather(path)):
            print(f"Read: {path}")
    conclude(done, as_json)


@_with_shared_flags
def optimize(
    vary: Annotated[list[str] | None, _BOUNDS] = None,
    objective: Annotated[
        Literal["net", "gain", "cost", "npv"] | None,
        Option(help="The most DC energy or net TE gain, the lowest LCOE, or the highest NPV."),
    ] = None,
    seed: Seed = None,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Find each site's best values of some parameters."""
    bounds = flags.pairs(vary, "--vary")
    done = launch("optimize", "searches", bounds=bounds, objective=objective, seed=seed, **groups)
    conclude(done, as_json)


@_with_shared_flags
def threshold(
    vary: Annotated[list[str] | None, _ONE_OR_TWO] = None,
    criterion: Annotated[
        Literal["gain", "pays", "silicon"] | None,
        Option(
            help="Whether the TE layer must gain energy, have a positive NPV, or make the design "
            "yield more than flat silicon on the same mount."
        ),
    ] = None,
    optimize_legs: Annotated[
        bool, Option("--optimize-legs", help="Give the legs their best sizes at each value.")
    ] = False,
    points: Annotated[
        int | None, Option(help="Number of values of the second parameter; 9 by default.")
    ] = None,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Find what it would take for a TE layer to gain energy, or to pay."""
    asked: dict[str, Any] = {
        "criterion": criterion,
        "optimize_legs": optimize_legs,
        "points": points,
    }
    bounds = flags.pairs(vary, "--vary")
    conclude(launch("threshold", "searches", bounds=bounds, **groups, **asked), as_json)


@_with_shared_flags
def uncertainty(
    vary: Annotated[list[str] | None, _DISTRIBUTION] = None,
    with_defaults: Annotated[
        bool, Option("--with-defaults", help="Also vary the inputs that are varied with no --vary.")
    ] = False,
    samples: Annotated[
        int | None, Option(help="Number of samples: 256 by default, and at most 4096.")
    ] = None,
    seed: Seed = None,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Find P50 and P90, the probability of a gain, and the inputs that matter."""
    asked: dict[str, Any] = {"with_defaults": with_defaults, "samples": samples, "seed": seed}
    inputs = flags.pairs(vary, "--vary")
    conclude(launch("uncertainty", "cases", inputs=inputs, **groups, **asked), as_json)
