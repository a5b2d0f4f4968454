"""One look for every figure. Each loss keeps its colour, from Okabe and Ito's palette."""

import io
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from _pvte_shared.errors import InputError
from pipelines._figures.atomic_write import written_whole

MECHANISM_COLOURS = {
    "radiation": "#D55E00",
    "forced_convection": "#0072B2",
    "natural_convection": "#009E73",
    "sink": "#CC79A7",
}
MECHANISM_NAMES = {name: name.replace("_", " ").capitalize() for name in MECHANISM_COLOURS}
LOSS_COLOURS = {  # the rear's is a tint of the front's
    "loss_front_radiation": "#D55E00",
    "loss_rear_radiation": "#EDB080",
    "loss_front_forced": "#0072B2",
    "loss_rear_forced": "#8CC1E3",
    "loss_front_natural": "#009E73",
    "loss_rear_natural": "#99DBC8",
}
LOSS_NAMES = {name: "{2}, {1}".format(*name.split("_")).capitalize() for name in LOSS_COLOURS}
LOSS_COLOURS["loss_sink"] = MECHANISM_COLOURS["sink"]
LOSS_NAMES["loss_sink"] = "Rated or water sink"
ELECTRICITY, NOT_ABSORBED, UNSPLIT = "#F0D22E", "#DADADA", "#7A7A7A"
MEASURED, MODELLED = "#0072B2", "#D55E00"
DESIGN_COLOURS = ["#333333", "#7B52AB", "#C9719F", "#A08C20", "#332288", "#999999", "#882255"]
MARKERS = "osD^vP*"
MONTH_LETTERS = "JFMAMJJASOND"
PANEL = 3.7, 3.0  # inches; readable on a phone, and two fit across a page

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={DESIGN_COLOURS})",
    "figure.titlesize": 10,
    "figure.titleweight": "bold",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 1.4,
    "svg.fonttype": "none",  # text stays text, in whatever script
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "pvte",
}


class Title(NamedTuple):
    """A figure's heading, and the line that is set small below it."""

    heading: str
    note: str = ""

    def on_one_line(self) -> "Title":
        """Move the note into the heading, where the panels have titles of their own."""
        return Title(f"{self.heading} ({self.note})") if self.note else self


def label(name: str, longest: int = 24) -> str:
    """Shorten a user's name, and escape it so that Matplotlib prints it letter for letter."""
    short = name if len(name) <= longest else f"{name[: longest - 9]}…{name[-8:]}"
    return re.sub(r"[\x00-\x1f]", " ", short).replace("$", r"\$")


def fit_signed_scale(axes: Axes) -> None:
    """Keep a generator's power visible beside a cooler's, which can be a hundred times as large."""
    low, high = axes.dataLim.intervaly
    if 0 < high < -low / 20:
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_major_formatter("{x:g}")


def new_figure(
    width: float, height: float, title: Title, rows: int = 1, columns: int = 1, shared: bool = False
) -> tuple[Figure, list[Axes]]:
    """Make a figure and its panels. The size is in inches."""
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(width, height), layout="constrained")
        figure.suptitle(fill(title.heading, int(11.5 * width)))
        grid = figure.subplots(rows, columns, sharex=shared, sharey=shared, squeeze=False).ravel()
        grid[0].set_title(fill(title.note, int(12 * width)), color="#555555", fontsize=8)
    for axes in grid:
        axes.tick_params(labelsize=8)
    return figure, list(grid)


def named_panels(
    names: list[str], width: float, height: float, title: Title
) -> tuple[Figure, list[Axes]]:
    """Make a panel for each name, three across and on the same scales."""
    figure, grid = new_figure(width, height, title.on_one_line(), *panel_grid(names), shared=True)
    for axes, name in zip(grid, names, strict=False):
        name_panel(axes, name)
    for axes in grid[len(names) :]:
        axes.set_visible(False)
    return figure, grid[: len(names)]


def panel_grid(names: list[str]) -> tuple[int, int]:
    """Return the rows and the columns of `named_panels`."""
    return ceil(len(names) / 3), min(len(names), 3)


def name_panel(axes: Axes, name: str) -> None:
    axes.set_title(name, fontsize=9, color="black")


def site_panels(sites: list[str], height: float, title: Title) -> tuple[Figure, list[Axes]]:
    """Make a panel for each site. One site alone is named in the title."""
    if len(sites) == 1:
        return new_figure(
            PANEL[0], height, Title(f"{title.heading}: {label(sites[0])}", title.note)
        )
    rows, columns = panel_grid(sites)
    size = 0.9 + 2.7 * columns, 0.9 + (height - 0.9) * rows
    return named_panels([label(site) for site in sites], *size, title)


def name_rows(axes: Axes, names: Collection[str]) -> None:
    """Name the rows of a horizontal bar chart, with the first on top."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)


def bar_offset(place: int, bars: int) -> float:
    """Return how far one of a group of bars lies from the group's middle."""
    return 0.8 * ((place + 0.5) / bars - 0.5)


def legend(figure: Figure, entries: Mapping[str, Any], columns: int = 3) -> None:
    """Put a legend below the plot. An entry is a colour or something drawn."""
    handles = [Patch(color=each) if isinstance(each, str) else each for each in entries.values()]
    names = [f" {name}" for name in entries]  # or one that starts with an underscore is hidden
    with mpl.rc_context(_STYLE):
        figure.legend(handles, names, loc="outside lower center", ncols=columns)


def save(figure: Figure, folder: Path, name: str, dpi: int = 200) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with _saving():
        figure.savefig(folder / f"{name}.png", dpi=dpi)
        figure.set_layout_engine("none")  # laying it out once is enough
        figure.savefig(folder / f"{name}.svg", metadata={"Date": None})


def require_picture_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path} is not the name of a picture. End it in .png, .svg or .pdf.")


def save_as(figure: Figure, path: Path) -> None:
    require_picture_name(path)
    with written_whole(path) as draft, _saving():
        figure.savefig(draft, dpi=300)


def as_svg(figure: Figure) -> str:
    """Return a figure as an element for a page, with no link in it."""
    text, no_metadata = io.StringIO(), dict.fromkeys(("Date", "Creator", "Format", "Type"))
    with _saving():
        figure.savefig(text, format="svg", metadata=no_metadata)
    svg = text.getvalue()[text.getvalue().index("<svg") :]
    svg = re.sub(r'(<g) id="[\w.]+_\d+"', r"\1", svg)  # or every figure would repeat them
    svg = re.sub(r"(font-family: 'DejaVu Sans',)[^;\"<>]*", r"\1 Verdana, sans-serif", svg)
    return re.sub(r"\n *", " ", svg)


@contextmanager
def _saving() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
