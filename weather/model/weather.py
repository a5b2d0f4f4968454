"""`Weather`, the checked table that every source of weather becomes."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pvte_common.doubts import Doubt
from weather.model.calendar import Calendar, calendar_of
from weather.model.options import VARIABLES, PlaneTracking

TYPICAL_YEAR = 1990  # not a leap year, and pvlib's choice too
OWN_MEANS = "The study's monthly means."  # the origin of a synthetic year that is not bundled
# One standard deviation of a year's irradiation. Solargis reports 2.9 % for its satellite data.
USUAL_UNCERTAINTY = 0.03
UNCERTAINTY_OF_AN_ESTIMATE = 0.04  # assumed


@dataclass
class ReadingNotes:
    """The log of what was assumed and repaired while reading, and the doubts about the weather."""

    assumed: list[str] = field(default_factory=list)
    repaired: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """The doubts as sentences."""
        return [doubt.text for doubt in self.doubts]


@dataclass(frozen=True, eq=False)
class Weather:
    """Checked weather at one site, as `read_weather` and the other sources return it.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each time step, indexed by the middle of its interval, where the sun's position
        is taken. The columns have pvlib's names: `ghi`, `dni` and `dhi`, or `poa_global`, or all
        four (W/m²); `temp_air` (°C); `wind_speed` at 10 m (m/s); `apparent_zenith` and `azimuth`
        (°). `ghi_infrared` (W/m²), `temp_dew` (°C) and `cloud_cover` (0 to 1) are optional, and
        only they may hold NaN.
    latitude, longitude : float
        In degrees north and east.
    altitude : float
        In m above sea level.
    step_minutes : float
        Length of each time step, in minutes.
    utc_offset_hours : float
        Offset of the site's standard time from UTC, in hours.
    format : str
        Name of the file format, such as "epw".
    source : str
        "file", "pvgis", "nasa-power", "synthetic" or "synthetic (irradiation estimated)".
    origin : str
        The file's name, or the credit for the data.
    notes : ReadingNotes
        `assumed` and `repaired` are the log of the reading, as sentences. `doubts` lists each
        `Doubt` that was corrected or noted, and `warnings` has their sentences.
    plane_tilt : float, optional
        Tilt of the plane of `poa_global` in degrees, if the file or the user states it.
    plane_azimuth : float, optional
        Azimuth of that plane, in degrees east of north. By default it faces the equator.
    plane_tracking : {"fixed", "one_axis", "two_axis", "other"}, default "fixed"
        How that plane tracks the sun.
    absent_nights : pandas.DatetimeIndex, optional
        The night-time steps that a file of daytime rows leaves out.
    irradiation_uncertainty : float, default 0.03
        One standard deviation of the annual irradiation, as a fraction.

    Examples
    --------
    >>> from pvte import bundled_year
    >>> weather = bundled_year("beirut")
    >>> len(weather.table), weather.step_minutes, weather.source
    (8760, 60.0, 'synthetic')
    """

    table: pd.DataFrame
    latitude: float
    longitude: float
    altitude: float
    step_minutes: float
    utc_offset_hours: float  # of local standard time
    format: str
    source: str
    origin: str
    notes: ReadingNotes
    plane_tilt: float | None = None
    plane_azimuth: float | None = None
    plane_tracking: PlaneTracking = "fixed"
    absent_nights: pd.DatetimeIndex | None = None
    irradiation_uncertainty: float = USUAL_UNCERTAINTY

    @cached_property
    def calendar(self) -> Calendar:
        """The year, month and local hour that each time step counts towards."""
        return calendar_of(
            self.table.index, self.step_minutes, self.utc_offset_hours, self.absent_nights
        )

    @property
    def is_dated(self) -> bool:
        """Whether it is the weather of real dates, and no typical or synthetic year."""
        return not self.source.startswith("synthetic") and list(self.calendar.years) != [
            TYPICAL_YEAR
        ]

    @cached_property
    def digest(self) -> str:
        """A hash of the content: not of the file's name, layout or date."""
        place = (self.latitude, self.longitude, self.altitude, self.utc_offset_hours)
        plane = -1 if self.plane_tilt is None else self.plane_tilt
        digest = hashlib.sha256(np.array([*place, self.step_minutes, plane], "<f8").tobytes())
        if self.plane_azimuth is not None or self.plane_tracking != "fixed":
            digest.update(f"{self.plane_azimuth} {self.plane_tracking}".encode())
        has_plane = self.plane_tilt is not None or self.plane_tracking != "fixed"
        if has_plane and "dni" not in self.table:  # a stored case may lack that loss
            digest.update(b"with reflection loss")
        digest.update(self.table.index.as_unit("s").asi8.astype("<i8").tobytes())
        calendar = self.calendar  # the file's own clock decides where a month ends
        digest.update((12 * calendar.year_index + calendar.month).astype("<i8").tobytes())
        for name in VARIABLES:
            if name in self.table:
                values = self.table[name].fillna(-999 if name == "temp_dew" else -1).to_numpy()
                digest.update(name.encode() + np.round(values * 1e4).astype("<i8").tobytes())
        return digest.hexdigest()[:32]

    def summary(self) -> dict[str, Any]:
        """Return what was read, assumed and repaired, as `pvte weather --json` prints it.

        Returns
        -------
        dict
            The site, the period, the irradiation in kWh/m², the mean air temperature in °C and
            wind speed in m/s, the hours of data in each year, and the notes.

        Examples
        --------
        >>> from pvte import bundled_year
        >>> bundled_year("beirut").summary()["years"]
        [{'year': 1990, 'hours': 8760.0, 'partial': False}]
        """
        table, calendar = self.table, self.calendar
        sums = {
            f"{name.removesuffix('_global')}_kwh_m2": (
                float(table[name].sum()) * self.step_minutes / 60e3 if name in table else None
            )
            for name in ("ghi", "dni", "dhi", "poa_global")
        }
        wind_speed = float(table["wind_speed"].mean()) if "wind_speed" in table else None
        years = zip(calendar.years, calendar.hours, calendar.partial, strict=True)
        return {
            "format": self.format,
            "source": self.source,
            "origin": self.origin,
            "rows": len(table),
            "step_minutes": self.step_minutes,
            "first": table.index[0].isoformat(),
            "last": table.index[-1].isoformat(),
            "latitude": None if np.isnan(self.latitude) else self.latitude,
            "longitude": None if np.isnan(self.longitude) else self.longitude,
            "altitude": self.altitude,
            **sums,
            "temp_air_mean_c": float(table["temp_air"].mean()),
            "wind_speed_mean_m_s": wind_speed,
            "years": [
                {"year": int(year), "hours": float(hours), "partial": bool(partial)}
                for year, hours, partial in years
            ],
            "assumed": self.notes.assumed,
            "repaired": self.notes.repaired,
            "warnings": self.notes.warnings,
            "doubts": [doubt.as_dict() for doubt in self.notes.doubts],
        }
