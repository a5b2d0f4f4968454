"""The irradiance on a mount: transposition, row shading and the incidence angle loss."""

from typing import get_args

import numpy as np
import pandas as pd
from pvlib import iam, irradiance, shading

from pvte_common.errors import InputError, suggest
from weather.irradiance.mount_irradiance import has_beam, mount_in, takes_the_files_poa
from weather.irradiance.plane import Array, View, horizontal_from_total, sky_diffuse, view_of
from weather.model.options import Tracking
from weather.model.weather import Weather

DEFAULT_ALBEDO = 0.25


def light_on_module(
    weather: Weather,
    tilt: float | None = None,
    azimuth: float | None = None,
    tracking: Tracking = "fixed",
    max_angle: float = 60.0,
    albedo: float = DEFAULT_ALBEDO,
    backtrack: bool = False,
    ground_coverage: float = 0.35,
    row_shading: bool = True,
) -> pd.DataFrame:
    """Transpose the weather's irradiance to a mount, by Perez's model.

    Measured plane-of-array (POA) irradiance serves only its own plane. If the weather has no
    other, that plane must be stated, and Erbs' model tells how much of it is beam.

    Parameters
    ----------
    weather : Weather
        From `read_weather` or another source.
    tilt, azimuth : float, optional
        In degrees, the azimuth east of north. They default to the plane of the weather's POA
        irradiance, or else to the latitude and the equator's side.
    tracking : {"fixed", "one_axis", "two_axis"}, default "fixed"
        One axis is horizontal, and points along `azimuth`.
    max_angle : float, default 60
        Rotation limit of a one-axis tracker, in degrees.
    albedo : float, default 0.25
        Of the ground, from 0 to 1.
    backtrack : bool, default False
        Whether one-axis rows turn back to avoid each other's shade.
    ground_coverage : float, default 0.35
        The width of those rows over their pitch.
    row_shading : bool, default True
        Whether one-axis rows shade each other's beam and circumsolar irradiance.

    Returns
    -------
    pandas.DataFrame
        For each step, in W/m²: `poa_global`, which reaches the plane, and the `beam` and `diffuse`
        that are left of it after the incidence angle loss (Martin and Ruiz). `tilt` is in degrees.
        `poa_unshaded` is what would reach the plane if no row shaded it.

    Raises
    ------
    InputError
        For a value out of range, or weather that has only another plane's irradiance.

    Examples
    --------
    >>> import pvte
    >>> plane = pvte.light_on_module(pvte.bundled_year("madinah"), tilt=25)
    >>> int(round(plane["poa_global"].sum() / 1000, -2))  # kWh/m² a year
    2500
    """
    if tracking not in get_args(Tracking):
        raise InputError(f"Unknown tracking {tracking!r}. {suggest(tracking, get_args(Tracking))}")
    ranges = {"tilt": (tilt, 90), "azimuth": (azimuth, 360), "max_angle": (max_angle, 90)}
    ranges |= {"albedo": (albedo, 1), "ground_coverage": (ground_coverage, 1)}
    for name, (value, highest) in ranges.items():
        if value is not None and not 0 <= value <= highest:
            raise InputError(f"{name} = {value:g} is out of range: give 0 to {highest}.")
    table, mount = weather.table, mount_in(weather, tilt, azimuth, tracking)
    is_own_plane = takes_the_files_poa(weather, mount)
    # In a step around sunrise the sun can shine although it is down at the middle.
    sun_is_up = table["apparent_zenith"].to_numpy() < 90 + weather.step_minutes / 8
    backtrack_at = ground_coverage if backtrack else None
    view = view_of(mount, table, weather.latitude, max_angle, backtrack_at)
    if tracking != "fixed":
        view = view._replace(tilt=np.where(sun_is_up, view.tilt, 0.0))  # flat at night
    if not has_beam(weather):
        table = table.assign(**horizontal_from_total(table, view, DEFAULT_ALBEDO))

    dni, incidence = np.where(sun_is_up, table["dni"].to_numpy(), 0.0), view.incidence
    direct = dni * np.maximum(np.cos(np.radians(incidence)), 0)
    sky, around_sun = sky_diffuse(view, dni, table["dhi"].to_numpy())
    lost_to_shade: Array | float = 0.0
    if row_shading and tracking == "one_axis" and not is_own_plane:
        shaded = _shaded_by_next_row(view, mount.facing(weather.latitude), ground_coverage)
        lost_to_shade = shaded * (direct + around_sun)
        sky = sky - shaded * around_sun
        direct, around_sun = (1 - shaded) * direct, (1 - shaded) * around_sun
    albedo = DEFAULT_ALBEDO if is_own_plane else albedo
    ground = irradiance.get_ground_diffuse(view.tilt, table["ghi"].to_numpy(), albedo)
    of_sun, of_dome = iam.martin_ruiz(incidence), iam.martin_ruiz_diffuse(view.tilt)
    scattered = (sky - around_sun) * of_dome["sky"] + ground * of_dome["ground"]
    total, diffuse = direct + sky + ground, around_sun * of_sun + scattered
    if is_own_plane:  # the total is known, and the model only tells how it meets the glass
        modelled = sky + ground
        passed = np.where(modelled > 0, diffuse / np.maximum(modelled, 1e-9), of_dome["sky"])
        total = table["poa_global"].to_numpy()
        direct = np.minimum(direct, total)
        diffuse = (total - direct) * passed
    columns = {"poa_global": total, "beam": direct * of_sun, "diffuse": diffuse, "tilt": view.tilt}
    return pd.DataFrame(columns | {"poa_unshaded": total + lost_to_shade}, index=table.index)


def _shaded_by_next_row(view: View, axis_azimuth: float, ground_coverage: float) -> Array:
    rotation = np.sign(np.sin(np.radians(view.azimuth - axis_azimuth))) * view.tilt
    rows = {"collector_width": ground_coverage, "pitch": 1.0}
    shaded = shading.shaded_fraction1d(
        view.zenith, view.sun_azimuth, axis_azimuth, rotation, **rows
    )
    return np.asarray(shaded)
