"""`evaluate`, and objects wherever names go."""

import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from inspect import signature
from pathlib import Path

import pandas as pd
import pytest
import typer

import pvte
from pipelines import in_memory as _evaluate
from pipelines.study.run_options import RunOptions
from pvte.cli import app
from tests.support import GREENSBORO, PLACE, greensboro_table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def two_years():
    return pvte.read_weather(pd.concat([greensboro_table(), greensboro_table(1991)]), **PLACE)


@pytest.mark.parametrize(
    "chosen",
    [
        {"designs": ["pv", "teg-fins", "tec", "split-cpv-teg", "pv-pcm", "pvt-teg"]},
        {"designs": ["teg"], "sweep": {"te.leg_length": [0.001, 0.003]}},
    ],
)
def test_in_memory_and_stored_give_the_same(two_years, chosen):
    chosen |= {"sites": {"roof": two_years, "beirut": "beirut"}, "economics": {"heat_price": 0.03}}
    in_memory = pvte.evaluate(**chosen)
    assert list(Path.cwd().iterdir()) == []
    run = pvte.run(**chosen, direct=True)
    ours, theirs = (rows.drop(columns="run_id") for rows in (in_memory.table, run.compare()))
    pd.testing.assert_frame_equal(ours, theirs)
    stored = pvte.Results(run)
    assert list(map(str, in_memory.findings)) == list(map(str, stored.findings))
    assert in_memory.warnings == stored.warnings


def test_results_in_memory_have_every_output():
    found = pvte.evaluate(["beirut", "madinah"], ["pv", "teg-fins"])
    answer = str(found.findings[0])
    for text in (str(found), found._repr_html_(), found.report(title="Offer").read_text("utf-8")):
        assert answer in text
    assert "<h1>Offer</h1>" in Path("report.html").read_text("utf-8")
    assert len(pd.read_excel(found.export(hourly=False), "Summary")) == 4
    assert len(found.plot("day", site="beirut").axes[0].lines[0].get_ydata()) == 24


def test_a_run_of_objects_is_rerun_from_its_folder_alone(greensboro):
    design = pvte.load_design("teg-fins", {"te.leg_length": 0.004})
    study = pvte.Study({"roof": greensboro}, {"mine": design}, economics=pvte.Economics(price=0.3))
    first = pvte.run(study, out="here", direct=True)
    shutil.move("here", "there")
    assert pvte.rerun(out="there", direct=True).reused == 1
    again = pvte.rerun(out="there", overrides={"mount.tilt": 10}, direct=True)
    expected = pvte.evaluate(study=study, overrides={"mount.tilt": 10}).table
    assert again.compare()["npv_per_m2"][0] == pytest.approx(expected["npv_per_m2"][0])
    assert (first.computed, again.old_against_new["change"][0] < 0) == (1, True)


def test_a_run_stands_for_its_folder_and_the_analyses_take_objects(greensboro):
    chosen = {"weather": greensboro, "designs": [pvte.load_design("teg")], "direct": True}
    run = pvte.optimize(**chosen, bounds={"te.leg_length": (0.001, 0.002)}, out="mine")
    assert pvte.threshold(**chosen, bounds={"te.zt": (1, 2)}).thresholds["holds"][0] == "nowhere"
    spread = pvte.uncertainty(**chosen, inputs={"te.zt_factor": (1, 2)}, samples=8)
    assert spread.uncertainties["probability_of_gain"][0] == 0
    assert set(pvte.compare(run)["design"]) == {"teg"}
    assert pvte.export(run) == Path("mine/results.xlsx")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pvte.evaluate([3]), "sites takes names, Weather objects"),
        (lambda: pvte.evaluate(greensboro_table()), "read_weather makes a Weather"),
        (lambda: pvte.evaluate(designs={"a": 1.5}), "designs takes names, Design objects"),
        (lambda: pvte.evaluate(overrides=["te.leg_length"]), "overrides takes a dict"),
        (lambda: pvte.run(study=3), "study takes a study file or a Study"),
        (lambda: pvte.run(weather=greensboro_table()), "weather takes a file"),
        (lambda: pvte.compare(3), "a results folder or a Run"),
        (lambda: pvte.figures.yields("results"), "takes the Results"),
        (lambda: pvte.Economics(prize=1), "Did you mean 'price'"),
    ],
)
def test_a_wrong_type_is_told_what_is_taken(call, message):
    with pytest.raises(pvte.InputError, match=message):
        call()


def test_weather_that_is_changed_in_place_is_solved_again_and_the_caches_are_bounded():
    year = pvte.read_weather(greensboro_table(), **PLACE)
    yields = []
    for _ in range(8):
        year.table["temp_air"] += 1
        yields.append(pvte.evaluate([year], ["pv"]).table["net_kwh_m2"][0])
    assert yields == sorted(set(yields), reverse=True)
    assert _evaluate._solver_for.cache_info().currsize < 8


def test_threads_get_the_same_answers_and_silence_no_warning_of_pvtes():
    """pandas can leave narrow filters of its own, so the list of filters may differ."""
    greensboro_table().to_csv("own.csv", date_format="%d %b %Y %H:%M")

    def work(millimetres):
        design = pvte.load_design("teg-fins", {"te.leg_length": millimetres / 1000})
        own = pvte.read_weather("own.csv", timezone="-5", **PLACE)
        weather = pvte.read_weather(GREENSBORO) if millimetres % 2 else own
        return pvte.evaluate([weather], [design]).verdicts[0].npv

    alone = [work(n) for n in range(1, 9)]
    warnings.simplefilter("error", pvte.DesignWarning)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, range(1, 9))) == alone
    with pytest.raises(pvte.DesignWarning):
        pvte.load_design("teg", {"te.setpoint": 30, "te.control": "matched_load"})


def test_every_signature_keeps_to_the_one_declaration_of_the_options():
    declared = {field.name: field.default for field in fields(RunOptions)}
    commands = typer.main.get_command(app).commands
    # On the command line, several flags make up each of these.
    gathered = {
        "weather_options": "latitude",
        "economics": "cost",
        "bounds": "vary",
        "inputs": "vary",
    }
    used = set()
    for name in ("run", "rerun", "optimize", "threshold", "uncertainty"):
        flow = pvte.flows.annual_yield if name == "run" else getattr(pvte.flows, name)
        of_flow = signature(flow.fn).parameters
        of_function = signature(getattr(pvte, name)).parameters
        assert list(of_flow) == [each for each in of_function if each not in ("direct", "progress")]
        flags = {parameter.name for parameter in commands[name].params}
        for option in of_flow:
            defaults = declared[option], of_flow[option].default, of_function[option].default
            assert len({str(default or None) for default in defaults}) == 1, (name, option)
            assert gathered.get(option, option) in flags, (name, option)
        used |= set(of_flow)
    assert used == set(declared)
