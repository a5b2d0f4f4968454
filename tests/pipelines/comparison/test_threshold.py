import json

import pytest

import pvte as api
from pipelines.analyses import threshold_search as threshold
from tests.support import DOLLARS, stored
from tests.support import api as prefect_api

pytestmark = pytest.mark.slow

MADINAH = {"sites": ["madinah"], "designs": ["teg"], "direct": True}
ON_THE_COMMAND_LINE = "--site", "madinah", "--design", "teg", "--direct"
COEFFICIENT = "pv.temperature_coefficient"


def gain(overrides, column="te_gain_kwh_m2", **more):
    api.run(**MADINAH, overrides=overrides, hourly=False, out="plain")
    return api.compare("plain", **more)[column][0]


def test_the_frontier_is_the_closed_form_at_a_small_delta_t():
    """|coefficient| = (absorbed - eta) Z / (eta (4 + 2 Z T)), with all the heat in the legs."""
    held = {
        "sink.temperature": 25,
        "surfaces.coefficient": 0,
        "te.leg_length": 1e-4,
        "pv.efficiency": 0.2,
    }
    bounds = {COEFFICIENT: (-0.01, -1e-4), "te.figure_of_merit": (0.001, 0.005)}
    rows = api.threshold(
        **MADINAH | {"designs": ["nuwayhid-teg-ideal-sink"]},
        overrides=held,
        bounds=bounds,
        points=3,
    ).thresholds
    z = rows["other_value"]
    assert list(z) == [0.001, 0.003, 0.005]
    assert list(rows["value"]) == pytest.approx(
        list(-0.8 * z / (0.2 * (4 + 2 * z * 298.15))), rel=1e-3
    )
    assert set(rows["holds"]) == {"above"}


def test_the_gain_is_zero_there_or_the_value_is_null(pvte):
    def asked(vary):
        [row] = json.loads(pvte("threshold", *ON_THE_COMMAND_LINE, "--json", "--vary", vary).out)
        return row

    row = asked(f"{COEFFICIENT}=-0.004:0")
    assert (row["site"], row["design"], row["key"]) == ("madinah", "teg", COEFFICIENT)
    assert gain({COEFFICIENT: row["value"]}) == pytest.approx(0, abs=1e-5)
    assert asked("te.leg_length=0.001:0.01")["value"] is None
    said = pvte("threshold", *ON_THE_COMMAND_LINE, "--vary", "te.leg_length=0.001:0.01").said
    assert "no value of te.leg_length from 0.001 to 0.01 at which the TE layer gains energy" in said
    assert list(api.compare()["variant"]) == [""]


def test_where_the_layer_pays_for_itself():
    amorphous = {"pv.cell": "a-Si"}
    bounds = {"economics.price": (0.1, 1000)}
    [price] = api.threshold(
        **MADINAH, overrides=amorphous, bounds=bounds, criterion="pays"
    ).thresholds["value"]
    assert gain(
        amorphous, "layer_npv_per_m2", economics=DOLLARS | {"price": price}
    ) == pytest.approx(0, abs=0.01)


def test_the_best_legs_need_less(pvte):
    command = "threshold", *ON_THE_COMMAND_LINE, "--vary", "te.zt=2:8", "--json"
    given, best = (
        json.loads(pvte(*command, *more).out)[0]["value"] for more in ((), ["--optimize-legs"])
    )
    assert 2 < best < given
    grid = {"te.leg_length": "0.0005:0.01:4:log", "te.fill_factor": "0.01:1:4:log"}
    just_below = {"te.figure_of_merit": 0.98 * best / 298.15}
    run = api.run(**MADINAH, overrides=just_below, sweep=grid)
    assert run.annual["te_gain_kwh_m2"].max() < 0


def test_an_interrupted_frontier_resumes(monkeypatch):
    def interrupt(site, done, total):
        assert total == 4
        if len(stored("thresholds")) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.threshold(**MADINAH, points=4, progress=interrupt)
    find, calls = threshold.find_threshold, []
    monkeypatch.setattr(threshold, "find_threshold", lambda *given: calls.append(1) or find(*given))
    resumed = api.threshold(**MADINAH, points=4).thresholds
    assert (len(calls), len(resumed)) == (2, 4)
    assert resumed["value"].equals(
        api.threshold(**MADINAH, points=4, out="anew").thresholds["value"]
    )


def test_both_analyses_are_flows_that_run_on_dask(server):
    from distributed import LocalCluster

    # Its worker is a thread, which starts at once. Over TCP, every batch is still pickled.
    quiet = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **quiet) as cluster:
        place = {"sites": ["beirut"], "out": "flows", "dask": cluster.scheduler_address}
        found = api.threshold(**place, points=2)
        spread = api.uncertainty(**place, inputs={"te.zt_factor": (0.5, 1.5)}, samples=8)
    for run, step in ((found, "search beirut"), (spread, "solve beirut")):
        of_run = {"flow_runs": {"name": {"any_": [run.run_id]}}}
        assert step in {task["name"] for task in prefect_api(server, "/task_runs/filter", of_run)}
    direct = api.threshold(sites=["beirut"], points=2, direct=True)
    assert list(found.thresholds["value"]) == pytest.approx(
        list(direct.thresholds["value"]), nan_ok=True
    )
    assert len(api.rerun(out="flows", direct=True).uncertainties) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("threshold --vary te.zt=5:1", "the lower first"),
        ("threshold --vary te.leg_length=0.001:5", "out of range"),
        ("threshold --vary economics.price=0.1:5", "--criterion pays"),
        (
            "threshold --vary te.zt=1:2 --vary pv.area=1:2 --vary mount.tilt=1:2",
            "one parameter or price",
        ),
        ("threshold --vary sink.flow=0.01:1", "sink.model = water"),
        ("threshold --vary mount.tilt=10:50 --design pv", "has a thermoelectric layer"),
        ("threshold --vary te.fill_factor=0.1:1 --optimize-legs", "varied and optimised"),
        ("uncertainty --vary te.fill_factor=0.5:0.1", "the lower number first"),
        (
            "uncertainty --vary te.fill_factor=normal:0.2:0.1",
            "with te.fill_factor from -0.1 to 0.5",
        ),
        ("uncertainty --vary te.fill_factor=gauss:0.2:0.1", "not a distribution"),
        (
            "uncertainty --vary te.fill_factor=0.1:0.2 --set te.fill_factor=0.3",
            "both set and varied",
        ),
        ("uncertainty --samples 5000", "8 to 4096"),
    ],
)
def test_bad_analyses_are_refused_at_once(pvte, tmp_path, arguments, message):
    assert message in pvte(*arguments.split(), expect=2).err
    assert not list(tmp_path.iterdir())


def test_a_concentrators_threshold_against_silicon_and_its_range():
    chosen = MADINAH | {"designs": ["cpv-teg-water"], "criterion": "silicon"}
    [row] = api.threshold(**chosen, bounds={"pv.efficiency": (0.2, 0.4)}).thresholds.itertuples()
    assert (row.holds, row.low, row.high, row.beats_plain) == ("above", 0.2, 0.4, True)
    assert row.gain_over_flat_silicon == pytest.approx(0, abs=1e-5)

    [row] = api.threshold(**chosen, bounds={"pv.efficiency": (0.1, 0.2)}).thresholds.itertuples()
    at_best = api.compare()["gain_over_flat_silicon"][0]
    assert (row.holds, row.gain_over_flat_silicon) == ("nowhere", pytest.approx(at_best))


def test_a_small_gain_holds_everywhere_and_ends_where_the_cell_overheats():
    slight = {COEFFICIENT: -0.0009}
    bounds = {"mount.tilt": (20, 30)}
    assert 0 < gain(slight) < 1
    assert list(api.threshold(**MADINAH, overrides=slight, bounds=bounds).thresholds["holds"]) == [
        "everywhere"
    ]
    delicate = {COEFFICIENT: 0, "pv.max_temperature": 60}
    bounds = {"sink.effectiveness": (0.1, 5)}
    [row] = api.threshold(**MADINAH, overrides=delicate, bounds=bounds).thresholds.itertuples()
    there = gain({COEFFICIENT: 0, "sink.effectiveness": row.value}, "temp_cell_max_c")
    assert (row.holds, row.valid, 60 < there <= 70) == ("above", True, True)
    just_below = delicate | {"sink.effectiveness": 0.99 * row.value}
    assert not gain(just_below, "valid")


def test_an_upper_threshold_is_described_by_the_trial_at_its_value():
    chosen = MADINAH | {"designs": ["cpv-teg-water"], "criterion": "silicon"}
    chosen |= {"overrides": {"pv.efficiency": 0.33, "pv.max_temperature": 200}}
    [row] = api.threshold(
        **chosen, bounds={"te.leg_length": (0.0005, 0.02)}
    ).thresholds.itertuples()
    assert (row.holds, row.gain_over_flat_silicon) == ("below", pytest.approx(0, abs=1e-5))


def test_without_a_sink_a_te_layer_that_gains_is_level_with_the_reference_module():
    chosen = {"overrides": {"sink.effectiveness": 1}, "bounds": {COEFFICIENT: (-0.004, 0)}}
    [row] = api.threshold(**MADINAH, **chosen).thresholds.itertuples()
    assert (row.holds, row.beats_plain) == ("above", True)


def test_the_best_legs_pay_at_a_lower_price():
    chosen = {"overrides": {"pv.cell": "a-Si"}, "bounds": {"economics.price": (0.1, 1000)}}
    given, best = (
        api.threshold(**MADINAH, **chosen, criterion="pays", optimize_legs=legs).thresholds["value"]
        for legs in (False, True)
    )
    assert best.item() < given.item()
