"""A thermoelectric material from a table of its properties against temperature."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from _pvte_shared.errors import InputError, about
from _pvte_shared.text import read_text, table_rows
from pvte_core._design.devices.thermocouples import MaterialFit
from pvte_core._physics.constants import ZERO_CELSIUS
from pvte_core._physics.stack_parameters import Array

MAX_DEGREE = 5
_GOOD_FIT, _WORST_FIT = 0.001, 0.05  # largest relative miss of a row


class _Column(NamedTuple):
    names: str  # a pattern for the start of the header
    units: dict[str, float]  # to SI, by the unit's letters
    plausible: tuple[float, float]
    example: str


_COLUMNS = (
    _Column("temperature|temp|t", {"k": 1, "c": 1, "degc": 1}, (100, 2000), "T (K)"),
    _Column(
        "seebeck coefficient|seebeck|alpha|s",
        {"vk": 1, "mvk": 1e-3, "uvk": 1e-6},
        (1e-6, 5e-3),
        "S (V/K)",
    ),
    _Column(
        "electrical resistivity|resistivity|rho",
        {"ohmm": 1, "ohmcm": 1e-2, "mohmm": 1e-3, "mohmcm": 1e-5, "uohmm": 1e-6, "uohmcm": 1e-8},
        (1e-8, 0.1),
        "rho (ohm m)",
    ),
    _Column(
        "thermal conductivity|conductivity|kappa|k",
        {"wmk": 1, "wcmk": 100, "mwcmk": 0.1},
        (0.05, 200),
        "k (W/m/K)",
    ),
)
_SYMBOLS = str.maketrans({"\u03bc": "u", "\u03c9": "ohm", "\u03c1": "rho", "\u03ba": "k"})


def fit_material_table(path: Path) -> MaterialFit:
    """Fit polynomials of the lowest degree that follow the table, held level beyond its ends."""
    rows = table_rows(read_text(path))
    with about(path):
        temperature, *properties = _read_columns(rows)
        seebeck, resistivity, conductivity = (
            _fit(temperature, values, column.example)
            for values, column in zip(properties, _COLUMNS[1:], strict=True)
        )
    ends = float(temperature.min()), float(temperature.max())
    return MaterialFit(seebeck, resistivity, conductivity, *ends)


def _read_columns(rows: list[list[str]]) -> list[Array]:
    for line, header in enumerate(rows):
        places = [_find(column, header) for column in _COLUMNS]
        if found := all(places) and [place for place in places if place]:
            body = [row for row in rows[line + 1 :] if sum(map(bool, row)) > 1 and row != header]
            columns = [_read(c, body, *place) for c, place in zip(_COLUMNS, found, strict=True)]
            if len(set(columns[0])) < 2:
                raise InputError("The table needs rows for at least two temperatures.")
            return list(np.unique(columns, axis=1))
    expected = ", ".join(column.example for column in _COLUMNS)
    raise InputError(f"No header with the four columns was found. Name them {expected}.")


def _find(column: _Column, header: list[str]) -> tuple[int, str] | None:
    """Return the position of a column, and the letters of its unit."""
    for position, title in enumerate(header):
        words = re.sub(r"[\W_]+", " ", title.casefold().translate(_SYMBOLS)).strip()
        if match := re.fullmatch(rf"(?:{column.names})(?: (.*))?", words):
            return position, re.sub(r" |per", "", match[1] or "")
    return None


def _read(column: _Column, body: list[list[str]], position: int, unit: str) -> Array:
    if unit and unit not in column.units:
        raise InputError(f"The unit {unit!r} is not known. Give the column as {column.example}.")
    values = []
    for row in body:
        try:
            values.append(float(row[position]) * column.units.get(unit, 1))
        except (ValueError, IndexError):
            raise InputError(f"The row {row} has no number for {column.example}. Add it.") from None
    si_values: Array = np.array(values) + (ZERO_CELSIUS if unit in ("c", "degc") else 0)
    if column is _COLUMNS[1] and (si_values < 0).all():
        si_values = -si_values  # an n-type leg
    low, high = column.plausible
    if not (inside := (low <= si_values) & (si_values <= high)).all():
        value = si_values[~inside][0]
        raise InputError(
            f"{column.example} = {value:g} is outside {low:g} to {high:g}. "
            "If the column has another unit, put it in the header."
        )
    return si_values


def _fit(temperature: Array, values: Array, name: str) -> tuple[float, ...]:
    for degree in range(min(MAX_DEGREE + 1, len(set(temperature)))):
        fit = Polynomial.fit(temperature, values, degree, w=1 / values).convert()
        miss = np.abs(fit(temperature) / values - 1).max()
        if miss < _GOOD_FIT:
            break
    between = fit(np.linspace(temperature.min(), temperature.max(), 200))
    overshoots = between.min() < 0.8 * values.min() or between.max() > 1.2 * values.max()
    if miss > _WORST_FIT or overshoots:
        raise InputError(
            f"No smooth curve follows {name} within {_WORST_FIT:.0%}. Look for a mistyped value, "
            "or keep only the rows of the temperatures that you need."
        )
    return tuple(float(coefficient) for coefficient in fit.coef)
