"""A site of a study, and lists of sites in CSV."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeGuard

from pydantic import Field, PrivateAttr, field_validator

import weather as sources  # its names load on first use, and pandas with them
from pvte_common.errors import InputError, about, suggest
from pvte_common.parameters import described, nest, quantity, validate
from pvte_common.text import read_text, table_rows, unreadable
from weather import Climate
from weather.model.options import ReadOptions
from weather.sources.bundled_sites import bundled_sites
from weather.sources.services import (
    LAST,
    SERVICES,
    WITH_YEARS,
    is_rolling,
    parse_years,
    service_named,
)

if TYPE_CHECKING:
    from weather import Weather

PLACE_KEYS = ("latitude", "longitude", "altitude", "timezone", "schedule")
WAYS_TO_WEATHER = (
    f"For a place of your own, give --weather FILE; or --weather {' or --weather '.join(SERVICES)} "
    "with --latitude and --longitude; or twelve monthly means in a study file (see `pvte init`)."
)
_OF_ANY_SITE = {"schedule", "timezone", "irradiation_uncertainty"}
MAX_SITES = 100_000
MAX_NAME_CHARACTERS = 255  # that of a file, after which a site may be named
_HEADER_SYNONYMS = {"site": "name", "lat": "latitude", "lon": "longitude", "elevation": "altitude"}
_BRACKETS = re.compile(r"[(\[]([^(\[]*)[)\]]$")
_WITHOUT_UNIT = ("name", "weather", "schedule")
_LENGTHS = dict.fromkeys(("m", "metres", "meters", "masl", "mamsl"), 1.0)
_LENGTHS |= dict.fromkeys(("ft", "feet", "ftasl", "ftamsl"), 0.3048)
# A unit is looked up without its word or sign for degrees, so "" stands for degrees.
_UNITS: dict[str, dict[str, float]] = {
    "latitude": {"": 1, "n": 1, "north": 1, "s": -1, "south": -1, "wgs84": 1},
    "longitude": {"": 1, "e": 1, "east": 1, "w": -1, "west": -1, "wgs84": 1},
    "altitude": _LENGTHS,
    "wind_height": _LENGTHS,
    "default_wind_speed": {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600},
    "time_shift": {"min": 1, "minutes": 1, "h": 60, "hours": 60},
    "timezone": {"utc": 1, "gmt": 1, "h": 1, "hours": 1},
    "plane_tilt": {"": 1},
    "plane_azimuth": {"": 1},
    "irradiation_uncertainty": {"%": 0.01, "fraction": 1},
}


class Site(ReadOptions):
    """A site. With no weather and no `climate`, it is the bundled site of its name."""

    weather: str | None = Field(default=None, description="A file's full path, or a service")
    climate: Climate | None = None
    schedule: str | None = Field(default=None, description="A cron expression")
    years: str | None = Field(
        default=None, description="Years to download: 2015-2024, 2016- or last"
    )
    irradiation_uncertainty: float | None = quantity(
        None, 0.001, 0.15, "", "One standard deviation of the annual irradiation"
    )

    _held: "Weather | None" = PrivateAttr(None)

    @field_validator("years", mode="before")
    @classmethod
    def _a_year_may_be_a_number(cls, value: Any) -> str | None:
        return None if value is None else str(value)

    def holding(self, weather: "Weather") -> Self:
        site = self.model_copy()
        site._held = weather
        return site

    @property
    def held(self) -> "Weather | None":
        """Weather that was given as an object. A stored run keeps a copy of it at `path`."""
        return self._held

    @property
    def path(self) -> Path | None:
        return None if self.weather in (None, *SERVICES) else Path(str(self.weather))

    @property
    def keeps_growing(self) -> bool:
        """Whether later runs are expected to bring more of its weather."""
        return bool(self.schedule) or (
            self.weather in WITH_YEARS and is_rolling(self.years or LAST)
        )

    @property
    def coordinates(self) -> tuple[float, float]:
        if self.latitude is None or self.longitude is None:
            raise InputError("Give its latitude and longitude (--latitude and --longitude).")
        return self.latitude, self.longitude


def is_weather(value: object) -> TypeGuard["Weather"]:
    is_plain = isinstance(value, str | os.PathLike | Iterable | None)
    return not is_plain and isinstance(value, sources.Weather)


def make_site(name: str, values: Mapping[str, Any], folder: Path) -> Site:
    """Check a site's keys. `folder` is where its relative paths start."""
    values, bundled = dict(values), bundled_sites().get(name.casefold())
    weather = values.get("weather")
    if is_weather(weather):
        return validate(Site, values | {"weather": None}).holding(weather)
    if isinstance(weather, str):
        service = service_named(weather)
        values["weather"] = service or str((folder / Path(weather).expanduser()).absolute())
        if service and bundled:
            values = {"latitude": bundled.latitude, "longitude": bundled.longitude} | values
    site = validate(Site, values)
    if site.weather and site.climate:
        raise InputError("It has both weather and a climate. Keep one.")
    if site.years is not None:
        if site.weather not in WITH_YEARS:
            names = " or ".join(WITH_YEARS)
            raise InputError(f'years is only for weather = "{names}" (--weather {names}).')
        parse_years(site.years)
    if site.climate:
        for key in sorted(site.model_fields_set - {*PLACE_KEYS, *_OF_ANY_SITE, "climate"}):
            warnings.warn(f"{name}: {key} has no effect on a monthly climate.", stacklevel=2)
    if not site.weather and not site.climate:
        if not bundled:
            raise InputError(
                "It is not bundled, and has no weather. Give it a weather file, "
                f"{', '.join(SERVICES)} or a monthly climate. "
                f"Bundled sites: {suggest(name, bundled_sites())}"
            )
        if unused := min(site.model_fields_set - _OF_ANY_SITE, default=None):
            raise InputError(f"A bundled site takes no {unused} unless you also give it weather.")
    elif not site.path:
        _ = site.coordinates  # only a file can bring its own
    return site


def require_file(site: Site) -> None:
    if site.path:
        try:
            site.path.open("rb").close()
        except OSError as error:
            raise unreadable(site.path, error) from None


def require_site_count(count: int) -> None:
    if count > MAX_SITES:
        raise InputError(f"{count:,} sites are more than the limit of {MAX_SITES:,}. Split them.")


def require_short_names(names: Iterable[str]) -> None:
    for name in names:
        if len(name) > MAX_NAME_CHARACTERS:
            raise InputError(
                f"The name that starts {name[:20]!r} has {len(name):,} characters, and the limit "
                f"is {MAX_NAME_CHARACTERS}. Shorten it."
            )


def read_site_list(path: Path) -> dict[str, dict[str, Any]]:
    """Read each site's values by its name. The headers are `name` and the keys of a site."""
    text = read_text(path)
    with about(path):
        rows = [row for row in table_rows(text) if any(row)]
    top = next((i for i, row in enumerate(rows) if "name" in map(_key, row)), None)
    if top is None:
        raise InputError(f"{path} has no header. Start it with name,latitude,longitude,weather.")
    with about(path):
        require_site_count(len(rows) - top - 1)
        require_short_names(rows[top])
        columns = _columns(rows[top], path)
        sites: dict[str, dict[str, Any]] = {}
        for row in rows[top + 1 :]:
            if any(row[len(rows[top]) :]):
                raise InputError(
                    f"The row {_shown(row)} has too many cells. Quote any with a comma."
                )
            filled = [(column, row[i]) for i, column in columns.items() if i < len(row) and row[i]]
            values = {column.key: column.value_of(cell) for column, cell in filled}
            name = str(values.pop("name", ""))
            require_short_names([name])
            if not name or name in sites:
                raise InputError(f"Give the row {_shown(row)} a name of its own.")
            sites[name] = nest(values)
    if not sites:
        raise InputError(f"{path} lists no site. Add a row below its header.")
    return sites


class _Column(NamedTuple):
    """A column of a list of sites."""

    header: str
    key: str
    factor: float  # from the unit in the header to the key's own

    def value_of(self, cell: str) -> str | float:
        if self.factor == 1:
            return cell
        try:
            number = float(cell)
        except ValueError:
            raise InputError(f"{cell!r} under {self.header!r} is not a number.") from None
        if number < 0 and self.factor < 0:
            raise InputError(
                f"{cell} under {self.header!r} could lie on either side. Remove the minus sign, "
                f"or head the column {self.key}, with north and east positive."
            )
        return number * self.factor


def _columns(headers: list[str], path: Path) -> dict[int, _Column]:
    """Return the columns that are a site's settings, by their position."""
    columns: dict[int, _Column] = {}
    for position, header in enumerate(headers):
        key = _key(header)
        if not _is_wanted(key, path):
            continue
        if any(column.key == key for column in columns.values()):
            raise InputError(f"Two columns give the {key}. Keep one.")
        columns[position] = _Column(header, key, _factor(header, key))
    return columns


def _factor(header: str, key: str) -> float:
    """Return what the unit in a header's brackets is worth in the key's own unit."""
    brackets = _BRACKETS.search(header)
    if not brackets or key in _WITHOUT_UNIT:
        return 1
    unit = re.sub(r"decimal|deg(rees?)?|\bdd\b|[°º\s.,]", "", brackets[1].lower())
    factors = _UNITS.get(key, {})
    if unit not in factors:
        raise InputError(
            f"The unit {brackets[1]!r} in the header {header!r} is not known. Head the column "
            f"{key}, and give its values{_own_unit(key)}."
        )
    return factors[unit]


def _own_unit(key: str) -> str:
    field = Site.model_fields.get(key)
    allowed = described(field, "range") if field else ""
    return f" from {allowed}" if allowed else " as in a study file"


def _is_wanted(key: str, path: Path) -> bool:
    """Tell whether a column is a site's setting. Remarks are passed over, but not a misspelling."""
    known = ["name", *Site.model_fields]
    if key.split(".")[0] in known:
        return True
    if get_close_matches(key, known, cutoff=0.8):
        raise InputError(f"Unknown column {key!r}. {suggest(key, known)}")
    if key:
        warnings.warn(
            f"{path}: The column {key!r} is not a setting of a site, and is not used.", stacklevel=2
        )
    return False


def _key(header: str) -> str:
    key = _BRACKETS.sub("", header).strip().lower().replace(" ", "_")
    return _HEADER_SYNONYMS.get(key, key)


def _shown(row: list[str]) -> list[str]:
    return [cell[:40] for cell in row[:12]]
