"""The settings for reading a weather file, and a site's monthly climate."""

import re
from datetime import date, datetime, timedelta, timezone, tzinfo
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator, model_validator

from pvte_common.errors import suggest
from pvte_common.parameters import Parameters, quantity, require_known

POA_COMPONENTS = ("poa_direct", "poa_sky_diffuse", "poa_ground_diffuse")
IRRADIANCES = ("ghi", "dni", "dhi", "bhi", "poa_global", *POA_COMPONENTS)
MAIN_VARIABLES = (*IRRADIANCES, "temp_air", "wind_speed", "ghi_infrared")
SKY_VARIABLES = ("temp_dew", "relative_humidity", "cloud_cover")  # never a reason to refuse a file
VARIABLES = (*MAIN_VARIABLES, *SKY_VARIABLES)
TimestampPosition = Literal["start", "middle", "end"]
Tracking = Literal["fixed", "one_axis", "two_axis"]
PlaneTracking = Tracking | Literal["other"]  # a tracker that is no mount here


def parse_timezone(name: str) -> tzinfo:
    """Parse a name such as Europe/Paris, or an offset such as +2, -03:30 or UTC+1."""
    if match := re.fullmatch(r"(?:UTC|GMT)? ?([-+]?)(\d\d?(?:\.\d+)?)(?::?(\d\d))?", name, re.I):
        hours = float(match[2]) + int(match[3] or 0) / 60
        if hours > 14:
            raise ValueError("an offset from UTC is between -12 and +14 hours")
        return fixed_offset(-hours if match[1] == "-" else hours)
    zones = {zone.casefold(): zone for zone in available_timezones()}
    if name.casefold() not in zones:
        hint = suggest(name, zones.values())
        raise ValueError(f"give an offset such as +2 or a name such as Europe/Paris. {hint}")
    return ZoneInfo(zones[name.casefold()])


def fixed_offset(hours: float) -> tzinfo:
    return timezone(timedelta(minutes=round(hours * 60)))


class ReadOptions(Parameters):
    """What a weather file may not state. Each is both a key of a study's site and a flag."""

    latitude: float | None = quantity(None, -90, 90, "°", "Latitude; north is positive")
    longitude: float | None = quantity(None, -180, 180, "°", "Longitude; east is positive")
    altitude: float | None = quantity(None, -500, 9000, "m", "Altitude above sea level")
    timezone: str | None = Field(default=None, description="Time zone of the timestamps")
    stamp: TimestampPosition | None = Field(
        default=None, description="Where each timestamp lies in its interval"
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="Order of day, month and year in dates such as 01/02/2024"
    )
    start: str | None = Field(
        default=None, description="Date, or date and time, of the first row of a file without dates"
    )
    columns: dict[str, str] = Field(default={}, description="Column header of each variable")
    units: dict[str, str] = Field(default={}, description="Unit of each variable")
    wind_height: float | None = quantity(None, 0.5, 200, "m", "Height of the anemometer")
    default_wind_speed: float | None = quantity(
        None, 0, 40, "m/s", "Wind speed at 10 m where the file has none"
    )
    time_shift: float | None = quantity(
        None,
        -1440,
        1440,
        "minutes",
        "Time added to every timestamp, in place of the measured shift",
    )
    plane_tilt: float | None = quantity(None, 0, 90, "°", "Tilt of the plane-of-array sensor")
    plane_azimuth: float | None = quantity(
        None, 0, 360, "°", "Azimuth of the plane-of-array sensor, east of north"
    )
    plane_tracking: Tracking | None = Field(
        default=None, description="How the plane-of-array sensor tracks the sun"
    )
    encoding: str | None = Field(
        default=None, description="Code page of a text file, such as cp1250, if it is not Western"
    )

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, value: str | None) -> str | None:
        try:
            b"text".decode(value or "utf-8", "replace")
        except (LookupError, UnicodeError):
            raise ValueError("give a name such as cp1250, shift_jis or gbk") from None
        return value

    @field_validator("start", mode="before")
    @classmethod
    def _is_a_date(cls, value: Any) -> str | None:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else str(value).strip()
        try:
            datetime.fromisoformat(text)
        except ValueError:
            raise ValueError("write it like 2024-06-01, or 2024-06-01T09:30") from None
        return text

    @field_validator("timezone", mode="before")
    @classmethod
    def _is_a_timezone(cls, value: Any) -> str | None:
        if value is not None:
            parse_timezone(value := str(value).strip())
        return None if value is None else str(value)

    @field_validator("stamp", mode="before")
    @classmethod
    def _usual_spellings(cls, value: Any) -> Any:
        return "middle" if value in ("centre", "center") else value

    @model_validator(mode="after")
    def _names_known_variables(self) -> Self:
        require_known(self.columns, ("time", "date", *VARIABLES))
        require_known(self.units, ("time", *VARIABLES))
        return self


class Climate(Parameters):
    """A site's monthly mean weather, from which `synthetic_year` makes an hourly year.

    Each sequence has twelve values, January first.

    Parameters
    ----------
    ghi_kwh_m2_day : sequence of float
        Global horizontal irradiation, in kWh/m² a day.
    temp_mean_c : sequence of float
        Mean air temperature, in °C.
    wind_10m_m_s : sequence of float
        Mean wind speed at a height of 10 m, in m/s.
    dhi_kwh_m2_day : sequence of float, optional
        Diffuse horizontal irradiation, in kWh/m² a day. By default Erbs' model gives it.
    temp_daily_range_k : sequence of float, default 10 in each month
        Mean difference between a day's highest and lowest air temperature, in K.
    temp_dew_c : sequence of float, optional
        Mean dew point, in °C. It warms the sky, and a wet back needs it.
    estimated : bool, default False
        Whether the irradiation is an estimate and not a measurement. Results then say so.
    seed : int, default 0
        Seed of the random sequence of clear and cloudy days.

    Examples
    --------
    >>> from pvte import Climate
    >>> climate = Climate(ghi_kwh_m2_day=[5] * 12, temp_mean_c=[25] * 12, wind_10m_m_s=[3] * 12)
    >>> climate.temp_daily_range_k[0]
    10.0
    """

    ghi_kwh_m2_day: tuple[float, ...]
    temp_mean_c: tuple[float, ...]
    wind_10m_m_s: tuple[float, ...]
    dhi_kwh_m2_day: tuple[float, ...] | None = None
    temp_daily_range_k: tuple[float, ...] = (10.0,) * 12
    temp_dew_c: tuple[float, ...] | None = None
    estimated: bool = Field(default=False, description="The irradiation was not measured")
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _has_twelve_plausible_months(self) -> Self:
        for name, low, high in (
            ("ghi_kwh_m2_day", 0, 12),
            ("dhi_kwh_m2_day", 0, 12),
            ("temp_mean_c", -70, 50),
            ("temp_daily_range_k", 0, 35),
            ("wind_10m_m_s", 0, 25),
            ("temp_dew_c", -80, 35),
        ):
            values = getattr(self, name)
            if values is not None and len(values) != 12:
                raise ValueError(f"{name} has {len(values)} values: give one for each of 12 months")
            if wrong := [value for value in values or () if not low <= value <= high]:
                raise ValueError(f"{name} = {wrong[0]:g} is out of range: give {low} to {high}")
        if any(d > g for d, g in zip(self.dhi_kwh_m2_day or (), self.ghi_kwh_m2_day, strict=False)):
            raise ValueError("dhi_kwh_m2_day is part of ghi_kwh_m2_day and cannot exceed it")
        for month, (dew, air) in enumerate(
            zip(self.temp_dew_c or (), self.temp_mean_c, strict=False), 1
        ):
            if dew > air:
                raise ValueError(
                    f"temp_dew_c = {dew:g} in month {month} is above temp_mean_c = {air:g}, which "
                    "no dew point can be. Give it in °C, and not as a relative humidity"
                )
        return self
