import json
import shutil
import warnings
from pathlib import Path

import pytest

import pipelines
from pipelines.runner.plans import plan_for
from pipelines.store.moved_projects import files_read
from pipelines.study.run_options import RunOptions
from tests.small_store import write_project
from tests.support import PLACE

pytestmark = pytest.mark.slow

MATERIAL = "temperature_k,seebeck_v_k,resistivity_ohm_m,conductivity_w_m_k\n"
MATERIAL += "200,2e-4,1e-5,1.5\n500,2e-4,1e-5,1.5\n"


@pytest.fixture(params=["today's", "released"])
def ran(request):
    """Runs a project in `old`, and stores its study as today's pvte does, or as the release did."""

    def run(out="old/results", **arguments):
        write_project("old")
        pipelines.run(**(arguments or {"study": "old/s.toml"}), out=out, direct=True)
        if request.param == "released":
            [path] = Path(out, "_studies").iterdir()
            study = json.loads(path.read_text())
            del study["stored_at"]
            path.write_text(json.dumps(study))

    return run


def read_by_rerun(out):
    return [
        str(path.relative_to(Path.cwd()))
        for path in files_read(plan_for("rerun", RunOptions(out=out)))
    ]


@pytest.mark.parametrize("carry", [shutil.copytree, shutil.move])
@pytest.mark.parametrize("given", [{}, {"weather": "old/logs/roof.csv", "weather_options": PLACE}])
def test_a_rerun_reads_the_weather_of_its_own_project_and_says_so(ran, carry, given, pvte):
    ran(**given)
    carry("old", "elsewhere/new")
    write_project("elsewhere/new", warmer=10)
    with pytest.warns(UserWarning, match=r"new/logs/roof.csv is read in place of .*/old/logs"):
        printed = pvte("rerun", "--direct", "--out", "elsewhere/new/results").out
    assert f"Read: {Path('elsewhere/new/logs/roof.csv').absolute()}\n" in printed
    sql = "SELECT max(temp_air_mean_c) - min(temp_air_mean_c) FROM annual"
    assert pipelines.query(sql, "elsewhere/new/results").iloc[0, 0] == pytest.approx(10)


@pytest.mark.filterwarnings("ignore:The results have moved")
@pytest.mark.parametrize("carry", [shutil.copytree, shutil.move])
def test_swept_materials_and_deeper_results_follow_too(ran, carry):
    Path("old").mkdir()
    Path("old/legs.csv").write_text(MATERIAL)
    ran("old/out/first", study="old/s.toml", sweep={"te.material": ["old/legs.csv", "bi2te3"]})
    carry("old", "new")
    assert read_by_rerun("new/out/first") == ["new/logs/roof.csv", "new/legs.csv"]


def test_a_project_that_stays_is_not_misled_by_a_file_of_the_same_name(ran):
    ran("other/results")
    write_project("other", warmer=10)
    with warnings.catch_warnings(action="ignore"):
        assert read_by_rerun("other/results") == ["old/logs/roof.csv"]


def test_results_that_go_alone_keep_their_weather(ran):
    ran()
    with warnings.catch_warnings(action="error"):
        assert read_by_rerun("old/results") == ["old/logs/roof.csv"]
        shutil.copytree("old/results", "old/renamed")
        assert read_by_rerun("old/renamed") == ["old/logs/roof.csv"]
    shutil.copytree("old/results", "backup/results")
    with pytest.warns(UserWarning, match="read from its old place"):
        assert read_by_rerun("backup/results") == ["old/logs/roof.csv"]


@pytest.mark.parametrize("ran", ["released"], indirect=True)
def test_a_copy_that_cannot_be_told_from_its_original_says_so(ran):
    ran()
    shutil.copytree("old", "new")
    shutil.rmtree("old/results")
    with pytest.warns(UserWarning, match=r"read as before. If you mean .*new/logs/roof.csv"):
        assert read_by_rerun("new/results") == ["old/logs/roof.csv"]
