"""A picture of the stack at one moment, with its temperatures and the heat through each path."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrow, Rectangle

from pipelines.comparison.comparison import Comparison, comparison_of
from pipelines.figures import style
from pvte_core import Design, load_design, solve
from pvte_core.design import derived
from pvte_core.design.receiver_parts import absorber_part, cell_part

_LEFT, _RIGHT = 0.0, 10.0
_BACK = -1.25  # the height of the module's back, below its front at 0
_PCM_HEIGHT = 0.6
_WIDEST_ARROW = 1.1
_SUN = "#E8B400"
_ARROW: dict[str, Any] = {"head_length": 0.3, "length_includes_head": True, "linewidth": 0}


def stack(
    design: Design | str,
    irradiance: float,
    temp_air: float,
    wind_speed: float,
    name: str = "",
    temp_dew: float | None = None,
    altitude: float = 0.0,
) -> Figure:
    """Draw a design's layers at one operating point, with its temperatures and heat flows.

    Parameters
    ----------
    design : Design or str
        A design, or a preset's name.
    irradiance, temp_air, wind_speed : float
        In W/m² on the module, °C, and m/s at 10 m.
    name : str, optional
        The design's name in the title.
    temp_dew, altitude : float, optional
        The dew point in °C, which a wet back needs, and the altitude in m.

    Returns
    -------
    matplotlib.figure.Figure
        Arrows are as wide as their flows, in W/m² of cell.

    Examples
    --------
    >>> import pvte
    >>> pvte.figures.stack("teg", irradiance=1000, temp_air=30, wind_speed=2).savefig("stack.png")
    """
    name, design = name or (design if isinstance(design, str) else "The stack"), load_design(design)
    parts = [(design, 1.0)]
    if absorber := absorber_part(design):
        parts = [(cell_part(design), 1.0), (absorber, design.absorber.area_ratio)]
    weather = f"{irradiance:g} W/m², air at {temp_air:g} °C, wind of {wind_speed:g} m/s"
    if temp_dew is not None:
        weather += f", dew point of {temp_dew:g} °C"
    title = style.Title(f"{style.label(name)}: temperatures, and flows in W/m² of cell", weather)
    figure, panels = style.new_figure(
        5.2, 0.4 + (4.4 if style.is_for_a_phone() else 3.6) * len(parts), title, rows=len(parts)
    )
    for axes, (part, area) in zip(panels, parts, strict=True):
        step = solve(
            part, irradiance, temp_air, wind_speed, temp_dew=temp_dew, altitude=altitude
        ).iloc[0]
        step[step.index.str.endswith("_w_m2")] *= area
        sunlight = derived.suns(design) * irradiance
        if absorber:
            _draw(axes, part, step, sunlight * part.optics.efficiency * area, "From the\nsplitter")
        else:
            _draw(axes, part, step, sunlight, "Sunlight")
    return figure


def _draw(axes: Axes, design: Design, step: Any, sunlight: float, source: str) -> None:
    scale = _WIDEST_ARROW / max(sunlight, abs(step["loss_w_m2"]), 1)
    bottom, top = _draw_slabs(axes, design, step, scale), 0.0
    if design.cover.is_present:
        _slab(axes, top := 0.85, 0.4, "#CFE6F5", "Cover")
        _write(axes, 5, 0.22, "Air" if design.cover.model == "air" else "Vacuum")
        _write(axes, _LEFT - 0.15, 0.65, f"cover {step['temp_cover_c']:.1f} °C", "right")
    front, rear = (
        {
            name.split(",")[0]: (step[f"{loss}_w_m2"], style.LOSS_COLOURS[loss])
            for loss, name in style.LOSS_NAMES.items()
            if face in loss
        }
        for face in ("front", "rear")
    )
    not_absorbed = sunlight - step["absorbed_w_m2"]
    above = {source: (-sunlight, _SUN), "Not\nabsorbed": (not_absorbed, "#B0B0B0")} | front
    below = rear | {"Sink": (step["loss_sink_w_m2"], style.LOSS_COLOURS["loss_sink"])}
    below["Evapo-\nration"] = step["loss_evaporation_w_m2"], style.LOSS_COLOURS["loss_evaporation"]
    split = step[[f"{loss}_w_m2" for loss in (*style.LOSS_NAMES, "loss_electronics")]].sum()
    below["Heat, not\nsplit"] = step["loss_w_m2"] - split, style.UNSPLIT
    _draw_arrows(axes, above, top + 0.05, 1, scale)
    width = _width_of_sink(design)
    if width < _RIGHT and design.sink.has_own_loss:
        back = _BACK - _PCM_HEIGHT * _has_pcm_behind_cell(design)
        _draw_arrows(axes, rear, back - 0.05, -1, scale, (width + 0.3, _RIGHT + 0.6))
        _draw_arrows(axes, {"Sink": below["Sink"]}, bottom - 0.05, -1, scale, (_LEFT, width))
    else:
        _draw_arrows(axes, below, bottom - 0.05, -1, scale)
        if width < _RIGHT:
            _write(
                axes,
                (width + _RIGHT) / 2,
                bottom + 0.2,
                "From the bare back\nand the sinks together",
            )
    if style.is_for_a_phone():
        axes.set(xlim=(-5.6, 15.2), ylim=(bottom - 3.2, top + 3.2))
    else:
        axes.set(xlim=(-3.2, 14.6), ylim=(bottom - 2.3, top + 2.4))
    axes.set_axis_off()


def _has_pcm_behind_cell(design: Design) -> bool:
    return design.pcm.is_present and design.pcm.position == "behind_cell"


def _width_of_sink(design: Design) -> float:
    """Where each TE module has a sink of its own, the rest of the back is drawn bare."""
    return _RIGHT if derived.sink_placement(design).covered > 0.999 else 0.36 * _RIGHT


def stack_of_run(results: Comparison, site: str, design: str) -> Figure:
    """Draw a stored design at a usual operating point."""
    found = comparison_of(results)
    [stored] = found.source.designs(found.best_at(site, design)["case_id"]).values()
    return stack(stored, 800, 25, 2, design, derived.usual_dew_point_c(stored, 25))


def _draw_slabs(axes: Axes, design: Design, step: Any, scale: float) -> float:
    """Draw the layers from the top at 0 downwards, and return the bottom."""
    sink = design.sink
    if design.pv.efficiency:
        _slab(axes, 0, 0.45, "#CFE6F5", "Glass")
        _slab(axes, -0.45, 0.45, "#2B3A67", "Cell", "white")
        _slab(axes, -0.9, 0.35, "#E6E6E6", "Back")
        temperatures, powers = {-0.67: "cell", -1.1: "back"}, {-0.67: step["pv_w_m2"]}
    else:
        _slab(axes, 0, 1.25, "#1A1A1A", "Absorber", "white")
        temperatures, powers = {-0.67: "absorber"}, {}
        step["temp_absorber_c"] = step["temp_cell_c"]
    bottom = _BACK
    width = _width_of_sink(design)
    pcm_text = f"PCM, {100 * step['pcm_liquid_fraction']:.0f} % liquid"
    if _has_pcm_behind_cell(design):
        _slab(axes, bottom, _PCM_HEIGHT, "#F6DFA8", pcm_text)
        bottom -= _PCM_HEIGHT
    if design.te.converts:
        for left in (0.3, 1.5, 2.7, 6.7, 7.9, 9.1) if width == _RIGHT else (0.0, width - 0.6):
            axes.add_patch(Rectangle((left, bottom - 1.2), 0.6, 1.2, color="#7B52AB", linewidth=0))
        delta_t = step["te_delta_t_k"]
        text = "TE layer" if pd.isna(delta_t) else f"TE layer\nΔT = {delta_t:.1f} K"
        _write(
            axes, width / 2, bottom - 0.6, text if width == _RIGHT else text.replace("ΔT = ", "ΔT ")
        )
        temperatures |= {bottom - 0.28: "hot", bottom - 1.05: "cold"}
        powers[bottom - 0.6] = step["te_w_m2"]
        bottom -= 1.2
    if design.pcm.is_present and not _has_pcm_behind_cell(design):
        _slab(axes, bottom, _PCM_HEIGHT, "#F6DFA8", pcm_text, width=width)
        bottom -= _PCM_HEIGHT
    if derived.sink_mass_kg_m2(design) or sink.ideal or sink.evaporates:
        _slab(
            axes,
            bottom,
            0.45,
            "#B8BEC4",
            "Ideal heat sink" if sink.ideal else sink.label,
            width=width,
        )
        powers |= {bottom - 0.25: -step["sink_power_w_m2"]} if step["sink_power_w_m2"] else {}
        bottom -= 0.45
    for height, node in temperatures.items():
        if pd.notna(celsius := step[f"temp_{node}_c"]):
            _write(axes, _LEFT - 0.15, height, f"{node} {celsius:.1f} °C", "right")
    for height, power in powers.items():
        start, length = (_RIGHT + 0.1, 1.0) if power >= 0 else (_RIGHT + 1.1, -1.0)
        _arrow(axes, (start, height), (length, 0), 0.55 * scale * abs(power), style.ELECTRICITY)
        verb = "generated" if power >= 0 else "consumed"
        space = "\n" if style.is_for_a_phone() else " "
        _write(axes, _RIGHT + 1.25, height, f"{_watts(abs(power))}{space}{verb}", "left")
    return bottom


def _slab(
    axes: Axes,
    top: float,
    thickness: float,
    colour: str,
    text: str,
    ink: str = "black",
    width: float = _RIGHT,
) -> None:
    corner = _LEFT, top - thickness
    axes.add_patch(Rectangle(corner, width, thickness, color=colour, linewidth=0))
    _write(axes, width / 2, top - thickness / 2, text, color=ink)


def _write(axes: Axes, x: float, y: float, text: str, side: str = "center", **look: Any) -> None:
    axes.text(x, y, text, {"va": "center"} | look, ha=side, fontsize=8)


def _draw_arrows(
    axes: Axes,
    flows: dict[str, tuple[float, str]],
    face: float,
    outwards: int,
    scale: float,
    ends: tuple[float, float] = (_LEFT, _RIGHT),
) -> None:
    """Draw a face's flows. A negative one points at the face."""
    shown = {text: part for text, part in flows.items() if abs(part[0]) >= 0.05}
    for place, (text, (flow, colour)) in enumerate(shown.items()):
        x = ends[0] + (ends[1] - ends[0]) * (place + 0.5) / len(shown)
        far = face + 1.1 * outwards
        start, length = (face, far - face) if flow > 0 else (far, face - far)
        _arrow(axes, (x, start), (0, length), scale * abs(flow), colour)
        side = "bottom" if outwards > 0 else "top"
        gap = 0.95 if style.is_for_a_phone() and place % 2 else 0.08  # or the names would overlap
        _write(axes, x, far + gap * outwards, f"{text}\n{_watts(abs(flow))}", va=side)


def _arrow(
    axes: Axes, start: tuple[float, float], way: tuple[float, float], width: float, colour: str
) -> None:
    shape: dict[str, Any] = _ARROW | {"width": max(width, 0.03), "head_width": width + 0.25}
    axes.add_patch(FancyArrow(*start, *way, color=colour, **shape))


def _watts(flow: float) -> str:
    return f"{flow:.0f}" if flow >= 9.5 else f"{flow:.2g}"
