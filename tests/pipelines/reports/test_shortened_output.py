"""Whatever shows only the first few of many says so."""

import re
from pathlib import Path

import pandas as pd
import pytest

import pvte as api
from pvte_common.wording import first_few

pytestmark = pytest.mark.slow

NAMES = [f"d{number}" for number in range(13)]


def study_of(names):
    Path("s.toml").write_text("".join(f'[designs.{name}]\nbase = "teg"\n' for name in names))
    return "s.toml"


def test_a_shortened_list_counts_the_rest():
    assert [first_few("abcd"[:count], 2) for count in range(5)] == [
        "",
        "a",
        "a and b",
        "a, b and 1 more",
        "a, b and 2 more",
    ]


def test_a_refused_weather_table_counts_the_headers_that_it_does_not_name():
    pd.DataFrame(20, range(30), ["ghi", "temp_air", *NAMES]).to_csv("w.csv", index=False)
    with pytest.raises(api.InputError, match="d8, d9 and 3 more"):
        api.read_weather("w.csv", latitude=30, longitude=30)


@pytest.mark.parametrize(("designs", "says_so"), [(4, False), (5, True)])
def test_a_summary_says_where_the_other_best_variants_are(pvte, designs, says_so):
    arguments = study_of(NAMES[:designs]), "--site", "beirut", "--direct"
    said = pvte("run", *arguments, "--sweep", "te.leg_length=0.001,0.002").said
    assert ("`pvte compare` names the best variant" in said) == says_so
    assert pvte("compare").said.count(" at beirut: te.leg_length=") == designs


def test_a_plot_says_when_it_leaves_designs_out(recwarn):
    api.run(study_of(NAMES[:7]), sites=["beirut"], direct=True)
    api.plot("day", design=NAMES[:7])
    assert not [each for each in recwarn if "The figure shows" in str(each.message)]
    with pytest.warns(UserWarning, match="first 6 of 7 designs. Choose others with --design"):
        api.plot("day")


def test_a_figure_of_many_cases_says_so_in_its_title():
    year = api.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]]
    pd.concat([year, year.shift(365, freq="D")]).to_csv("two.csv", index_label="time")
    place = {"latitude": 33.87, "longitude": 35.5, "stamp": "middle"}
    titles = []
    for names in (NAMES[:12], NAMES):
        options = {"weather_options": place, "hourly": False, "direct": True}
        api.run(study_of(names), weather="two.csv", **options)
        titles.append(api.plot("years").get_suptitle())
    assert titles == ["Year by year", "Year by year: the first 12 of 13 cases"]


def test_the_report_holds_every_failure():
    sites = "".join(f'[sites.{name}]\nweather = "{name}.csv"\n' for name in NAMES)
    Path("s.toml").write_text(f"[sites.beirut]\n{sites}[designs.teg]\n")
    for name in NAMES:
        Path(f"{name}.csv").write_text("no weather\n")
    api.run("s.toml", direct=True)
    page = api.report().read_text(encoding="utf-8")
    assert sorted(re.findall(r"Failed: teg at (d\d+)", page)) == sorted(NAMES)
    assert "<summary>1 more</summary>" in page
