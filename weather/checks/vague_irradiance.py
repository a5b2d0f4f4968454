"""Settle what a column such as "Irradiance" or "Beam" holds, and say how it was settled."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pvte_common.doubts import Doubt, corrected, refused
from weather.checks.irradiance_components import is_horizontal_beam
from weather.checks.sensor_plane import SensorPlane, beam_plane, global_plane
from weather.document import RawWeather
from weather.irradiance.sun import Place
from weather.model.labels import flag
from weather.model.options import ReadOptions
from weather.model.weather import ReadingNotes

Renaming = dict[str, str | None]  # None drops a column

_BEAM_FINDINGS: dict[SensorPlane, str] = {
    "horizontal": "{title} is taken as the beam on the horizontal plane (bhi) and not as DNI, "
    "since it falls with the sun's elevation.",
    "probably horizontal": "{title} is taken as the beam on the horizontal plane, which it fits a "
    "little better than DNI.",
    "not horizontal": "{title} is taken as DNI: it does not fit a horizontal beam.",
    "unclear": "{title} is taken as DNI, but the data do not show whether it is the beam on the "
    "horizontal plane.",
}


def settle_vague_irradiance(
    data: pd.DataFrame, raw: RawWeather, options: ReadOptions, place: Place, notes: ReadingNotes
) -> Renaming:
    """Return the true variable of each column whose header left it open."""
    guessed = {name: title for name, title in raw.guessed.items() if name in data}
    if np.isnan(place.latitude):
        return {"poa_global": None} if "poa_global" in guessed and "ghi" in data else {}
    renaming: Renaming = {}
    if {"ghi", "poa_global"} <= guessed.keys():
        renaming = _of_two_sensors(data, guessed, place, notes)
    elif "ghi" in guessed:
        renaming = _of_one_sensor(data, guessed["ghi"], options, place, notes)
    if "dni" in guessed:
        renaming |= _of_beam(data, guessed["dni"], place, notes)
    if raw.format == "table":
        unchecked = set(data) - guessed.keys() - options.columns.keys()
        notes.doubts += _contradicted_headers(data, unchecked, place)
    return renaming


def _contradicted_headers(data: pd.DataFrame, names: set[str], place: Place) -> Iterator[Doubt]:
    """Refuse a header that says GHI or DNI against the evidence."""
    if {"ghi", "dni", "dhi"} <= set(data):
        return  # their sum is the better test
    if "ghi" in names and global_plane(data["ghi"], place) == "not horizontal":
        yield refused(
            "contradicted_header",
            "The GHI column follows the sun as a tilted sensor does. If it is tilted, name it with "
            f"{flag('--column poa_global=HEADER')}. If it is level, check the coordinates, and "
            "confirm it with --column ghi=HEADER.",
            "columns.ghi",
        )
    daylight = data.get("ghi", data.get("dhi"))
    if daylight is None or "dni" not in names:
        return
    if beam_plane(data["dni"], daylight, place) == "horizontal":
        yield refused(
            "contradicted_header",
            "The DNI column falls with the sun's elevation as a horizontal beam does. If it is "
            f"one, name it with {flag('--column bhi=HEADER')}. If not, confirm it with "
            "--column dni=HEADER.",
            "columns.dni",
        )


def _of_one_sensor(
    data: pd.DataFrame, title: str, options: ReadOptions, place: Place, notes: ReadingNotes
) -> Renaming:
    if (options.plane_tilt or options.plane_tracking) and "poa_global" not in data:
        notes.assumed.append(f"{title!r} is taken as the irradiance on the plane that you state.")
        return {"ghi": "poa_global"}
    verdict = global_plane(data["ghi"], place)
    if verdict == "horizontal":
        notes.assumed.append(
            f"{title!r} is taken as GHI, since it follows the sun as a level sensor does. If the "
            f"sensor is tilted, give {flag(f'--column poa_global={title!r}')}."
        )
        return {}
    if verdict == "unclear":
        notes.doubts.append(
            refused(
                "open_column",
                f"{title!r} is taken as GHI, but the data do not show whether its sensor is level "
                f"or tilted. Settle that with {flag(f'--column ghi={title!r}')} or "
                f"--column poa_global={title!r}.",
                "columns.ghi",
            )
        )
        return {}
    if "poa_global" in data:
        notes.doubts.append(
            corrected(
                "sensor_plane",
                f"{title!r} follows the sun as a tilted sensor does, so it is not used as GHI. If "
                "the sensor is level, check the coordinates and give "
                f"{flag(f'--column ghi={title!r}')}.",
                "columns.ghi",
            )
        )
        return {"ghi": None}
    notes.doubts.append(
        corrected(
            "sensor_plane",
            f"{title!r} follows the sun as a tilted sensor does, so it is taken as plane-of-array "
            f"irradiance and not as GHI. State its plane with {flag('--plane-tilt DEGREES')}. If "
            f"the sensor is level, check the coordinates and give --column ghi={title!r}.",
            "columns.ghi",
        )
    )
    return {"ghi": "poa_global"}


def _of_two_sensors(
    data: pd.DataFrame, titles: dict[str, str], place: Place, notes: ReadingNotes
) -> Renaming:
    names = "ghi", "poa_global"
    verdicts: dict[SensorPlane, str] = {global_plane(data[n], place): n for n in reversed(names)}
    first, second = (titles[name] for name in names)
    remedy = f"Name the columns with {flag('--column ghi=HEADER')} and --column poa_global=HEADER."
    if len(verdicts) == 2 and "horizontal" in verdicts:
        level = verdicts.pop("horizontal")
        [(verdict, tilted)] = verdicts.items()
        finding = (
            f"By the sun's path {titles[level]!r} is taken as GHI, and {titles[tilted]!r} as "
            f"plane-of-array irradiance. {remedy}"
        )
        if verdict == "unclear":
            notes.doubts.append(corrected("sensor_plane", finding, "columns.ghi"))
        else:
            notes.assumed.append(finding)
        return {level: "ghi", tilted: "poa_global"}
    if tilted := verdicts.get("not horizontal", ""):
        notes.doubts.append(
            corrected(
                "sensor_plane",
                f"Neither {first!r} nor {second!r} follows the sun as a level sensor does. "
                f"{titles[tilted]!r} is taken as plane-of-array irradiance. {remedy}",
                "columns.ghi",
            )
        )
        return dict.fromkeys(names) | {tilted: "poa_global"}
    agree = (data["ghi"] - data["poa_global"]).abs().mean() < 0.03 * data["ghi"].mean()
    finding = f"GHI is taken from {first!r}, but it could as well be in {second!r}. {remedy}"
    if agree and "horizontal" in verdicts:
        notes.assumed.append(finding)
    else:
        notes.doubts.append(refused("open_column", finding, "columns.ghi"))
    return {"poa_global": None}


def _of_beam(data: pd.DataFrame, title: str, place: Place, notes: ReadingNotes) -> Renaming:
    daylight = data.get("ghi", data.get("dhi"))
    if daylight is None:
        return {}
    verdict: SensorPlane
    if {"ghi", "dhi"} <= set(data):
        verdict = "horizontal" if is_horizontal_beam(data) else "not horizontal"
    else:
        verdict = beam_plane(data["dni"], daylight, place)
    remedy = f"Settle that with {flag(f'--column dni={title!r}')} or --column bhi={title!r}."
    finding = _BEAM_FINDINGS[verdict].format(title=repr(title))
    if verdict in ("horizontal", "not horizontal"):
        notes.assumed.append(finding)
    else:
        notes.doubts.append(refused("open_column", f"{finding} {remedy}", "columns.dni"))
    is_horizontal = verdict in ("horizontal", "probably horizontal")
    return {"dni": None if "bhi" in data else "bhi"} if is_horizontal else {}
