"""From weather and the irradiance on a mount to what the solver takes."""

import numpy as np
import pandas as pd
from pvlib.clearsky import haurwitz

from pipelines._simulate.sums import Array
from pvte_core._interface.designs import Mount
from pvte_core._interface.solver import Conditions
from weather import Weather, light_on_module

_LEAST_CLEAR_WH_M2 = 300.0  # a day with less than this under a clear sky says nothing of its cloud


def irradiance_on(weather: Weather, mount: Mount) -> pd.DataFrame:
    return light_on_module(weather, **mount.model_dump(exclude={"rear"}))


def conditions_of(weather: Weather, irradiance: pd.DataFrame) -> Conditions:
    table, tilt = weather.table, np.array(irradiance["tilt"])
    return Conditions(
        beam=np.array(irradiance["beam"]),
        diffuse=np.array(irradiance["diffuse"]),
        temp_air=np.array(table["temp_air"]),
        wind_speed=np.array(table["wind_speed"]),
        tilt=tilt[:1] if (tilt == tilt[0]).all() else tilt,
        sky_infrared=np.array(table["ghi_infrared"]) if "ghi_infrared" in table else None,
        temp_dew=np.array(table["temp_dew"]) if "temp_dew" in table else None,
        cloud_cover=cloud_cover(weather),
        seconds=np.array((table.index - table.index[0]).total_seconds()),
    )


def cloud_cover(weather: Weather) -> Array:
    """Return the weather's cloud cover, or else what the day's GHI lacks of a clear sky's."""
    table = weather.table
    given = np.array(table.reindex(columns=["cloud_cover"])["cloud_cover"])
    if not ({"ghi", "apparent_zenith"} <= set(table) and np.isnan(given).any()):
        return given
    solar_days = table.index.as_unit("s").asi8 / 86400 + weather.longitude / 360
    _, day = np.unique(np.floor(solar_days), return_inverse=True)
    clear = np.bincount(day, haurwitz(table["apparent_zenith"])["ghi"])
    clear[clear * weather.step_minutes / 60 < _LEAST_CLEAR_WH_M2] = np.nan
    of_day = np.clip(1 - np.bincount(day, table["ghi"]) / clear, 0, 1)
    return np.where(np.isnan(given), of_day[day], given)
