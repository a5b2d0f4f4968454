"""What `check` and `fit` do with a doubt, and the doubts that other parts of pvte give them."""

from typing import NoReturn

from pipelines.simulation.site_doubts import time_step_doubts
from pvte_common.doubts import Doubt, refused
from pvte_common.errors import RefusalError
from pvte_core import Design
from pvte_core.design.design_doubts import design_doubts
from weather import Weather


def refuse(kind: str, text: str, setting: str, **numbers: float) -> NoReturn:
    raise RefusalError(refused(kind, text, setting, **numbers))


def doubts_of_weather(weather: Weather) -> list[Doubt]:
    return list(weather.notes.doubts)


def doubts_of_design(design: Design) -> list[Doubt]:
    return design_doubts(design)


def doubts_of_short_steps(weather: Weather, design: Design) -> list[Doubt]:
    return list(time_step_doubts(design, weather))
