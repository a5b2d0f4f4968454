"""What `check` and `fit` do with a doubt, and the doubts that other parts of pvte give them."""

from collections.abc import Iterable
from typing import NoReturn

from _pvte_shared.doubts import Doubt, noted, refused
from _pvte_shared.errors import RefusalError
from pipelines._simulate.steady_state_warnings import steady_state_warnings
from pvte_core import Design
from pvte_core._interface.designs import design_warnings
from weather import Weather


def refuse(kind: str, text: str, setting: str, **numbers: float) -> NoReturn:
    raise RefusalError(refused(kind, text, setting, **numbers))


def doubts_of_weather(weather: Weather) -> list[Doubt]:
    return _notes("weather", weather.notes.warnings)


def doubts_of_design(design: Design) -> list[Doubt]:
    return _notes("design", design_warnings(design))


def doubts_of_short_steps(weather: Weather, design: Design) -> list[Doubt]:
    wind_speed = float(weather.table["wind_speed"].mean())
    texts = steady_state_warnings(weather.step_minutes, wind_speed, {"this design": design})
    return _notes("steady_state", texts)


def _notes(kind: str, texts: Iterable[str]) -> list[Doubt]:
    return [noted(kind, text) for text in texts]
