import pydantic
import pytest

from pvte_core import InputError, Layer, effective_conductivity, load_design, solve

MODULE = {
    "te.model": "module",
    "te.max_current": 6.4,
    "te.max_voltage": 14.4,
    "te.max_temperature_difference": 66,
    "te.hot_side_temperature": 25,
    "te.size": 0.04,
    "te.modules_per_m2": 100,
}


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("tag", {}, "Did you mean 'teg'"),
        ("teg", {"te.leg_lenght": 1}, "Did you mean 'te.leg_length'"),
        ("teg", {"leg_length": 1}, "Did you mean 'te.leg_length'"),
        ("teg", {"te.leg_length": 3}, r"te.leg_length = 3 .* 1e-05 to 0.1 m"),
        ("teg", {"te.leg_length": "nan"}, r"1e-05 to 0.1 m"),
        ("teg", {"layers.glass.thickness": -1}, r"layers.glass.thickness = -1 .* 0 to 0.02 m"),
        ("pv", {"pv.temperature_coefficient": 0.004}, "-0.02 to 0 1/K"),
        ("teg", {"te.control": "cool"}, "matched_load"),
        ("teg", {"te.material": "bi2te"}, "Did you mean 'bi2te3'"),
        ("teg", {"te.conductivity": 2}, "constant_z"),
        ("teg", {"te.model": "modul"}, "Did you mean 'module'"),
        ("teg", {"te.model": "module"}, "Give te.max_current"),
        ("teg", MODULE | {"te.modules_per_m2": 700}, "625 fit"),
        ("teg", {"te.model": "carnot"}, "no layers"),
        ("pv", {"te.leg_length": 0.002}, "has no te.leg_length"),
        ("pv", {"optics.cell_absorptance": 1}, "more than 1"),
        ("pv", {"pv.cell": "Canadian Solar Inc CS5P 220X"}, "Did you mean 'Canadian_Solar"),
    ],
)
def test_bad_designs_name_the_cause(name, changes, message):
    with pytest.raises(InputError, match=message):
        load_design(name, changes)


def test_designs_are_frozen():
    with pytest.raises(pydantic.ValidationError):
        load_design("teg").te.leg_length = 1


def test_cells_by_name():
    cell = load_design("teg", {"pv.cell": "cigs"}).pv
    assert (cell.cell, cell.efficiency, cell.temperature_coefficient) == ("CIGS", 0.133, -0.00353)
    assert load_design("monedero-tec", {"pv.efficiency": 0.2}).pv.cell is None
    listed = load_design("pv", {"pv.cell": "Canadian Solar Inc. CS5P-220M"}).pv
    assert listed.efficiency == pytest.approx(219.961 / 1700, rel=1e-4)
    assert listed.temperature_coefficient == pytest.approx(-0.00476)


def test_a_datasheet_module_gives_back_its_largest_delta_t():
    # No light and insulated faces leave the module no load, and an ideal sink holds its hot side.
    rig = {"te.control": "setpoint", "te.setpoint": -50, "sink.temperature": 25}
    rig |= {"surfaces.coefficient": 0, "te.ceramic.thickness": 0}
    step = solve(load_design("nuwayhid-teg-ideal-sink", MODULE | rig), 0, 25, 0).iloc[0]
    assert 25 - step["temp_cell_c"] == pytest.approx(66, rel=1e-6)
    assert step["te_current_density_a_m2"] * 0.04**2 == pytest.approx(6.4, rel=1e-3)
    assert -step["te_w_m2"] / 100 == pytest.approx(6.4 * 14.4, rel=1e-3)


def test_effective_conductivity():
    layers = Layer(thickness=0.001, conductivity=1), Layer(thickness=0.003, conductivity=0.5)
    assert effective_conductivity(layers) == pytest.approx(4 / 7)


def test_todays_cells_depend_on_the_irradiance():
    def efficiency(cell, irradiance):
        held = {"pv.cell": cell, "sink.temperature": 25, "te.model": "none"}
        steps = solve(load_design("nuwayhid-teg-ideal-sink", held), irradiance, 25, 0)
        return list(steps["pv_w_m2"] / irradiance)

    rated, dim, concentrated = efficiency("TOPCon", [1000, 200, 5000])
    assert (rated, dim / rated) == pytest.approx((0.23, 1 - 0.043), rel=1e-5)
    assert concentrated < 0.9 * rated
    one_sun, rated = efficiency("triple-junction", [1000, 500_000])
    assert (rated, 0.3 < one_sun < 0.37) == (pytest.approx(0.433), True)
    assert efficiency("c-Si", [200, 5000]) == pytest.approx([0.124] * 2)
    assert (
        load_design(load_design("pv", {"pv.cell": "HJT"}), {"pv.cell": "a-Si"}).pv.series_loss == 0
    )


def test_the_papers_presets_have_none_of_the_corrections():
    design = load_design("mejdal-teg")
    assert (design.te.gap, design.surfaces.sky, design.surfaces.height) == (
        "none",
        "infrared",
        None,
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"te.module": "TG12-4", "te.modules": 12, "pv.area": 3600}, "Give one panel's area in m²"),
        ({"te.control": "setpoint", "te.max_power_share": 10}, "For 10 % write 0.1"),
        (
            {"te.module": "TG12-4", "te.modules": 9, "te.rated_hot": 503, "te.rated_cold": 323},
            "looks like kelvin",
        ),
    ],
)
def test_likely_slips_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_design("teg-fins", keys)
