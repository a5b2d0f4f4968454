import pytest

import pipelines
from tests.support import stored

pytestmark = pytest.mark.slow

MADINAH = {"sites": ["madinah"], "direct": True}


def test_the_optimum_beats_a_grid_and_keeps_the_limit():
    study = MADINAH | {"designs": ["cpv-teg"], "overrides": {"pv.cell": "a-Si"}}
    bounds = {"optics.concentration": (1, 20), "te.fill_factor": (0.01, 1)}
    [best] = pipelines.optimize(**study, bounds=bounds, objective="gain").optima
    grid = {"optics.concentration": "1:20:20:log", "te.fill_factor": "0.01:1:20:log"}
    rows = pipelines.run(**study, sweep=grid, out="grid").annual
    gain = rows["te_gain_kwh_m2"] * rows["net_kwh_m2_aperture"] / rows["net_kwh_m2"]
    ours = best.te_gain_kwh_m2 / best.values["optics.concentration"]
    assert gain[rows["hours_over_limit"] == 0].max() <= ours < gain.max()

    trials = stored("annual").set_index("case_id")
    assert len(trials) == best.trials
    assert trials.loc[best.case_id, "hours_over_limit"] == 0
    assert (best.no_layer_is_best, best.on_bounds) == (False, {})
    assert best.limited_by


def test_it_names_the_limit_that_stops_it_short_of_a_bound(pvte):
    wet = MADINAH | {"designs": ["pv-wet"]}
    [best] = pipelines.optimize(**wet, bounds={"sink.wet_share": (0.1, 1)}).optima
    assert (best.values, best.on_bounds) == ({"sink.wet_share": pytest.approx(0.9, abs=1e-3)}, {})
    assert "sink.wet_share" in best.limited_by
    assert best.limited_by in pvte("rerun", "--direct").said
    [free] = pipelines.optimize(**wet, bounds={"sink.wet_share": (0.1, 0.8)}).optima
    assert (free.on_bounds, free.limited_by) == ({"sink.wet_share": "upper"}, None)


def test_it_says_when_no_layer_is_best_and_is_seeded(pvte):
    command = "optimize", "--site", "beirut", "--vary", "te.leg_length=0.001:0.005", "--direct"
    said = pvte(*command).said
    assert "no TE layer at all" in said
    assert "lower bound of te.leg_length" in said
    assert " 0 computed" in pvte(*command).out
    assert " 0 computed" in pvte("rerun", "--direct").out
    assert "lower first" in pvte("optimize", "--vary", "te.leg_length=2", expect=2).err
    assert "None of the designs" in pvte("optimize", "--design", "pv", expect=2).err


def test_commercial_modules_are_told_what_to_vary(pvte):
    pvte("init", "--rig", "rig.toml")
    assert "--vary te.modules=1:100" in pvte("optimize", "rig.toml", expect=2).err
    assert (
        "te.modules=" in pvte("optimize", "rig.toml", "--vary", "te.modules=1:100", "--direct").out
    )


def test_a_layer_is_best_only_if_it_beats_every_sink_that_was_tried():
    tolerant = {"pv.temperature_coefficient": -0.0006}
    study = MADINAH | {"designs": ["teg"], "bounds": {"sink.effectiveness": (1, 9)}}
    gaining, losing = (pipelines.optimize(**study, overrides=o).optima[0] for o in (tolerant, {}))
    assert (gaining.no_layer_is_best, losing.no_layer_is_best) == (False, True)
    assert losing.values == {"sink.effectiveness": 9}
    sink_only = losing.net_kwh_m2_aperture - losing.te_gain_kwh_m2
    assert losing.gain_over_sink == pytest.approx(losing.te_gain_kwh_m2 / sink_only)


@pytest.mark.parametrize(
    ("key", "ends", "side"),
    [("te.leg_length", (0.001, 0.005), "lower"), ("sink.wind_share", (0.1, 0.5), "upper")],
)
def test_one_parameter_can_end_on_a_bound_and_another_within(key, ends, side):
    bounds = {key: ends, "sink.fin_gap": (0.003, 0.05)}
    [best] = pipelines.optimize(**MADINAH, designs=["teg-fins"], bounds=bounds).optima
    assert best.on_bounds == {key: side}


@pytest.mark.parametrize(("coefficient", "no_layer_is_best"), [(0, False), (-0.004, True)])
def test_where_every_trial_overheats_the_net_te_gain_alone_decides(coefficient, no_layer_is_best):
    delicate = {"pv.max_temperature": 40, "pv.temperature_coefficient": coefficient}
    study = MADINAH | {"designs": ["teg"], "bounds": {"sink.effectiveness": (1, 9)}}
    [best] = pipelines.optimize(**study, overrides=delicate).optima
    assert (best.valid, best.within_limits) == (False, False)
    assert best.no_layer_is_best is no_layer_is_best


def test_a_design_with_no_te_layer_is_best_without_one():
    [best] = pipelines.optimize(**MADINAH, designs=["pv"], bounds={"mount.tilt": (0, 60)}).optima
    assert (best.te_gain_kwh_m2, best.no_layer_is_best) == (0, True)


def test_every_corner_of_the_bounds_is_tried():
    bounds = {"te.leg_length": (0.001, 0.002), "te.fill_factor": (0.1, 0.2)}
    pipelines.optimize(**MADINAH, designs=["teg"], bounds=bounds)
    tried = set(stored("cases")[list(bounds)].itertuples(index=False, name=None))
    assert tried >= {(0.001, 0.1), (0.001, 0.2), (0.002, 0.1), (0.002, 0.2)}
