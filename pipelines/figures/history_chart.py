"""The sites' real months, each against the usual."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipelines.comparison.comparison import Comparison, Names, as_list, comparison_of
from pipelines.comparison.history import history_of
from pipelines.figures import style
from pipelines.figures.style import label, legend, new_figure
from pipelines.findings.news import MONTH_NAMES
from pvte_common.errors import InputError

_FIRST_YEAR = 2000  # with months from the year 0, Matplotlib would offset the ticks from January
_MOST_MONTHS_NAMED = 3
_UNUSUAL = 0.1  # of the typical yield


def history(results: Comparison, site: Names, design: str) -> Figure:
    """Draw a design's DC energy in each month of real weather, beside the mean of the other years.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str
        One site, or several one above the other.
    design : str
        The design's name.

    Returns
    -------
    matplotlib.figure.Figure
        Lines in kWh/m² of cell. The latest months that are a tenth off the usual are named.

    Examples
    --------
    >>> import pandas as pd
    >>> import pvte
    >>> year = pvte.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]]
    >>> two = pd.concat([year, year.shift(365, freq="D")])
    >>> weather = pvte.read_weather(two, latitude=33.87, longitude=35.5, stamp="middle")
    >>> results = pvte.evaluate({"roof": weather}, ["pv"])
    >>> pvte.figures.history(results, "roof", "pv").savefig("figure.png")
    """
    found = comparison_of(results)
    found.require(site, design)
    rows = history_of(found).query("design == @design and not partial")
    sites = [name for name in as_list(site) if name in set(rows["site"])]
    if not sites:
        raise InputError(
            "These results have no whole month of real weather. `pvte init --schedule` writes a "
            "study that does."
        )
    title = style.Title(f"DC energy of {label(design)} in each month")
    figure, grid = new_figure(8, 1.1 + 1.6 * len(sites), title, rows=len(sites), shared=True)
    for axes, name in zip(grid, sites, strict=True):
        lines = _draw(axes, rows[rows["site"] == name])
        style.name_panel(axes, label(name))
    figure.supylabel("kWh/m² of cell", fontsize=9)
    legend(figure, lines, 2)
    return figure


def _draw(axes: Axes, rows: pd.DataFrame) -> dict[str, object]:
    rows = rows.set_axis(12 * (rows["year"] - _FIRST_YEAR) + rows["month"] - 1)
    rows = rows.reindex(range(rows.index[0], rows.index[-1] + 1))  # a missing month leaves a gap
    [usual] = axes.plot(rows["typical_net_kwh_m2"], color="#999999", linestyle="--", linewidth=1)
    [own] = axes.plot(rows["net_kwh_m2"], ".-", color=style.MEASURED, markersize=3, linewidth=1.2)
    change = rows["difference_kwh_m2"] / rows["typical_net_kwh_m2"].abs()
    latest = change.tail(12)
    unusual = latest[latest.abs() >= _UNUSUAL].abs().nlargest(_MOST_MONTHS_NAMED).sort_index()
    for place, month in enumerate(unusual.index):
        point = month, rows.loc[month, "net_kwh_m2"]
        axes.plot(*point, "o", color=style.LOSS if change[month] < 0 else style.GAIN, markersize=5)
        axes.annotate(
            f"{_FIRST_YEAR + month // 12}-{month % 12 + 1:02}: {100 * change[month]:+.0f} %",
            point,
            (0.99, 0.04 + 0.13 * (len(unusual) - 1 - place)),
            textcoords="axes fraction",
            ha="right",
            fontsize=8,
            arrowprops={"arrowstyle": "-", "color": "#777777", "linewidth": 0.6},
        )
    axes.axhline(0, linewidth=0)  # the scale starts there
    axes.grid(axis="y", alpha=0.3)
    # Steps of quarters, halves and whole years, as many as the figure's size has room for.
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1.2, 2.4, 3, 6], integer=True))
    axes.xaxis.set_major_formatter(_month_and_year)
    return {"That month": own, "Its mean in the other years": usual}


def _month_and_year(months: float, _: float) -> str:
    year, month = divmod(round(months), 12)
    return f"{MONTH_NAMES[month][:3]}\n{_FIRST_YEAR + year}"
