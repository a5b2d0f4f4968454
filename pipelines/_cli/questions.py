"""The commands that ask a question of many cases: optimize, threshold and uncertainty."""

from typing import Annotated, Any, Literal

from typer import Option

from pipelines._cli import flags
from pipelines._cli.computing import ask, conclude

Seed = Annotated[int | None, Option(help="Seed of the random numbers.")]


@flags.with_flags(flags.weather_options)
@flags.with_flags(flags.economics)
@flags.with_flags(flags.choices)
def optimize(
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=LOW:HIGH", help="A key's bounds; by default leg length and fill."),
    ] = None,
    objective: Annotated[
        Literal["net", "gain", "cost"] | None,
        Option(help="Net yield, the gain over the sink alone, or the cost per kWh."),
    ] = None,
    seed: Seed = None,
    **groups: Any,
) -> None:
    """Find each site's best design, if any pays."""
    bounds = flags.pairs(vary, "--vary") or None
    conclude(ask("optimize", "searches", groups, bounds=bounds, objective=objective, seed=seed))


@flags.with_flags(flags.weather_options)
@flags.with_flags(flags.economics)
@flags.with_flags(flags.choices)
def threshold(
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=LOW:HIGH", help="One key, or two; by default ZT against the cell."),
    ] = None,
    criterion: Annotated[
        Literal["gain", "pays"] | None, Option(help="That the layer gains energy, or pays.")
    ] = None,
    optimize_legs: Annotated[
        bool, Option("--optimize-legs", help="Give the legs their best sizes at each value.")
    ] = False,
    points: Annotated[int | None, Option(help="Values of the second key; 9 by default.")] = None,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Find what it would take for a layer to gain, or to pay."""
    asked = {"criterion": criterion, "optimize_legs": optimize_legs, "points": points}
    conclude(
        ask("threshold", "searches", groups, bounds=flags.pairs(vary, "--vary"), **asked),
        as_json=as_json,
    )


@flags.with_flags(flags.weather_options)
@flags.with_flags(flags.economics)
@flags.with_flags(flags.choices)
def uncertainty(
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=LOW:HIGH", help="Or KEY=normal:MEAN:SD, or KEY=triangular:A:B:C."),
    ] = None,
    with_defaults: Annotated[
        bool, Option("--with-defaults", help="Vary the usual inputs too, as with no --vary.")
    ] = False,
    samples: Annotated[int | None, Option(help="256 by default, and at most 4096.")] = None,
    seed: Seed = None,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Find how sure a yield and a gain are, and which inputs matter."""
    asked = {"with_defaults": with_defaults, "samples": samples, "seed": seed}
    conclude(
        ask("uncertainty", "cases", groups, inputs=flags.pairs(vary, "--vary"), **asked),
        as_json=as_json,
    )
