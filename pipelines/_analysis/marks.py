"""Where the bundled cells and materials lie on the frontier of ZT against the cell."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines._study.questions import ZT
from pvte_core import load_design
from pvte_core._interface.designs import RATING_TEMPERATURE, bundled_materials, catalogue

COEFFICIENT, Z = "pv.temperature_coefficient", "te.figure_of_merit"


def marks(key: str) -> dict[str, float]:
    """The bundled hardware's values of a key, if it has any."""
    if key == COEFFICIENT:
        cells = catalogue("cells")  # the release's CdTe is no real module
        return {
            name: cell["temperature_coefficient"] for name, cell in cells.items() if name != "CdTe"
        }
    if key not in (ZT, Z):
        return {}
    pairs = [
        name
        for name, each in bundled_materials().items()
        if "fit" in each or {"p", "n"} <= each.keys()
    ]
    return {
        name: _figure_of_merit(name) * (RATING_TEMPERATURE if key == ZT else 1) for name in pairs
    }


def _figure_of_merit(material: str) -> float:
    """Z [1/K] at 25 °C, or as near to it as the material is known."""
    fit = getattr(load_design("teg", {"te.material": material}).te, "properties")  # noqa: B009
    temp = max(RATING_TEMPERATURE, fit.temp_min)
    curves = fit.seebeck, fit.resistivity, fit.conductivity
    seebeck, resistivity, conductivity = (np.polynomial.polynomial.polyval(temp, c) for c in curves)
    return float(seebeck**2 / (resistivity * conductivity))


def frontier_sentences(rows: pd.DataFrame) -> Iterator[str]:
    """Of a frontier of ZT against the cell: what some cells would need, beside what there is."""
    if rows.empty:
        return
    cells, materials = marks(COEFFICIENT), marks(ZT)
    for (site, design, criterion, with_best_legs), part in rows.groupby(
        ["site", "design", "criterion", "legs_optimized"], sort=False
    ):
        least = part[part["holds"] != "below"].drop_duplicates("other_value")
        across, high = least["other_value"], part["high"].max()
        needed = least["value"].fillna(least["low"].where(least["holds"] == "everywhere", np.inf))
        shown = [
            c
            for c in ("PERC", "HJT", "perovskite", "a-Si")
            if across.min() <= cells[c] <= across.max()
        ]
        with np.errstate(invalid="ignore"):
            needs = {cell: np.exp(np.interp(cells[cell], across, np.log(needed))) for cell in shown}
        told = (
            f"{f'{zt:.2g}' if zt < high else f'over {high:g}'} with {cell}"
            for cell, zt in needs.items()
        )
        if needs:
            aim = ("gain" if criterion == "gain" else "pay") + " with the best legs" * bool(
                with_best_legs
            )
            yield f"{design} at {site}: to {aim}, the layer needs a ZT of {', '.join(told)}."
    best = max(materials, key=materials.__getitem__)
    yield (
        "Each cell stands here for its temperature coefficient alone. The best bundled material, "
        f"{best}, has a ZT of {materials[best]:.1f} at 25 °C."
    )
