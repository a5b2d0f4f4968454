"""The page's fields, made from the definitions of the parameters, in the units people use."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import NoneType
from typing import Any, get_args

from pydantic.fields import FieldInfo

from pipelines.findings.design_words import COMPASS, Unit, unit_of_field
from pipelines.study.economics import SINGLE_VALUES
from pipelines.study.site import Site
from pvte.explore.typed_numbers import number_in, plainly, signed_by_compass
from pvte_common.errors import InputError
from pvte_common.parameters import choices, described, leaf_fields, limits
from pvte_core.design.catalogue import bundled_materials, catalogue
from pvte_core.design.overrides import DESIGN_FIELDS, models_of
from weather.model.labels import LABELS
from weather.model.options import ReadOptions

ARRAY_SECTIONS = "system", "pv", "mount", "layers", "surfaces", "thermal"  # kept for any add-on
QUOTE = "economics.addon_quote"
# The few that come first, with labels shorter than their descriptions.
MAIN_LABELS = {
    "site.latitude": "Latitude",
    "site.longitude": "Longitude",
    "site.timezone": "Time zone",
    "download.latitude": "Latitude",
    "download.longitude": "Longitude",
    "download.years": "Years, for real weather",
    "system.size_kw": "Size of the array",
    "pv.cell": "Type of cell",
    "pv.efficiency": "Module efficiency",
    "mount.rear": "Mount",
    "mount.tilt": "Tilt",
    "mount.azimuth": "Azimuth",
    "optics.concentration": "Concentration",
    "splitter.cutoff": "Cut-off of the splitter",
    "te.module": "TE module",
    "te.modules": "TE modules on one panel",
    "te.material": "TE material",
    "te.leg_length": "Length of the TE legs",
    "te.fill_factor": "Area that the legs cover",
    "te.setpoint": "Setpoint of the cooler",
    "pcm.material": "Phase-change material (PCM)",
    "pcm.thickness": "Thickness of the PCM",
    "pcm.melting_point": "Melting point of the PCM",
    "pcm.conductivity": "Conductivity of the PCM",
    "sink.effectiveness": "Factor of the heat sink",
    "sink.fin_height": "Height of the fins",
    "sink.thermal_resistance": "Resistance of the heat sink",
    "sink.wet_share": "Share of the back that is wet",
    "sink.wet_above": "Wet only above a cell temperature of",
    "sink.flow": "Water flow",
    "sink.inlet_temperature": "Water inlet temperature",
    "economics.addon_quote": "Vendor's quote for the add-on",
    "economics.price": "Price of electricity",
    "economics.water_price": "Price of water",
    "economics.heat_price": "Price of heat",
    "economics.heat_demand": "Heat that you can use",
    "economics.heat_temperature": "Temperature of useful heat",
    "economics.currency": "Currency",
    "economics.exchange_rate": "Exchange rate",
    "economics.life": "Life of the plant",
    "economics.discount_rate": "Discount rate",
    "economics.degradation": "Degradation",
}
_MODEL_LABELS = {"te": "Kind of TE layer", "sink": "Kind of heat sink", "surfaces": "Heat losses"}
_NO_COLUMN = "none"
_IN_WORDS = {  # in a parameter's description; any other key is called by its last part
    "; auto ": "; blank ",
    r" under te\.control = \w+": "",  # such a field shows only then
    r"behind pv\.area": "behind one panel",
    r"te\.in_series modules": "modules",
    r"te\.modules": "their number on one panel",
    r"sink\.temperature": "the sink's temperature",
    ', as "': '; write them as "',
}
_AZIMUTHS = {point: str(45 * place) for place, point in enumerate(COMPASS)}
_USUAL_SIZES_KW = 0.3, 100
_NO_UNIT = Unit("")
_NO_REAL_LIMIT = 1e6  # a range that ends so high says nothing to a user


@dataclass(frozen=True)
class Field:
    key: str
    meaning: str
    unit: Unit = _NO_UNIT
    bounds: tuple[float, float] | None = None  # of a number, in its own unit and not the page's
    default: Any = None
    options: tuple[str, ...] = ()
    is_optional: bool = True
    is_whole: bool = False

    @property
    def label(self) -> str:
        return MAIN_LABELS.get(self.key, self.meaning)

    @property
    def name(self) -> str:
        """Its label, short enough for a sentence."""
        return self.label.partition(";")[0]

    @property
    def range_in_words(self) -> str:
        low, high = (plainly(self.in_page_unit(each)) for each in self.bounds or (0, 0))
        if self.bounds and self.bounds[1] >= _NO_REAL_LIMIT:
            return f"of at least {low} {self.unit.name}".strip()
        return f"from {low} to {high} {self.unit.name}".strip()

    @property
    def slider(self) -> tuple[float, float] | None:
        """Return the ends of its slider, or None if its range says nothing of its usual size."""
        if self.key == "system.size_kw":
            return _USUAL_SIZES_KW
        if not self.bounds or self.key.startswith(("site.", "download.")):
            return None
        low, high = self.bounds
        if self.default and high > 100 * self.default > 0:
            high = 10 * self.default
        return None if high > 1e4 else (self.in_page_unit(low), self.in_page_unit(high))

    def in_page_unit(self, value: float) -> float:
        return float(f"{value * self.unit.per_si_unit:.10g}")

    def text_of(self, value: Any) -> str:
        if value is None or value == "auto":
            return ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if self.bounds and isinstance(value, int | float):
            return plainly(self.in_page_unit(value))
        return str(value) or _NO_COLUMN

    def in_words(self, value: Any) -> str:
        text = self.text_of(value).replace("_", " ")
        unit = "" if self.key == QUOTE else self.unit.name
        return f"{text} {unit}".strip() if text else "not set"

    def value_of(self, text: str) -> Any:
        """Read what was typed. Blank is "auto"."""
        text = text.strip()
        if not text:
            return "auto"
        if self.options == ("yes", "no"):
            return text == "yes"
        if not self.bounds:
            return "" if text == _NO_COLUMN and self.key.startswith("site.columns.") else text
        if self.key.endswith(("latitude", "longitude")):
            text = signed_by_compass(text)
        if self.key.endswith("azimuth"):
            text = _AZIMUTHS.get(text.casefold(), text)
        low, high = self.bounds
        value = number_in(text, self.unit.name, self.in_page_unit(high))
        if value is None and high >= _NO_REAL_LIMIT:
            raise InputError("Give only a number, with no other unit and no currency.")
        in_si = math.nan if value is None else float(f"{value / self.unit.per_si_unit:.10g}")
        if in_si > high >= _NO_REAL_LIMIT:
            raise InputError("That is too large. Give a smaller number.")
        if not low <= in_si <= high:
            raise InputError(f"Give a number {self.range_in_words}.")
        return round(in_si) if self.is_whole and in_si.is_integer() else in_si


@cache
def every_field() -> dict[str, Field]:
    fields = [*_of_site(), *_of_design()]
    fields += [_field(f"economics.{key}", info) for key, info in SINGLE_VALUES.items()]
    return {field.key: field for field in fields}


def _of_site() -> Iterator[Field]:
    for key in ("latitude", "longitude"):
        yield _field(f"download.{key}", ReadOptions.model_fields[key])
    yield Field("download.years", "Such as 2015-2024 or 2016-. Blank is the latest twelve months")
    for key in (*ReadOptions.model_fields, "irradiation_uncertainty"):
        if key not in ("columns", "units"):
            yield _field(f"site.{key}", Site.model_fields[key])
    for name, label in (LABELS | {"date": "date"}).items():
        yield Field(f"site.columns.{name}", f"Header of the column with the {label}")
    for name, label in LABELS.items():
        yield Field(f"site.units.{name}", f"Unit of the {label}")


def _of_design() -> Iterator[Field]:
    named = {
        "pv.cell": catalogue("cells"),
        "te.module": catalogue("modules"),
        "te.material": bundled_materials(),
        "pcm.material": catalogue("pcm"),
    }
    for section, label in _MODEL_LABELS.items():
        yield Field(f"{section}.model", label, options=tuple(models_of(section)), is_optional=False)
    for key, info in DESIGN_FIELDS.items():
        section, _, name = key.partition(".")
        if section not in _MODEL_LABELS:
            yield _field(key, info, *named.get(key, choices(info)))
        elif name != "model":
            # The models of a section may each take other values for one key.
            own = (leaf_fields(kind).get(name) for kind in models_of(section).values())
            options = [option for each in own if each for option in choices(each)]
            yield _field(key, info, *named.get(key, dict.fromkeys(options)))


def _without_keys(meaning: str) -> str:
    for pattern, words in _IN_WORDS.items():
        meaning = re.sub(pattern, words, meaning)
    return re.sub(r"\b[a-z]+\.([a-z_]+)", lambda key: f"the {key[1].replace('_', ' ')}", meaning)


def _field(key: str, info: FieldInfo, *options: str) -> Field:
    kinds = info.annotation, *get_args(info.annotation)
    meaning = info.description or key
    if key.count(".") == 2:  # a layer's, whose description does not name the layer
        meaning = f"{key.split('.')[1].replace('_', ' ').capitalize()}: {meaning.lower()}"
    return Field(
        key,
        _without_keys(meaning),
        unit_of_field(info),
        bounds=limits(info) if described(info, "range") else None,
        default=None if info.is_required() else info.default,
        options=("yes", "no") if bool in kinds else options or tuple(choices(info)),
        is_optional=NoneType in kinds,
        is_whole=int in kinds,
    )
