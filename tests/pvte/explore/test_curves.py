"""The view "Vary one"."""

import numpy as np
import pytest

import pvte
from pvte.explore.curves import curve
from pvte.explore.views import view

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def drawn(user, monkeypatch):
    """Return the points, the marks by their names in the legend, and the sentences."""
    monkeypatch.setattr("pvte.explore.curves.drawn", lambda figure: figure)

    def draw(varied, gain="extra_ac_kwh", **settings):
        answer = user.answer
        lead, figure, *remarks = curve(
            answer.results, answer.choices, {"varied": varied, "gain": gain} | settings
        )
        [line, *marks] = figure.axes[0].lines
        names = [text.get_text().strip() for text in figure.legends[0].get_texts()]
        marks = {
            name: dict(mark.get_xydata().tolist()) for name, mark in zip(names, marks, strict=False)
        }
        return dict(line.get_xydata().tolist()), marks, " ".join([lead, *remarks])

    return draw


def test_the_star_is_on_the_best_of_what_is_drawn(drawn):
    points, marks, said = drawn("sink.fin_height", "npv")
    assert marks["Best"] == {min(points): max(points.values())}
    assert f"{max(points.values()):+,.0f} USD, at 12.5 mm. That is an end of the curve" in said
    points, marks, _ = drawn("sink.fin_height")
    assert list(marks["Best"].values()) == [max(points.values())]


def test_a_point_that_cannot_be_recommended_looks_different(user, drawn):
    user.types(("place", "madinah"), ("design", "wide-gap-teg"))
    points, marks, said = drawn("te.fill_factor", "te_gain_kwh_m2_aperture")
    assert marks["Cannot be recommended"]
    assert marks["Cannot be recommended"] | marks["Computed"] == points
    assert list(marks["Best"].values()) == [max(marks["Computed"].values())]
    assert ("that can be recommended" in said) == (
        max(points.values()) > max(marks["Computed"].values())
    )


@pytest.mark.parametrize("kind", ["teg-fins", "cpv-teg-water", "wide-gap-teg", "solar-teg"])
def test_the_curve_passes_through_the_verdict(user, drawn, kind):
    user.types(("system.size_m2", "20"), ("design", kind), ("te.leg_length", "2"))
    [verdict] = user.answer.results.verdicts
    energy, npv = (drawn("te.leg_length", gain)[0][2] for gain in ("extra_ac_kwh", "npv"))
    assert (energy, npv) == pytest.approx((verdict.extra_ac_kwh, verdict.npv))


def test_the_curve_is_against_a_pinned_design(user, drawn):
    user.types(("te.leg_length", "4"), ("pin", ""), ("te.leg_length", "1"))
    points, _, _ = drawn("te.leg_length")
    assert (points[4], points[1]) == pytest.approx(
        (0, user.answer.results.verdicts[0].extra_ac_kwh)
    )
    assert view("stack", user.answer, {}).count("<svg") == 2


def test_a_curve_over_the_arrays_size_says_that_the_plant_grows(user, drawn):
    user.types(("pin", ""), ("te.leg_length", "1"))
    assert "plants of different sizes" in drawn("system.size_kw", "npv")[2]


def test_the_quote_in_use_beside_a_pinned_design_is_the_add_ons_own_price(user, drawn):
    [alone] = user.types(("te.leg_length", "1")).answer.results.verdicts
    user.types(("te.leg_length", "4"), ("pin", ""), ("te.leg_length", "1"))
    points, marks, _ = drawn("economics.addon_quote")
    [in_use] = marks["The value in use"]
    assert (in_use, points[in_use]) == pytest.approx(
        (alone.extra_capex, user.answer.results.verdicts[0].npv)
    )


def test_the_range_is_around_the_value_and_can_be_changed(user, drawn):
    user.types(("design", "pv-pcm"))
    usual, _, _ = drawn("pcm.melting_point")
    own, _, _ = drawn("pcm.melting_point", low="30", high="42 °C")
    assert [min(usual), max(usual), min(own), max(own)] == [20, 50, 30, 42]
    assert "is empty" in view(
        "curve", user.answer, {"varied": "pcm.thickness", "low": "9", "high": "3"}
    )


@pytest.mark.parametrize(
    ("pairs", "key"),
    [
        ([("design", "pv-pcm")], "pcm.melt_start"),
        ([], "optics.cell_absorptance"),
        ([("pv.area", "0.2"), ("te.module", "SP1848-27145"), ("te.modules", "60")], "te.modules"),
    ],
)
def test_an_impossible_point_does_not_blank_the_curve(user, drawn, pairs, key):
    user.types(*pairs)
    points, _, said = drawn(key)
    assert (len(points) >= 6, "The curve leaves out" in said) == (True, True)


@pytest.mark.parametrize("key", ["economics.addon_quote", "economics.price"])
def test_the_npv_against_a_price_is_the_cash_flows(user, drawn, key):
    money = {"addon_quote": "2000", "price": "0.2", "life": "20", "degradation": "0", "upkeep": "0"}
    user.types(*((f"economics.{name}", text) for name, text in money.items()))
    points, _, _ = drawn(key)
    values = np.array(list(points))
    quote, price = (values, 0.2) if key.endswith("quote") else (2000, values)
    annuity_years = (1 - 1.05**-20) / 0.05
    kwh = user.answer.results.verdicts[0].extra_ac_kwh
    assert list(points.values()) == pytest.approx(annuity_years * kwh * price - quote)
    assert len(points) > 10


def test_a_design_with_no_add_on_shows_its_own_energy(user, drawn):
    options = user.types(("design", "pv")).form["options"]
    assert [name for name, _ in options["gain"]] == ["ac_kwh_m2_aperture"]
    assert "economics.price" not in dict(options["varied"])
    overrides = {"system.size_kw": 5, "mount.rear": "close_roof", "mount.tilt": 20}
    expected = pvte.evaluate(["beirut"], ["pv"], overrides=overrides).best["array_ac_kwh"].iloc[0]
    assert drawn("mount.tilt", "ac_kwh_m2_aperture")[0][20] == pytest.approx(expected)
