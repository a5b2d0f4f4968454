"""Measure pvte beside other tools on Greensboro's year, check the answers, and print the ratios."""

import os
import platform
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pvlib
from PySAM import Pvwattsv8

from pipelines import query, simulate
from pipelines._simulate.cases import Batch, Case
from pipelines._simulate.solve import solve as solve_batch
from pipelines._simulate.tables import aggregate
from pvte_core import load_design, solve
from weather import light_on_module, read_weather

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.reference_model import solve_point
from tests.reference_modelchain import modelchain_kwh_m2

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
PVTE = Path(sys.executable).with_name("pvte")
WEATHER = read_weather(GREENSBORO)
AIR, WIND = WEATHER.table["temp_air"], WEATHER.table["wind_speed"]
POA = light_on_module(WEATHER)["poa_global"]


def seconds(work, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - start) / repeats


def side_by_side(ours, theirs, repeats, rounds=5):
    """Median times of alternating rounds, so that a busy moment slows both."""
    ours()
    times = [(seconds(ours, repeats), seconds(theirs)) for _ in range(rounds)]
    return map(median, zip(*times, strict=True))


def show(work, ours, theirs, figure, target, met):
    print(f"{work:<44}{ours:>10}{theirs:>10}{figure:>14}  {target:<14}{'met' if met else 'MISSED'}")


def faster(work, ours, theirs, target):
    times = f"{1e3 * ours:.2f} ms", f"{1e3 * theirs:.0f} ms"
    show(work, *times, f"{theirs / ours:.0f}x faster", f"{target}x", theirs / ours >= target)


def agree(what, ours, theirs, tolerance):
    if not abs(ours - theirs) <= tolerance:
        sys.exit(f"{what}: {ours} and {theirs} differ by more than {tolerance}.")


def pvwatts():
    """A run of a 200 W module with no system losses, and its DC yield [kWh]."""
    model, table = Pvwattsv8.default("PVWattsNone"), WEATHER.table
    clock = {name: getattr(table.index, name).tolist() for name in ("year", "month", "day", "hour")}
    names = {"dn": "dni", "df": "dhi", "gh": "ghi", "tdry": "temp_air", "wspd": "wind_speed"}
    model.SolarResource.solar_resource_data = {
        **{"lat": WEATHER.latitude, "lon": WEATHER.longitude, "tz": -5, "elev": WEATHER.altitude},
        **{"minute": [30] * 8760, **clock},
        **{theirs: table[ours].tolist() for theirs, ours in names.items()},
    }
    model.SystemDesign.assign({"system_capacity": 0.2, "tilt": 36.1, "losses": 0, "gcr": 0.01})
    model.execute()
    return model, sum(model.Outputs.dc) / 1000


def solver():
    design, found = load_design("mejdal-teg"), []

    def scipy_loop():
        legs = {"mejdal": True, "length": 0.001, "fill": 1, "sink": 1}
        found[:] = [solve_point(*step, **legs) for step in zip(POA, AIR, WIND, strict=True)]

    times = side_by_side(lambda: solve(design, POA, AIR, WIND), scipy_loop, 100, rounds=3)
    faster("mejdal-teg, beside scipy.optimize.root", *times, 1000)
    miss = solve(design, POA, AIR, WIND)["temp_cell_c"] - [step["temp_cell_c"] for step in found]
    agree("Largest miss of the cell, K", miss.abs().max(), 0, 1e-4)

    plain = load_design("pv", {"mount.tilt": 36.1})

    def fuentes():
        return pvlib.temperature.fuentes(POA, AIR, WIND, noct_installed=45, surface_tilt=36.1)

    faster(
        "pv, beside Fuentes", *side_by_side(lambda: solve(plain, POA, AIR, WIND), fuentes, 100), 200
    )
    miss = solve(plain, POA, AIR, WIND)["temp_cell_c"] - fuentes()
    agree("RMS difference from Fuentes, K", (miss**2).mean() ** 0.5, 0, 4)


def one_more_case():
    def batch():
        designs = (load_design("teg", {"te.leg_length": 0.001 + i * 1e-5}) for i in range(250))
        cases = [Case(str(i), "teg", "", design) for i, design in enumerate(designs)]
        aggregate(solve_batch(Batch("greensboro", WEATHER, cases, hourly=False)))

    model, theirs_kwh = pvwatts()
    ours, theirs = side_by_side(batch, lambda: [model.execute() for _ in range(5)], 1)
    faster("one more teg case, beside PVWatts", ours / 250, theirs / 5, 20)
    ours_kwh = simulate(WEATHER, load_design("pv"))["annual"]["net_kwh_m2"][0]
    agree("pv over PVWatts", ours_kwh / theirs_kwh, 1, 0.04)
    return theirs / 5


def file_to_row():
    def annual(design="teg"):
        return simulate(read_weather(GREENSBORO), load_design(design), hourly=False)["annual"]

    ours, theirs = side_by_side(annual, lambda: modelchain_kwh_m2(GREENSBORO), 1, rounds=21)
    times = f"{1e3 * ours:.0f} ms", f"{1e3 * theirs:.0f} ms"
    work = "file to annual row, beside ModelChain"
    show(work, *times, f"{ours / theirs:.2f}x time", "1.25x", ours <= 1.25 * theirs)
    agree(
        "pv over ModelChain", annual("pv")["net_kwh_m2"][0] / modelchain_kwh_m2(GREENSBORO), 1, 0.02
    )


def process(*arguments, cores=2):
    """Seconds and peak megabytes of a whole pvte process. Linux only."""
    chosen, start = sorted(os.sched_getaffinity(0))[:cores], time.perf_counter()
    child = subprocess.Popen(
        [PVTE, "run", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, chosen),
    )
    _, status, usage = os.wait4(child.pid, 0)
    agree(f"Exit status of pvte run {arguments}", status, 0, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def sweeps(folder, pvwatts_s):
    def sweep(fills, cores):
        grid = "te.leg_length=0.0005:0.01:100:log", f"te.fill_factor=0.01:1:{fills}:log"
        options = "--direct", "--weather", GREENSBORO, "--design", "teg"
        out = folder / f"{fills}-{cores}"
        return *process(
            *options, "--sweep", grid[0], "--sweep", grid[1], "--out", out, cores=cores
        ), out

    small, small_mb, _ = sweep(10, 2)
    two, two_mb, out = sweep(100, 2)
    one, _, other = sweep(100, 1)
    runs = two / pvwatts_s
    show(
        "10,000 cases, in PVWatts runs", f"{two:.1f} s", "", f"{runs:.0f} runs", "400", runs <= 400
    )
    show(
        "  memory, beside 1,000 cases",
        f"{two_mb:.0f} MB",
        f"{small_mb:.0f} MB",
        "",
        "1 GB",
        two_mb < 1000,
    )
    show(
        "  beside one core",
        f"{two:.1f} s",
        f"{one:.1f} s",
        f"{one / two:.2f}x faster",
        "1.6x",
        one >= 1.6 * two,
    )
    show(
        "  beside 1,000 cases",
        f"{two:.1f} s",
        f"{small:.1f} s",
        f"{two / small:.1f}x time",
        "11x",
        two <= 11 * small,
    )
    sql = "SELECT count(*) AS n, sum(net_kwh_m2) AS net FROM annual"
    asked = seconds(
        lambda: subprocess.run([PVTE, "query", sql, "--out", out], check=True, capture_output=True)
    )
    show("  pvte query over its annual", f"{asked:.1f} s", "", "", "2 s", asked <= 2)
    agree("Cases", query(sql, out)["n"][0], 10_000, 0)
    agree("Sum on two cores and one", query(sql, out)["net"][0], query(sql, other)["net"][0], 1e-4)


def prefect_overhead(folder):
    os.environ["PREFECT_HOME"] = str(folder / "prefect")
    process("--out", folder / "first")
    times = [
        (
            process("--out", folder / f"flow{i}")[0],
            process("--direct", "--out", folder / f"direct{i}")[0],
        )
        for i in range(3)
    ]
    flow, direct = map(median, zip(*times, strict=True))
    work, more = "default study, Prefect beside --direct", flow - direct
    show(work, f"{flow:.1f} s", f"{direct:.1f} s", f"{more:.1f} s more", "7 s", more <= 7)
    totals = (
        query("SELECT sum(net_kwh_m2) FROM annual", folder / n).iloc[0, 0]
        for n in ("flow0", "direct0")
    )
    agree("Sum through Prefect and direct", *totals, 1e-9)


if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    print(f"{'Work':<44}{'pvte':>10}{'Beside':>10}{'Result':>14}  Target")
    solver()
    pvwatts_seconds = one_more_case()
    file_to_row()
    with TemporaryDirectory() as scratch:
        sweeps(Path(scratch), pvwatts_seconds)
        prefect_overhead(Path(scratch))
    print("All answers agree.")
