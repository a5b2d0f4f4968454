"""The `pvte` command. Each command imports what it needs, so that --help answers at once."""

import gc
import io
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from pipelines.runner.workers import tune_process
from pvte.cli.input_commands import init, weather
from pvte.cli.model_commands import designs, dominance, point, validate, wave
from pvte.cli.result_commands import compare, export, plot, prune, query, report, runs
from pvte.cli.rig_commands import check, fit
from pvte.cli.run_commands import optimize, rerun, run, threshold, uncertainty
from pvte.cli.server_commands import explore, serve
from pvte_common.errors import InputError, RunError

app = typer.Typer(
    help=(
        "Find what a thermoelectric (TE) layer behind a PV module adds or costs over a year at "
        "your site, as a generator (TEG) or as a Peltier cooler (TEC)."
    ),
    epilog="Start with `pvte run`. Exit status 2 means bad input, and 1 a failed case.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


class _Command(TyperCommand):
    """Writes arguments in a usage line as NAME or [NAME], which Typer would put in braces."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = super().collect_usage_pieces(ctx)
        return [piece.strip("{}") if piece.startswith("{") else piece for piece in pieces]


for _command in (
    *(run, explore, point, designs, init, weather),
    *(runs, rerun, compare, query, report, plot, export),
    *(optimize, threshold, uncertainty, check, fit, serve, prune, dominance, wave, validate),
):
    # Left to itself, Typer cuts the summary short in the list of commands.
    _summary = str(_command.__doc__).partition("\n")[0]
    app.command(cls=_Command, short_help=_summary)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"pvte {version('pvte')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Declare the options that stand before a command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name in any script must not stop the output
            stream.reconfigure(errors="replace")
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    warnings.filterwarnings("ignore", module="openpyxl")  # of a workbook's styles and extensions
    tune_process()
    try:
        app(prog_name="pvte")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # a last collection would only delay the exit
