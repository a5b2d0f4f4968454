"""The commands `init` and `weather`, which prepare a run."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from pvte.cli import flags, show
from pvte_common.bundled import DATA
from pvte_common.errors import InputError
from pvte_common.wording import written

_SUMMARY_LABELS = {
    "origin": "File",
    "format": "Format",
    "rows": "Rows",
    "step_minutes": "Time step (minutes)",
    "first": "Middle of the first step",
    "last": "Middle of the last step",
    "latitude": "Latitude (° north)",
    "longitude": "Longitude (° east)",
    "altitude": "Altitude (m)",
    "ghi_kwh_m2": "Global horizontal irradiation, GHI (kWh/m²)",
    "dni_kwh_m2": "Direct normal irradiation, DNI (kWh/m²)",
    "dhi_kwh_m2": "Diffuse horizontal irradiation, DHI (kWh/m²)",
    "poa_kwh_m2": "Plane-of-array irradiation, POA (kWh/m²)",
    "temp_air_mean_c": "Mean air temperature (°C)",
    "wind_speed_mean_m_s": "Mean wind speed at 10 m (m/s)",
}
_DOUBT_LEADS = {"corrected": "", "noted": "", "refused": "A run would refuse this file. "}


def init(
    path: Annotated[Path, Argument(help="Where to write the study file.")] = Path("study.toml"),
    rig: Annotated[
        bool, Option("--rig", help="Write the study of a bench rig with commercial TE modules.")
    ] = False,
    schedule: Annotated[
        bool, Option("--schedule", help="Write a study that follows the three sites' real months.")
    ] = False,
) -> None:
    """Write a commented study file to start from."""
    if rig and schedule:
        raise InputError("Give --rig or --schedule, not both.")
    name = "rig" if rig else "schedule" if schedule else "study"
    try:
        with path.open("xb") as file:
            file.write((DATA / f"{name}.toml").read_bytes())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give another name.") from None
    print(f"Wrote {path}. Edit it, then run: pvte run {show.quoted(path)}")
    if schedule:
        print(f"That downloads its weather. To keep it up to date: pvte serve {show.quoted(path)}")


@flags.with_flags(flags.weather_options)
def weather(
    weather_options: dict[str, Any],
    file: Annotated[Path, Argument(help="A weather file in any known format, or your own table.")],
    as_json: flags.Json = False,
) -> None:
    """Show what is read, assumed and repaired in a weather file, and what a run would refuse."""
    from pipelines.study.single_design import options_of_file
    from weather.sources.weather_files import look_into

    summary = look_into(file, options_of_file(weather_options)).summary()
    show.warn([_DOUBT_LEADS[doubt["outcome"]] + doubt["text"] for doubt in summary["doubts"]])
    if as_json:
        show.as_json(summary)
        return
    facts = {text: summary[k] for k, text in _SUMMARY_LABELS.items() if summary[k] is not None}
    show.table({"Quantity": facts, "Value": map(written, facts.values())}, left=(0, 1))
    for year in summary["years"]:
        extent = "partial" if year["partial"] else "complete"
        show.say(f"The year {year['year']} is {extent}, with {year['hours']:g} hours of data.")
    for kind in ("assumed", "repaired"):
        show.say(*(f"{kind.capitalize()}: {note}" for note in summary[kind] or ["nothing."]))
