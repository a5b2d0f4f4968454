"""The papers' main plots, redrawn from the corrected models."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipelines.figures.style import LOSS_COLOURS, LOSS_NAMES, Title, legend, new_figure, save
from pvte.validation.paper_points import CELLS, along, cooled, point, steps
from pvte_core import ThermalWave

_IRRADIANCES = np.linspace(100, 1000, 19)
_SUN, _CELL, _POWER = "Irradiance (W/m²)", "Cell temperature (°C)", "Power (W/m²)"
_DELTA_T, _Z, _SUNS = "ΔT across the legs (K)", "Figure of merit (1/K)", "Concentration (suns)"
_LONE, _TEG, _IDEAL = "nuwayhid-lone", "nuwayhid-teg", "nuwayhid-teg-ideal-sink"


class Panel(NamedTuple):
    x: str
    y: str
    solid: dict[str, pd.Series]
    dashed: dict[str, pd.Series] | None = None
    title: str = ""


Drawing = tuple[str, str, list[Panel]]  # the file's name, the title and the panels


def write_figures(folder: Path) -> int:
    drawings = [*_nuwayhid_lone(), *_nuwayhid_hybrid(), *_monedero(), *_mejdal(), _wave()]
    for name, title, panels in drawings:
        columns = min(len(panels), 2)
        rows = len(panels) // columns
        figure, grid = new_figure(5.2 * columns, 3.4 * rows + 0.8, Title(title), rows, columns)
        for axes, panel in zip(grid, panels, strict=True):
            for curves, style in ((panel.solid, "-"), (panel.dashed or {}, "--")):
                for position, (label, curve) in enumerate(curves.items()):
                    loss = next((key for key, text in LOSS_NAMES.items() if text == label), "")
                    colour = LOSS_COLOURS.get(loss, f"C{position}")
                    if curve.index.dtype.kind == "f":
                        axes.plot(curve.index, curve, style, color=colour, label=label)
                    else:
                        axes.bar_label(axes.barh(label, curve, color=colour), fmt="%.0f", padding=2)
            axes.set(xlabel=panel.x, ylabel=panel.y, title=panel.title)
        if lines := {str(line.get_label()): line for line in grid[0].lines}:
            legend(figure, lines, 2 * columns if len(lines) > 4 else 4)
        save(figure, folder, name, dpi=110)
    return len(drawings)


def _by_irradiance(preset: str, air: float = 20, **changes: float) -> pd.DataFrame:
    return steps(preset, _IRRADIANCES, air, **changes).set_axis(_IRRADIANCES)


def _nuwayhid_lone() -> Iterator[Drawing]:
    lone = {f"C = {c}": _by_irradiance(_LONE, 25, suns=c) for c in (1, 2, 4, 6, 8, 10, 12)}
    plotted = ("temp_cell_c", _CELL), ("efficiency_percent", "Efficiency (%)")
    for number, (column, axis) in enumerate(plotted, 1):
        curves = {label: rows[column] for label, rows in lone.items()}
        yield f"nuwayhid-{number:02}", "PV alone at 25 °C", [Panel(_SUN, axis, curves)]

    title, presets = "One node and two", {"one node": _LONE, "two": f"{_LONE}-2node"}
    one, two = (
        {f"C = {c}, {name}": _by_irradiance(preset, suns=c)["temp_cell_c"] for c in (1, 4, 8)}
        for name, preset in presets.items()
    )
    yield "nuwayhid-03", title, [Panel(_SUN, _CELL, one, two)]
    h = np.linspace(5, 50, 16)
    one, two = (
        {f"C = {c}, {name}": along("h", h, preset, suns=c)["temp_cell_c"] for c in (1, 4)}
        for name, preset in presets.items()
    )
    yield "nuwayhid-04", title, [Panel("Loss coefficient (W/m²/K)", _CELL, one, two)]

    etas = np.linspace(0, 0.12, 17)
    engine = {g: along("carnot", etas, "nuwayhid-carnot", g) for g in (200, 400, 600, 800)}
    pv, total = (
        {f"{g} W/m², {n}": rows[c] for g, rows in engine.items()}
        for n, c in (("PV", "pv_w_m2"), ("total", "net_w_m2"))
    )
    by_efficiency = Panel("Carnot efficiency (fraction)", _POWER, pv, total)
    yield "nuwayhid-05", "PV with a Carnot engine", [by_efficiency]
    alone = {f"PV alone, C = {c}": _by_irradiance(_LONE, suns=c)["pv_w_m2"] for c in (1, 2, 4, 6)}
    carnot = {"With Carnot, C = 1": _by_irradiance("nuwayhid-carnot")["net_w_m2"]}
    yield "nuwayhid-06", "PV alone, and with a Carnot engine", [Panel(_SUN, _POWER, alone, carnot)]


def _nuwayhid_hybrid() -> Iterator[Drawing]:
    real = {f"C = {c}": _by_irradiance(_TEG, suns=c, sink=1)["temp_cell_c"] for c in (1, 4, 8)}
    ideal = {
        f"C = {c}, ideal sink": _by_irradiance(_IDEAL, suns=c)["temp_cell_c"] for c in (1, 4, 8)
    }
    yield "nuwayhid-08", "A real and an ideal sink", [Panel(_SUN, _CELL, real, ideal)]

    z = np.linspace(0.001, 0.01, 10)
    real = {"Real sink": along("z", z, _TEG, 800, sink=1)["temp_cell_c"]}
    ideal = {"Ideal sink": along("z", z, _IDEAL, 800)["temp_cell_c"]}
    yield "nuwayhid-09", "A better material, at 800 W/m²", [Panel(_Z, _CELL, real, ideal)]
    rises = {
        f"Z = {v} /K": _by_irradiance(_TEG, sink=1, z=v)["te_delta_t_k"] for v in (0.003, 0.006)
    }
    yield "nuwayhid-10", "ΔT at C = 1", [Panel(_SUN, _DELTA_T, rises)]
    rises = {f"Sink {e}": along("z", z, _TEG, suns=8, sink=e)["te_delta_t_k"] for e in (1, 3, 10)}
    yield "nuwayhid-11", "ΔT at C = 8", [Panel(_Z, _DELTA_T, rises)]
    sinks = np.linspace(1, 10, 10)
    rises = {
        f"C = {c}, Z = {v} /K": along("sink", sinks, _TEG, suns=c, z=v)["te_delta_t_k"]
        for c in (1, 3)
        for v in (0.001, 0.003, 0.006)
    }
    yield "nuwayhid-12", "ΔT by sink", [Panel("Sink effectiveness (ratio)", _DELTA_T, rises)]
    rows = along("suns", np.arange(1, 19), _TEG)
    powers = {"PV": rows["pv_w_m2"], "Generator": rows["te_w_m2"], "Total": rows["net_w_m2"]}
    alone = {"Heat sink only": along("suns", np.arange(1, 19), _TEG, model="none")["net_w_m2"]}
    yield "nuwayhid-13", "Power by concentration", [Panel(_SUNS, _POWER, powers, alone)]


def _monedero() -> Iterator[Drawing]:
    curves, x = {cell: cooled(cell, np.arange(298.0, 334)) for cell in CELLS}, "Setpoint (K)"
    panels = []
    for cell, rows in curves.items():
        powers = {"PV generates": rows["pv_w_m2"], "Cooler consumes": -rows["te_w_m2"]}
        panels.append(Panel(x, _POWER, powers, title=cell))
    yield "monedero-07", "The cooler is off above the uncooled cell's temperature", panels
    output = {cell: rows["exergy_output_w_m2"] for cell, rows in curves.items()}
    lost = {cell: rows["exergy_input_w_m2"] - output[cell] for cell, rows in curves.items()}
    panels = [Panel(x, "Lost (W/m²)", lost), Panel(x, "Delivered (W/m²)", output)]
    yield "monedero-08", "Exergy", panels


def _mejdal() -> Iterator[Drawing]:
    def panel(axis: str, values: ArrayLike, rows: pd.DataFrame, title: str) -> Panel:
        losses = {text: rows[f"{loss}_w_m2"].set_axis(values) for loss, text in LOSS_NAMES.items()}
        return Panel(axis, "Loss (W/m²)", losses, title=title)

    name, air, wind = "mejdal-teg", np.linspace(0, 40, 9), np.linspace(0, 8, 17)
    panels = [
        panel("Air temperature (°C)", air, steps(name, g, air, v), f"{g} W/m², {v} m/s")
        for g, v in ((500, 1), (500, 4), (1000, 4), (1000, 1))
    ]
    yield "mejdal-08", "Losses by air temperature", panels
    sun, suns = _IRRADIANCES, np.linspace(1, 150, 16)
    panels = [panel(_SUN, sun, steps(name, sun, t, 1), f"{t} °C, 1 m/s") for t in (10, 20)]
    yield "mejdal-09", "Losses by irradiance", panels
    panels = [
        panel("Wind speed (m/s)", wind, steps(name, g, t, wind), f"{g} W/m², {t} °C")
        for t, g in product((20, 10), (500, 1000))
    ]
    yield "mejdal-10", "Losses by wind", panels
    panels = [
        panel(_SUNS, suns, along("suns", suns, name, 600, t, v), f"{t} °C, {v} m/s")
        for v, t in product((1, 4), (10, 20))
    ]
    yield "mejdal-11", "Losses by concentration, at 600 W/m²", panels
    hot = point(name, 600, 25, 1, suns=150)
    shares = {t: pd.Series([100 * hot[f"{k}_w_m2"] / hot.loss_w_m2]) for k, t in LOSS_NAMES.items()}
    panels = [Panel("Share of the loss (%)", "", shares)]
    yield "mejdal-12", "C = 150, 600 W/m², 25 °C, 1 m/s", panels


def _wave() -> Drawing:
    depth, swings, lags = np.linspace(0, 0.005, 50), {}, {}
    for period, wavenumber in ((600, 0), (60, 0), (10, 50)):
        wave = ThermalWave(period=period, wavenumber=wavenumber)
        label = f"{period} s, k = {wavenumber} /m"
        swings[label] = pd.Series(wave.swing(depth), 1000 * depth)
        lags[label] = pd.Series(np.unwrap(wave.lag(depth), period=360), 1000 * depth)
    panels = [Panel("Depth (mm)", "Amplitude (K)", swings), Panel("Depth (mm)", "Lag (°)", lags)]
    return "hounkpatin-wave", "The thermal wave in a slab of 5 mm", panels
