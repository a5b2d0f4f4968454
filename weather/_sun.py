"""The sun's position, the parts of its light, and whether a file's clock agrees with it."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, irradiance, solarposition

_LOWEST_SUN = np.cos(np.radians(87))  # below it, dividing by cos z magnifies every error


def sun_position(
    moments: pd.DatetimeIndex, latitude: float, longitude: float, altitude: float
) -> pd.DataFrame:
    # Within 0.02° of NREL's algorithm, at a fifth of its time and memory.
    sun = solarposition.ephemeris(moments, latitude, longitude, atmosphere.alt2pres(altitude))
    return sun[["apparent_zenith", "azimuth"]]


def complete_components(data: pd.DataFrame) -> pd.DataFrame:
    """Give GHI, DNI and DHI wherever two are known, or GHI alone (by Erbs' model)."""
    ghi, dni, dhi = (data.reindex(columns=[name])[name] for name in ("ghi", "dni", "dhi"))
    if not (ghi.hasnans or dni.hasnans or dhi.hasnans):
        return data
    zenith, day = data["apparent_zenith"], data.index.day_of_year.to_numpy()
    cos_zenith = np.cos(np.radians(zenith)).clip(lower=0)
    ghi = ghi.fillna(dni * cos_zenith + dhi)
    dhi = dhi.fillna((ghi - dni * cos_zenith).clip(lower=0))
    if dhi.hasnans:
        dhi = dhi.fillna(
            pd.Series(irradiance.erbs(ghi.values, zenith.values, day)["dhi"], ghi.index)
        )
    beam = ((ghi - dhi) / cos_zenith.clip(lower=_LOWEST_SUN)).clip(0, 1100)
    return data.assign(ghi=ghi, dni=dni.fillna(beam.mask(cos_zenith == 0, beam * 0)), dhi=dhi)


def timing_error(data: pd.DataFrame, latitude: float, longitude: float) -> float | None:
    """Minutes to add to the stamps to agree with the sun, or None with too little light to say."""
    day = data.index.day_of_year.to_numpy()
    solar_hours = data.index.as_unit("s").asi8 / 3600 + longitude / 15
    solar_hours = solar_hours + solarposition.equation_of_time_spencer71(day) / 60
    hour_angle = np.radians(15 * (solar_hours % 24 - 12))
    declination, phi = solarposition.declination_spencer71(day), np.radians(latitude)
    level, swing = np.sin(phi) * np.sin(declination), np.cos(phi) * np.cos(declination)

    if {"ghi", "dni", "dhi"} <= set(data):
        # GHI = DNI cos z + DHI is linear in the cosine and the sine of the error.
        dni, beam = data["dni"].to_numpy(), (data["ghi"] - data["dhi"]).to_numpy()
        if (sunny := (dni > 100) & (beam > 20)).sum() >= 24:
            terms = dni * swing * [np.cos(hour_angle), -np.sin(hour_angle)]
            cosine, sine = np.linalg.lstsq(terms.T[sunny], (beam - dni * level)[sunny])[0]
            return float(np.degrees(np.arctan2(sine, cosine)) * 4)
    # Otherwise a clear day is symmetric about noon. A tilted plane's is only in its twilight.
    light = data["ghi"] if "ghi" in data else data.get("poa_global", data.get("dni")).clip(upper=50)
    days = pd.DataFrame({"light": light.to_numpy(), "day": solar_hours // 24}).dropna()
    days["top"] = np.maximum(level + swing * np.cos(hour_angle), 0)[days.index]
    days["vector"] = np.sqrt(days["light"]) * np.exp(1j * hour_angle[days.index])
    daily = days.assign(lit=days["light"] > 0).groupby("day").sum()
    daily = daily[(daily["lit"] >= 3) & (daily["lit"] >= 0.5 * daily["lit"].max())]
    if len(daily) < 5:
        return None
    clearness = daily["light"] / daily["top"].clip(lower=1e-6)
    noon = daily["vector"][clearness >= clearness.quantile(0.7)].to_numpy()
    centre = np.angle(noon.sum())
    return float(-np.degrees(centre + np.median(np.angle(noon * np.exp(-1j * centre)))) * 4)
