"""The commands that compute: run, rerun and optimize."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Exit, Option

from pipelines._cli import flags

if TYPE_CHECKING:
    from pipelines._run.outcome import Run


@flags.with_flags(flags.weather_options)
def run(
    weather_options: dict[str, Any],
    study: flags.Study = None,
    sites: flags.Sites = None,
    designs: flags.Designs = None,
    weather: flags.Weather = None,
    overrides: flags.Set = None,
    sweep: Annotated[
        list[str] | None, Option(metavar="KEY=VALUES", help="A,B,C or START:STOP:COUNT[:log].")
    ] = None,
    hourly: Annotated[bool | None, Option(help="Store every step; off in a sweep.")] = None,
    out: flags.Out = flags.RESULTS,
    direct: flags.Direct = False,
    force: flags.Force = False,
    dask: flags.Dask = None,
) -> None:
    """Run a year for each site and design.

    With no study: Beirut, Khouribga and Madinah, with pv, teg, tec and cpv-teg.
    """
    from pipelines import _api
    from pipelines._cli.progress import progress

    with progress("cases") as update:
        done = _api.run(
            study,
            sites=sites or (),
            designs=designs or (),
            weather=weather,
            weather_options=weather_options,
            overrides=flags.pairs(overrides, "--set"),
            sweep=flags.pairs(sweep, "--sweep"),
            hourly=hourly,
            out=out,
            direct=direct,
            force=force,
            dask=dask,
            progress=update,
        )
    _conclude(done)


def rerun(
    run: Annotated[str, Argument(help="An id from `pvte runs`, or last.")] = "last",
    overrides: flags.Set = None,
    out: flags.Out = flags.RESULTS,
    direct: flags.Direct = False,
    force: flags.Force = False,
    dask: flags.Dask = None,
) -> None:
    """Repeat a run with changes, and print old against new."""
    from pipelines import _api
    from pipelines._cli.progress import progress
    from pipelines._store.folder import find_run, stored_study
    from pipelines._store.paths import files_read

    old, changes = find_run(out, run), flags.pairs(overrides, "--set")
    with progress("done") as update:
        done = _api.rerun(
            old, overrides=changes, out=out, direct=direct, force=force, dask=dask, progress=update
        )
    for path in files_read(stored_study(out, done.run_id)):
        print(f"Read: {path}")
    _conclude(done, old)


@flags.with_flags(flags.weather_options)
@flags.with_flags(flags.economics)
def optimize(
    weather_options: dict[str, Any],
    economics: dict[str, Any],
    study: flags.Study = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=LOW:HIGH", help="A key's bounds; by default leg length and fill."),
    ] = None,
    objective: Annotated[
        Literal["net", "gain"] | None, Option(help="Net yield, or the gain over the sink alone.")
    ] = None,
    seed: Annotated[int | None, Option(help="Seed of the search.")] = None,
    sites: flags.Sites = None,
    designs: flags.Designs = None,
    weather: flags.Weather = None,
    overrides: flags.Set = None,
    out: flags.Out = flags.RESULTS,
    direct: flags.Direct = False,
    dask: flags.Dask = None,
) -> None:
    """Find each site's best design, if any pays."""
    from pipelines import _api
    from pipelines._cli.progress import progress

    with progress("searches") as update:
        done = _api.optimize(
            study,
            bounds=flags.pairs(vary, "--vary") or None,
            objective=objective,
            seed=seed,
            economics=economics,
            sites=sites or (),
            designs=designs or (),
            weather=weather,
            weather_options=weather_options,
            overrides=flags.pairs(overrides, "--set"),
            out=out,
            direct=direct,
            dask=dask,
            progress=update,
        )
    _conclude(done)


def _conclude(done: "Run", old: str | None = None) -> None:
    from pipelines._analysis.compare import compare, compare_runs
    from pipelines._cli import show, summaries
    from pipelines._store.folder import stored_study

    show.warn(done.warnings)
    if done.optima:
        summaries.optima(done.optima, str(stored_study(done.out, done.run_id).economics))
    elif done.computed + done.reused and old:
        summaries.old_against_new(compare_runs(old, done.run_id, done.out))
    elif done.computed + done.reused:
        summaries.yields(rows := compare(done.out, done.run_id))
        summaries.conclusions(rows)
    print(f"\nRun {done.run_id}: {done._counts}.\nResults: {done.out}")
    if done.computed + done.reused:
        _suggest_next(done.out)
    show.warn(done.failures, "Failed")
    if done.failed:
        raise Exit(1)


def _suggest_next(out: Path) -> None:
    from pipelines._cli.show import out_flag

    print("Next:")
    for command in ("compare", "rerun last --set KEY=VALUE", "run --weather FILE", "report"):
        print(f"  pvte {command}{out_flag(out)}")


QUESTIONS = (optimize,)
