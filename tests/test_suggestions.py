import pytest

from pvte_common.errors import suggest
from pvte_core.design.overrides import DESIGN_FIELDS


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("te.leglength", "te.leg_length"),
        ("leg_lenght", "te.leg_length"),
        ("tee.leg_length", "te.leg_length"),
        ("te.leg_length_mm", "te.leg_length"),
        ("te.fill", "te.fill_factor"),
        ("TILT", "mount.tilt"),
        ("sink.length", "sink.fin_length"),
        ("layers.glas.thickness", "layers.glass.thickness"),
    ],
)
def test_a_slip_or_a_part_of_a_key_finds_it(typed, meant):
    assert suggest(typed, DESIGN_FIELDS) == f"Did you mean {meant!r}?"


@pytest.mark.parametrize("typed", ["colour", "te.cost", "te.leg_width", "sink.area", "pv.price"])
def test_an_unrelated_key_gets_a_list_and_no_guess(typed):
    section = typed.partition(".")[0] if "." in typed else "mount"
    assert suggest(typed, DESIGN_FIELDS).startswith(f"Choose from: {section}.")


def test_an_ambiguous_word_gets_each_meaning_and_a_long_list_is_not_printed():
    assert suggest("size", ["a.size", "b.size", "c.mass"]) == "Did you mean 'a.size' or 'b.size'?"
    assert "no known name is close" in suggest("Mars", [f"Zone{n}" for n in range(600)])


def test_a_slip_comes_before_a_name_that_is_only_a_part():
    assert suggest("te_modul_price", ["module_price", "te_module_price"]).endswith(
        "'te_module_price'?"
    )
