"""Decide whether a mount gets the file's plane-of-array irradiance or transposed GHI."""

from collections.abc import Sequence

from pvte_common.doubts import Doubt, noted
from pvte_common.errors import InputError, refuse
from weather.irradiance.plane import Plane
from weather.model.options import Tracking
from weather.model.weather import Weather

STATE_THE_PLANE = (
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
    require_one_plane(weather, [mount])
    plane = Plane.of(weather)
    return plane.is_stated and plane.is_same(mount, weather.latitude)


def require_one_plane(weather: Weather, mounts: Sequence[Plane]) -> None:
    """Refuse weather that has only one plane's irradiance, unless that is one of the mounts."""
    plane, latitude = Plane.of(weather), weather.latitude
    if has_beam(weather):
        return
    if not plane.is_stated:
        text = (
            "The weather has only the irradiance on a plane that it does not state. "
            f"{STATE_THE_PLANE}, or use weather with GHI."
        )
        refuse("unstated_plane", text, "plane_tilt")
    if not any(plane.is_same(mount, latitude) for mount in mounts):
        remedy = STATE_THE_PLANE if plane.tracking == "other" else "Use that mount"
        text = (
            f"The weather has only the irradiance on {plane.described(latitude)}, which does not "
            f"give that on {mounts[0].described(latitude)}. {remedy}, or use weather with GHI."
        )
        refuse("other_plane", text, "plane_tilt" if plane.tracking == "other" else "mount.tilt")


def irradiance_notes(
    weather: Weather,
    tilt: float | None = None,
    azimuth: float | None = None,
    tracking: Tracking = "fixed",
) -> list[Doubt]:
    """Say which irradiance a mount gets, and which parameters then have no effect."""
    if "poa_global" not in weather.table:
        return []
    plane = Plane.of(weather)
    try:
        is_own = takes_the_files_poa(weather, mount_in(weather, tilt, azimuth, tracking))
    except InputError:
        return []  # the case itself fails, and says why
    if not plane.is_stated:
        text = (
            "The file's plane-of-array irradiance is not used: GHI is transposed instead. "
            f"{STATE_THE_PLANE} to use it."
        )
        return [noted("poa_not_used", text, "plane_tilt")]
    where = plane.described(weather.latitude)
    if not is_own:
        text = f"The file's irradiance is that on {where}, so this mount gets GHI transposed."
        return [noted("poa_not_used", text)]
    text = f"The file's irradiance on {where} is used, so mount.albedo has no effect."
    if tracking == "one_axis":
        text += " Neither has mount.max_angle."
    return [noted("poa_used", text)]
