"""The commands that prepare a run: init and weather."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from _pvte_shared.errors import InputError
from pipelines._cli import flags


def init(
    path: Annotated[Path, Argument(help="Where to write it.")] = Path("study.toml"),
    rig: Annotated[bool, Option("--rig", help="A bench rig of bought modules instead.")] = False,
) -> None:
    """Write a commented study to start from."""
    from pipelines._cli.show import quoted

    try:
        with path.open("xb") as file:
            file.write((files("pvte_data") / ("rig.toml" if rig else "study.toml")).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give another name.") from None
    print(f"Wrote {path}. Edit it, then: pvte run {quoted(path)}")


@flags.with_flags(flags.weather_options)
def weather(
    weather_options: dict[str, Any],
    file: Annotated[Path, Argument(help="A weather file of any known format, or a table.")],
    as_json: flags.Json = False,
) -> None:
    """Show what is read, assumed and repaired in a weather file."""
    from _pvte_shared.parameters import validate
    from pipelines._cli import show
    from weather._interface.settings import ReadOptions
    from weather._interface.sources import load

    if "years" in weather_options:
        raise InputError("--years is only for a run with --weather nasa-power. A file has its own.")
    summary = load(file, validate(ReadOptions, weather_options), need_location=False).summary()
    show.warn(summary["warnings"])
    if as_json:
        show.as_json(summary)
        return
    facts = {key: value for key, value in summary.items() if isinstance(value, str | int | float)}
    values = (f"{value:g}" if isinstance(value, float) else value for value in facts.values())
    show.table({"Read": facts, "Value": values}, left=(0, 1))
    for year in summary["years"]:
        show.say(
            f"{year['year']}: {year['hours']:g} hours, {'partial' if year['partial'] else 'whole'}."
        )
    for kind in ("assumed", "repaired"):
        show.say(*(f"{kind.capitalize()}: {note}" for note in summary[kind] or ["nothing."]))
