"""What a user should know before trusting a design's results, and the slips that stop it."""

from collections.abc import Iterator

import numpy as np

from pvte_common.doubts import Doubt, noted, refused
from pvte_core.design.catalogue import bundled_materials, is_unknown_thin_film
from pvte_core.design.design import Design
from pvte_core.design.devices.leg_array import Legs
from pvte_core.design.devices.thermocouples import MaterialFit
from pvte_core.design.unused_keys import is_used

_LEAST_EFFICIENCY = 0.005
_LARGEST_PANEL_M2 = 20.0


def design_doubts(design: Design) -> list[Doubt]:
    te = design.te
    found = [*te.doubts(), *design.sink.doubts(), *_of_module(design)]
    if isinstance(te, Legs) and te.fit and te.material not in bundled_materials():
        found.append(_as_read(te.material, te.fit))
    return found


def _of_module(design: Design) -> Iterator[Doubt]:
    cell = design.pv
    is_counted = getattr(design.te, "modules", None) is not None
    per_m2 = design.te.bill(cell.area).get("te_module_price", 0.0)
    if is_counted and cell.area > _LARGEST_PANEL_M2 and per_m2 < 1:
        text = (
            f"pv.area = {cell.area:g} m² leaves under one TE module for each m². Give one panel's "
            "area in m², or so few modules as te.modules_per_m2."
        )
        yield refused("panel_area", text, "pv.area", area_m2=cell.area)
    if 0 < cell.efficiency < _LEAST_EFFICIENCY:
        percent = 100 * cell.efficiency
        text = (
            f"pv.efficiency = {cell.efficiency:g} is {percent:g} %, which no panel has. For "
            f"{100 * percent:g} % write {percent:g}."
        )
        yield refused("low_efficiency", text, "pv.efficiency", efficiency=cell.efficiency)
    if cell.technology is None and is_unknown_thin_film(cell.cell):
        unknown = f"The CEC library does not say which thin film {cell.cell} is"
        if is_used("pv.band_gap", design.parameters()):
            text = f"{unknown}, and its band gap counts here. Set pv.technology and pv.band_gap."
            yield refused("unknown_thin_film", text, "pv.technology")
        else:
            text = f"{unknown}, so the module has the price of a-Si. pv.technology changes that."
            yield noted("unknown_thin_film", text, "pv.technology")


def _as_read(name: str, fit: MaterialFit) -> Doubt:
    """A column in the wrong unit can still be plausible, but the ZT then is not the user's."""
    first = min(max(300.0, fit.temp_min), fit.temp_max)
    best = max(np.linspace(fit.temp_min, fit.temp_max, 101), key=fit.zt_at)
    text = (
        f"{name} is read as a ZT of {fit.zt_at(first):#.2g} at {first:.0f} K, and at most "
        f"{fit.zt_at(best):#.2g} at {best:.0f} K. Check that against your own. All three "
        f"properties are known from {fit.temp_min:.0f} to {fit.temp_max:.0f} K."
    )
    return noted("material_as_read", text, zt=fit.zt_at(first), highest_zt=fit.zt_at(best))
