"""A vendor's price for each design."""

from pathlib import Path

import pytest

import pvte as api
from tests.support import finding

pytestmark = pytest.mark.slow
SIZE = {"system.size_kw": 5}
DESIGNS = ["teg-fins", "pv-fins", "tec-fins"]


def evaluated(designs=DESIGNS, sweep=None, **prices):
    return api.evaluate(["beirut"], designs, overrides=SIZE, economics=prices, sweep=sweep)


def capex(results):
    return {each.design: round(each.extra_capex) for each in results.verdicts}


def test_a_designs_own_quote_comes_before_the_common_one_and_its_parts():
    of_parts = capex(evaluated())
    own = {"teg-fins": 2500, "pv-fins": 2500}
    assert capex(evaluated(quotes=own)) == of_parts | own
    both = evaluated(quotes=own, addon_quote=900)
    assert (capex(both), both.warnings) == (own | {"tec-fins": 900}, [])


def test_quotes_in_a_study_a_flag_a_rerun_and_the_workbook(pvte):
    Path("s.toml").write_text(
        '[sites.beirut]\n[designs."offer v1.2"]\nbase = "teg-fins"\nsystem.size_kw = 5\n'
        '[designs.pv-fins]\nsystem.size_kw = 5\n[economics]\nquotes."offer v1.2" = 2500'
    )
    pvte("run", "s.toml", "--direct", "--no-hourly", "--cost", "quotes.pv-fins=800")
    assert capex(api.Results()) == {"offer v1.2": 2500, "pv-fins": 800}
    pvte("rerun", "current", "--direct", "--cost", "quotes.pv-fins=700")
    assert capex(api.Results()) == {"offer v1.2": 2500, "pv-fins": 700}
    assert api.export().exists()


def run_quoted(site, design, quote):
    chosen = {"overrides": SIZE, "hourly": False, "direct": True}
    api.run(sites=[site], designs=["pv", design], economics={"addon_quote": quote}, **chosen)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_rerun_of_several_runs_keeps_each_ones_quote_or_its_lack_of_one():
    for design, quote in {"tec-fins": None, "teg-fins": 2500, "pv-fins": 800}.items():
        run_quoted("beirut", design, quote)
    rerun = api.rerun("current", overrides={"mount.tilt": 20}, direct=True)
    of_parts = capex(evaluated(["tec-fins"]))
    assert capex(api.Results(rerun)) == of_parts | {"teg-fins": 2500, "pv-fins": 800}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_new_quote_replaces_those_of_several_runs():
    run_quoted("beirut", "teg-fins", 2500)
    run_quoted("beirut", "pv-fins", 800)
    rerun = api.rerun("current", economics={"addon_quote": 900}, direct=True)
    assert capex(api.Results(rerun)) == {"teg-fins": 900, "pv-fins": 900}


def test_a_rerun_keeps_each_sites_quote():
    run_quoted("beirut", "teg-fins", 2500)
    run_quoted("madinah", "teg-fins", 800)
    api.rerun("current", direct=True)
    assert {each.site: round(each.extra_capex) for each in api.Results().verdicts} == {
        "beirut": 2500,
        "madinah": 800,
    }


def test_an_analysis_takes_each_designs_own_quote():
    design = api.load_design("teg-fins", SIZE | {"pv.cell": "a-Si", "te.zt_factor": 3})
    found = api.threshold(
        sites=["beirut"],
        designs={"cheap": design, "dear": design},
        economics={"quotes": {"cheap": 0, "dear": 1e6}},
        bounds={"economics.price": (0.5, 1)},
        criterion="pays",
        direct=True,
    ).thresholds
    assert dict(zip(found["design"], found["holds"], strict=True)) == {
        "cheap": "everywhere",
        "dear": "nowhere",
    }


def test_a_quote_for_no_design_is_refused():
    with pytest.raises(api.RefusalError, match="Did you mean 'teg-fins'"):
        evaluated(quotes={"teg_fins": 2500})


@pytest.mark.parametrize(
    ("quotes", "message"),
    [(2500, "quotes.offer = 2500"), ({"a": -1}, "quotes: a: addon_quote = -1 is out of range")],
)
def test_a_quote_that_is_none(quotes, message):
    with pytest.raises(api.InputError, match=message):
        api.Economics(quotes=quotes)


def test_a_designs_quote_needs_a_size():
    with pytest.raises(api.InputError, match="size_kw"):
        api.evaluate(["beirut"], ["teg-fins"], economics={"quotes": {"teg-fins": 2500}})


def test_the_first_years_value_and_a_share_of_a_quote_are_named():
    results = evaluated(["teg-fins"], addon_quote=2500, price=0.2)
    [verdict] = results.verdicts
    assert verdict.yearly_value == pytest.approx(0.2 * verdict.extra_ac_kwh)
    assert "at its share of the quote" in str(finding(results, "most_energy"))


def test_the_verdict_on_the_quoted_variant_is_given_where_another_is_shown():
    lengths = {"te.leg_length": [0.001, 0.002]}
    swept = evaluated(["teg-fins"], lengths, addon_quote=2500)
    [alone] = evaluated(["teg-fins"], addon_quote=2500).verdicts
    [doubt] = [each for each in swept.doubts if each.kind == "quoted_variant"]
    assert (swept.verdicts[0].is_quoted, doubt.text.endswith(str(alone))) == (False, True)
    shown = evaluated(["teg-fins"], {"te.leg_length": [0.002, 0.004]}, addon_quote=2500)
    assert [each.kind for each in shown.doubts] == ["variants_by_parts"]
