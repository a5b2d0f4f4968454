"""A study as an object, and sites and designs that are given as objects in place of names."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import BaseModel

import weather as sources  # its names load on first use, and pandas with them
from pipelines.study.economics import Economics, changed_prices, given_values
from pipelines.study.run_options import PathLike
from pipelines.study.site import is_weather
from pvte_common.errors import InputError
from pvte_common.wording import unused_name
from pvte_core import Design, load_design, preset_names
from weather.sources.bundled_sites import bundled_sites

if TYPE_CHECKING:
    from weather import Weather

Table = Mapping[str, Any]  # as in a study file
Sites: TypeAlias = (
    "str | Weather | Iterable[str | Weather] | Mapping[str, Weather | PathLike | Table]"
)
Designs = str | Design | Iterable[str | Design] | Mapping[str, Design | str | Table]
_TAKES = {
    "sites": "names, Weather objects, or a dict of those by name",
    "designs": "names, Design objects, or a dict of those by name",
}


@dataclass(frozen=True)
class Study:
    """What a study file holds, as an object for `run`, `evaluate` and the three analyses.

    Parameters
    ----------
    sites : sequence or mapping, optional
        Bundled sites' names, or by name a `Weather`, a weather file, or the keys of a site's
        table. Without any: the three bundled sites.
    designs : sequence or mapping, optional
        Presets' names, or by name a `Design` or the keys of a design's table. Without any: the
        six designs of a default run.
    sweep : mapping, optional
        Lists of values by key, or ranges such as ``"0.001:0.01:20:log"``.
    economics : Economics or mapping, optional
        The prices.
    hourly : bool, optional
        Whether to keep every step. It is on, except in a sweep.
    against : str, optional
        The design that the others are judged against.

    Examples
    --------
    >>> import pvte
    >>> study = pvte.Study({"roof": pvte.bundled_year("beirut")}, ["teg"], economics={"price": 0.3})
    >>> pvte.evaluate(study=study).sites
    ['roof']
    """

    sites: Sites = ()
    designs: Designs = ()
    sweep: Mapping[str, Any] = field(default_factory=dict)
    economics: Economics | Mapping[str, Any] = field(default_factory=Economics)
    hourly: bool | None = None
    against: str | None = None


def as_tables(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return a call's arguments with its study, sites and designs as a study file has them."""
    plain = dict(arguments)
    weather = plain.get("weather")
    if is_weather(weather):
        plain["sites"] = _named_weather(weather, plain)
        plain["weather"] = None
    elif not isinstance(weather, str | os.PathLike | None):
        raise InputError(
            f"weather takes a file, a service's name or a Weather, not a {_kind(weather)}. "
            "pvte.read_weather makes a Weather of a DataFrame."
        )
    if "sites" in plain:
        plain["sites"] = _site_tables(plain["sites"])
        plain["designs"] = _design_tables(plain["designs"])
    study = plain.get("study")
    if isinstance(study, Study):
        plain["study"] = _study_tables(study)
    elif not isinstance(study, str | os.PathLike | None):
        raise InputError(f"study takes a study file or a Study, not a {_kind(study)}.")
    if isinstance(plain.get("economics"), Economics):
        given = given_values(plain["economics"])  # in place of all the study's own
        plain["economics"] = {
            key: "auto" if given.get(key) is None else given[key] for key in Economics.model_fields
        }
    if not isinstance(plain.get("against"), str | None):
        raise InputError(f"against takes a design's name, not a {_kind(plain['against'])}.")
    for name in ("overrides", "sweep", "economics", "weather_options", "bounds", "inputs"):
        if not isinstance(plain.get(name), Mapping | None):
            raise InputError(f"{name} takes a dict of values by key, not a {_kind(plain[name])}.")
    return {name: _as_plain_data(value) for name, value in plain.items()}


def _as_plain_data(value: Any) -> Any:
    """Turn paths into text and arrays into lists."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: _as_plain_data(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | BaseModel):
        return [_as_plain_data(each) for each in value]
    return value


def _named_weather(weather: "Weather", arguments: Mapping[str, Any]) -> Sites:
    if arguments.get("weather_options"):
        raise InputError("weather_options are for a file. Give them to read_weather instead.")
    names = _items(arguments["sites"], "sites")
    if len(names) > 1 or not all(isinstance(name, str) for name in names):
        raise InputError("That weather is one site's. Give at most one site, as its name.")
    return {names[0]: weather} if names else [weather]


def _study_tables(study: Study) -> dict[str, Any]:
    sites = _site_tables(study.sites)
    designs = _design_tables(study.designs)
    return {
        "sites": {name: table or {} for name, table in _as_mapping(sites).items()},
        "designs": {name: table or {} for name, table in _as_mapping(designs).items()},
        "sweep": study.sweep,
        "economics": given_values(changed_prices(Economics(), study.economics)),
        "hourly": study.hourly,
        "against": study.against,
    }


def _as_mapping(names: list[str] | dict[str, Any]) -> dict[str, Any]:
    return names if isinstance(names, dict) else dict.fromkeys(names)


def _site_tables(sites: Any) -> list[str] | dict[str, Any]:
    """Return names, or else a table by name, with None for a name that stands for itself."""
    by_name = _by_name(sites, "sites", is_weather, _name_of_weather)
    if isinstance(by_name, list):
        return by_name
    tables: dict[str, Any] = {}
    for name, site in by_name.items():
        is_bundled = isinstance(site, str) and site.casefold() in bundled_sites()
        given = sources.bundled_year(site) if is_bundled else site
        if is_weather(given):
            tables[name] = {"weather": given}
        elif isinstance(given, str | os.PathLike):
            tables[name] = {"weather": os.fspath(given)}
        elif isinstance(given, Mapping | None):
            tables[name] = given
        else:
            raise _wrong_type("sites", given)
    return tables


def _design_tables(designs: Any) -> list[str] | dict[str, Any]:
    by_name = _by_name(designs, "designs", _is_design, _name_of_design)
    if isinstance(by_name, list):
        return by_name
    for design in by_name.values():
        if not isinstance(design, Design | str | Mapping | None):
            raise _wrong_type("designs", design)
    return {name: {"base": d} if isinstance(d, str) else d for name, d in by_name.items()}


def _by_name(
    given: Any, argument: str, is_object: Callable[[Any], bool], name_of: Callable[[Any], str]
) -> list[str] | dict[str, Any]:
    if isinstance(given, Mapping):
        for name in given:
            if not isinstance(name, str):
                raise _wrong_type(argument, name)
        return dict(given)
    items = _items(given, argument)
    if all(isinstance(item, str) for item in items):
        return [str(item) for item in items]
    found: dict[str, Any] = {}
    for item in items:
        if isinstance(item, str):
            found[item] = None
        elif is_object(item):
            taken = [*found, *(each for each in items if isinstance(each, str))]
            found[unused_name(name_of(item), taken)] = item
        else:
            raise _wrong_type(argument, item)
    return found


def _items(given: Any, argument: str) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, str | Design) or is_weather(given):
        return [given]
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) > 1:
        raise _wrong_type(argument, given)
    return list(given)


def _is_design(value: object) -> bool:
    return isinstance(value, Design)


def _name_of_weather(weather: "Weather") -> str:
    if weather.source == "file":
        return Path(weather.origin).stem
    names = (name for name, site in bundled_sites().items() if site.origin == weather.origin)
    return next(names, "site")


def _name_of_design(design: Design) -> str:
    return next((name for name in preset_names() if load_design(name) == design), "design")


def _wrong_type(argument: str, value: object) -> InputError:
    text = f"{argument} takes {_TAKES[argument]}, not a {_kind(value)}."
    if _kind(value) == "DataFrame":
        text += " pvte.read_weather makes a Weather of one."
    return InputError(text)


def _kind(value: object) -> str:
    return type(value).__name__
