"""The words in which messages name variables and flags."""

import re

LABELS = {
    "time": "time",
    "ghi": "GHI",
    "dni": "DNI",
    "dhi": "DHI",
    "bhi": "horizontal beam irradiance",
    "poa_global": "plane-of-array irradiance",
    "poa_direct": "plane-of-array beam irradiance",
    "poa_sky_diffuse": "plane-of-array sky diffuse irradiance",
    "poa_ground_diffuse": "ground-reflected irradiance",
    "temp_air": "air temperature",
    "wind_speed": "wind speed",
    "ghi_infrared": "downwelling infrared irradiance",
    "temp_dew": "dew point",
    "relative_humidity": "relative humidity",
    "cloud_cover": "cloud cover",
}


def flag(usage: str) -> str:
    """Add a study's key to a flag: "--unit ghi=UNIT (units.ghi in a study)"."""
    name, *rest = re.split("[ =]", usage.removeprefix("--"))
    key = f"{name}s.{rest[0]}" if name in ("column", "unit") else name.replace("-", "_")
    return f"{usage} ({key} in a study)"


NAME_THE_ENCODING = (
    f"For text in another code page, give {flag('--encoding NAME')}, such as cp1250 or shift_jis."
)


def encoding_hint(titles: list[str]) -> str:
    """Any code page passes for Windows-1252, so a header that is not found may be garbled."""
    return "" if "".join(titles).isascii() else f" {NAME_THE_ENCODING}"
