"""The page keeps the user's study."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import pvte
from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from pvte.explore import actions
from pvte_common.parameters import nest
from tests.support import SAMPLES, greensboro_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUOTE = "economics.addon_quote"
OFFERS = """
[sites.beirut]
[sites.madinah]
[designs.commercial]
base = "pv"
pv.efficiency = 0.22
[designs.offerA]
base = "teg-fins"
system.size_kw = 5
[designs.offerB]
base = "offerA"
te.leg_length = 0.001
[economics]
quotes = { offerA = 2500, offerB = 2000 }
"""


def random_study(random):
    def pick(*options):
        return options[random.integers(len(options))]

    def some(table):
        return {key: value for key, value in table.items() if random.random() < 0.6}

    sites = {
        "Beirut": some(
            {"schedule": "0 2 * * 1", "irradiation_uncertainty": random.uniform(0.01, 0.1)}
        ),
        "madinah": {},
        "my roof": {
            "weather": "logs/roof.csv",
            "latitude": 36.1,
            "longitude": -79.95,
            "units": {"wind_speed": "km/h"},
        },
        "لبنان 2.0": {
            "weather": "nasa-power",
            "latitude": 34,
            "longitude": 35.5,
            "years": pick("2016-", 2020),
        },
    }
    size = {"system.size_kw": random.uniform(1, 50)}
    legs = {"te.leg_length": random.uniform(0.001, 0.01), "te.material": pick("pbte", "leg.csv")}
    module = {
        "pv.cell": pick("HJT", "TOPCon"),
        "mount.tilt": pick("auto", 17, random.uniform(0, 60)),
    }
    designs = {
        "offer.A": nest({"base": "teg-fins"} | size | some(legs | module)),
        'offer "B"': nest(
            {"base": "offer.A"} | some({"pv.efficiency": random.uniform(0.15, 0.25)})
        ),
        "tec-fins": nest(size | some({"te.setpoint": random.uniform(30, 60)})),
        "pv": nest(size | some(module)),
    }
    prices = {
        "price": random.uniform(0.05, 0.4),
        "life": 20,
        "quotes": {"offer.A": random.uniform(1e3, 1e4)},
    }
    others = {
        "hourly": False,
        "against": pick("pv", "offer.A"),
        "sweep": {"sink.fin_height": "0.02:0.08:3", "te": {"fill_factor": [0.05, 0.1]}},
        "uncertainty": {"samples": 8},
    }
    return some(others | {"sites": some(sites), "economics": some(prices)}) | {"designs": designs}


@pytest.mark.parametrize("seed", range(25))
def test_a_random_study_comes_back_equal(user, seed):
    Path("logs").mkdir()
    greensboro_table()[:48].to_csv("logs/roof.csv")
    Path("leg.csv").write_bytes((SAMPLES / "leg-control.csv").read_bytes())
    study = random_study(np.random.default_rng(seed))
    user.opens(tomli_w.dumps(study), "logs/roof.csv", "leg.csv")
    assert user.remark == "Opened s.toml."
    user.types(*(("chosen", name) for name in user.draft.designs))
    user.types(("place", "khouribga"), *(("place", name) for name in list(user.draft.sites)))

    again = tomllib.loads(Path(user.downloads()).read_text("utf-8"))
    assert again == {key: table for key, table in study.items() if table != {}}
    first, second = (load_study(RunOptions(name)) for name in ("s.toml", "again.toml"))
    assert first.model_dump(exclude={"path"}) == second.model_dump(exclude={"path"})


def test_a_list_of_sites_and_the_default_designs_come_back_equal(user):
    Path("list").mkdir()
    greensboro_table()[:48].to_csv("list/roof.csv")
    Path("list/sites.csv").write_text("name,lat,lon,weather\nroof,36.1,-79.95,roof.csv")
    user.opens('sites_csv = "list/sites.csv"', "list/sites.csv", "list/roof.csv")
    first, second = (load_study(RunOptions(name)) for name in ("s.toml", user.downloads()))
    assert first.model_dump(exclude={"path"}) == second.model_dump(exclude={"path"})


def test_saving_keeps_every_name_and_every_site(user):
    choices = user.opens(OFFERS).types(("te.fill_factor", "10")).answer.choices
    assert "base of offerB" in user.remark
    actions.save(choices, Path("results"))
    saved = pvte.compare()
    expected = pvte.evaluate(study=user.downloads()).table
    assert list(saved["design"]) == ["commercial", "offerA", "offerB"] * 2
    assert list(saved["site"]) == list(expected["site"])
    assert list(saved["npv_per_m2"]) == pytest.approx(list(expected["npv_per_m2"]))
    assert list(saved["array_addon_capital"].dropna()) == pytest.approx([2500, 2000] * 2)


def test_another_paraffin_keeps_the_foam(user):
    user.types(("design", "pv-pcm"), ("pcm.material", "RT44HC"))
    assert (user.design.pcm.conductivity, user.design.pcm.material) == (5, "RT44HC")
    assert pvte.load_design("pv-pcm", {"pcm.material": "RT44HC"}).pcm.conductivity == 5
    assert (
        pvte.load_design("pv", {"pcm.thickness": 0.03, "pcm.material": "SP31"}).pcm.conductivity
        == 0.5
    )


@pytest.mark.parametrize("kind", ["wide-gap-teg", "solar-teg"])
@pytest.mark.parametrize(("key", "text"), [("pv.efficiency", "21"), ("pv.cell", "TOPCon")])
def test_a_kind_with_a_cell_of_its_own_says_what_it_sets_aside(user, kind, key, text):
    before = user.types(("system.size_kw", ""), (key, text)).design
    assert user.types(("design", kind)).design.pv == pvte.load_design(kind).pv
    assert f"({text}" in user.remark
    assert user.types(("design", "teg-fins")).design == before


def test_a_quote_comes_back_with_its_kind(user):
    user.types((QUOTE, "3200"), ("design", "pv-fins"))
    assert ("(3200)" in user.remark, user.form["values"][QUOTE]) == (True, "")
    [verdict] = user.types(("design", "teg-fins")).answer.results.verdicts
    assert (verdict.design, verdict.extra_capex) == ("teg-fins", 3200)


def test_what_is_set_aside_outlasts_other_designs_and_other_kinds(user):
    user.types(("pin", ""), (QUOTE, "900"), ("te.leg_length", "3"))
    before = user.types(("pv.efficiency", "22"), ("mount.tilt", "33")).design
    user.types(*(("design", kind) for kind in pvte.preset_names()[::-1] if kind != "teg-fins"))
    copy = user.draft.design
    assert (user.design.pv.efficiency, user.design.mount.tilt) == (0.22, 33)
    user.types(("chosen", "teg-fins"), ("chosen", copy), ("design", "teg-fins"))
    assert (user.design, user.draft.quotes) == (before, {"teg-fins-2": 900})


def test_a_design_and_its_base_survive_another_kind(user):
    before = Path(user.opens(OFFERS).downloads()).read_text()
    assert "its base, offerA" in user.types(("chosen", "offerB"), ("design", "pv-wet")).remark
    user.types(("design", "teg-fins"), ("chosen", "offerA"), ("design", "pv-fins"))
    assert 'offerB has no use for "Length of the TE legs"' in user.remark
    assert pvte.evaluate(study=user.downloads()).designs == ["commercial", "offerA", "offerB"]
    user.types(("design", "teg-fins"))
    assert tomllib.loads(Path(user.downloads()).read_text()) == tomllib.loads(before)


def test_a_design_that_loses_is_not_called_a_buy_for_its_heat_sink(user):
    [verdict] = user.types(("pin", ""), ("design", "tec-fins")).answer.results.verdicts
    [fins] = user.types(("design", "pv-fins")).answer.results.verdicts
    assert str(verdict).startswith("Do not buy tec-fins in place of teg-fins")
    assert f"With the fins alone, that NPV would be {fins.npv:+,.0f} USD" in str(verdict)


def test_a_later_choice_says_what_it_resets_and_resets_no_more(user):
    user.types(("pv.efficiency", "15"), ("pv.cell", "TOPCon"))
    assert (user.design.pv.efficiency, '"Module efficiency" (15 %)' in user.remark) == (0.23, True)
    assert user.types(("pv.efficiency", "15")).design.pv.efficiency == 0.15
    assert "This is now" in user.form["texts"]["design-about"]

    form = user.types(("mount.tracking", "two_axis")).form
    assert ("mount.tilt" in form["shown"], form["errors"], '"Tilt" (20 °)' in user.remark) == (
        False,
        {},
        True,
    )
    assert user.types(("mount.tracking", "fixed")).design.mount.tilt == 20


def test_an_impossible_value_gives_only_its_message(user):
    before = user.types(("design", "pv-pcm")).form
    after = user.types(("pcm.melt_start", "40")).form
    assert (list(after["errors"]), after["shown"]) == (["pcm.melt_start"], before["shown"])
    assert after["values"] == before["values"] | {"pcm.melt_start": "40"}
    assert user.types(("pcm.melt_end", "42")).form["errors"] == {}


def test_a_bad_value_goes_with_its_field(user):
    assert user.types(("te.leg_length", "200"), ("design", "pv-pcm")).answer.results
    assert user.types(("design", "teg-fins")).design.te.leg_length == 0.002


def test_a_pinned_design_is_the_one_that_the_next_is_judged_against(user):
    user.types(("te.leg_length", "4"), (QUOTE, "3200"), ("pin", ""))
    assert "the same so far" in user.answer.html["grounds"]
    answer = user.types(("te.leg_length", "1"), (QUOTE, "3000")).answer
    assert "Length of the TE legs: 4 mm, now 1 mm." in answer.html["grounds"]
    assert "Against no add-on:</strong> Do not buy the TEG and fins" in answer.html["grounds"]
    [verdict] = answer.results.verdicts
    assert (verdict.design, verdict.against, verdict.extra_capex) == (
        "teg-fins-2",
        "teg-fins",
        pytest.approx(-200),
    )
    assert pvte.evaluate(study=user.downloads()).verdicts == [verdict]

    user.types(("name", "short"), ("chosen", "teg-fins"), ("name", "long"))
    assert (user.draft.against, user.draft.quotes) == ("long", {"long": 3200, "short": 3000})
    assert "no other design" in user.types(("name", "short")).remark
    user.types(("remove-design", ""))
    assert (list(user.draft.designs), user.draft.against, user.form["errors"]) == (
        ["short"],
        None,
        {},
    )


def test_a_file_is_one_place_and_another_of_its_name_gets_its_own(user):
    for hours in (48, 48, 72):
        greensboro_table()[:hours].to_csv("roof.csv")
        user.brings("weather", "roof.csv")
    assert (list(user.draft.sites), "roof-2.csv" in user.remark) == (["roof", "roof-2"], True)
    assert list(user.types(("remove-site", "")).draft.sites) == ["roof"]
    assert list(user.types(("place", "madinah"), ("place", "beirut")).draft.sites) == [
        "roof",
        "beirut",
    ]


@pytest.mark.parametrize(
    "text",
    [
        '[sites.a]\nweather = "{}"',
        'sites_csv = "{}"',
        '[designs.teg]\nte.material = "{}"',
        '[designs.a]\nbase = "b"\n[designs.b]\nbase = "teg"\nte = {{ material = "{}" }}',
    ],
)
def test_an_uploaded_study_reads_no_file_of_its_own_choice(user, text):
    user.opens(text.format((SAMPLES / "leg-control.csv").as_posix()))
    assert "names the file leg-control.csv. Choose that" in user.remark
    assert list(user.draft.designs) == ["teg-fins"]


def test_a_study_downloads_nothing_by_itself(user, services):
    form = user.opens('[sites.a]\nweather = "pvgis"\nlatitude = 12\nlongitude = 34').form
    assert (form["errors"], form["buttons"]["fetch"]) == (
        {"place": "Its weather is not downloaded yet."},
        True,
    )
    with pytest.raises(pvte.InputError, match="Site 'a': Its weather is not downloaded"):
        actions.report(user.types(("place", "beirut")).answer.choices, Path())
    assert services.requests == []
