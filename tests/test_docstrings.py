"""Every public function and class has a numpydoc docstring, whose example runs."""

import doctest
import inspect
from importlib import import_module

import pytest

PUBLIC = {
    f"{package}.{name}": member
    for package in ("pvte", "pvte.figures", "pvte.flows")
    for name in import_module(package).__all__
    if callable(member := getattr(import_module(package), name))
}
for name in ("annual_yield", "rerun", "optimize", "threshold", "uncertainty"):
    del PUBLIC[f"pvte.flows.{name}"]  # each is made of a command, and refers to its docstring


@pytest.mark.parametrize("name", PUBLIC)
def test_the_parameters_are_described(name):
    member = getattr(PUBLIC[name], "fn", PUBLIC[name])
    text = inspect.getdoc(member)
    assert ">>>" in text.partition("Examples\n--------")[2]
    if inspect.isfunction(member) and not name.startswith("pvte.flows"):
        assert [each for each in inspect.signature(member).parameters if each not in text] == []


def assert_runs(name):
    text = inspect.getdoc(getattr(PUBLIC[name], "fn", PUBLIC[name]))
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example).failed == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PUBLIC if "flows" not in name])
def test_the_example_runs(name):
    assert_runs(name)


@pytest.mark.parametrize("name", [name for name in PUBLIC if "flows" in name])
def test_the_example_of_a_flow_runs(name, server):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with temporary_settings({PREFECT_API_URL: server.url}):
        assert_runs(name)
