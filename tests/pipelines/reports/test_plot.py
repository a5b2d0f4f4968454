from pathlib import Path

import pytest

import pvte as api
from pipelines.reports.plotting import _KINDS
from tests.support import stored

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plots")
    api.run(sites=["madinah"], designs=["pv", "tec"], out=folder, direct=True)
    return folder


def test_every_figure_is_a_kind_that_the_help_names(pvte):
    assert set(_KINDS) == set(api.figures.__all__)
    assert all(kind in pvte("plot", "--help").out for kind in _KINDS)


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format(out, pvte, ending, start):
    pvte("plot", "losses", "--out", out, "--file", f"losses.{ending}")
    assert Path(f"losses.{ending}").read_bytes().startswith(start)


def test_a_day_is_by_default_the_sunniest(out):
    hours = stored("hourly", out).query("design == 'tec'")
    days = hours.groupby(hours["local_time"].dt.date)
    sunniest = days.get_group(days["poa_w_m2"].sum().idxmax())
    panels = api.plot("day", out, design="tec").axes
    for axes, name in zip(
        panels, ("poa_w_m2", "temp_cell_c", "pv_w_m2", "te_w_m2", "te_delta_t_k"), strict=True
    ):
        sign = -1 if "consumption" in axes.get_ylabel().lower() else 1
        assert list(axes.lines[0].get_ydata()) == pytest.approx(list(sign * sunniest[name]))


def test_a_range_of_days_for_several_designs(out):
    power = api.plot("day", out, start="03-01", end="03-03").axes[2]
    assert [len(line.get_ydata()) for line in power.lines] == [72, 72]


def test_a_sweep_of_any_column_by_one_key_or_two(pvte):
    sweep = {"te.leg_length": [0.001, 0.002, 0.004], "te.fill_factor": [0.1, 0.3]}
    annual = api.run(sites=["beirut"], designs=["teg"], sweep=sweep, direct=True).annual
    [axes] = api.plot("sweep", column="te_efficiency", by=list(sweep)).axes
    drawn = {value for line in axes.lines for value in line.get_ydata()}
    assert sorted(drawn) == pytest.approx(sorted(100 * annual["te_efficiency"]))
    assert ("%" in axes.get_ylabel(), "(mm)" in axes.get_xlabel()) == (True, True)
    assert "--hourly" in pvte("plot", "day", "--file", "day.png", expect=2).err
    misspelt = pvte("plot", "sweep", "--column", "te_eficiency", "--file", "s.png", expect=2)
    assert "te_efficiency" in misspelt.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("dya", "Did you mean 'day'"),
        ("day --day 02-30", "MM-DD"),
        ("day --day 1885-06-01", "has no day"),
        ("day --site paris", "no site 'paris'"),
        ("yields --day 06-01", "for the figure day"),
        ("sweep", "--sweep"),
    ],
)
def test_bad_choices_write_nothing(out, pvte, arguments, message):
    refused = pvte("plot", *arguments.split(), "--out", out, "--file", "a.png", expect=2)
    assert (message in refused.err, list(Path.cwd().iterdir())) == (True, [])


def test_a_student_gets_a_panels_watts_volts_and_kwh(pvte):
    rig = {"pv.rated_power": 100, "pv.area": 0.65, "te.module": "SP1848-27145", "te.gap": "open"}
    rig |= {"te.modules": 36, "te.in_series": 36}
    flags = (f"--set={key}={value}" for key, value in rig.items())
    said = pvte("run", "--site", "beirut", "--design", "pv", *flags, "--direct").said
    hours = stored("hourly")
    assert f"beirut pv 0.65 100 {0.65 * hours['net_w_m2'].sum() / 1000:.0f} " in said
    panels = api.plot("day", start="06-21").axes
    day = hours[hours["local_time"].dt.strftime("%m-%d") == "06-21"]
    assert list(panels[2].lines[0].get_ydata()) == pytest.approx(list(0.65 * day["pv_w_m2"]))
    assert list(panels[5].lines[0].get_ydata()) == list(day["te_voltage_v"])


def test_a_named_design_is_drawn_at_a_site_that_has_it():
    api.run(sites=["beirut"], designs=["teg"], hourly=False, direct=True)
    api.run(sites=["madinah"], designs=["teg-fins"], hourly=False, direct=True)
    figure = api.plot("waterfall", run="current", design="teg-fins")
    assert "teg-fins, madinah" in figure.get_suptitle()
