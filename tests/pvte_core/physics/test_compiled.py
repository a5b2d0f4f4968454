import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pvte_core.physics.compiled import cube_root, power, tanh
from tests.support import ROOT


def test_the_stand_ins_match_the_c_library():
    for x in (0.0, *np.geomspace(1e-20, 1e30, 200)):
        assert cube_root(x) == pytest.approx(np.cbrt(x), rel=1e-14, abs=0)
    for x in np.geomspace(1e-9, 1e3, 200):
        assert tanh(x) == pytest.approx(np.tanh(x), rel=1e-10)
    for x in np.geomspace(0.1, 10, 200):
        assert power(x, 0.8646) == pytest.approx(x**0.8646, rel=1e-10)


EXERGY = """
import numpy as np
from pvte_core.results.exergy import fill_terms
one, terms = np.ones(1), np.empty((6, 1))
fill_terms(terms, (300 * one,) * 4, (1000 * one,) * 5, (one,) * 3)
print(terms[0][0], len(fill_terms.stats.cache_hits))
"""


def python(code, **environment):
    """In this folder, whose copy of a package comes before the installed one."""
    ran = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment
    )
    assert ran.returncode == 0, ran.stderr
    return ran


def copy_core():
    shutil.copytree(ROOT / "pvte_core", "pvte_core", ignore=shutil.ignore_patterns("__pycache__"))


def petela(sun):
    return 1000 * (1 - 4 / 3 * 300 / sun + (300 / sun) ** 4 / 3)


@pytest.mark.process
def test_a_changed_constant_reaches_the_cached_code():
    def exergy_and_cache_hits():
        return [float(word) for word in python(EXERGY).stdout.split()]

    copy_core()
    assert exergy_and_cache_hits() == pytest.approx([petela(6000), 0])
    assert exergy_and_cache_hits() == pytest.approx([petela(6000), 1])
    constants = Path("pvte_core/physics/constants.py")
    for path in (constants, Path("pvte_core/design/presets.py")):
        path.write_bytes(path.read_bytes().replace(b'"""', b'"""Reworded. ', 1) + b"# A remark\n")
    assert exergy_and_cache_hits() == pytest.approx([petela(6000), 1])
    constants.write_bytes(constants.read_bytes().replace(b"6000.0", b"5772.00"))
    assert exergy_and_cache_hits() == pytest.approx([petela(5772), 0])


@pytest.mark.process
def test_it_runs_without_a_cache_folder_and_says_so():
    copy_core()
    for folder in [*Path("pvte_core").glob("*/"), Path()]:
        (folder / "__pycache__").touch()  # a file in its place stops even root
    blocked = str(Path("__pycache__").absolute())
    ran = python(EXERGY, XDG_CACHE_HOME=blocked, HOME=blocked, NUMBA_CACHE_DIR="")
    assert float(ran.stdout.split()[0]) == pytest.approx(petela(6000))
    assert ran.stderr.count("No cache folder is writable") == 1


@pytest.mark.process
def test_it_runs_uncompiled():
    code = """import pvte, pandas
day = pandas.DataFrame({"ghi": [0, 500, 900], "temp_air": 35, "wind_speed": 0})
day.index = pandas.date_range("2020-06-01 10:00Z", periods=3, freq="h")
weather = pvte.read_weather(day, latitude=0, longitude=0)
names = "teg", "tec", "pv-pcm-teg"
print(*(pvte.simulate(weather, name)["annual"]["net_kwh_m2"][0] for name in names))"""
    plain, usual = (python(code, NUMBA_DISABLE_JIT=off) for off in "10")
    assert plain.stderr == ""
    assert np.fromstring(plain.stdout, sep=" ") == pytest.approx(
        np.fromstring(usual.stdout, sep=" ")
    )
