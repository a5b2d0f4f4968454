"""Decide whether a mount gets the file's plane-of-array irradiance or transposed GHI."""

from collections.abc import Iterable

from _pvte_shared.errors import InputError
from weather._irradiance.plane import Plane
from weather._model.options import Tracking
from weather._model.weather import Weather

_STATE_IT = (
    "State the sensor's plane with --plane-tilt and --plane-azimuth, or --plane-tracking "
    "(plane_tilt and so on in a study)"
)


def mount_in(
    weather: Weather, tilt: float | None, azimuth: float | None, tracking: Tracking
) -> Plane:
    """Fill in a mount's angles from the weather's own plane, or else from the latitude."""
    if tilt is None:
        tilt = abs(weather.latitude) if weather.plane_tilt is None else weather.plane_tilt
    if azimuth is None and tracking == weather.plane_tracking:
        azimuth = weather.plane_azimuth
    return Plane(tilt, azimuth, tracking)


def has_beam(weather: Weather) -> bool:
    """Tell whether the weather separates beam from diffuse irradiance, as a concentrator needs."""
    return "dni" in weather.table


def takes_the_files_poa(weather: Weather, mount: Plane) -> bool:
    """Tell whether `poa_global` is this mount's irradiance. Refuse a mount that gets none."""
    if "poa_global" not in weather.table:
        return False
    plane, latitude = Plane.of(weather), weather.latitude
    if plane.is_stated:
        is_own = plane.is_same(mount, latitude)
        where, remedy = plane.described(latitude), "Use that mount"
    else:
        is_own = mount.tracking == "fixed" and not has_beam(weather)
        where, remedy = "a plane that it does not state", _STATE_IT
    if not (is_own or has_beam(weather)):
        remedy = _STATE_IT if plane.tracking == "other" else remedy
        raise InputError(
            f"The weather has only the irradiance on {where}, which does not give that on "
            f"{mount.described(latitude)}. {remedy}, or use weather with GHI."
        )
    return is_own


def require_one_plane(weather: Weather, mounts: Iterable[Plane]) -> None:
    """Refuse to compare two fixed mounts in the irradiance of one unstated plane."""
    if has_beam(weather) or Plane.of(weather).is_stated:
        return
    fixed = [mount for mount in mounts if mount.tracking == "fixed"]
    if not all(fixed[0].is_same(mount, weather.latitude) for mount in fixed):
        raise InputError(
            "The weather has only the irradiance on one plane, so mount.tilt and mount.azimuth "
            "cannot be compared in it. Keep one of each, or use weather with GHI."
        )


def irradiance_notes(
    weather: Weather,
    tilt: float | None = None,
    azimuth: float | None = None,
    tracking: Tracking = "fixed",
) -> list[str]:
    """Say which irradiance a mount gets, and which parameters then have no effect."""
    if "poa_global" not in weather.table:
        return []
    plane = Plane.of(weather)
    try:
        is_own = takes_the_files_poa(weather, mount_in(weather, tilt, azimuth, tracking))
    except InputError:
        return []  # the case itself fails, and says why
    if not plane.is_stated:
        if is_own:
            return [
                "The file's plane-of-array irradiance is used for the fixed mount, with no "
                "reflection loss. mount.azimuth and mount.albedo have no effect, and mount.tilt "
                "changes only the heat loss."
            ]
        return [
            "The file's plane-of-array irradiance is not used: GHI is transposed instead. "
            f"{_STATE_IT} to use it."
        ]
    where = plane.described(weather.latitude)
    if not is_own:
        return [f"The file's irradiance is that on {where}, so this mount gets GHI transposed."]
    sentences = [f"The file's irradiance on {where} is used, so mount.albedo has no effect."]
    if tracking == "one_axis":
        sentences.append("Neither has mount.max_angle.")
    if not has_beam(weather):
        sentences.append("No reflection loss is applied.")
    return [" ".join(sentences)]
