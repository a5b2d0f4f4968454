"""Real months that arrive run by run, from a loopback NASA POWER or a logger's file."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import pvte as api
from tests.support import PLACE_KEYS, greensboro_table, stored
from weather.sources import nasa_power

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]
DESIGNS = "[designs.pv]\n[designs.teg-fins]\n"


@pytest.fixture
def power(services, monkeypatch):
    monkeypatch.setattr(nasa_power, "today", lambda: date(2025, 12, 15))
    services.filled_until = "2025-07-03"
    return services


def run(years="2024-", sites=("madinah",), **options):
    tables = (f'[sites.{site}]\nweather = "nasa-power"\nyears = "{years}"\n' for site in sites)
    Path("s.toml").write_text("".join(tables) + DESIGNS)
    return api.run("s.toml", direct=True, **options)


def megabytes():
    return sum(path.stat().st_size for path in Path("results").rglob("*.parquet")) / 1e6


def test_a_month_has_its_calendar_year_and_a_year_its_dates(power):
    power.filled_until = "2025-10-03"
    run("last")
    months = api.query("FROM monthly WHERE design = 'pv' ORDER BY year, month")
    expected = pd.period_range("2024-10", "2025-09", freq="M")
    assert list(zip(months["year"], months["month"], strict=True)) == [
        (each.year, each.month) for each in expected
    ]
    annual = stored("annual").query("design == 'pv'").iloc[0]
    assert (annual["period_start"], annual["period_end"]) == (date(2024, 10, 1), date(2025, 9, 30))
    assert annual["net_kwh_m2"] == pytest.approx(months["net_kwh_m2"].sum())


def test_the_means_are_those_of_the_hours_weighted_by_irradiance():
    api.run(sites=["beirut"], designs=["teg-fins"], direct=True)
    hours, annual = stored("hourly"), stored("annual").iloc[0]
    light = hours["poa_w_m2"]
    assert annual["temp_cell_mean_c"] == pytest.approx(
        (hours["temp_cell_c"] * light).sum() / light.sum(), abs=0.01
    )
    assert annual["pv_efficiency"] == pytest.approx(hours["pv_w_m2"].sum() / light.sum(), rel=1e-4)
    assert stored("monthly")["plain_gain_kwh_m2"].sum() == pytest.approx(
        annual["net_kwh_m2"] - annual["plain_pv_kwh_m2"]
    )
    assert api.query("FROM history").empty  # a synthetic year has no dates


def test_history_has_each_month_once_and_follows_the_current_parameters(power):
    power.light = {"2024-03": 0.8}
    run()
    power.filled_until = "2025-09-03"
    latest = run(overrides={"te.leg_length": 0.001})
    history = api.query("FROM history WHERE design = 'teg-fins'").set_index(["year", "month"])
    own = api.query("FROM latest.monthly WHERE design = 'teg-fins'").set_index(["year", "month"])
    assert history["net_kwh_m2"].to_dict() == own["net_kwh_m2"].to_dict()
    assert len(history) == 20

    march = history.loc[2025, 3]
    assert march["typical_net_kwh_m2"] == pytest.approx(history.loc[(2024, 3), "net_kwh_m2"])
    parts = march[["difference_irradiation_kwh_m2", "difference_temperature_kwh_m2"]]
    assert parts.sum() == pytest.approx(march["net_kwh_m2"] - march["typical_net_kwh_m2"])
    assert parts.iloc[0] / march["typical_net_kwh_m2"] == pytest.approx(0.25, abs=0.02)
    assert pd.isna(history.loc[(2024, 12), "typical_net_kwh_m2"])
    assert "The parameters of teg-fins have changed." in str(latest.news[0])


def test_the_latest_twelve_months_are_joined_over_runs(power, pvte):
    run("last")
    power.filled_until = "2025-09-03"
    [news] = run("last").news
    assert [month.name for month in news.months] == ["July 2025", "August 2025"]
    assert len(api.query("FROM history WHERE design = 'pv'")) == 14
    assert "no new month has arrived since August 2025" in pvte("run", "s.toml", "--direct").said


def test_a_loggers_growing_file(pvte):
    log = pd.concat([greensboro_table(2021), greensboro_table(2022)])
    site = f'[sites.roof]\nweather = "log.csv"\n{PLACE_KEYS}schedule = "0 2 * * 1"\n'
    Path("s.toml").write_text(site + DESIGNS)
    for last_day in ("2022-02-10", "2022-03-20"):
        log[:last_day].to_csv("log.csv")
        [news] = api.run("s.toml", direct=True).news
    assert [month.name for month in news.months] == ["February 2022"]
    history = api.query("FROM history WHERE design = 'pv'")
    assert list(history["partial"]) == [False] * 14 + [True]
    assert "2021-01-01 to 2022-03-20" in pvte("runs").out


def test_the_folder_grows_by_what_is_new_and_prune_keeps_what_is_needed(power):
    run("2022-")
    first = megabytes()
    power.filled_until = "2025-08-03"
    latest = run("2022-")
    assert megabytes() - first < 0.15 * first  # one month in 43, and the small tables again
    whole = api.evaluate(study="s.toml").rows_of("hourly").sort_values(["design", "time"])

    api.prune(["previous"])
    kept = api.query("FROM latest.hourly ORDER BY design, time")
    assert list(kept["time"]) == list(whole["time"])
    assert kept["temp_cell_c"].to_numpy() == pytest.approx(whole["temp_cell_c"], abs=1e-3)
    assert len(latest.rows_of("hourly")) == len(whole)
    assert run("2022-").computed == 0


def test_a_failed_download_leaves_the_last_results_current_and_the_next_run_catches_up(power):
    good = run()
    power.filled_until, power.faults = "2025-09-03", [503] * 4
    assert run().failed
    assert set(api.compare()["run_id"]) == {good.run_id}
    assert [month.name for month in run().news[0].months] == ["July 2025", "August 2025"]


def test_a_rerun_sets_old_against_new_in_the_same_weather(power, pvte):
    run("last")
    power.filled_until, power.light = "2025-09-03", {"2025-08": 0.75}
    said = pvte("rerun", "--set", "te.leg_length=0.001", "--direct").said
    rows = api.compare_runs("previous", "last").set_index("design")
    old, new = (
        api.evaluate(study="s.toml", overrides=each).table["net_kwh_m2_aperture"].iloc[1]
        for each in ({}, {"te.leg_length": 0.001})
    )
    assert list(rows["change"]) == pytest.approx([0, new / old - 1], abs=1e-9)
    assert new > old
    assert rows["weather_change"].between(-0.03, -0.01).all()
    assert "The weather has changed." in said


def test_a_change_of_prices_is_shown_as_money(pvte):
    first = api.run(sites=["beirut"], designs=["pv-fins"], direct=True)
    said = pvte("rerun", "--price", 0.3, "--direct").said
    [row] = api.compare_runs("previous", "last").itertuples()
    dearer = api.evaluate(["beirut"], ["pv-fins"], economics={"price": 0.3})
    assert (row.addon_npv_per_m2_old, row.addon_npv_per_m2_same_prices) == pytest.approx(
        [each.table["addon_npv_per_m2"].iloc[0] for each in (first, dearer)]
    )
    assert api.runs()["changes"].iloc[-1] == "economics.price=0.3"
    assert ("price is 0.1 and 0.3" in said, "+0.00" in said) == (True, False)


def test_each_site_is_compared_with_its_own_earlier_run(power):
    Path("s.toml").write_text("[sites.beirut]\n[sites.madinah]\n" + DESIGNS)
    for overrides in ({}, {"te.leg_length": 0.001}):
        for site in ("beirut", "madinah"):
            api.run("s.toml", sites=[site], overrides=overrides, direct=True)
    rows = api.compare_runs("previous", "last").set_index(["site", "design"])
    assert rows.loc[("madinah", "pv"), "change"] == 0
    assert rows.loc[("madinah", "teg-fins"), "change"] > 0
