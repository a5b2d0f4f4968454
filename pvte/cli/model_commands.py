"""The commands that need no weather: point, designs, dominance, wave and validate."""

import json
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from pvte.cli import flags, show
from pvte.cli.point_output import HARDWARE, print_groups, print_point
from pvte_common.errors import InputError

if TYPE_CHECKING:
    from pvte_core import Design

_A_RIG = (
    "For a 100 W panel with a string of 36 TE modules on a bare back: --design pv --set "
    "pv.rated_power=100 --set pv.area=0.65 --set te.module=SP1848-27145 --set te.modules=36 --set "
    "te.in_series=36 --set te.gap=open. `pvte init --rig` writes such a study, with heat sinks."
)
DewPoint = Annotated[float | None, Option(help="Dew point in °C, which a wet back needs.")]
OfStudy = Annotated[
    Path | None, Option(metavar="STUDY.toml", help="Take the design from this study.")
]


def _grid(what: str) -> Any:
    return Option(metavar="VALUES", help=f"{what}: A,B,C or START:STOP:COUNT[:log].")


def _chosen(name: str, study: Path | None, overrides: list[str] | None) -> "Design":
    from pipelines.study.single_design import only_design
    from pvte_core.design.design_doubts import design_doubts

    _, design = only_design(study, name, flags.pairs(overrides, "--set"))
    show.doubts(design_doubts(design))
    return design


def point(
    design: flags.Design,
    irradiance: Annotated[
        float, Option(help="Plane-of-array irradiance in W/m², counted as beam.")
    ],
    temp_air: Annotated[float, Option(help="Air temperature in °C.")],
    wind_speed: Annotated[float, Option(help="Wind speed at 10 m, in m/s.")],
    temp_dew: DewPoint = None,
    altitude: Annotated[float, Option(help="Altitude above sea level, in m.")] = 0.0,
    overrides: flags.Set = None,
    study: OfStudy = None,
    figure: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the stack, as PNG, SVG or PDF.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Solve one design at one operating point."""
    chosen = _chosen(design, study, overrides)
    from pipelines.comparison.operating_point import operating_point

    if 0 < irradiance < 2:
        show.warn([f"--irradiance {irradiance:g} is almost dark: it is in W/m², not kW/m²."])
    values = operating_point(chosen, irradiance, temp_air, wind_speed, temp_dew, altitude)
    if figure:
        from pipelines.figures.stack_drawing import stack
        from pipelines.figures.style import save_as

        save_as(stack(chosen, irradiance, temp_air, wind_speed, design, temp_dew, altitude), figure)
    if as_json:
        show.as_json({"design": design} | values)
        return
    show.say(f"{design} at {irradiance:g} W/m², {temp_air:g} °C and {wind_speed:g} m/s of wind")
    show.say(values["verdict"], "")
    print_point(values, chosen.pv.area)


def designs(
    name: Annotated[
        str | None, Argument(metavar="DESIGN", help="A design whose parameters to list.")
    ] = None,
    overrides: flags.Set = None,
    study: OfStudy = None,
) -> None:
    """List the presets, or one design's parameters, values and units."""
    from pipelines.comparison.operating_point import hardware
    from pvte_common.parameters import described
    from pvte_core import preset_names
    from pvte_core.design.catalogue import bundled_materials, catalogue
    from pvte_core.design.overrides import DESIGN_FIELDS
    from pvte_core.design.presets import read_preset

    if name is None:
        descriptions = (read_preset(each)["description"] for each in preset_names())
        show.table({"Design": preset_names(), "What it is": descriptions}, left=(0, 1))
        named = {"pv.cell": catalogue("cells"), "te.module": catalogue("modules")}
        named["te.material"] = bundled_materials()
        named["pcm.material"] = catalogue("pcm")
        show.say(*(f"{key}: {', '.join(names)}" for key, names in named.items()))
        show.say("", "`pvte designs NAME` lists a design's parameters.", _A_RIG)
        return
    design = _chosen(name, study, overrides)
    values = design.parameters()
    fields = [DESIGN_FIELDS[key] for key in values]
    if name in preset_names():
        preset = read_preset(name)
        show.say(f"{preset['description']}.", f"Source: {preset['source']}", "")
    columns = {
        "Parameter": values,
        "Value": map(_as_typed, values.values()),
        "Unit": (described(field, "unit") for field in fields),
        "Meaning": (field.description or "" for field in fields),
    }
    show.table(columns, left=(0, 1, 2, 3), wide=True)
    if implied := hardware(design):
        print_groups({"These parameters imply": HARDWARE}, implied)
    for kind, label in (("cells", values["pv.cell"]), ("modules", values.get("te.module"))):
        if label in catalogue(kind):
            show.say(f"{label}: {catalogue(kind)[label]['source']}")


def dominance(
    design: flags.Design,
    irradiance: Annotated[str | None, _grid("Irradiances in W/m²")] = None,
    wind_speed: Annotated[str | None, _grid("Wind speeds in m/s")] = None,
    temp_air: Annotated[str | None, _grid("Air temperatures in °C")] = None,
    concentration: Annotated[str | None, _grid("Concentrations")] = None,
    temp_dew: DewPoint = None,
    overrides: flags.Set = None,
    study: OfStudy = None,
    layout: flags.Format = "table",
) -> None:
    """Map the dominant heat loss over a grid of conditions."""
    from pipelines.study.sweep import read_sweep, require_case_count
    from pvte_common.number_formats import numbers
    from pvte_core import dominance_map

    axes = {"irradiance": irradiance, "wind_speed": wind_speed, "temp_air": temp_air}
    grid = read_sweep({k: v for k, v in (axes | {"concentration": concentration}).items() if v})
    for name, values in grid.items():
        if any(isinstance(value, str) for value in values):
            raise InputError(f"Give numbers for {name}, such as 1,2,4 or 0:10:6.")
    require_case_count(prod(map(len, grid.values())))
    rows = dominance_map(_chosen(design, study, overrides), temp_dew=temp_dew, **grid)
    if rows["dominant_loss"].isna().all():
        show.warn([f"{design} cannot split its losses, so only their total is given."])
    if layout != "table":
        show.frame(rows, layout)
        return
    headings = {
        "concentration": "Suns",
        "irradiance_w_m2": "Irradiance\nW/m²",
        "wind_speed_m_s": "Wind\nm/s",
        "temp_air_c": "Air\n°C",
    }
    columns: dict[str, Any] = {text: numbers(rows[n], "g") for n, text in headings.items()}
    columns["Cell\n°C"] = numbers(rows["temp_cell_c"], ".0f")
    columns["Loss\nW/m²"] = numbers(rows["loss_w_m2"], ".0f")
    for name in rows.filter(like="_share"):
        _, place, *mechanism, _ = name.split("_")
        if mechanism or rows[name].any():
            heading = "\n".join([place.title(), *mechanism, "%"])
            columns[heading] = numbers(rows[name], ".0f", 100)
    dominant = rows["dominant_loss"].astype(object).fillna("-").str.replace("_", " ")
    show.table(columns | {"Dominant loss": dominant}, left=(len(columns),), wide=True)


def wave(
    thickness: Annotated[float, Option(help="Thickness of the slab in m.")] = 0.005,
    conductivity: Annotated[float, Option(help="Thermal conductivity in W/m/K.")] = 1.6,
    diffusivity: Annotated[float, Option(help="Thermal diffusivity in m²/s.")] = 1.3493e-6,
    loss_coefficient: Annotated[
        float, Option(help="Heat loss of the cooled face in W/m²/K.")
    ] = 200.0,
    surface_flux: Annotated[
        float, Option(help="Mean and amplitude of the heating in W/m².")
    ] = 500.0,
    period: Annotated[float, Option(help="Period of the heating in s.")] = 600.0,
    wavenumber: Annotated[float, Option(help="Wavenumber along the surface in 1/m.")] = 0.0,
    wave_heat: Annotated[
        float, Option(help="Mean and amplitude of heat released inside, in W/m³.")
    ] = 0.0,
    decaying_heat: Annotated[
        float, Option(help="Steady heat released inside at depth 0, in W/m³.")
    ] = 0.0,
    absorption: Annotated[
        float, Option(help="How fast that steady heat decays with depth, in 1/m.")
    ] = 1000.0,
    layout: flags.Format = "table",
) -> None:
    """Print a thermal wave's amplitude and lag through a slab."""
    given = {name: value for name, value in locals().items() if name != "layout"}
    import numpy as np
    import pandas as pd

    from pvte_common.parameters import validate
    from pvte_core import ThermalWave

    slab, depth = validate(ThermalWave, given), np.linspace(0, thickness, 11)
    lag = np.unwrap(slab.lag(depth), period=360)
    profile = {"depth_m": depth, "mean_rise_k": slab.mean_rise(depth), "swing_k": slab.swing(depth)}
    show.frame(pd.DataFrame(profile | {"lag_deg": lag, "lag_s": lag / 360 * period}), layout)


def validate(figures: flags.Figures = None, layout: flags.Format = "table") -> None:
    """Check the papers' published figures against pvte's models."""
    from pvte.validation.paper_claims import check_claims

    rows = check_claims()
    if layout == "table":
        for paper, claims in rows.groupby("paper", sort=False):
            ours = (f"{value:.4g}" for value in claims["ours"])
            columns = {paper: claims["claim"], "Paper": claims["stated"], "pvte": ours}
            show.table(columns | {"Verdict": claims["verdict"]}, left=(0, 3))
        moved = (~rows["within_tolerance"]).sum()
        explained = len(rows) - rows["agrees"].sum() - moved
        show.say(
            f"Of {len(rows)} values, {rows['agrees'].sum()} agree with their paper, {explained} do "
            f"not or cannot be compared, for the reason given, and {moved} are unexplained."
        )
    else:
        show.frame(rows, layout)
    if figures:
        from pvte.validation.paper_figures import write_figures

        show.warn([f"{write_figures(figures)} figures in {figures}"], "Wrote")
    if not rows["within_tolerance"].all():
        raise Exit(1)


def _as_typed(value: Any) -> str:
    if value is None:
        return "auto"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value).strip('"')
