"""The sites' weather, month by month."""

from matplotlib.figure import Figure

from pipelines.comparison.comparison import Comparison, Names, as_list, comparison_of
from pipelines.figures import style
from pipelines.figures.style import label, legend, new_figure, title_for
from pvte_common.errors import InputError

_PANELS = {
    "ghi_kwh_m2": "GHI (kWh/m² a month)",
    "temp_air_mean_c": "Mean air temperature (°C)",
    "wind_speed_mean_m_s": "Mean wind speed at 10 m (m/s)",
}


def climates(results: Comparison, site: Names | None = None) -> Figure:
    """Draw the sites' monthly irradiation, air temperature and wind speed side by side.

    Parameters
    ----------
    results : Results
        From `evaluate`, or of a run.
    site : str or list of str, optional
        The sites to show. The default is all.

    Returns
    -------
    matplotlib.figure.Figure
        Global horizontal irradiation (GHI) in kWh/m², °C, and m/s, averaged over the years.

    Examples
    --------
    >>> import pvte
    >>> pvte.figures.climates(pvte.evaluate(designs=["pv"])).savefig("figure.png")
    """
    found = comparison_of(results)
    sites = as_list(site or found.sites)
    title = title_for(found, "The weather by month", sites).on_one_line()
    figure, grid = new_figure(9, 2.9, title, columns=len(_PANELS))
    lines = {}
    for name in sites:
        months = {
            column: found.mean_months(name, column).groupby("month").mean() for column in _PANELS
        }
        if months["temp_air_mean_c"].isna().all():
            raise InputError(f"{name} is older than the monthly weather. `pvte rerun` stores it.")
        for axes, column in zip(grid, _PANELS, strict=True):
            look = style.look_of_site(sites.index(name))
            [lines[label(name)]] = axes.plot(months[column], markersize=3.5, **look)
    for axes, (column, heading) in zip(grid, _PANELS.items(), strict=True):
        style.name_panel(axes, heading)
        axes.set_xticks(range(1, 13), list(style.MONTH_LETTERS))
        axes.grid(axis="y", alpha=0.3)
        if column != "temp_air_mean_c":
            axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    legend(figure, lines, 6)
    return figure
