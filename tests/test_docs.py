import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import pipelines
from pipelines import Finding
from pipelines.simulation.columns import TABLES, schema
from pvte.validation.paper_claims import check_claims
from pvte_core.design.overrides import DESIGN_FIELDS
from tests import key_tables
from tests.small_store import write_project
from tests.support import PVTE, ROOT, api, blocks, of_kind, page, started, stored, wait_for

pytestmark = pytest.mark.slow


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


def shown_on(name):
    """Return the last block of output on a page."""
    return [text for kind, text in blocks(name) if kind == "text"][-1]


def test_the_readme_and_the_ten_queries(pvte, server):
    assert shown_on("README.md") in follow("README.md", pvte)[0].out
    queries = [text for kind, text in blocks("docs/tables.md") if kind == "sql"]
    assert len(queries) == 10
    assert not any(pipelines.query(sql).empty for sql in queries)


def test_the_first_run(pvte):
    run, compare, rerun = follow("docs/first-run.md", pvte)
    assert shown_on("docs/first-run.md") in run.out
    assert re.search(r"pv, PV only \d+ \d+ 0.044 .* teg-fins, with TE \d+ \d+ 0.146 ", compare.said)
    assert re.search(r"teg-fins .* -2.3 -1.3 ", rerun.said)


def test_latest_and_current_without_pvte():
    pipelines.run(sites=["beirut"], designs=["pv", "teg"], hourly=False, direct=True)
    sweep = {"te.leg_length": [0.001, 0.002]}
    pipelines.run(sites=["beirut"], designs=["teg"], sweep=sweep, direct=True)
    [example], found = (text for kind, text in blocks("docs/tables.md") if kind == "python"), {}
    exec(example, found)
    columns = ["site", "design", "variant", "net_kwh_m2"]
    for view in ("latest", "current"):
        expected = sorted(pipelines.query(f"FROM {view}.annual")[columns].to_numpy().tolist())
        for name in (view, f"{view}_frame"):
            assert sorted(found[name][columns].to_numpy().tolist()) == expected


def test_the_guide_to_plots_and_the_workbook(pvte):
    assert "Totals for one panel" in follow("docs/sharing.md", pvte)[1].out
    written = {path.name for path in Path.cwd().glob("*.*")}
    assert written == {
        "day.png",
        "july.pdf",
        "efficiency.svg",
        "losses.png",
        "months.pdf",
        "sites.xlsx",
    }


@pytest.mark.gallery
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_the_gallery(script, capsys):
    runpy.run_path(script)
    assert Path(f"{script.stem}.png").exists()
    assert f"`{script.name}`" in page("docs/gallery.md")
    for table in capsys.readouterr().out.split("\n\n"):
        assert table in page("docs/best-hybrid.md")


@pytest.mark.process
def test_the_contributors_heat_sink_works_in_a_run():
    shutil.copytree(ROOT / "pvte_core", "pvte_core", ignore=shutil.ignore_patterns("__pycache__"))
    equation, sink, line = (text for kind, text in blocks("CONTRIBUTING.md") if kind == "python")
    Path("pvte_core/physics/heat_pipe.py").write_text(equation, encoding="utf-8")
    Path("pvte_core/design/sinks/heat_pipe.py").write_text(sink, encoding="utf-8")
    with Path("pvte_core/design/sinks/__init__.py").open("a") as registry:
        registry.write(line)
    write_project()
    [command] = (text for kind, text in blocks("CONTRIBUTING.md") if kind == "console")
    uncompiled = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    arguments = [sys.executable, "-m", "pvte", *command.split()[2:], "s.toml"]
    subprocess.run(arguments, env=uncompiled, check=True)

    rows = stored("hourly").merge(stored("cases"), on="case_id").query("poa_w_m2 > 500")
    conductance = rows["sink.pipe_conductance"] * (1 + rows["wind_speed_m_s"] / 4)
    rise = rows["temp_cold_c"] - rows["temp_air_c"]
    assert list(rows["loss_sink_w_m2"]) == pytest.approx(list(conductance * rise), rel=2e-3)
    assert set(rows["sink_mass_kg_m2"]) == {2, 8}


def sections_of_report():
    return re.findall(r'<section id="(\w+)"', Path("results/report.html").read_text("utf-8"))


def test_the_tutorial_on_climates(pvte, server):
    run, compare, _, query, rerun, _ = follow("docs/climates.md", pvte)
    assert run.said.startswith("No add-on is worth buying")
    assert re.search(r"madinah pv \+68.4 \S+ -16.2 ", compare.said)
    assert "synthetic with real" in compare.err
    assert "miami" in query.out
    coolers = stored("annual").query("design == 'tec-fins'")
    assert coolers.sort_values("te_gain_kwh_m2")["site"].iloc[0] == "madinah"
    assert "6 computed, 3 reused" in rerun.said

    def scheduled():
        deployed = api(server, "/deployments/filter", {})
        ours = (
            each for each in deployed if str(Path.cwd()) in str(each["parameters"].get("study"))
        )
        return {each["parameters"]["site"] for each in ours if each["schedules"]}

    _, commands = (text for kind, text in blocks("docs/climates.md") if kind == "console")
    command = commands.splitlines()[-1]
    with started(PVTE, *command.split()[2:], PREFECT_API_URL=server.url) as serving:
        wait_for(lambda: scheduled() == {"beirut", "khouribga", "madinah"})
        serving.terminate()
        assert serving.wait(60) == 0


@pytest.mark.filterwarnings("ignore:The generator's conductance")
def test_the_tutorial_on_a_rig(pvte, server):
    *_, check, fit, run, _ = follow("docs/rig.md", pvte)
    assert re.search(r"te_voltage .* all \S+ \+0", check.said)
    value, low, high = map(float, re.search(r"resistance (\S+) (\S+) (\S+)", fit.said).groups())
    assert low < 0.8 < high
    assert f"It finds {value:.2f} K/W" in page("docs/rig.md")
    assert len(of_kind(pipelines.Results().findings, "no_layer_gains")) == 1
    assert run.said.startswith("No add-on is worth buying at beirut or madinah.")
    assert "fitted" in sections_of_report()
    assert all(Path(name).exists() for name in ("stack.png", "log-check.html"))


def test_the_tutorial_on_a_roof(pvte, server):
    weather, run, probability, frontier, *_ = follow("docs/roof.md", pvte, "roof.toml")
    assert ("GHI (kWh/m²) 1566" in weather.said, weather.err) == (True, "")
    assert run.out.startswith(shown_on("docs/roof.md"))
    told = " ".join(page("docs/roof.md").split())
    for printed, pattern, sentence in (
        (probability, r"(The probability that it gains .*? %)", "{}"),
        (frontier, r"(It takes a ZT of more than .*?)\.", "{} cells"),
        (frontier, r"(\S+ with a-Si)", "It would take {}"),
    ):
        assert sentence.format(re.search(pattern, printed.said)[1]) in told
    assert sections_of_report()[:5] == ["answer", "energy", "chances", "thresholds", "costs"]


def test_the_notebook_runs_and_draws_and_flows_run_within_its_loop(server):
    import nbclient
    import nbformat

    more_cells = (
        "import asyncio, os; asyncio.get_running_loop(); assert os.listdir() == []",
        "assert pvte.run(sites=['beirut'], designs=['teg']).computed == 1",  # on pvte's server
        f"""
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings
settings = {{PREFECT_API_URL: {server.url!r}, PREFECT_API_AUTH_STRING: {server.password!r}}}
with temporary_settings(settings):
    assert pvte.flows.annual_yield(sites=["beirut"], designs=["pv", "teg"]).annual.shape[0] == 2""",
    )
    notebook = nbformat.read(ROOT / "docs/example.ipynb", as_version=4)
    notebook.cells += map(nbformat.v4.new_code_cell, more_cells)
    nbclient.execute(notebook, cwd=str(Path.cwd()), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert any("Do not buy the TEG" in output.get("text", "") for output in outputs)
    assert "never awaited" not in str(outputs)
    first, second = ({"flow_runs": {"name": {"any_": [run]}}} for run in pipelines.runs()["run_id"])
    assert "store beirut" in {task["name"] for task in api(server, "/task_runs/filter", first)}
    assert api(server, "/flow_runs/filter", second)[0]["state_type"] == "COMPLETED"


def test_the_references_examples_run(pvte):
    follow("docs/python.md", pvte)
    assert Path("sunlight.png").exists()
    follow("docs/study.md", pvte)
    pvte("run", "study.toml", "--direct", "--out", "study")
    assert len(stored("annual", "study")) == 2 * (3 * 4 + 1)


def test_every_key_and_column_is_documented():
    assert page("docs/keys.md") == key_tables.markdown(), "run python -m tests.key_tables"
    for column in {name for table in TABLES for name in schema(table).names} - DESIGN_FIELDS.keys():
        name = re.sub(r"^(loss.*?)_k?wh?_m2", r"\1", column)
        assert column.endswith("_version") or f"`{name}`" in page("docs/tables.md")


@pytest.mark.parametrize("package", ["pvte", "pvte.figures", "pvte.flows"])
def test_every_public_name_is_documented(package):
    for name in import_module(package).__all__:
        assert re.search(rf"`{name}\b", page("docs/python.md")), name


def test_every_kind_of_finding_is_documented():
    import_module("pipelines.comparison.comparison_findings")
    classes = Finding.__subclasses__()
    for each in classes:  # which grows by their subclasses
        classes += each.__subclasses__()
        if not each.__subclasses__():
            assert f"`{each.__new__(each).kind}`" in page("docs/python.md")


def test_every_link_leads_somewhere():
    for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")):
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page(path)):
            target = path.parent / file if file else path
            assert target.exists(), (path.name, file)
            headings = re.findall(r"^#+ (.*)", page(target), re.MULTILINE) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert not anchor or anchor in anchors, (path.name, file, anchor)


def test_the_validation_table_is_current():
    for row in check_claims().itertuples():
        assert f"| {row.claim} | {row.stated} | {row.ours:.4g} | {row.verdict} |" in page(
            "docs/validation.md"
        )
