import io
import json
import sys
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import pytest

from pvte.cli import show

NAME = "بيروت Łódź é"


def test_the_version(pvte):
    assert pvte("--version").out == f"pvte {version('pvte')}\n"


@pytest.mark.parametrize(
    ("write", "read"),
    [
        (lambda: show.frame(pd.DataFrame({"site": [NAME]}), "csv"), lambda t: t.splitlines()[1]),
        (lambda: show.frame(pd.DataFrame({"a": [NAME]}), "json"), lambda t: json.loads(t)[0]["a"]),
        (lambda: show.as_json({"site": NAME}), lambda t: json.loads(t)["site"]),
    ],
)
def test_csv_and_json_keep_every_letter_under_cp1252(write, read, monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", "replace", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    write()
    assert read(pipe.buffer.getvalue().decode()) == NAME


@pytest.mark.parametrize(
    ("system", "out", "printed"),
    [
        ("linux", "my results", "'my results'"),
        ("win32", r"C:\solar\out", r"C:\solar\out"),
        ("win32", r"C:\Roof & wall\it's", '"C:\\Roof & wall\\it\'s"'),
    ],
)
def test_a_printed_command_is_quoted_for_the_systems_shell(system, out, printed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        flag = show.out_flag(Path(out))
    assert flag == f" --out {printed}"


def test_runs_shows_what_each_run_was(pvte):
    chosen = "--site", "beirut", "--design", "teg", "--no-hourly", "--direct"
    pvte("run", *chosen, "--set", "te.leg_length=0.001", "--sweep", "mount.tilt=20,30")
    said = pvte("runs").said
    assert "Sites: beirut Designs: teg" in said
    assert "te.leg_length=0.001, mount.tilt (2 values)" in said


def test_usage_lines_have_no_doubled_brackets_or_braces(pvte):
    from pvte.cli import app

    for command in app.registered_commands:
        usage = pvte(command.name or command.callback.__name__, "--help").out.splitlines()[0]
        assert "[[" not in usage
        assert "{" not in usage


def test_no_commands_summary_is_cut_short(pvte):
    assert "..." not in pvte("--help").said.partition("Commands:")[2]


def test_the_columns_are_explained_only_on_request(pvte):
    command = "run", "--direct", "--site", "beirut", "--design", "teg"
    meaning = "The net TE gain is the design's DC energy less that of PV with the heat sink only."
    assert meaning not in pvte(*command).said
    assert meaning in pvte(*command, "--explain").said
    assert meaning not in pvte("compare").said


def test_a_table_breaks_no_name_and_parts_no_number_from_its_per_cent(capsys):
    name = "a-long-name-of-a-design"
    show.table({f"Column {n}": [name, "forced convection 56 %"] for n in range(4)})
    printed = capsys.readouterr().out
    assert (printed.count(name), printed.count("56 %")) == (4, 4)


def test_other_columns_make_room_for_a_long_word(capsys):
    wrapping = {f"Column {n}": ["several short words in a row"] for n in range(4)}
    show.table({"Design": ["a-long-name-of-a-design and more"], **wrapping})
    printed = capsys.readouterr().out
    assert "a-long-name-of-a-design" in printed
    assert max(map(len, printed.splitlines())) <= show.WIDTH


@pytest.mark.parametrize("name", ["a-long-name-of-a-design ?", "a-long-name-of-a-design *"])
def test_a_narrow_table_keeps_a_mark_beside_its_design(capsys, name):
    show.table({f"Column {n}": [name] for n in range(4)})
    assert capsys.readouterr().out.count(name) == 4


def test_a_cooler_at_its_power_limit_says_so_and_nets_zero(pvte):
    weather = "--irradiance", 900, "--temp-air", 30, "--wind-speed", 2
    said = pvte("point", "tec-fins", *weather).said
    assert "its setpoint of 45 °C within its power limit." in said
    assert "Net power 0 W/m²" in said
    unlimited = "--set", "te.max_power_share=auto", "--set", "te.setpoint=-40"
    assert "its setpoint of -40 °C." in pvte("point", "tec-fins", *weather, *unlimited).said


def test_a_temperature_in_kelvin_is_converted_in_the_error(pvte):
    point = "point", "tec", "--irradiance", 900, "--wind-speed", 2, "--temp-air"
    assert "For 303.15 K write 30." in pvte(*point, 303.15, expect=2).err
    assert "For 318.15 K write 45." in pvte(*point, 30, "--set", "te.setpoint=318.15", expect=2).err
    assert " K write" not in pvte(*point, 150, expect=2).err


@pytest.mark.slow
def test_an_analysis_names_its_objective_its_units_and_where_to_find_it_again(pvte):
    chosen = "--direct", "--site", "beirut"
    best = pvte("optimize", *chosen, "--vary", "te.leg_length=0.001:0.002", "--objective", "gain")
    assert "trials, by net TE gain" in best.said
    assert "te.leg_length=0.001 m" in best.said
    frontier = pvte("threshold", *chosen, "--points", 2)
    assert "1/K" in frontier.out
    spread = pvte("uncertainty", *chosen, "--samples", 8, "--vary", "te.zt_factor=1:2")
    assert "16 random draws, two for each sample" in spread.said
    for printed in (frontier, spread):  # `compare` would show only the ordinary year
        assert printed.out.endswith("Next: pvte report\n")
