"""One real comparison, with its figures set by hand to either side of each rule's limit."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pvte as api
from pipelines.comparison.comparison_doubts import (
    mixed_weather,
    namesakes,
    of_designs,
    outdated_cases,
)
from pipelines.comparison.comparison_findings import findings_of
from pipelines.comparison.mean_years import mean_years
from pipelines.comparison.operating_point import operating_point
from pipelines.findings import summary_tables as tables
from pipelines.store.older_cases import _judged
from tests.support import of_kind

GAINS = {"te_gain_kwh_m2": 0.5, "gain_over_sink": 0.0105}


@pytest.fixture(scope="module")
def found():
    return api.evaluate(["beirut"], ["teg-fins"])


def cases_with(found, *rows):
    return pd.concat([found.cases.assign(**row) for row in rows], ignore_index=True)


def concluded(found, kind, *rows):
    cases = cases_with(found, *rows)
    changed = SimpleNamespace(
        cases=cases,
        best=cases[cases["is_best"]],
        verdicts=[],
        currency="USD",
        by_prices=found.by_prices,
        price_sets=found.price_sets,
    )
    return of_kind(findings_of(changed), kind)


@pytest.mark.parametrize(
    ("row", "effect", "words"),
    [
        (GAINS, "adds", "adds energy: 1.1 % more than PV with the heat sink only."),
        (GAINS | {"gain_over_sink": 0.0095}, "negligible", "adds almost nothing"),
        (GAINS | {"gain_over_sink": np.nan, "optics.concentration": 2}, "adds", "0.25 kWh/m² a"),
        ({}, "generator_loses", "generator (TEG) in teg-fins loses energy"),
        ({"te_consumed_kwh_m2": 0.5}, "cooler_loses", "cooler (TEC) in teg-fins loses energy"),
    ],
)
def test_the_effect_of_one_te_layer(found, row, effect, words):
    [layer] = concluded(found, "layer_effect", row)
    assert (layer.effect, words in str(layer)) == (effect, True)
    assert bool(concluded(found, "no_layer_gains", row)) == effect.endswith("loses")


@pytest.mark.parametrize("over_reference", [0.5, -0.5])
def test_the_reference_module_is_named_if_it_changes_the_picture(found, over_reference):
    row = {"plain_gain_kwh_m2": over_reference}
    [none_gains] = concluded(found, "no_layer_gains", row)
    assert none_gains.beats_reference == ("heat sink's" in str(none_gains)) == (over_reference > 0)
    behind = [str(each) for each in concluded(found, "reference_yields_more", GAINS | row)]
    assert behind == ["The reference PV module still yields more than teg-fins."] * (
        over_reference < 0
    )


def test_a_price_that_would_print_as_zero_is_not_quoted(found):
    assert concluded(found, "best_layer_price", {"break_even_per_m2": 0.0045}) == []
    [price] = concluded(found, "best_layer_price", {"break_even_per_m2": 0.0055})
    assert "breaks even at a CAPEX of 0.01 USD/m²" in str(price)


def test_a_sweep_counts_its_valid_and_its_gaining_variants(found):
    rows = GAINS, {"is_best": False}, GAINS | {"valid": False, "is_best": False}
    variants = (row | {"variant": f"te.a={n}"} for n, row in enumerate(rows))
    [sweep] = concluded(found, "sweep_outcome", *variants)
    assert (sweep.cases, sweep.gaining, sweep.losing) == (3, 1, 1)
    assert "not valid, 1 in all" in str(sweep)


def test_the_sites_are_ranked_and_the_commonest_winner_comes_first(found):
    def site(name, rank, kwh):
        return {"site": name, "site_rank": rank, "net_kwh_m2_aperture": kwh}

    sites = site("a", 1, 500), site("b", 2, 300), site("c", 2, 299)
    [ranking] = concluded(found, "site_ranking", *sites[:2])
    assert "is a, with 500 kWh/m². The yield is lower at b: 300 kWh/m²." in str(ranking)
    [cheapest] = concluded(found, "lowest_lcoe", *sites[:2])
    assert str(cheapest).startswith("For the cheapest energy at every site")
    assert [each.sites for each in concluded(found, "most_energy", *sites)] == [("b", "c"), ("a",)]
    assert concluded(found, "site_ranking", {}) == []


def test_notes_and_rows_appear_only_where_they_apply(found):
    plain = cases_with(found, {})
    other = {"whole_years": 2, "optics.concentration": 1.5, "te_consumed_kwh_m2": 0.5}
    other = cases_with(found, other | {"radiation_share": -0.1, "forced_convection_share": 1.1})
    for rows, applies in ((plain, False), (other, True)):
        energy, performance = tables.annual_energy(rows), tables.pv_performance(rows)
        assert [
            "are averaged" in energy.note,
            "concentrator" in performance.explanation,
            "cooler" in performance.explanation,
            tables.spread_of_years(rows).rows == 1,
            tables.heat_losses(rows).columns["Radia-\ntion"] == ["-"],
        ] == [applies] * 5


def test_a_cop_has_three_digits_and_an_efficiency_two(found):
    rows = cases_with(found, {"te_efficiency": 0.09749}, {"cop": 2.3456})
    columns = tables.te_performance(rows).columns
    assert (columns["Efficiency\n%"], columns["COP"]) == (["9.7", "-"], ["-", "2.35"])


def test_words_are_aligned_left_and_numbers_right(found):
    for table in (
        tables.annual_energy(found.best),
        *tables.details(found.best, found.by_prices(found.best)),
    ):
        first_row = [cells[0] for cells in table.columns.values()]
        words = [i for i, cell in enumerate(first_row) if cell[0].isalpha()]
        assert list(table.text_columns) == words, table.title


def test_three_winners_are_named_and_then_the_sites_that_have_another(found):
    sites = [{"site": f"s{n}", "design": f"d{n}"} for n in range(5)]
    for kind in ("most_energy", "lowest_lcoe"):
        assert len(concluded(found, kind, *sites)) == 3
    others = concluded(found, "other_winners", *sites)
    assert [(each.by, each.sites) for each in others] == [
        ("energy", ("s3", "s4")),
        ("money", ("s3", "s4")),
    ]
    assert str(others[0]).startswith("At s3 and s4 another option gives the most energy.")
    assert concluded(found, "other_winners", *sites[:3]) == []


def test_beyond_six_designs_the_last_are_compared_with_silicon_together(found):
    designs = [{"design": f"d{n}", "gain_over_flat_silicon": -n / 10} for n in range(1, 8)]
    assert [len(each.cases) for each in concluded(found, "against_silicon", *designs[:6])] == [
        1
    ] * 6
    *_, last = concluded(found, "against_silicon", *designs)
    assert str(last).startswith("Each of d6 and d7 yields 60 to 70 % less than flat silicon")


def test_the_best_current_is_named_if_any_cooler_loses_much(found):
    cooler = {"te_consumed_kwh_m2": 0.5, "gain_at_best_current": -0.001}
    slight, heavy = (cooler | {"gain_over_sink": gain} for gain in (-0.001, -0.1))
    assert concluded(found, "layer_effect", slight)[0].at_best_current is None
    assert "best current" in str(concluded(found, "layer_effect", slight, heavy)[0])


def test_a_lone_reference_module_leaves_nothing_to_choose():
    kinds = [each.kind for each in api.evaluate(["beirut"], ["pv"]).findings]
    assert kinds == ["annual_yield", "ceiling", "dominant_loss", "weather_origin"]


def test_a_loss_that_was_not_stored_is_not_the_dominant_one(found):
    [dominant] = mean_years(found._years | {"sink_kwh_m2": np.array([np.nan])})["dominant_loss"]
    assert dominant == "forced_convection"


def test_the_digits_of_shares_areas_and_extra_costs(found):
    row = {"radiation_share": 0.904, "panel_m2": 1.23456, "sink_cost_per_extra_kwh": 0.12345}
    rows = cases_with(found, row)
    assert tables.heat_losses(rows).columns["Radia-\ntion"] == ["90"]
    assert tables.totals(rows, "panel", "USD").columns["Area\nm²"] == ["1.235"]
    assert "0.12" in tables.plant_costs(rows, found.price_sets[0]).columns["Cost of\nan extra\nkWh"]


def test_the_older_runs_are_offered_for_a_rerun():
    rows = pd.DataFrame({"run_id": ["r1", "r2", "r3"], "is_outdated": [True, True, False]})
    [several], [one] = outdated_cases(rows), outdated_cases(rows[1:])
    assert ("`pvte rerun current`" in several.text, "`pvte rerun r2`" in one.text) == (True, True)


def test_mixtures_and_namesakes_are_warned_of():
    assert len(list(mixed_weather(["file", "pvgis"]))) == 0
    assert len(list(mixed_weather(["file", "synthetic"]))) == 1
    designs = [(place, "d", api.load_design(name)) for place, name in (("a", "pv"), ("b", "teg"))]
    [doubt] = namesakes(iter(designs))
    assert (doubt.text.count(" is "), doubt.text.endswith(" more.")) == (8, True)


def test_half_an_hour_out_of_range_is_noted(found):
    rows = {"design": "a", "hours_out_of_range": 0.75}, {"design": "b", "hours_out_of_range": 0}
    [doubt] = of_designs(cases_with(found, *rows), found.source)
    assert str(doubt).startswith("a: Up to 1 sunlit hours")


@pytest.mark.parametrize(
    ("keys", "hours_outside", "expected"),
    [
        ({}, 438, (True, True, True, True)),
        ({}, 439, (True, False, True, True)),
        ({"optics.concentration": 1.5, "optics.efficiency": 0.9}, 0, (True, True, False, False)),
        ({"sink.model": "water", "sink.inlet_temperature": 34}, 0, (False, False, True, True)),
        ({"sink.model": "water", "sink.inlet_temperature": 36}, 0, (True, False, True, True)),
    ],
)
def test_a_case_of_an_older_release_is_judged_by_its_sums(keys, hours_outside, expected):
    year = {"older_design": api.load_design("teg", keys).model_dump_json(), "partial": False}
    year |= {"hours": 8760, "hours_over_limit": 0, "temp_air_mean_c": 20, "temp_cell_max_c": 60}
    judged = _judged(pd.DataFrame([year | {"hours_out_of_range": hours_outside}]))
    names = "valid", "recommendable", "plain_pv_valid", "plain_pv_recommendable"
    assert tuple(judged[name] for name in names) == expected


def test_an_older_case_is_judged_by_its_warmest_year():
    water = api.load_design("teg", {"sink.model": "water", "sink.inlet_temperature": 34})
    year = {"older_design": water.model_dump_json(), "partial": False, "hours": 8760}
    year |= {"hours_over_limit": 0, "hours_out_of_range": 0, "temp_cell_max_c": 60}
    years = pd.DataFrame([year | {"temp_air_mean_c": mean} for mean in (10, 20)])
    assert (_judged(years[:1])["valid"], _judged(years)["valid"]) == (
        True,
        False,
    )


@pytest.mark.parametrize(("irradiance", "most_gain"), [(1000, 100), (100, 1)])
def test_a_cooler_that_gains_at_one_point(irradiance, most_gain):
    keys = {"pv.temperature_coefficient": -0.02, "te.control": "best_power", "te.zt_factor": 9}
    keys |= {"sink.effectiveness": 30, "pv.efficiency": 0.4, "te.leg_length": 0.02}
    point = operating_point(api.load_design("teg", keys), irradiance, 25, 3)
    assert point["te_w_m2"] < 0 < point["net_w_m2"] - point["sink_only_w_m2"] < most_gain
    assert (point["cooling_pays"], "cooler gains power" in point["verdict"]) == (True, True)


def test_a_weak_generator_is_not_taken_for_a_cooler():
    point = operating_point(api.load_design("teg"), 500, 25, 3)
    assert 0 < point["te_w_m2"] < 1
    assert point["cooling_pays"] is None


def test_one_point_of_a_concentrator_against_silicon():
    point = operating_point(api.load_design("cpv-teg-water"), 900, 25, 2)
    less = 1 - point["net_w_m2"] / 5 / api.solve("pv", 900, 25, 2)["net_w_m2"][0]
    assert f"yields {100 * less:.0f} % less" in point["verdict"]
    flat = operating_point(api.load_design("teg-fins", {"mount.tilt": 5}), 900, 25, 2)
    assert (flat["valid"], flat["recommendable"]) == (True, False)


def test_the_best_current_is_named_only_for_a_cooler_that_loses_much():
    slight = api.load_design("tec", {"te.control": "current", "te.current_density": 1.7e4})
    point = operating_point(slight, 1000, 25, 3)
    assert point["te_w_m2"] < 0 < 0.01 + point["te_gain_w_m2"] / point["sink_only_w_m2"]
    assert "best current" not in point["verdict"]
