from pathlib import Path

import pytest

from pipelines.study import design_tables
from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from pvte_core import InputError


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("a = " + "[" * 5000 + "]" * 5000, "not valid TOML"),
        ("a = " + "[" * 50 + "]" * 50, "Unknown parameter 'a'"),
        ("a = " + "{a = " * 5000 + "1" + "}" * 5000, "not valid TOML"),
        ("[designs.a]\n" + "a." * 5000 + "a = 1", "not valid TOML"),
        ("[" + "a." * 5000 + "a]", "not valid TOML"),
        ("[economics]\nprice = " + "1" * 5000, "not valid TOML"),
        ("[economics]\nprice = 0x" + "f" * 5000, "not valid TOML"),
        ("[designs.teg]\nte.leg_length = " + "1" * 400, "out of range"),
        ("#" * 11_000_000, "10 MiB"),
        (f"[sites.{'a' * 100_000}]", "the limit is 255"),
        (f"[designs.{'a' * 100_000}]", "the limit is 255"),
        (f"[designs.a]\nbase = '{'a' * 100_000}'", "Unknown"),
        ("", "is empty"),
        ("# Nothing yet\n", "is empty"),
    ],
    ids=range(14),
)
def test_a_study_past_a_limit_gets_one_line(pvte, text, limit):
    Path("study.toml").write_text(text)
    [line] = pvte("run", "study.toml", "--direct", expect=2).err.splitlines()
    assert limit in line


@pytest.mark.parametrize("flag", ["--site", "--design"])
def test_a_name_on_the_command_line_has_the_same_limit(pvte, flag):
    assert "the limit is 255" in pvte("run", flag, "a" * 100_000, "--direct", expect=2).err


@pytest.fixture
def designs_made(monkeypatch):
    made = []
    change = design_tables.with_typed_values

    def counting(design, overrides):
        made.append(overrides)
        return change(design, overrides)

    monkeypatch.setattr(design_tables, "with_typed_values", counting)
    return made


def chain(count):
    designs = {"d0": {"base": "teg", "te": {"leg_length": 0.007}}}
    for n in range(1, count):
        designs[f"d{n}"] = {"base": f"d{n - 1}", "mount": {"tilt": n % 90}}
    return dict(reversed(designs.items()))


def test_each_design_of_a_long_chain_is_made_once(designs_made):
    study = load_study(RunOptions(study={"designs": chain(1200)}))
    last = study.designs["d1199"]
    assert (last.te.leg_length, last.mount.tilt, len(designs_made)) == (0.007, 1199 % 90, 1200)


def test_too_many_cases_are_refused_before_any_design_is_made(designs_made):
    site = {"weather": "pvgis", "latitude": 1, "longitude": 1}
    study = {"designs": chain(1200), "sites": {f"s{n}": site for n in range(200)}}
    with pytest.raises(InputError, match="makes 240000 cases"):
        load_study(RunOptions(study=study))
    assert designs_made == []
