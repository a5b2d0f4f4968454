import subprocess
import sys
from pathlib import Path

import pytest

import pipelines
import pvte
import pvte_core
import weather

pytestmark = pytest.mark.process

HEAVY = {"numpy", "pandas", "pydantic", "prefect"}


def script(code):
    Path("script.py").write_text(code)
    return subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)


def loaded(code):
    ran = script(f"import sys\n{code}\nprint(*sys.modules)")
    assert ran.returncode == 0, ran.stderr
    return set(ran.stdout.split())


def test_the_packages_keep_apart_and_help_loads_nothing_heavy():
    assert not loaded("from pvte_core import *") & {"weather", "pipelines", "prefect"}
    assert not loaded("from weather import *") & {"pvte_core", "pipelines", "prefect"}
    assert not loaded("import pvte.cli, pvte") & HEAVY


def test_evaluate_imports_neither_prefect_nor_duckdb_and_a_direct_run_no_prefect():
    code = """import pvte
found = pvte.evaluate(["beirut"], ["teg"])
found.export(), found.plot("waterfall"), found._repr_html_()
assert "duckdb" not in sys.modules
from pvte import *
run(sites=["beirut"], designs=["pv"], direct=True)"""
    assert "prefect" not in loaded(code)


def test_pvte_has_every_public_name():
    for package in (pvte_core, weather, pipelines):
        for name in set(package.__all__) - {"figures"}:
            assert getattr(pvte, name) is getattr(package, name)
    assert pvte.figures.yields is pipelines.figures.yields
    assert pvte.flows.annual_yield is pipelines.flows.annual_yield


@pytest.mark.parametrize(
    ("theirs", "package"),
    [("weather.py", "pvte"), ("weather.py", "pipelines"), ("pipelines.py", "pvte")],
)
def test_a_users_file_that_hides_a_package_is_named_and_not_run(theirs, package):
    Path(theirs).write_text("print('theirs ran')")
    ran = script(f"import {package}\n{package}.run")
    assert f"{Path(theirs).absolute()} hides pvte's own" in ran.stderr
    assert (f"my_{theirs}" in ran.stderr, ran.stdout) == (True, "")


def test_a_data_folder_named_weather_is_no_obstacle():
    Path("weather").mkdir()
    ran = script("import pvte\nprint(pvte.bundled_year('beirut').latitude, pvte.run.__name__)")
    assert ran.stdout == "33.87 run\n", ran.stderr
