"""From the sky's light to the module's: mounts, transposition and reflection."""

from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib import atmosphere, iam, irradiance
from pvlib import tracking as trackers

from _pvte_shared.errors import InputError, suggest
from weather._model.weather import Weather

Array = NDArray[np.float64]
Tracking = Literal["fixed", "one_axis", "two_axis"]


def light_on_module(
    weather: Weather,
    tilt: float | None = None,
    azimuth: float | None = None,
    tracking: Tracking = "fixed",
    max_angle: float = 60.0,
    albedo: float = 0.25,
) -> pd.DataFrame:
    """The light [W/m²] on a mount, by Perez's model, and the mount's `tilt` [°], at each step.

    `poa_global` reaches the plane. `beam` and `diffuse` are what is left of it after the glass's
    extra reflection at a slant (Martin and Ruiz). The tilt defaults to the latitude, and the
    azimuth to the equator's side. Measured plane-of-array irradiance is passed on as it is, as
    `diffuse`, unless the mount tracks and the weather has horizontal irradiance too.
    """
    if tracking not in get_args(Tracking):
        raise InputError(f"Unknown tracking {tracking!r}. {suggest(tracking, get_args(Tracking))}")
    ranges = {"tilt": (tilt, 90), "azimuth": (azimuth, 360), "max_angle": (max_angle, 90)}
    for name, (value, highest) in (ranges | {"albedo": (albedo, 1)}).items():
        if value is not None and not 0 <= value <= highest:
            raise InputError(f"{name} = {value:g} is out of range: give 0 to {highest}.")
    table = weather.table
    zenith, sun_azimuth = table["apparent_zenith"].to_numpy(), table["azimuth"].to_numpy()
    if tilt is None:
        tilt = abs(weather.latitude) if weather.plane_tilt is None else weather.plane_tilt
    if azimuth is None:
        azimuth = 180.0 if weather.latitude >= 0 else 0.0
    # In a step around sunrise the sun can shine although it is down at the middle.
    sun_is_up = zenith < 90 + weather.step_minutes / 8
    zenith = np.minimum(zenith, 89.9)
    tilts, azimuths = _orientation(tracking, tilt, azimuth, max_angle, zenith, sun_azimuth)
    if tracking != "fixed":
        tilts = np.where(sun_is_up, tilts, 0.0)  # trackers lie flat at night

    if "poa_global" in table and (tracking == "fixed" or "dni" not in table):
        measured = table["poa_global"]
        return pd.DataFrame(
            {"poa_global": measured, "beam": 0.0, "diffuse": measured, "tilt": tilts}
        )

    ghi, dhi = table["ghi"].to_numpy(), table["dhi"].to_numpy()
    dni = np.where(sun_is_up, table["dni"].to_numpy(), 0.0)
    extra = irradiance.get_extra_radiation(table.index.tz_convert(None).day_of_year.to_numpy())
    airmass = atmosphere.get_relative_airmass(zenith)
    with np.errstate(invalid="ignore", divide="ignore"):
        perez = irradiance.perez(
            tilts, azimuths, dhi, dni, extra, zenith, sun_azimuth, airmass, return_components=True
        )
    has_sun = (zenith < 89.9) & (dhi > 0)
    sky = np.where(has_sun, perez["poa_sky_diffuse"], irradiance.isotropic(tilts, dhi))
    around_sun = np.where(has_sun, np.minimum(perez["poa_circumsolar"], sky), 0.0)
    ground = irradiance.get_ground_diffuse(tilts, ghi, albedo)
    incidence = irradiance.aoi(tilts, azimuths, zenith, sun_azimuth)
    direct = dni * np.maximum(np.cos(np.radians(incidence)), 0)

    of_sun, of_dome = iam.martin_ruiz(incidence), iam.martin_ruiz_diffuse(tilts)
    scattered = (sky - around_sun) * of_dome["sky"] + ground * of_dome["ground"]
    light = {
        "poa_global": direct + sky + ground,
        "beam": direct * of_sun,
        "diffuse": around_sun * of_sun + scattered,
        "tilt": tilts,
    }
    return pd.DataFrame(light, index=table.index)


def _orientation(
    tracking: Tracking, tilt: float, azimuth: float, max_angle: float, zenith: Array, sun: Array
) -> tuple[Array | float, Array | float]:
    if tracking == "two_axis":
        return zenith, sun
    if tracking == "one_axis":
        turned = trackers.singleaxis(
            zenith, sun, axis_azimuth=azimuth, max_angle=max_angle, backtrack=False
        )
        return turned["surface_tilt"], turned["surface_azimuth"]
    return tilt, azimuth
