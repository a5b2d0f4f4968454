"""The table of download services, and the years to ask of them. `pvte --help` imports this."""

import re
from datetime import UTC, date, datetime
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from pvte_common.errors import InputError

if TYPE_CHECKING:
    from weather.model.options import ReadOptions
    from weather.model.weather import Weather

LAST = "last"
FIRST_YEAR = 2001  # of NASA POWER's hourly data


class Service(NamedTuple):
    title: str  # also names the variables PVTE_<TITLE>_URL and PVTE_<TITLE>_TIMEOUT
    module: str  # in this folder, with `download(latitude, longitude, years, options)`
    default_url: str
    has_years: bool  # real years, and not one typical year

    def download(
        self, latitude: float, longitude: float, years: str, options: "ReadOptions"
    ) -> "Weather":
        module = import_module(f"weather.sources.{self.module}")
        weather: Weather = module.download(latitude, longitude, years, options)
        return weather


SERVICES = {
    "pvgis": Service("PVGIS", "pvgis", "https://re.jrc.ec.europa.eu/api/v5_3/", has_years=False),
    "nasa-power": Service(
        "NASA POWER",
        "nasa_power",
        "https://power.larc.nasa.gov/api/temporal/hourly/point",
        has_years=True,
    ),
}
WITH_YEARS = [name for name, service in SERVICES.items() if service.has_years]


def service_named(weather: object) -> str | None:
    name = re.sub("[ _]", "-", str(weather).strip().lower())
    return name if name in SERVICES else None


def today() -> date:
    return datetime.now(UTC).date()


def is_rolling(years: str | int) -> bool:
    """Tell whether some years end at the latest whole month, as "last" and "2016-" do."""
    return str(years).strip().lower().endswith((LAST, "-", "\u2013", ":"))


def parse_years(years: str | int) -> range | None:
    """Parse a year or a span of years. None stands for the latest twelve whole months."""
    text = str(years).strip().lower()
    if text == LAST:
        return None
    if is_rolling(text):
        text += str(today().year)
    span = re.fullmatch(r"(\d{4})(?: ?[-\u2013:] ?(\d{4}))?", text)
    if not span or not FIRST_YEAR <= int(span[1]) <= int(span[2] or span[1]) <= today().year:
        raise InputError(
            f"Give years as a year or a span from {FIRST_YEAR} to {today().year}, such as "
            '"2015-2024", as "2016-" for up to the latest whole month, or as "last" for the latest '
            f"twelve, not as {years!r}."
        )
    return range(int(span[1]), int(span[2] or span[1]) + 1)
