"""Arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from pvte_common.errors import InputError
from weather.sources.services import SERVICES, WITH_YEARS

Study = Annotated[Path | None, Argument(metavar="STUDY.toml", help="A study file.")]
Sites = Annotated[
    list[str] | None, Option("--site", metavar="NAME", help="Take only this site. Repeatable.")
]
Designs = Annotated[
    list[str] | None, Option("--design", metavar="NAME", help="Take only this design. Repeatable.")
]
Design = Annotated[str, Argument(metavar="DESIGN", help="A name from `pvte designs`.")]
Run = Annotated[
    str | None,
    Argument(
        metavar="RUN",
        help="A run's id, last, or current for each site's last run. By default the last run, "
        "or all sites of its study if it was scheduled.",
    ),
]
Weather = Annotated[
    str | None,
    Option(
        metavar="|".join(["FILE", *SERVICES]),
        help="Use this file as the site, or download weather.",
    ),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a parameter, as in te.leg_length=0.002."),
]
Against = Annotated[
    str | None, Option(metavar="DESIGN", help="Judge the other designs against this one.")
]
Out = Annotated[Path, Option(metavar="DIR", help="The results folder.")]
Direct = Annotated[bool, Option("--direct", help="Run without the workflow engine, Prefect.")]
Force = Annotated[bool, Option("--force", help="Compute even the cases that are stored.")]
Dask = Annotated[str | None, Option(metavar="local|ADDRESS", help="Run the tasks on Dask.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Explain = Annotated[bool, Option("--explain", help="Say what the columns mean.")]
Format = Annotated[Literal["table", "csv", "json"], Option("--format", help="The output format.")]
Figures = Annotated[Path | None, Option(metavar="DIR", help="Write figures here, as SVG and PNG.")]
RESULTS = Path("results")
Command = Callable[..., None]


def vary(description: str) -> Any:
    return Option(metavar="KEY=LOW:HIGH", help=description)


def pairs(texts: list[str] | None, flag: str) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{flag} {text} has no value. Write it as {flag} KEY=VALUE.")
    parts = (text.split("=", 1) for text in texts or ())
    return {key.strip(): value.strip().strip("'\"") for key, value in parts}


def weather_options(
    latitude: Annotated[float | None, Option(help="Latitude, in degrees north.")] = None,
    longitude: Annotated[float | None, Option(help="Longitude, in degrees east.")] = None,
    altitude: Annotated[float | None, Option(help="Altitude above sea level, in m.")] = None,
    timezone: Annotated[
        str | None, Option(help="Time zone of the timestamps, such as +2 or Europe/Paris.")
    ] = None,
    stamp: Annotated[
        str | None, Option(help="Where a timestamp lies in its interval: start, middle or end.")
    ] = None,
    date_order: Annotated[
        str | None, Option(help="Order of day, month and year: dmy, mdy or ymd.")
    ] = None,
    start: Annotated[
        str | None,
        Option(help="First row's date or time if the file has no dates: 2024-06-01T09:30."),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADER", help="The column of a weather variable, such as ghi=Pyr1."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        Option(metavar="NAME=UNIT", help="The unit of a weather variable, such as temp_air=K."),
    ] = None,
    wind_height: Annotated[float | None, Option(help="Height of the anemometer, in m.")] = None,
    default_wind_speed: Annotated[
        float | None, Option(help="Wind speed at 10 m where the file has none, in m/s.")
    ] = None,
    time_shift: Annotated[
        float | None, Option(help="Minutes to add to every timestamp; 0 keeps the file's clock.")
    ] = None,
    plane_tilt: Annotated[
        float | None, Option(help="Tilt of the plane-of-array sensor, in degrees.")
    ] = None,
    plane_azimuth: Annotated[
        float | None, Option(help="Azimuth of that sensor, in degrees east of north.")
    ] = None,
    plane_tracking: Annotated[
        str | None, Option(help="How that sensor tracks the sun: one_axis or two_axis.")
    ] = None,
    encoding: Annotated[
        str | None, Option(help="Code page of a text file, such as cp1250, if it is not Western.")
    ] = None,
    years: Annotated[
        str | None,
        Option(help=f"Years to download from {' or '.join(WITH_YEARS)}: 2015-2024, 2016- or last."),
    ] = None,
) -> dict[str, Any]:
    given = dict(locals())
    given["columns"] = pairs(given.pop("column"), "--column") or None
    given["units"] = pairs(given.pop("unit"), "--unit") or None
    return {key: value for key, value in given.items() if value is not None}


def choices(
    study: Study = None,
    sites: Sites = None,
    designs: Designs = None,
    weather: Weather = None,
    overrides: Set = None,
    out: Out = RESULTS,
    direct: Direct = False,
    dask: Dask = None,
) -> dict[str, Any]:
    return locals() | {"overrides": pairs(overrides, "--set")}


def economics(
    price: Annotated[
        float | None, Option(help="Electricity price per kWh; the study's, or 0.10 USD.")
    ] = None,
    life: Annotated[float | None, Option(help="Plant life in years; the study's, or 25.")] = None,
    discount_rate: Annotated[
        float | None, Option(help="Discount rate as a fraction; the study's, or 0.05.")
    ] = None,
    cost: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="Any other price, as in sink_price=4 or currency=EUR."),
    ] = None,
) -> dict[str, Any]:
    others = {key.removeprefix("economics."): value for key, value in pairs(cost, "--cost").items()}
    given = {"price": price, "life": life, "discount_rate": discount_rate}
    return others | {key: value for key, value in given.items() if value is not None}


def with_flags(*groups: Callable[..., Any]) -> Callable[[Command], Command]:
    """Give a command some groups of options. It receives each one's result under its name."""
    added = {group: inspect.signature(group).parameters for group in groups}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            for group, names in added.items():
                values[group.__name__] = group(**{name: values.pop(name) for name in names})
            command(**values)

        gathered = [group.__name__ for group in groups]
        parameters = inspect.signature(command).parameters.values()
        own = [p for p in parameters if p.name not in gathered and p.kind != p.VAR_KEYWORD]
        options = chain(own, *(each.values() for each in added.values()))
        merged = [option.replace(kind=option.KEYWORD_ONLY) for option in options]
        wrapper.__signature__ = inspect.Signature(merged)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in merged}
        return wrapper

    return decorate
