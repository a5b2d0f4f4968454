"""Choose one column for each variable by its header and its values, and name the others."""

import numpy as np
import pandas as pd

from pvte_common.doubts import corrected, refused
from pvte_common.wording import first_few
from weather.document import MEASURED_PREFIX, SUNLIT_TEMPERATURE, Document
from weather.model.labels import LABELS, flag
from weather.model.options import MAIN_VARIABLES
from weather.table.column_candidates import Candidates, Column
from weather.table.header_names import Specificity
from weather.table.module_or_air_temperature import MOST_RISE_OF_AIR, rise_with_irradiance
from weather.table.timestamp_parsing import to_numbers
from weather.table.units import convert, is_energy, is_unit

_AGREE_WITHIN = 0.03  # of the mean; for temperatures, `_AGREE_WITHIN_K`
_AGREE_WITHIN_K = 0.5
_MOST_NAMED = 6


class ColumnChooser:
    """Settles the variables that have several candidate columns. `frame` has its timestamps."""

    def __init__(self, frame: pd.DataFrame, document: Document) -> None:
        self._frame, self._document, self._notes = frame, document, document.notes

    def choose(self, candidates: Candidates) -> dict[str, Column]:
        candidates = {name: self._with_numbers(name, each) for name, each in candidates.items()}
        candidates = {name: columns for name, columns in candidates.items() if columns}
        self._drop_needless_guess(candidates)
        if "poa_global" not in candidates and _are_two_vague(candidates.get("ghi", [])):
            # One may be level and one tilted, which only the sun's position can tell.
            first, second, *others = candidates["ghi"]
            candidates |= {"ghi": [first, *others], "poa_global": [second]}
        sun = next((name for name in ("poa_global", "ghi") if name in candidates), None)
        if sun and "temp_air" in candidates:
            irradiance = self._values(sun, candidates[sun][0])
            candidates |= self._air_apart(candidates["temp_air"], irradiance)
        for name, (best, *others) in candidates.items():
            if others and name in LABELS:
                self._name_others(name, best, others)
        return {name: columns[0] for name, columns in candidates.items()}

    def _values(self, name: str, column: Column) -> pd.Series:
        """Return a column's numbers, roughly checked, in °C, m/s or W/m²."""
        values = to_numbers(self._frame.iloc[:, column.position])
        values = values.mask(np.isin(values, [-127, 9999]) | (values.to_numpy() <= -999))
        unit = self._document.options.units.get(name, column.unit)
        if not is_unit(name, unit):
            return values
        if not is_energy(unit):
            return convert(values, name, unit)
        step = abs(values.index.to_series().diff().median() / pd.Timedelta(hours=1))
        return convert(values, name, unit, step or np.nan)

    def _with_numbers(self, name: str, columns: list[Column]) -> list[Column]:
        """Drop empty columns where another has numbers, and a mere guess that has none."""
        if name not in LABELS or name == "time":
            return columns
        if len(columns) == 1 and np.isfinite(columns[0].match.order):
            return columns
        filled = [column for column in columns if self._values(name, column).notna().any()]
        is_guess = columns[0].match.specificity and not np.isfinite(columns[0].match.order)
        return filled or ([] if is_guess else columns[:1])

    def _drop_needless_guess(self, candidates: Candidates) -> None:
        """Pass over a column such as "Sun" or "G" where better headers give the irradiance."""
        best = candidates["ghi"][0] if "ghi" in candidates else None
        has_better = "poa_global" in candidates or {"dni", "dhi"} <= candidates.keys()
        if best and has_better and best.match[:2] == (Specificity.VAGUE, np.inf):
            del candidates["ghi"]
            self._notes.assumed.append(
                f"{best.title!r} is not used. If it is GHI, give {flag('--column ghi=HEADER')}."
            )

    def _air_apart(self, columns: list[Column], irradiance: pd.Series) -> Candidates:
        """Set aside the temperatures that rise with the irradiance as a module's does."""
        rises = {
            column: rise_with_irradiance(self._values("temp_air", column), irradiance)
            for column in columns
        }
        # Beside a true air temperature, a well-cooled module shows with a smaller rise.
        lowest = np.nan_to_num(min(rises.values()), nan=np.inf)
        limit = np.clip(lowest + 0.01, 0.014, MOST_RISE_OF_AIR)
        sunlit = [column for column in columns if rises[column] > limit]
        air = [column for column in columns if column not in sunlit]
        if not air:
            self._doubt_air_sensor(columns[0], rises[columns[0]])
            return {}
        for column in sunlit:
            finding = (
                f"{column.title!r} rises with the irradiance as a module does, so the air "
                f"temperature is taken from {air[0].title!r}."
            )
            if column.match.rank < air[0].match.rank:  # against the headers
                self._notes.doubts.append(corrected("air_column", finding, "columns.temp_air"))
            else:
                self._notes.assumed.append(finding)
        if len(sunlit) == 1 and self._document.is_log:
            return {"temp_air": air, MEASURED_PREFIX + SUNLIT_TEMPERATURE: sunlit}
        return {"temp_air": air}

    def _doubt_air_sensor(self, column: Column, rise: float) -> None:
        is_named = self._document.options.columns.get("temp_air")
        # Under a header that says air, a small excess is more likely a sunny winter's day.
        limit = MOST_RISE_OF_AIR * (1 if column.match.specificity is Specificity.VAGUE else 1.25)
        if rise > limit and not is_named:
            self._notes.doubts.append(
                refused(
                    "sunlit_air_sensor",
                    f"{column.title!r} should hold the air temperature, but it rises by "
                    f"{1000 * rise:.0f} K for each 1000 W/m², as a module or an unshielded sensor "
                    f"does. Name or confirm the column with {flag('--column temp_air=HEADER')}.",
                    "columns.temp_air",
                    rise_k_per_kw_m2=1000 * rise,
                )
            )

    def _name_others(self, name: str, best: Column, others: list[Column]) -> None:
        """Say which columns were passed over, and ask if nothing favours the chosen one."""
        titles = first_few((repr(column.title) for column in others), _MOST_NAMED)
        remedy = f"Choose another with {flag(f'--column {name}=HEADER')}."
        is_ordered = best.match.specificity is Specificity.OWN_NAME  # by its format
        is_open = name in MAIN_VARIABLES and any(
            column.match.rank == best.match.rank
            and not (is_ordered and column.match.order > best.match.order)
            and self._differ(name, best, column)
            for column in others
        )
        if is_open:
            self._notes.doubts.append(
                refused(
                    "open_column",
                    f"The {LABELS[name]} may be in {best.title!r}, but it could as well be in "
                    f"{titles}, with other values. Name the column with "
                    f"{flag(f'--column {name}=HEADER')}.",
                    f"columns.{name}",
                )
            )
        else:
            self._notes.assumed.append(
                f"The {LABELS[name]} is taken from {best.title!r}, and not from {titles}. {remedy}"
            )

    def _differ(self, name: str, one: Column, other: Column) -> bool:
        values = self._values(name, one)
        difference = np.abs(values.to_numpy() - self._values(name, other).to_numpy())
        allowed = _AGREE_WITHIN_K if name == "temp_air" else _AGREE_WITHIN * values.mean()
        return not pd.Series(difference).mean() <= allowed


def _are_two_vague(columns: list[Column]) -> bool:
    return len(columns) > 1 and columns[0].match.specificity is Specificity.VAGUE
