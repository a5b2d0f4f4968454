from pathlib import Path

from tests.support import CASE_TABLES, PLACE, PLACE_KEYS, greensboro_table, stored


def test_the_default_study(pvte):
    printed = pvte("run", "--direct")
    assert max(map(len, printed.out.splitlines())) <= 100
    for words in (
        "is synthetic",
        "khouribga is an estimate",
        "costs more than it makes",
        "pvte report",
    ):
        assert words in printed.said
    assert "12/12 cases" in printed.err
    annual = stored("annual")
    assert annual.groupby("site")["design"].agg(set).to_dict() == {
        site: {"pv", "teg", "tec", "cpv-teg"} for site in ("beirut", "khouribga", "madinah")
    }
    for table in (*CASE_TABLES, "runs"):
        sources = stored(table).groupby("site")["weather_source"].unique().map(list).to_dict()
        assert sources["madinah"] == ["synthetic"]
        assert sources["khouribga"] == ["synthetic (irradiation estimated)"]


def test_a_failing_site_or_case_leaves_the_others_stored(pvte):
    Path("broken.csv").write_text("time,ghi\n2020-01-01 00:00Z,0\n2020-01-01 01:00Z,0\n")
    Path("study.toml").write_text(
        f'[sites.broken]\nweather = "broken.csv"\n{PLACE_KEYS}[sites.beirut]\n[designs.pv]\n'
        '[designs.runaway]\nbase = "mejdal-teg"\n'
        'te = {control = "current", current_density = 1e7, leg_length = 0.1}\n'
    )
    failed = pvte("run", "study.toml", "--direct", expect=1)
    assert stored("annual")[["site", "design"]].to_numpy().tolist() == [["beirut", "pv"]]
    reasons = stored("runs").query("status == 'failed'").set_index(["site", "design"])["reason"]
    assert "no air temperature" in reasons["broken", "pv"]
    assert "No steady state was found at step 1990-" in reasons["beirut", "runaway"]
    assert failed.err.count("Failed:") == 2


def test_short_steps_are_warned_of_and_a_part_is_not_ranked(pvte):
    greensboro_table()["1990-06-01":"1990-06-20"].resample("5min").interpolate().to_csv("fast.csv")
    place = [f"--{key}={value}" for key, value in PLACE.items()]
    printed = pvte("run", "--weather", "fast.csv", *place, "--direct")
    assert "too short for pv" in printed.err
    assert "fast (partial)" in printed.out
    assert "yields most" not in printed.out
    assert stored("annual")["partial"].all()
