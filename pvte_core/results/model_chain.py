"""A design as the temperature model and the DC model of pvlib's ModelChain."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pvte_common.errors import InputError
from pvte_core.design.design import Design
from pvte_core.design.presets import load_design
from pvte_core.results.solve import solve

_OF_SKY = {"ghi_infrared": "sky_infrared", "temp_dew": "temp_dew", "cloud_cover": "cloud_cover"}


class ModelChainModels:
    """A design as the `temperature_model` and the `dc_model` of a pvlib ModelChain.

    Parameters
    ----------
    design : Design or str, or a list of them
        One for every array, or a list with one for each. Its ``pv.area`` is that of one of the
        array's modules, and the array's own tilt and the location's altitude are used.
    weather : pandas.DataFrame, optional
        ModelChain drops what it does not know from its weather, so give the frame here too if it
        has ``ghi_infrared`` in W/m², ``temp_dew`` in °C or ``cloud_cover`` from 0 to 1.

    Examples
    --------
    >>> import pvlib
    >>> import pvte
    >>> models = pvte.ModelChainModels(pvte.load_design("teg", {"pv.area": 1.7}))
    >>> chain = pvlib.modelchain.ModelChain(
    ...     pvlib.pvsystem.PVSystem(surface_tilt=30, inverter_parameters={"pdc0": 340}),
    ...     pvlib.location.Location(33.87, 35.5),
    ...     temperature_model=models.temperature_model,
    ...     dc_model=models.dc_model,
    ...     aoi_model="physical",
    ...     spectral_model="no_loss",
    ... )
    >>> watts = chain.run_model(pvte.bundled_year("beirut").table).results.dc
    >>> int(round(watts.sum() / 1000, -1))  # kWh a year from one module
    680
    """

    def __init__(
        self, design: Design | str | Sequence[Design | str], weather: pd.DataFrame | None = None
    ) -> None:
        several = [design] if isinstance(design, Design | str) else design
        self._designs = [load_design(each) for each in several]
        self._sky = pd.DataFrame() if weather is None else weather.filter(_OF_SKY)

    def temperature_model(self, chain: Any) -> Any:
        """Set the chain's `results.cell_temperature` [°C], and return the chain."""
        temperatures = [steps["temp_cell_c"] for steps in self._solve(chain)]
        chain.results.cell_temperature = _as_result(temperatures)
        return chain

    def dc_model(self, chain: Any) -> Any:
        """Set the chain's `results.dc` to each array's net power [W], and return the chain."""
        powers = []
        for place, steps in enumerate(self._solve(chain)):
            array, given = chain.system.arrays[place], _of(chain.results.cell_temperature, place)
            if not np.allclose(given, steps["temp_cell_c"], equal_nan=True):
                message = "pvte's dc_model uses its own cell temperature, not the chain's."
                warnings.warn(message, stacklevel=2)
            area = self._design_at(place).pv.area * array.modules_per_string * array.strings
            powers.append(steps["net_w_m2"] * area)
        chain.results.dc = _as_result(powers)
        return chain

    def _design_at(self, place: int) -> Design:
        return self._designs[place % len(self._designs)]

    def _solve(self, chain: Any) -> list[pd.DataFrame]:
        arrays, results, solved = chain.system.arrays, chain.results, []
        if len(self._designs) not in (1, len(arrays)):
            raise InputError(f"Give one design, or one for each of the {len(arrays)} arrays.")
        for place, array in enumerate(arrays):
            design, weather = self._design_at(place), _of(results.weather, place)
            irradiance = _of(results.effective_irradiance, place)
            beam = irradiance if design.optics.concentration == 1 else _beam(results, place)
            if len(self._sky.columns) and not irradiance.index.isin(self._sky.index).all():
                raise InputError("The weather given to ModelChainModels lacks the chain's times.")
            sky = {_OF_SKY[name]: self._sky[name].reindex(irradiance.index) for name in self._sky}
            air, wind, tilt = weather["temp_air"], weather["wind_speed"], _tilt(array, results)
            more = {"diffuse": irradiance - beam, "altitude": chain.location.altitude}
            solved.append(solve(design, beam, air, wind, tilt=tilt, **more, **sky))
        return solved


def _of(result: Any, place: int) -> Any:
    """Return one array's result, which ModelChain holds either alone or in a tuple."""
    return result[place] if isinstance(result, tuple) else result


def _as_result(by_array: list[Any]) -> Any:
    return tuple(by_array) if len(by_array) > 1 else by_array[0]


def _beam(results: Any, place: int) -> Any:
    if results.aoi_modifier is None:
        raise InputError(
            "A concentrator needs the direct beam: use run_model or run_model_from_poa."
        )
    modifiers = _of(results.aoi_modifier, place) * _of(results.spectral_modifier, place)
    return _of(results.total_irrad, place)["poa_direct"] * modifiers


def _tilt(array: Any, results: Any) -> Any:
    if (sun := results.solar_position) is None:
        return getattr(array.mount, "surface_tilt", None)
    tilt = array.mount.get_orientation(sun["apparent_zenith"], sun["azimuth"])["surface_tilt"]
    return np.clip(np.nan_to_num(tilt), 0, 90)  # trackers lie flat at night
