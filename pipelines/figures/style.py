"""One look for every figure. Each loss keeps its colour, from Okabe and Ito's palette."""

import io
import re
import threading
import warnings
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text

from pipelines.comparison.comparison import Comparison, Names, as_list
from pipelines.figures.atomic_write import PICTURES, written_whole
from pvte_common.errors import InputError
from pvte_core import preset_names

MECHANISM_COLOURS = {
    "radiation": "#D55E00",
    "forced_convection": "#0072B2",
    "natural_convection": "#009E73",
    "sink": "#CC79A7",
    "evaporation": "#332288",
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
LOSS_COLOURS["loss_evaporation"] = MECHANISM_COLOURS["evaporation"]
LOSS_NAMES["loss_evaporation"] = "Evaporation"
ELECTRICITY, NOT_ABSORBED, UNSPLIT = "#F0D22E", "#DADADA", "#7A7A7A"
MEASURED, MODELLED = "#0072B2", "#D55E00"
# Mostly from Paul Tol's palettes. The first six, which the everyday designs have, differ in
# lightness too.
DESIGN_COLOURS = [
    *(
        "#222222",
        "#AA4499",
        "#6699CC",
        "#44AA99",
        "#DDCC77",
        "#EE7733",
        "#88CCEE",
        "#332288",
        "#117733",
    ),
    *("#CC3311", "#999933", "#882255", "#CC6677", "#661100", "#BBCC33", "#AAAAAA"),
    *("#EE99AA", "#004488", "#997700", "#7B52AB"),
]
SITE_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#222222"]
GAIN, LOSS = "#009E73", "#D55E00"
MARKERS = "osD^vP*"
MONTH_LETTERS = "JFMAMJJASOND"
_PRESETS_WITH_A_COLOUR = 14
_FALLBACK_FONTS = (  # for the scripts that Matplotlib's own font lacks
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Hiragino Sans"),
    *("WenQuanYi Zen Hei", "Arial Unicode MS"),
)
_NOTE_COLOUR = "#555555"
_STYLE_LOCK = threading.RLock()  # Matplotlib's settings are the whole process's
PANEL = 3.7, 3.0  # inches; on a phone of 360 px, a label of 8 pt is then 10 px
_LETTERS_ACROSS_A_PHONE = 54
_LEGEND_LINE = 0.17  # inches
_on_a_phone = ContextVar("on_a_phone", default=False)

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
    "legend.title_fontsize": 8,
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


def title_for(found: Comparison, text: str, site: Names | None = None) -> Title:
    """Give a heading the warnings that must go wherever the figure goes."""
    rows = found.best[found.best["site"].isin(as_list(found.sites if site is None else site))]
    marks = {
        "synthetic weather": rows["weather_source"].str.startswith("synthetic"),
        "estimated irradiation": rows["weather_source"].str.contains("estimated"),
        "partial year": rows["partial"],
    }
    notes = [mark if has.all() else f"some {mark}" for mark, has in marks.items() if has.any()]
    return Title(text, ", ".join(notes))


def look_of(design: str, designs: list[str]) -> dict[str, Any]:
    """Return a design's colour and marker. They follow its name, unless another has those."""
    presets = preset_names()[:_PRESETS_WITH_A_COLOUR]
    slots = {name: presets.index(name) for name in designs if name in presets}
    for name in sorted(set(designs) - set(presets)):
        others = len(DESIGN_COLOURS) - len(presets)
        slot = len(presets) + zlib.crc32(name.encode(errors="replace")) % others
        taken = {each % len(DESIGN_COLOURS) for each in slots.values()}
        while slot % len(DESIGN_COLOURS) in taken and len(taken) < len(DESIGN_COLOURS):
            slot += 1
        slots[name] = slot if len(taken) < len(DESIGN_COLOURS) else len(slots)
    slot = slots[design]
    return {
        "color": DESIGN_COLOURS[slot % len(DESIGN_COLOURS)],
        "marker": MARKERS[slot % len(MARKERS)],
    }


def look_of_site(place: int) -> dict[str, Any]:
    colour = SITE_COLOURS[place % len(SITE_COLOURS)]
    return {"color": colour, "marker": MARKERS[(place + place // len(SITE_COLOURS)) % len(MARKERS)]}


@contextmanager
def _styled() -> Iterator[None]:
    with _STYLE_LOCK, mpl.rc_context(_STYLE | {"font.family": _fonts()}):
        yield


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


@contextmanager
def for_a_phone(is_wanted: bool = True) -> Iterator[None]:
    """Draw no figure wider than `PANEL`, with its panels one above the other."""
    token = _on_a_phone.set(is_wanted)
    try:
        yield
    finally:
        _on_a_phone.reset(token)


def is_for_a_phone() -> bool:
    return _on_a_phone.get()


def new_figure(
    width: float, height: float, title: Title, rows: int = 1, columns: int = 1, shared: bool = False
) -> tuple[Figure, list[Axes]]:
    """Make a figure and its panels. The size is in inches."""
    if is_for_a_phone() and width > PANEL[0]:
        width, height = PANEL[0], 0.9 + (height - 0.6) * columns
        rows, columns = rows * columns, 1
    with _styled():
        figure = Figure(figsize=(width, height), layout="constrained")
        figure.suptitle(_wrapped(title.heading, width))
        grid = figure.subplots(rows, columns, sharex=shared, sharey=shared, squeeze=False).ravel()
        grid[0].set_title(fill(title.note, int(12 * width)), color=_NOTE_COLOUR, fontsize=8)
    for axes in grid:
        axes.tick_params(labelsize=8)
        axes.xaxis.label.set_wrap(is_for_a_phone())
    return figure, list(grid)


def _wrapped(heading: str, width: float) -> str:
    return fill(heading, int(11 * width))


def restyle(figure: Figure, size: tuple[float, float] | None, title: str | None) -> None:
    """Give a figure another size in inches, or another title. "" is no title."""
    if size:
        figure.set_size_inches(size)
    heading = (
        figure.get_suptitle().replace("\n", " ") if title is None else title.replace("$", r"\$")
    )
    if size or title is not None:
        with _styled():
            text = figure.suptitle(_wrapped(heading, figure.get_figwidth()))
        text.set_visible(bool(heading))
    if title is not None and figure.axes[0].title.get_color() == _NOTE_COLOUR:
        figure.axes[0].set_title("")


def named_panels(
    names: list[str], width: float, height: float, title: Title
) -> tuple[Figure, list[Axes]]:
    """Make a panel for each name, three across and on the same scales."""
    figure, grid = new_figure(width, height, title.on_one_line(), *panel_grid(names), shared=True)
    for axes, name in zip(grid, names, strict=False):
        name_panel(axes, name)
        axes.tick_params(labelbottom=True)
    for axes in grid[len(names) :]:
        axes.set_visible(False)
    return figure, grid[: len(names)]


def panel_grid(names: list[str]) -> tuple[int, int]:
    """Return the rows and the columns of `named_panels`."""
    across = 1 if is_for_a_phone() else 3
    return ceil(len(names) / across), min(len(names), across)


def name_panel(axes: Axes, name: str) -> None:
    axes.set_title(name, fontsize=9, color="black")


def site_panels(sites: list[str], height: float, title: Title) -> tuple[Figure, list[Axes]]:
    """Make a panel for each site. One site alone is named in the title."""
    if len(sites) == 1:
        return new_figure(
            PANEL[0], height, Title(f"{title.heading}: {label(sites[0])}", title.note)
        )
    rows, columns = panel_grid(sites)
    size = max(0.9 + 2.7 * columns, PANEL[0]), 0.9 + (height - 0.9) * rows
    return named_panels([label(site) for site in sites], *size, title)


def name_rows(axes: Axes, names: Collection[str]) -> None:
    """Name the rows of a horizontal bar chart, with the first on top."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)


def bar_offset(place: int, bars: int) -> float:
    """Return how far one of a group of bars lies from the group's middle."""
    return 0.8 * ((place + 0.5) / bars - 0.5)


def legend(figure: Figure, entries: Mapping[str, Any], columns: int = 3, title: str = "") -> None:
    """Put a legend below the plot. An entry is a colour or something drawn."""
    if is_for_a_phone() and entries:
        fitting = max(1, _LETTERS_ACROSS_A_PHONE // (6 + max(map(len, entries))))
        more_lines = max(0, ceil(len(entries) / fitting) - ceil(len(entries) / columns))
        figure.set_figheight(figure.get_figheight() + _LEGEND_LINE * more_lines)
        columns = min(columns, fitting)
    with _styled():
        figure.legend(
            *_handles_and_names(entries), loc="outside lower center", ncols=columns, title=title
        )


def legend_in_corner(axes: Axes, entries: Mapping[str, Any]) -> None:
    with _styled():
        axes.legend(*_handles_and_names(entries), loc="upper left")


def _handles_and_names(entries: Mapping[str, Any]) -> tuple[list[Any], list[str]]:
    handles = [Patch(color=each) if isinstance(each, str) else each for each in entries.values()]
    names = [f" {name}" for name in entries]  # or one that starts with an underscore is hidden
    return handles, names


def save(figure: Figure, folder: Path, name: str, dpi: int = 200) -> None:
    _warn_of_missing_letters(figure)
    with (
        written_whole(folder / f"{name}.png", PICTURES[".png"]) as png,
        written_whole(folder / f"{name}.svg", PICTURES[".svg"]) as svg,
        _saving(),
    ):
        figure.savefig(png, dpi=dpi)
        figure.set_layout_engine("none")  # laying it out once is enough
        figure.savefig(svg, metadata={"Date": None})


def require_picture_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path} is not the name of a picture. End it in .png, .svg or .pdf.")


def save_as(figure: Figure, path: Path) -> None:
    require_picture_name(path)
    if path.suffix.lower() != ".svg":
        _warn_of_missing_letters(figure)
    with written_whole(path, PICTURES[path.suffix.lower()]) as draft, _saving():
        figure.savefig(draft, dpi=300)


def as_svg(figure: Figure) -> str:
    """Return a figure as an element for a page, with no link in it."""
    text, no_metadata = io.StringIO(), dict.fromkeys(("Date", "Creator", "Format", "Type"))
    with _saving():
        figure.savefig(text, format="svg", metadata=no_metadata)
    svg = text.getvalue()[text.getvalue().index("<svg") :]
    svg = re.sub(r'(<g) id="[\w.]+_\d+"', r"\1", svg)  # or every figure would repeat them
    svg = re.sub(r"(font-family: 'DejaVu Sans')[^;\"<>]*", r"\1, Verdana, sans-serif", svg)
    return re.sub(r"\n *", " ", svg)


@contextmanager
def _saving() -> Iterator[None]:
    # Matplotlib would warn of each letter, even in SVG, where the viewer's own fonts draw them.
    warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does", module=__name__)
    with _styled():
        yield


def _warn_of_missing_letters(figure: Figure) -> None:
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text()}
    known = _letters_with_a_font()
    missing = "".join(sorted(each for each in letters if ord(each) not in known and each.strip()))
    if missing:
        warnings.warn(
            f"No installed font has the letters {missing}, so PNG and PDF show them as boxes. "
            "Install Noto Sans CJK, or use SVG.",
            stacklevel=2,
        )


@cache
def _letters_with_a_font() -> set[int]:
    files = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in _fonts())
    return {code for file in files for code in font_manager.get_font(file).get_charmap()}
