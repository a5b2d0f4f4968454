"""The commands `check` and `fit`, which compare a design with a rig's log."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from pipelines.figures.atomic_write import PAGE, require_replaceable
from pvte.cli import flags, show
from pvte_common.errors import InputError

if TYPE_CHECKING:
    from pipelines.rig.rig_results import Check

Log = Annotated[Path, Argument(metavar="LOG", help="A logger's table of weather and measurements.")]
Design = Annotated[
    str | None,
    Option(
        metavar="NAME", help="A preset, or a design of the study. Default: its only design, or pv."
    ),
]
Measured = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=HEADER", help="The column of a measured quantity, such as temp_module=T3."
    ),
]
MeasuredShift = Annotated[
    list[str] | None,
    Option(metavar="NAME=MINUTES", help="Add minutes to the timestamps of a measured quantity."),
]
Page = Annotated[Path | None, Option("--file", help="Where to write the HTML page of plots.")]


def rig(
    log: Log,
    study: flags.Study = None,
    design: Design = None,
    measured: Measured = None,
    measured_shift: MeasuredShift = None,
    overrides: flags.Set = None,
) -> dict[str, Any]:
    """Gather the arguments that `check` and `fit` share."""
    return locals() | {
        "measured": flags.pairs(measured, "--measured"),
        "measured_shift": flags.pairs(measured_shift, "--measured-shift"),
        "overrides": flags.pairs(overrides, "--set"),
    }


@flags.with_flags(rig, flags.weather_options)
def check(
    rig: dict[str, Any], file: Page = None, as_json: flags.Json = False, **groups: Any
) -> None:
    """Score a design against a logger's measurements."""
    from pipelines.rig.check import check

    page = file
    if not (file or as_json):
        page = Path(f"{rig['log'].stem}-check.html")
    if page:
        require_replaceable(page, PAGE)
    _print_scores(check(**rig, **groups), page, as_json)


@flags.with_flags(rig, flags.weather_options)
def fit(
    rig: dict[str, Any],
    vary: Annotated[list[str] | None, flags.vary("A parameter to fit, with its bounds.")] = None,
    write: Annotated[
        Path | None, Option(metavar="FILE", help="Save the fitted design as a study file.")
    ] = None,
    file: Page = None,
    as_json: flags.Json = False,
    **groups: Any,
) -> None:
    """Fit a design's parameters to a logger's measurements."""
    from pipelines.rig.fit import fit
    from pipelines.study.analysis_settings import unit_of

    if file:
        require_replaceable(file, PAGE)
    if file and write and file.resolve() == write.resolve():
        raise InputError(f"--file and --write name the same file, {file}. Give each its own.")
    found = fit(**rig, **groups, bounds=flags.pairs(vary, "--vary"), write=write)
    if not as_json:
        ends = {"Fitted value": "value", "95 % interval\nfrom": "low", "to": "high"}
        values = found.fitted.values()
        columns = {title: [f"{each[end]:.4g}" for each in values] for title, end in ends.items()}
        units = [unit_of(key) for key in found.fitted]
        show.table({"Parameter": found.fitted, **columns, "Unit": units}, left=(0, 4))
        show.say(
            f"Fitted on {found.days_fitted} days. The scores are those of the "
            f"{found.days_scored} other days.",
            "",
        )
    _print_scores(found, file, as_json)
    if write and not as_json:
        print(f"To simulate its year: pvte run {show.quoted(write)} --site NAME, or --weather FILE")


def _print_scores(found: "Check", page: Path | None, as_json: bool) -> None:
    from pipelines.rig.excluded_rows import exclusion_sentences
    from pipelines.rig.measured_quantities import QUANTITIES, score_rows

    for sentence in found.warnings:  # one at a time, so that none is cut from a long list
        show.warn([sentence])
    if page:
        found.write_page(page)
    if as_json:
        show.as_json(found.summary())
        return
    for name in found.scores:
        rows, unit = score_rows(found.summary(), name), QUANTITIES[name].error_unit
        columns = {
            f"RMSE ({unit})": [f"{each['rmse']:.3g}" for each in rows.values()],
            f"Bias ({unit})": [f"{each['bias']:+.2g}" for each in rows.values()],
            "Rows": [each["rows"] for each in rows.values()],
        }
        show.say(f"{QUANTITIES[name].label}, {name}")
        show.table({"Conditions": rows, **columns})
    show.say("RMSE is the root-mean-square error. The bias is the model minus the measurement.")
    show.say(*found.assumed, *exclusion_sentences(found.left_out))
    if page:
        print(f"The plots are in {page}")
