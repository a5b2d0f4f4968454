"""The tables and sentences that end a run or a comparison."""

import pandas as pd

from pipelines._analysis.verdict import (
    best_rows,
    site_labels,
    verdict,
    weather_cautions,
    worth,
)
from pipelines._cli.show import numbers, say, table, warn

_MOST_ROWS = 60
_LOSS_NAMES = {"forced_convection": "forced conv.", "natural_convection": "natural conv."}


def overview(rows: pd.DataFrame) -> None:
    yields(rows)
    conclusions(rows)


def yields(rows: pd.DataFrame) -> None:
    shown = _shown(rows)
    table(
        _names(shown)
        | {
            "Net yield\nkWh/m²": numbers(shown["net_kwh_m2_aperture"], ".1f"),
            "TE share\n%": numbers(shown["te_share"], ".2f", 100),
            "Gain over\nplain, %": numbers(shown["gain_over_plain"], "+.2f", 100),
            "Gain over\nsink, %": numbers(shown["gain_over_sink"], "+.2f", 100),
            "Dominant\nloss": shown["dominant_loss"].replace(_LOSS_NAMES).fillna("not split"),
            "Hours\ntoo hot": numbers(shown["hours_over_limit"], ".0f"),
        },
        left=(0, 1, 6),
    )
    say(
        "Yield is DC, per m² of aperture. Both baselines get the design's own light and optics; "
        "only the gain over the sink alone is the layer's own."
    )
    if len(shown) < len(best_rows(rows)):
        say(f"These are the first {_MOST_ROWS} rows; `pvte compare --format csv` gives all.")
    if shown["variant"].any():
        say("", f"Each row is the best of its variants ({rows['case_id'].nunique()} cases in all):")
        for row in shown[shown["variant"] != ""].drop_duplicates("case_id").itertuples():
            say(f"  {row.site}, {row.design}: {row.variant}")


def climates(rows: pd.DataFrame) -> None:
    shown = rows.drop_duplicates(["site", "year", "weather_source", "ghi_kwh_m2"]).head(_MOST_ROWS)
    table(
        {
            "Site": site_labels(shown),
            "Weather": shown["weather_source"],
            "Hours": numbers(shown["hours"], ".0f"),
            "GHI\nkWh/m²": numbers(shown["ghi_kwh_m2"], ".0f"),
            "Air\n°C": numbers(shown["temp_air_mean_c"], ".1f"),
            "Wind\nm/s": numbers(shown["wind_speed_mean_m_s"], ".1f"),
        },
        left=(0, 1),
    )


def contributions(rows: pd.DataFrame) -> None:
    shown = _shown(rows)
    # On a few dull days the air can warm the module, and shares of the loss then mean nothing.
    shares = shown.filter(regex="(radiation|convection|sink)_share")
    shares = shares.where(~(shares < 0).any(axis="columns"))
    print()
    table(
        _names(shown)
        | {
            "TE made\nkWh/m²": numbers(shown["te_generated_kwh_m2"], ".2f"),
            "TE drew\nkWh/m²": numbers(shown["te_consumed_kwh_m2"], ".2f"),
            "Own gain\nkWh/m²": numbers(shown["te_gain_kwh_m2"], "+.2f"),
            "Worth\nper m²": numbers(shown["break_even_per_m2"], ".2f"),
            "Loss, %:\nradiation": numbers(shares["radiation_share"], ".0f", 100),
            "forced": numbers(shares["forced_convection_share"], ".0f", 100),
            "natural": numbers(shares["natural_convection_share"], ".0f", 100),
            "sink": numbers(shares["sink_share"], ".0f", 100),
        },
        left=(0, 1),
    )
    say(
        f"Per m² of cell. Worth is the most that the layer may cost to break even, at "
        f"{rows.attrs['economics']}; below zero it loses money even if it is free."
    )


def conclusions(rows: pd.DataFrame) -> None:
    warn(rows.attrs["warnings"])
    sentences = verdict(best_rows(rows)) + worth(rows, rows.attrs["economics"])
    say("", *sentences, *weather_cautions(rows))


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
            "Change\n%": numbers(shown["change"], "+.2f", 100),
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


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    return best_rows(rows).head(_MOST_ROWS)


def _names(rows: pd.DataFrame) -> dict[str, pd.Series]:
    bound = rows["upper_bound"].map({True: " (upper bound)", False: ""})
    return {"Site": site_labels(rows), "Design": rows["design"] + bound}
