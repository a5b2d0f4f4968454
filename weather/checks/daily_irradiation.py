"""Find days whose irradiation is impossible, although each of their values is possible."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pvte_common.doubts import corrected, noted, refused
from pvte_common.wording import counted
from weather.checks.solar_geometry import Array, SunPath
from weather.checks.solar_timing import TWILIGHT_W_M2
from weather.document import Document
from weather.irradiance.sun import Place
from weather.model.labels import LABELS, flag
from weather.model.options import IRRADIANCES
from weather.model.weather import ReadingNotes

Rows = NDArray[np.bool_]
_FEWEST_DAYS = 3  # fewer hardly move a year
_EXTRATERRESTRIAL = 1400  # W/m² facing the sun, at its nearest
_DARKEST_SKY = 0.003  # of the extraterrestrial irradiation; the thickest cloud passes over 0.01
_SLACK_KWH_M2 = 0.3
_BOTH_SEASONS = pd.Timedelta(days=270)  # in winter alone a tilted sensor would fit as well


class _Days:
    """A table's rows, by the days from one solar midnight to the next."""

    def __init__(self, table: pd.DataFrame, place: Place, step_hours: float) -> None:
        self._moments, self._step_hours = table.index, step_hours
        days = np.floor(table.index.as_unit("s").asi8 / 86400 + place.longitude / 360)
        self._day = (days - days[0]).astype(int)
        self.cos_zenith = np.maximum(np.cos(np.radians(table["apparent_zenith"].to_numpy())), 0)

    def kwh_m2(self, irradiance: pd.Series | Array) -> Array:
        """Return the irradiation of each row's day."""
        sums = np.bincount(self._day, np.nan_to_num(irradiance))
        return np.asarray(sums[self._day] * self._step_hours / 1000)

    def count(self, rows: Rows) -> int:
        return len(np.unique(self._day[rows]))

    def described(self, rows: Rows) -> str:
        # The middle of that day, since its first row may have the date of the day before.
        first = self._moments[self._day == self._day[rows][0]].mean()
        return f"On {counted(self.count(rows), 'day')}, starting with {first:%Y-%m-%d}"


def without_dark_days(
    data: pd.DataFrame, place: Place, step_hours: float, notes: ReadingNotes
) -> pd.DataFrame:
    """Blank the days on which a pyranometer saw nothing, though the sun was well up."""
    days = _Days(data, place, step_hours)

    def is_dark(name: str) -> Rows:
        top = days.kwh_m2(_EXTRATERRESTRIAL * days.cos_zenith * data[name].notna())
        return (days.kwh_m2(data[name]) <= _DARKEST_SKY * top) & (top > 2)

    dark = {name: is_dark(name) for name in data.columns.intersection(IRRADIANCES)}
    if "dni" in dark and "dhi" in dark:  # an overcast day has no beam either
        dark["dni"] &= dark["dhi"]
    main = [name for name in ("ghi", "poa_global") if name in dark] or ["dhi"]
    for name in main:
        dead = dark[name]
        if days.count(dead) < _FEWEST_DAYS:
            continue
        text = (
            f"{days.described(dead)}, the {LABELS[name]} is zero all day, as from a dead sensor. "
            "It counts as missing there."
        )
        notes.doubts.append(corrected("dark_days", text, days=days.count(dead)))
        # Other sensors that still work can stand in for it.
        data = data.assign(**{each: data[each].mask(dead & dark[each]) for each in dark})
    return data


def without_too_bright_days(
    data: pd.DataFrame, place: Place, step_hours: float, document: Document
) -> pd.DataFrame:
    """Judge GHI that exceeds the extraterrestrial irradiation: blank it, or refuse the file."""
    if "ghi" not in data:
        return data
    days, doubts = _Days(data, place, step_hours), document.notes.doubts
    excess = days.kwh_m2(data["ghi"]) - _SLACK_KWH_M2
    bright = excess > days.kwh_m2(_EXTRATERRESTRIAL * days.cos_zenith)
    count = days.count(bright)
    if count < _FEWEST_DAYS:
        return data
    finding = f"{days.described(bright)}, GHI exceeds the extraterrestrial irradiation."

    mirrored = SunPath.at(data.index, -place.latitude, place.longitude).cos_zenith.clip(0)
    fits_mirrored = days.count(excess > days.kwh_m2(_EXTRATERRESTRIAL * mirrored)) < _FEWEST_DAYS
    if fits_mirrored and data.index[-1] - data.index[0] > _BOTH_SEASONS:
        text = (
            f"{finding} It fits a latitude of {-place.latitude:g}, so check the latitude's sign: "
            f"north is positive. Give it with {flag('--latitude')}."
        )
        doubts.append(refused("wrong_latitude", text, "latitude", days=count))
        return data
    at_night = data["ghi"][bright & (days.cos_zenith == 0)]
    if at_night.median() > TWILIGHT_W_M2 and not bright.all():
        text = f"{finding} It stays high at night, as from a stuck sensor, and counts as missing."
        doubts.append(corrected("stuck_sensor", text, days=count))
        return data.assign(ghi=data["ghi"].mask(bright))
    text = (
        f"{finding} If its sensor is tilted, name the column with --column poa_global=HEADER. If "
        f"not, check the latitude's sign, and state the unit with {flag('--unit ghi=UNIT')}."
    )
    is_stated = "ghi" in document.options.units or "ghi" in document.options.columns
    outcome = noted if is_stated else refused
    doubts.append(outcome("too_bright", text, "units.ghi", days=count))
    return data


def note_days_that_do_not_add_up(
    data: pd.DataFrame, place: Place, step_hours: float, notes: ReadingNotes
) -> None:
    """Name the single days whose components disagree, in months that add up as a whole."""
    if "ghi" not in data:
        return
    days = _Days(data, place, step_hours)
    mismatch = days.kwh_m2(data["dni"] * days.cos_zenith + data["dhi"] - data["ghi"])
    is_off = np.abs(mismatch) > 0.2 * days.kwh_m2(data["ghi"]) + _SLACK_KWH_M2
    if days.count(is_off) >= _FEWEST_DAYS:
        text = (
            f"{days.described(is_off)}, DNI and DHI do not add up to GHI, although they do over "
            "each month. To use GHI alone, give --column dni= --column dhi=."
        )
        notes.doubts.append(noted("days_disagree", text, "columns.dni", days=days.count(is_off)))
