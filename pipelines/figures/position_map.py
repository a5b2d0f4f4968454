"""The dominant loss on a map of land and sea."""

from importlib.resources import as_file, files
from typing import Any

import h5py  # type: ignore[import-untyped]
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pipelines.comparison.comparison import Comparison, comparison_of
from pipelines.figures.loss_grids import COLOURS, LOSS_COLUMNS, mechanism_name
from pipelines.figures.style import label, legend, new_figure, title_for
from pipelines.study.bounds import Bounds
from pvte_core.results.dominant_loss import dominant_codes

_MOST_NAMED_SITES = 12
_ABOVE_A_MARK: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 7.5}
_SEA_AND_LAND = ListedColormap(["#DCEAF5", "#F3EEE2"])
_CELLS_PER_DEGREE = 12  # in pvlib's map of altitudes, which starts at 90° N and 180° W
_SEA = 255  # its code for no land
_MOST_PIXELS = 700


def loss_positions(results: Comparison, design: str) -> Figure:
    """Draw one design's dominant heat loss over the year at each site's position.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    design : str
        The design's name.

    Returns
    -------
    matplotlib.figure.Figure
        A mark for each site on a map of land and sea.

    Examples
    --------
    >>> import pvte
    >>> results = pvte.evaluate(["beirut"], ["pv", "teg"])
    >>> pvte.figures.loss_positions(results, "teg").savefig("figure.png")
    """
    found = comparison_of(results)
    rows = found.of_counted_years("annual").query("design == @design")
    sums = rows.groupby("case_id")[LOSS_COLUMNS].sum(min_count=1)
    places = found.rows_of("cases").set_index("case_id").loc[sums.index]
    codes = dominant_codes(sums, "kwh_m2")
    title = title_for(found, f"Dominant loss by position: {label(design)}")
    across = _around(places["longitude"].to_numpy(), 180)
    up = _around(places["latitude"].to_numpy(), 90)
    stretch = 1 / max(np.cos(np.radians(np.mean(up))), 0.3)  # a degree of longitude is shorter
    shape = stretch * (up.high - up.low) / (across.high - across.low)
    figure, [axes] = new_figure(5.2, 1.4 + 4.5 * float(np.clip(shape, 0.3, 1)), title)
    axes.imshow(
        is_land(across, up), _SEA_AND_LAND, vmin=0, vmax=1, extent=(*across, *up), aspect=stretch
    )
    marks = {}
    for code in np.unique(codes):
        here = places[codes == code]
        look: dict[str, Any] = {
            "color": COLOURS[code],
            "marker": "o^sDX"[code],
            "edgecolor": "black",
        }
        marks[mechanism_name(code)] = axes.scatter(
            here["longitude"], here["latitude"], 34, linewidth=0.4, **look
        )
    if len(places) <= _MOST_NAMED_SITES:
        for site, east, north in places[["site", "longitude", "latitude"]].itertuples(index=False):
            axes.annotate(label(site, 14), (east, north), (0, 5), **_ABOVE_A_MARK)
    axes.set(xlabel="Longitude (° east)", ylabel="Latitude (° north)")
    legend(figure, marks, 2)
    return figure


def _around(degrees: NDArray[np.float64], limit: int) -> Bounds:
    margin = max(0.15 * np.ptp(degrees), 6)
    low = np.floor(degrees.min() - margin)
    high = np.ceil(degrees.max() + margin)
    return Bounds(float(max(low, -limit)), float(min(high, limit)))


def is_land(longitudes: Bounds, latitudes: Bounds) -> NDArray[np.bool_]:
    """Return a grid with north on top. pvlib's own lookup reads that map one point at a time."""
    west, east = (round((degrees + 180) * _CELLS_PER_DEGREE) for degrees in longitudes)
    south, north = (round((90 - degrees) * _CELLS_PER_DEGREE) for degrees in latitudes)
    stride = 1 + (east - west) // _MOST_PIXELS
    with as_file(files("pvlib") / "data" / "Altitude.h5") as path, h5py.File(path, "r") as file:
        codes = file["Altitude"][north:south, west:east]
    return np.asarray(codes[::stride, ::stride] != _SEA)
