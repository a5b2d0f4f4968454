"""A plane's orientation, its sky diffuse irradiance, and the reverse transposition to GHI."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pvlib import atmosphere, irradiance
from pvlib import tracking as trackers

from weather.model.options import POA_COMPONENTS, PlaneTracking
from weather.model.weather import Weather

Array = NDArray[np.float64]
LOWEST_SUN = 89.9  # ° from the zenith
_SAME_WITHIN = 0.5  # °
_GRAZING = np.cos(np.radians(87))


class Plane(NamedTuple):
    """The orientation of a mount or of a sensor. An angle of None is not stated."""

    tilt: float | None = None
    azimuth: float | None = None
    tracking: PlaneTracking = "fixed"

    @classmethod
    def of(cls, weather: Weather) -> Self:
        return cls(weather.plane_tilt, weather.plane_azimuth, weather.plane_tracking)

    @property
    def is_stated(self) -> bool:
        return self.tilt is not None or self.tracking != "fixed"

    @property
    def is_mount(self) -> bool:
        return self.is_stated and self.tracking != "other"

    @property
    def is_horizontal(self) -> bool:
        return self.tilt == 0 and self.tracking == "fixed"

    def facing(self, latitude: float) -> float:
        return (0.0 if latitude < 0 else 180.0) if self.azimuth is None else self.azimuth

    def is_same(self, other: "Plane", latitude: float) -> bool:
        if self.tracking != other.tracking or self.tracking == "two_axis":
            return self.tracking == other.tracking
        circle = 180 if self.tracking == "one_axis" else 360  # an axis has two ends
        turn = (self.facing(latitude) - other.facing(latitude)) % circle
        faces_alike = min(turn, circle - turn) <= _SAME_WITHIN or self.is_horizontal
        tilts_alike = abs((self.tilt or 0) - (other.tilt or 0)) <= _SAME_WITHIN
        return faces_alike and (tilts_alike or self.tracking == "one_axis")

    def described(self, latitude: float) -> str:
        if self.tracking == "fixed":
            return f"a fixed plane at tilt {self.tilt:g}° and azimuth {self.facing(latitude):g}°"
        kinds = {"one_axis": "a one-axis", "two_axis": "a two-axis", "other": "another kind of"}
        return f"{kinds[self.tracking]} tracker"


class View(NamedTuple):
    """A plane's orientation and the sun's position at each step, in degrees."""

    tilt: Array | float
    azimuth: Array | float
    zenith: Array
    sun_azimuth: Array
    extraterrestrial: Array  # W/m² facing the sun

    @property
    def incidence(self) -> Array:
        return np.asarray(irradiance.aoi(self.tilt, self.azimuth, self.zenith, self.sun_azimuth))


def view_of(
    plane: Plane,
    table: pd.DataFrame,
    latitude: float,
    max_angle: float = 60.0,
    backtrack_at: float | None = None,
) -> View:
    """Orient a plane at each step. Backtracking rows have the ground coverage `backtrack_at`."""
    zenith = np.minimum(table["apparent_zenith"].to_numpy(), LOWEST_SUN)
    sun, facing = table["azimuth"].to_numpy(), plane.facing(latitude)
    extra = irradiance.get_extra_radiation(table.index.tz_convert(None).day_of_year.to_numpy())
    if plane.tracking == "two_axis":
        return View(zenith, sun, zenith, sun, extra)
    if plane.tracking == "one_axis":
        turned = trackers.singleaxis(
            zenith,
            sun,
            axis_azimuth=facing,
            max_angle=max_angle,
            backtrack=bool(backtrack_at),
            gcr=backtrack_at or 1,
        )
        return View(turned["surface_tilt"], turned["surface_azimuth"], zenith, sun, extra)
    return View(plane.tilt or 0.0, facing, zenith, sun, extra)


def sky_diffuse(view: View, dni: Array, dhi: Array) -> tuple[Array, Array]:
    """Return a plane's sky diffuse irradiance [W/m²] and its circumsolar part (Perez)."""
    tilt, azimuth, zenith, sun, extra = view
    airmass = atmosphere.get_relative_airmass(zenith)
    with np.errstate(invalid="ignore", divide="ignore"):
        perez = irradiance.perez(
            tilt, azimuth, dhi, dni, extra, zenith, sun, airmass, return_components=True
        )
    has_sun = (zenith < LOWEST_SUN) & (dhi > 0)
    sky = np.where(has_sun, perez["poa_sky_diffuse"], irradiance.isotropic(tilt, dhi))
    return sky, np.where(has_sun, np.minimum(perez["poa_circumsolar"], sky), 0.0)


def horizontal_from_poa(table: pd.DataFrame, plane: Plane, latitude: float) -> dict[str, Array]:
    """Return the GHI, DNI and DHI that give a plane's beam, sky and ground irradiance."""
    direct, sky, ground = (table[name].to_numpy() for name in POA_COMPONENTS)
    view = view_of(plane, table, latitude)
    cos_incidence, cos_zenith = np.cos(np.radians([view.incidence, view.zenith]))
    in_front = cos_incidence > _GRAZING
    dni = np.minimum(direct / np.maximum(cos_incidence, _GRAZING), view.extraterrestrial)
    dhi = _dhi_for_sky_diffuse(view, dni, sky)
    # With the sun behind the plane, only the ground tells of the beam. The other hours show
    # what share of GHI it sends.
    reflected = irradiance.get_ground_diffuse(view.tilt, dni * cos_zenith + dhi, 1.0)
    if np.nansum(ground[in_front]) > 0 and np.min(view.tilt) >= 10:
        albedo = np.nansum(ground[in_front]) / np.nansum(reflected[in_front])
        ghi = ground / irradiance.get_ground_diffuse(view.tilt, 1.0, albedo)
        for _ in range(3):
            hidden = np.clip((ghi - dhi) / np.maximum(cos_zenith, _GRAZING), 0, 1100)
            dni = np.where(in_front | (cos_zenith < _GRAZING), dni, hidden)
            dhi = _dhi_for_sky_diffuse(view, dni, sky)
    return {"ghi": dni * cos_zenith + dhi, "dni": dni, "dhi": dhi}


def horizontal_from_total(table: pd.DataFrame, view: View, albedo: float) -> dict[str, Array]:
    """Return a GHI, with Erbs' DNI and DHI, that gives a plane's global irradiance.

    More than one may do so under a grazing sun, so this serves only for the reflection loss.
    """
    total = table["poa_global"].to_numpy()
    day = table.index.tz_convert(None).day_of_year.to_numpy()
    cos_incidence = np.maximum(np.cos(np.radians(view.incidence)), 0)
    low, high = np.zeros(len(total)), view.extraterrestrial * np.cos(np.radians(view.zenith))
    for _ in range(10):  # bisection, to about 1 W/m²
        ghi = (low + high) / 2
        split = irradiance.erbs(ghi, view.zenith, day)
        dni, dhi = split["dni"], split["dhi"]
        ground = irradiance.get_ground_diffuse(view.tilt, ghi, albedo)
        is_too_low = dni * cos_incidence + sky_diffuse(view, dni, dhi)[0] + ground < total
        low, high = np.where(is_too_low, ghi, low), np.where(is_too_low, high, ghi)
    return {"ghi": ghi, "dni": dni, "dhi": dhi}


def _dhi_for_sky_diffuse(view: View, dni: Array, sky: Array) -> Array:
    """Return the DHI for which Perez's model gives `sky` on the plane."""
    dhi = sky
    for _ in range(8):
        modelled = np.maximum(sky_diffuse(view, dni, dhi)[0], 0.2 * dhi)
        dhi = dhi * sky / np.maximum(modelled, 1e-9)
    return dhi
