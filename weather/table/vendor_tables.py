"""Complete the tables that state no units, but whose headers tell who made them."""

import re

import pandas as pd
from pvlib.atmosphere import rh_from_tdew

from pvte_common.doubts import noted
from weather.document import Document, RawWeather
from weather.model.labels import flag
from weather.table.timestamp_parsing import to_numbers


def complete(
    raw: RawWeather, frame: pd.DataFrame, titles: dict[str, str], document: Document
) -> None:
    """Add what is known of the table's maker. `titles` are the headers in use, by variable."""
    columns = {title.lower(): frame.iloc[:, i] for i, title in enumerate(raw.headers[:40])}
    _complete_era5(raw, titles)
    _complete_visual_crossing(raw, columns, document)
    _complete_davis(raw, columns, document)
    _complete_meteostat(raw, columns, titles, document)


def _complete_era5(raw: RawWeather, titles: dict[str, str]) -> None:
    """Give ERA5 and ERA5-Land their units, unless the values show that they were converted."""
    if titles.get("ghi", "").lower() != "ssrd":
        return
    raw.format, raw.usual_zone = "era5", raw.usual_zone or "UTC"
    if titles.get("time", "").lower() == "valid_time":
        raw.zone = raw.zone or "UTC"
    raw.stamp = raw.stamp or "end"
    for name, unit, above in (
        ("ghi", "J/m2", 5000),
        ("ghi_infrared", "J/m2", 5000),
        ("temp_air", "K", 150),
        ("temp_dew", "K", 150),
    ):
        if name in raw.data and to_numbers(raw.data[name]).quantile(0.95) > above:
            raw.units.setdefault(name, unit)


def _complete_visual_crossing(
    raw: RawWeather, columns: dict[str, pd.Series], document: Document
) -> None:
    """Infer the unit group: metric (°C, km/h), US (°F, mph), UK (°C, mph) or base (K, m/s)."""
    marks = {"feelslike", "solarenergy", "precipprob", "sealevelpressure", "severerisk"}
    if not ({"datetime", "temp", "solarradiation"} <= columns.keys() and marks & columns.keys()):
        return
    raw.format = "visual-crossing"
    name = str(columns["name"].iloc[0]) if "name" in columns else ""
    if place := re.fullmatch(r"(-?\d+\.\d+), ?(-?\d+\.\d+)", name):
        raw.latitude, raw.longitude = float(place[1]), float(place[2])
    raw.guessed, raw.units = {}, {"cloud_cover": "%"} | raw.units
    _assume_units(raw, "Visual Crossing", document)


def _complete_davis(raw: RawWeather, columns: dict[str, pd.Series], document: Document) -> None:
    """Infer the units of a WeatherLink export, which are whatever its owner had on display."""
    if not {"temp out", "out hum", "wind speed"} <= columns.keys():
        return
    raw.format, raw.stamp, wind = "davis", "end", None
    if "wind run" in columns:  # in km or miles, so only m/s gives a ratio other than 1
        hours = raw.data.index.to_series().diff().median() / pd.Timedelta(hours=1)
        run, speed = (to_numbers(columns[name]).sum() for name in ("wind run", "wind speed"))
        wind = "m/s" if run > 2 * hours * speed else None
    _assume_units(raw, "Davis WeatherLink", document, wind)


def _complete_meteostat(
    raw: RawWeather, columns: dict[str, pd.Series], titles: dict[str, str], document: Document
) -> None:
    """Meteostat's documentation gives its wind in km/h, and its library can convert that."""
    marks = {"dwpt", "rhum", "prcp", "wpgt", "tsun", "coco", "snwd", "cldc"}
    if titles.get("wind_speed", "").lower() != "wspd" or len(marks & columns.keys()) < 2:
        return
    raw.format = "meteostat"
    raw.guessed.pop("temp_air", None)
    if "wind_speed" not in raw.units | document.options.units:
        raw.units["wind_speed"] = "km/h"
        document.notes.assumed.append(
            "The columns are Meteostat's, so the wind speed is in km/h. If it was converted, give "
            f"{flag('--unit wind_speed=UNIT')}."
        )


def _assume_units(raw: RawWeather, maker: str, document: Document, wind: str | None = None) -> None:
    """Find the unit of temperature from the values, and take the wind's that goes with it."""
    given = document.options.units
    temperature = given.get("temp_air") or _temperature_unit(raw.data.apply(to_numbers))
    wind = wind or {"K": "m/s", "F": "mph"}.get(temperature[-1].upper(), "km/h")
    raw.units = {"temp_air": temperature, "wind_speed": wind} | raw.units
    if "wind_speed" in raw.data and "wind_speed" not in given:
        document.notes.doubts.append(
            noted(
                "vendor_units",
                f"{maker} files state no units, so {temperature} and {wind} are assumed. Confirm "
                f"or change the wind's with {flag('--unit wind_speed=UNIT')}.",
                "units.wind_speed",
            )
        )


def _temperature_unit(data: pd.DataFrame) -> str:
    air = data.get("temp_air", pd.Series([0.0]))
    if air.median() > 150:
        return "K"
    if not {"temp_air", "temp_dew", "relative_humidity"} <= set(data) or air.quantile(0.95) > 57:
        return "°F" if air.quantile(0.95) > 57 else "°C"
    # The humidity follows from the other two, in the right unit only.
    celsius = {"°C": data, "°F": (data - 32) / 1.8}
    errors = {
        unit: (rh_from_tdew(each["temp_air"], each["temp_dew"]) - data["relative_humidity"]).abs()
        for unit, each in celsius.items()
    }
    return min(errors, key=lambda unit: errors[unit].mean())
