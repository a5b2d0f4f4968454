import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import pipelines
from pipelines._store.schemas import TABLES, schema
from pipelines._validation.claims import check_claims
from pvte_core._design.presets import DESIGN_FIELDS
from tests.support import blocks, page, stored


def follow(name, pvte, study="study.toml"):
    """Do what a page says, and return what each pvte command printed."""
    printed = []
    for kind, text in blocks(name):
        if kind == "python":
            exec(text, {})
        elif kind == "toml":
            Path(study).write_text(text, encoding="utf-8")
        elif kind == "sh":
            commands = (shlex.split(line, comments=True) for line in text.splitlines())
            printed += [pvte(*words[1:]) for words in commands if words[0] == "pvte"]
    return printed


def test_the_readme_and_the_ten_queries(pvte, server):
    [table] = (text for kind, text in blocks("README.md") if kind == "text")
    assert follow("README.md", pvte)[0].out.startswith(table)
    queries = [text for kind, text in blocks("docs/tables.md") if kind == "sql"]
    assert len(queries) == 10
    assert not any(pipelines.query(sql).empty for sql in queries)


def test_the_tutorial_says_what_happens(pvte, server):
    weather, run, rerun, optimize, _, compare, *_ = follow("docs/tutorial.md", pvte, "roof.toml")
    assert ("ghi_kwh_m2 1566" in weather.said, "whole" in weather.said, weather.err) == (
        True,
        True,
        "",
    )
    over_plain, over_sink = map(
        float, re.search(r"roof teg \S+ \S+ (\S+) (\S+)", run.said).groups()
    )
    assert f"about {over_plain:.1f} % more" in page("docs/tutorial.md")
    assert f"the sink is {over_sink:.1f} %" in page("docs/tutorial.md")
    old, new = map(float, re.search(r"roof teg \S+ \S+ \S+ (\S+) (\S+)", rerun.said).groups())
    assert old < new < 0
    assert "no thermoelectric layer at all" in optimize.said
    assert "breaks even only if" in compare.said
    assert Path("results/report.html").stat().st_size < 5e6


def test_the_references_examples_run(pvte):
    follow("docs/python.md", pvte)
    assert Path("sunlight.png").exists()
    follow("docs/study.md", pvte)
    pvte("run", "study.toml", "--direct", "--out", "study")
    assert len(stored("annual", "study")) == 2 * (3 * 4 + 4)


def test_every_key_and_column_is_documented():
    layer_property = r"\.(thickness|conductivity|heat_capacity)$"
    for key in DESIGN_FIELDS:
        name = re.sub(layer_property, "", key) if key.count(".") > 1 else key
        assert f"`{name}`" in page("docs/study.md")
    for column in {name for table in TABLES for name in schema(table).names} - DESIGN_FIELDS.keys():
        name = re.sub(r"^(loss.*?)_k?wh?_m2", r"\1", column)
        assert column.endswith("_version") or f"`{name}`" in page("docs/tables.md")


@pytest.mark.parametrize("package", ["pvte", "pvte.figures", "pvte.flows"])
def test_every_public_name_is_documented(package):
    for name in import_module(package).__all__:
        assert re.search(rf"`{name}\b", page("docs/python.md")), name


def test_the_validation_table_is_current():
    for row in check_claims().itertuples():
        assert f"| {row.claim} | {row.stated} | {row.ours:.4g} | {row.verdict} |" in page(
            "docs/validation.md"
        )
