"""A plate coefficient that was given stays, and "auto" follows the TE device."""

import json

import pytest

import pipelines
from pipelines.rig.fitted_study import _changes
from pipelines.store.folder import study_file
from pipelines.store.stored_studies import stored_study
from pvte_core import baselines, load_design, solve
from pvte_core.design.case_identity import identity
from tests.support import stored

PLATE = "sink.plate_coefficient"
BLOCKS = {"te.module": "TG12-4", "te.modules": 9, "te.gap": "open"}


def on_water(given):
    return load_design("teg", {"sink.model": "water", PLATE: given})


def temperatures(design):
    return list(solve(design, [300, 1000], 25, 1)["temp_cell_c"])


@pytest.mark.parametrize(("given", "used"), [("auto", 4000), (300, 300), (500, 500)])
def test_after_a_change_of_te_module(given, used):
    design = load_design(on_water(given), BLOCKS)
    stated = load_design("teg", BLOCKS | {"sink.model": "water", PLATE: used})
    assert design.parameters()[PLATE] == used
    assert temperatures(design) == temperatures(stated)
    assert identity(design) == identity(stated)


@pytest.mark.parametrize(("given", "used"), [("auto", 300), (4000, 4000)])
def test_after_a_change_from_blocks_to_a_plate(given, used):
    blocks = load_design(on_water(given), BLOCKS)
    assert load_design(blocks, {"te.gap": "air"}).parameters()[PLATE] == used


@pytest.mark.parametrize("name", ["cpv-teg-water", "split-cpv-teg"])
def test_the_parts_and_baselines_of_a_design_have_its_coefficient(name):
    auto = load_design(name, BLOCKS)
    stated = load_design(auto, {PLATE: 4000})
    assert temperatures(auto) == temperatures(stated)
    assert temperatures(baselines(auto)[1]) == temperatures(baselines(stated)[1])


@pytest.mark.parametrize("given", ["auto", 300, 4000])
def test_a_fitted_study_keeps_what_was_given(given):
    preset = load_design("cpv-teg-water")
    design = load_design(preset, BLOCKS | {PLATE: given})
    assert load_design(preset, _changes(preset, design)).sink == design.sink


def test_a_stored_study_reruns_as_it_ran():
    """Version 0.2.0 stored "auto" as 300, and still let it follow the sweep."""
    overrides = {"te.module": "TG12-4", "te.modules": 9, "sink.model": "water", PLATE: 300}
    chosen = {"sites": ["beirut"], "designs": ["teg"], "sweep": {"te.gap": ["air", "open"]}}
    run = pipelines.run(**chosen, overrides=overrides, direct=True)
    assert pipelines.rerun(run.run_id, direct=True).reused == 2
    assert list(stored("cases")[PLATE]) == [300, 300]

    path = study_file(run.out, run.run_id)
    as_released = json.loads(path.read_text())
    del as_released["format_version"]
    path.write_text(json.dumps(as_released))
    again = pipelines.rerun(run.run_id, direct=True)
    assert (again.reused, again.computed) == (1, 1)
    assert sorted(stored("cases")[PLATE]) == [300, 300, 4000]

    as_released["designs"]["teg"]["sink"]["plate_coefficient"] = 4000
    path.write_text(json.dumps(as_released))
    assert stored_study(run.out, run.run_id).designs["teg"].sink.plate_coefficient == 4000
