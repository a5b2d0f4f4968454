import subprocess
import sys


def test_the_packages_keep_apart_and_help_loads_nothing_heavy():
    def loaded(code):
        script = f"import sys\n{code}\nprint(*sys.modules)"
        return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())

    assert not loaded("from pvte_core import *") & {"weather", "pipelines", "prefect"}
    assert not loaded("from weather import *") & {"pvte_core", "pipelines", "prefect"}
    assert not loaded("import pipelines._cli") & {"numpy", "pandas", "pydantic", "prefect"}
