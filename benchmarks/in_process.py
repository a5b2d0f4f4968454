"""The solver, a case and a fit, in one warm process."""

import tracemalloc
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pvlib

from benchmarks.timing import GREENSBORO, agree, at_most, faster, show, side_by_side
from pipelines import evaluate, fit, simulate
from pipelines.simulation.batch_solver import solve as solve_batch
from pipelines.simulation.cases import Batch, Case
from pipelines.store.batch_files import aggregate
from pvte_core import load_design, solve
from tests.reference_model import solve_point
from tests.reference_modelchain import modelchain_kwh_m2
from tests.reference_pvwatts import pvwatts
from weather import light_on_module, read_weather

WEATHER = read_weather(GREENSBORO)
AIR, WIND = WEATHER.table["temp_air"], WEATHER.table["wind_speed"]
POA = light_on_module(WEATHER)["poa_global"]


def a_year(name, changes=None):
    return partial(
        solve, load_design(name, {"mount.tilt": 36.1, **(changes or {})}), POA, AIR, WIND
    )


def fuentes(irradiance=POA, air=AIR, wind=WIND):
    return pvlib.temperature.fuentes(irradiance, air, wind, noct_installed=45, surface_tilt=36.1)


def solver():
    design, found = load_design("mejdal-teg"), []

    def scipy_loop():
        legs = {"mejdal": True, "length": 0.001, "fill": 1, "sink": 1}
        found[:] = [solve_point(*step, **legs) for step in zip(POA, AIR, WIND, strict=True)]

    times = side_by_side(lambda: solve(design, POA, AIR, WIND), scipy_loop, 100, rounds=3)
    faster("mejdal-teg, beside scipy.optimize.root", *times, 1000)
    miss = solve(design, POA, AIR, WIND)["temp_cell_c"] - [step["temp_cell_c"] for step in found]
    agree("Largest miss of the cell, K", miss.abs().max(), 0, 1e-4)

    for work, is_transient, target in (("pv", False, 200), ("pv with its mass", True, 50)):
        ours = a_year("pv", {"thermal.transient": is_transient})
        faster(f"{work}, beside Fuentes", *side_by_side(ours, fuentes, 100), target)
        miss = ours()["temp_cell_c"] - fuentes()
        agree("RMS difference from Fuentes, K", (miss**2).mean() ** 0.5, 0, 4)


def some_years(design, count):
    index = pd.date_range(POA.index[0], periods=8760 * count, freq="h")
    series = (pd.Series(np.tile(values, count), index) for values in (POA, AIR, WIND))
    return partial(solve, design, *series)


def ten_times_the_rows():
    design = load_design("pv", {"thermal.transient": True})
    ten = some_years(design, 10)
    one = some_years(design, 1)
    ours, theirs = side_by_side(ten, lambda: [one() for _ in range(30)], 3)
    at_most("  ten years, beside one", ours, theirs / 30, 11)


def controls():
    matched = a_year("teg")
    for control in ("setpoint", "best_power"):
        ours = a_year("teg", {"te.control": control})
        searching, plain = side_by_side(ours, lambda: [matched() for _ in range(30)], 30)
        at_most(f"{control}, beside matched_load", searching, plain / 30, 8)


def cover_and_splitter():
    for work, name, without, target in (
        ("a cover", "wide-gap-teg", {"cover.model": "none"}, 1.5),
        ("a splitter", "split-cpv-teg", {"splitter.cutoff": "auto", "cover.model": "none"}, 2.5),
    ):
        with warnings.catch_warnings(action="ignore"):
            ours, plain = a_year(name), a_year(name, without)
        times = side_by_side(ours, lambda plain=plain: [plain() for _ in range(30)], 30)
        at_most(f"{work}, beside none", next(times), next(times) / 30, target)


def wet_back():
    def cases(name):
        shares = np.linspace(0.5, 0.9, 40)
        key = "sink.wet_share" if name == "pv-wet" else "sink.wind_share"
        batch = [Case(str(share), name, "", load_design(name, {key: share})) for share in shares]
        aggregate(solve_batch(Batch("greensboro", WEATHER, batch, hourly=False)))

    times = side_by_side(partial(cases, "pv-wet"), partial(cases, "teg-fins"), 1)
    at_most("40 cases of pv-wet, beside teg-fins", *times, 2)


def one_more_case():
    """Returns the seconds of a PVWatts run."""
    model = pvwatts(WEATHER, losses=0)

    def batch(name):
        designs = (load_design(name, {"te.leg_length": 0.001 + i * 1e-5}) for i in range(250))
        cases = [Case(str(i), name, "", design) for i, design in enumerate(designs)]
        aggregate(solve_batch(Batch("greensboro", WEATHER, cases, hourly=False)))

    for name, target in (("teg", 20), ("teg-fins", 10)):
        ours, theirs = side_by_side(
            partial(batch, name), lambda: [model.execute() for _ in range(5)], 1, rounds=15
        )
        faster(f"one more {name} case, beside PVWatts", ours / 250, theirs / 5, target)
    ours_kwh = simulate(WEATHER, load_design("pv"))["annual"]["net_kwh_m2"][0]
    agree("pv over PVWatts", ours_kwh / (sum(model.Outputs.dc) / 1000), 1, 0.04)
    return theirs / 5


def one_more_design():
    lengths = iter(np.linspace(0.001, 0.005, 1000))

    def evaluated():
        design = load_design("teg-fins", {"te.leg_length": next(lengths)})
        return evaluate({"greensboro": WEATHER}, {"mine": design}).verdicts

    faster("evaluate one more design, beside Fuentes", *side_by_side(evaluated, fuentes, 20), 5)


def phase_change():
    def with_baselines():
        return simulate(WEATHER, load_design("pv-pcm-teg"), hourly=False)

    faster("pv-pcm-teg and baselines, beside Fuentes", *side_by_side(with_baselines, fuentes, 1), 1)
    ten = some_years(load_design("pv-pcm-teg"), 10)
    one = some_years(load_design("pv-pcm-teg"), 1)
    at_most("  ten years, beside one", *side_by_side(ten, one, 1, rounds=3), 11)
    ten_mb = peak_megabytes(ten)
    one_mb = peak_megabytes(one)
    sizes = f"{ten_mb:.0f} MB", f"{one_mb:.0f} MB", f"{ten_mb / one_mb:.1f}x"
    show("  their memory", *sizes, "11x", ten_mb <= 11 * one_mb)


def peak_megabytes(work):
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


def file_to_row():
    def annual(design="teg"):
        return simulate(read_weather(GREENSBORO), load_design(design), hourly=False)["annual"]

    times = side_by_side(annual, lambda: modelchain_kwh_m2(GREENSBORO), 1, rounds=21)
    at_most("file to annual row, beside ModelChain", *times, 1.25)
    ratio = annual("pv")["net_kwh_m2"][0] / modelchain_kwh_m2(GREENSBORO)
    agree("pv over ModelChain", ratio, 1, 0.02)


def semicolons():
    table, place = (
        WEATHER.table[["ghi", "dni", "dhi", "temp_air", "wind_speed"]],
        {"latitude": 36.1, "longitude": -79.95},
    )
    with TemporaryDirectory() as folder:
        paths = Path(folder, "semicolons.csv"), Path(folder, "commas.csv")
        table.to_csv(paths[0], sep=";", decimal=",")
        table.to_csv(paths[1])
        ours, theirs = (partial(read_weather, path, **place) for path in paths)
        at_most("decimal commas, beside points", *side_by_side(ours, theirs, 1, rounds=21), 1.3)
        agree("Different weathers", len({ours().digest, theirs().digest}), 1, 0)


def fit_of_a_week():
    """Three keys of a rig with its mass, on a week of minutes."""
    hours = pd.DataFrame({"poa_global": POA, "temp_air": AIR, "wind_speed": WIND})[3624:3793]
    log = hours.resample("1min").interpolate()[:-1]
    weather = [log[name] for name in hours]
    rig = {"te.module": "TG12-4", "te.modules": 50, "te.gap": "open", "sink.model": "resistance"}
    rig |= {"mount.tilt": 36.1, "thermal.transient": True, "te.control": "matched_load"}
    truth = {"sink.thermal_resistance": 0.3, "te.thermal_contact_resistance": 4e-4}
    truth |= {"surfaces.height": 1.0}
    steps, noise = solve(load_design("pv", rig | truth), *weather), np.random.default_rng(0).normal
    log["temp_module"] = steps["temp_back_c"] + noise(0, 0.3, len(log))
    log["temp_cold"] = steps["temp_cold_c"] + noise(0, 0.3, len(log))
    log["te_voltage"] = steps["te_voltage_v"] + noise(0, 1e-3, len(log))
    bounds = {key: (value / 3, value * 2) for key, value in truth.items()}
    ours = partial(fit, log, bounds=bounds, overrides=rig)
    with warnings.catch_warnings(action="ignore"):
        at_most(
            "a fit to a week, beside Fuentes on it",
            *side_by_side(ours, partial(fuentes, *weather), 1),
            5,
        )
        for key, found in ours().fitted.items():
            agree(key, found["value"] / truth[key], 1, 0.05)
