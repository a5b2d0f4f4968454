"""An output takes the place only of an earlier output of its kind."""

import os
import shutil
from pathlib import Path

import openpyxl
import pytest

import pvte as api
from pipelines.figures.style import save
from pvte_common.errors import RefusalError
from tests.small_store import write_project
from tests.support import PLACE, greensboro_table

POINT = "point teg --irradiance 900 --temp-air 25 --wind-speed 1 --figure"
FIT = "fit log.csv --vary surfaces.height=0.1:20"


@pytest.fixture
def log():
    table = greensboro_table()[4000:4150][["ghi", "temp_air", "wind_speed"]]
    table = table.rename(columns={"ghi": "poa_global"})
    design = api.load_design("pv", {"surfaces.height": 3})
    table["T_module"] = api.solve(design, *(table[name] for name in table))["temp_back_c"]
    table.to_csv("log.csv")
    return table.tz_localize(None)


@pytest.fixture
def results():
    write_project()
    api.run("s.toml", direct=True)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(pvte, command, reason="exists, and is not"):
    before = files()
    assert reason in pvte(*command.split(), expect=2).err
    assert files() == before


@pytest.mark.parametrize(
    "command",
    [
        "check log.csv --file log.csv",
        "check log.csv s.toml --file s.toml",
        "check log.csv --json --file log.csv",
        f"{FIT} --file log.csv --write new.toml",
        f"{FIT} --write s.toml",
        "report --file logs/roof.csv --figures figures",
        "report --file results/pvte-store.json",
        "report --file logs",
        "export --file log.xlsx",
        "plot yields --file log.png",
        "plot yields --file log.pdf",
        f"{POINT} log.svg",
    ],
)
def test_a_file_of_another_kind_stays(log, results, pvte, command):
    log.to_excel("log.xlsx")
    for suffix in ("png", "pdf", "svg"):
        shutil.copy("log.csv", f"log.{suffix}")
    assert_refused(pvte, command)


@pytest.mark.skipif(os.name != "posix", reason="needs links")
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_hides_no_input(log, pvte, link):
    link("log.csv", "log-check.html")
    assert_refused(pvte, "check log.csv")
    pvte(*FIT.split(), "--write", "fitted.toml")
    link("fitted.toml", "again.toml")
    assert_refused(pvte, f"{FIT} fitted.toml --write again.toml", "is an input of this command")


def test_a_fits_two_outputs_need_two_names(log, pvte):
    assert_refused(pvte, f"{FIT} --write both --file both", "the same file")


@pytest.mark.parametrize(
    "command",
    [
        "check log.csv",
        f"{FIT} --write fitted.toml",
        "export --hourly",
        *(f"{POINT} stack.{suffix}" for suffix in ("png", "svg", "PDF")),
    ],
)
def test_an_earlier_output_is_replaced(log, results, pvte, command):
    inputs = files()
    pvte(*command.split())
    [output] = files().keys() - inputs.keys()
    os.utime(output, (0, 0))
    pvte(*command.split())
    assert output.stat().st_mtime > 0


def test_an_exported_workbook_stays_once_it_has_a_sheet_of_the_users(results, pvte):
    book = openpyxl.load_workbook(api.export(file="mine.xlsx"))
    book.create_sheet("Log")
    book.save("mine.xlsx")
    assert_refused(pvte, "export --file mine.xlsx")


def test_an_exported_workbook_stays_if_the_run_took_its_weather_from_it(results, pvte):
    book = openpyxl.load_workbook(api.export(file="mine.xlsx"))
    hours = book.create_sheet("Hourly")
    table = greensboro_table()[2400:2800].tz_localize(None).reset_index()
    for row in [table.columns, *table.itertuples(index=False)]:
        hours.append(list(row))
    book.save("mine.xlsx")
    options = PLACE | {"timezone": "-5"}
    api.run(weather="mine.xlsx", weather_options=options, designs=["pv"], direct=True)
    assert_refused(pvte, "export --file mine.xlsx", "is an input of this command")


def test_python_and_folders_of_figures_keep_the_same_rule(log, results):
    Path("figures").mkdir()
    shutil.copy("log.csv", "figures/yields.svg")
    before = files()
    with pytest.raises(RefusalError, match="not an HTML page"):
        api.check("log.csv").write_page("log.csv")
    with pytest.raises(RefusalError, match="not an HTML page"):
        api.Results().report(file="s.toml")
    with pytest.raises(RefusalError, match="not an SVG picture"):
        save(api.figures.yields(api.Results()), Path("figures"), "yields")
    assert files() == before


@pytest.mark.slow
def test_a_file_in_place_of_the_folder_of_figures_is_explained(log, results, pvte):
    for command in ("report", "validate"):
        assert_refused(pvte, f"{command} --figures log.csv", "Cannot write log.csv")
