"""The tables and sentences that end a run or a comparison."""

import pandas as pd

from pipelines._analysis import overview as tables
from pipelines._analysis.verdict import (
    about_layers,
    energy,
    percent,
    weather_cautions,
    what_to_build,
    worth,
)
from pipelines._analysis.years import mean_years
from pipelines._cli.show import numbers, say, table, warn

_MOST_ROWS, _ROWS_ON_ONE_SCREEN = 60, 8


def overview(rows: pd.DataFrame, most_rows: int = _ROWS_ON_ONE_SCREEN) -> None:
    """The answer, then designs against sites."""
    warn(rows.attrs["warnings"])
    years = mean_years(rows)
    say(*what_to_build(years), *about_layers(years), *worth(rows, rows.attrs["economics"]), "")
    grid = tables.designs_by_sites(years)
    table({title: cells[:most_rows] for title, cells in grid.items()}, left=range(len(grid)))
    count = max(map(len, grid.values()))
    say(
        tables.caption(years) + f" These are {most_rows} of {count} rows." * (count > most_rows),
        *weather_cautions(rows),
    )
    if len(varied := years[years["variant"] != ""]):
        say(f"Each is the best of its variants ({rows['case_id'].nunique()} cases in all):")
        say(
            *(
                f"  {row.site}, {row.design}: {row.variant}"
                for row in varied.head(most_rows // 2).itertuples()
            )
        )


def comparison(rows: pd.DataFrame) -> None:
    overview(rows, _MOST_ROWS)
    years = mean_years(rows)
    print()
    climates(years)
    if (ranges := tables.ranges_over_years(years))["Site"]:
        table({title: cells[:_MOST_ROWS] for title, cells in ranges.items()}, left=(0, 1))
    contributions(years.head(_MOST_ROWS))
    if (costs := tables.costs(years.head(_MOST_ROWS)))["Site"]:
        table(costs, left=(0, 1))
        say(tables.costs_caption(rows.attrs["economics"]), *tables.arrays(years.head(_MOST_ROWS)))
    if len(years) > _MOST_ROWS:
        say(f"These are the first {_MOST_ROWS} rows; `pvte compare --format csv` gives all.")


def climates(rows: pd.DataFrame) -> None:
    shown = rows.drop_duplicates(["place", "weather_source", "ghi_kwh_m2"]).head(_MOST_ROWS)
    table(
        {
            "Site": shown["place"],
            "Weather": shown["weather_source"],
            "Hours": numbers(shown["hours"], ".0f"),
            "GHI\nkWh/m²": numbers(shown["ghi_kwh_m2"], ".0f"),
            "Air\n°C": numbers(shown["temp_air_mean_c"], ".1f"),
            "Wind\nm/s": numbers(shown["wind_speed_mean_m_s"], ".1f"),
        },
        left=(0, 1),
    )


def contributions(rows: pd.DataFrame) -> None:
    # On a few dull days the air can warm the module, and shares of the loss then mean nothing.
    shares = rows.filter(regex="(radiation|convection|sink)_share")
    shares = shares.where(~(shares < 0).any(axis="columns"))
    table(
        {
            "Site": rows["place"],
            "Design": rows["design"],
            "Sink\nalone": map(energy, rows["net_kwh_m2"] - rows["te_gain_kwh_m2"]),
            "Layer\nmade": numbers(rows["te_generated_kwh_m2"], ".1f"),
            "Layer\ndrew": numbers(rows["te_consumed_kwh_m2"], ".1f"),
            "Own\ngain": numbers(rows["te_gain_kwh_m2"], "+.1f"),
            "Hours\ntoo hot": numbers(rows["hours_over_limit"], ".0f"),
            "% of loss:\nradiation": numbers(shares["radiation_share"], ".0f", 100),
            "forced": numbers(shares["forced_convection_share"], ".0f", 100),
            "natural": numbers(shares["natural_convection_share"], ".0f", 100),
            "sink": numbers(shares["sink_share"], ".0f", 100),
        },
        left=(0, 1),
    )
    say("Energies are DC kWh per m² of cell.", "")


def old_against_new(rows: pd.DataFrame) -> None:
    warn(rows.attrs["warnings"])
    shown = rows.head(_MOST_ROWS)
    partial = shown["partial_old"].eq(True) | shown["partial_new"].eq(True)
    year = " " + shown["year"].astype(str) if "year" in shown else ""
    table(
        {
            "Site": shown["site"] + year + partial.map({True: " (partial)", False: ""}),
            "Design": (shown["design"] + " " + shown["variant"]).str.strip(),
            "Old yield\nkWh/m²": numbers(shown["net_kwh_m2_aperture_old"], ".2f"),
            "New yield\nkWh/m²": numbers(shown["net_kwh_m2_aperture_new"], ".2f"),
            "Change,\n% of old": [
                "-" if pd.isna(change) else percent(change) for change in shown["change"]
            ],
            "Old gain over\nsink, kWh/m²": numbers(shown["te_gain_kwh_m2_old"], "+.2f"),
            "New gain over\nsink, kWh/m²": numbers(shown["te_gain_kwh_m2_new"], "+.2f"),
        },
        left=(0, 1),
    )
    if len(rows) > len(shown):
        say(
            f"These are the first {_MOST_ROWS} rows; `pvte compare OLD NEW --format csv` gives all."
        )
    source = rows["weather_source_new"].fillna(rows["weather_source_old"])
    say(*weather_cautions(rows.assign(weather_source=source)))
