"""Score `pv` beside pvlib's models on the field sets, and the water plate on a measured collector.

Run `make field` with PVTE_REFERENCE_DATA naming the folder that holds `field/`.
"""

import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pvlib import pvsystem, temperature

import pvte
from benchmarks.collectors import iso_curves, saar_days


class Place(NamedTuple):
    file: str
    tilt: float
    altitude: float
    efficiency: float = 0.15  # where it is not known
    temperature_coefficient: float = -0.0035


PLACES = {
    "Albuquerque, 1 h": Place("albuquerque-2020.csv", 35, 1640, 0.1941, -0.00297),
    "Bolzano, 1 h": Place("bolzano-2015-2016.csv", 30, 260),
    "Golden, 1 h": Place("golden-roof-2011.csv", 10, 1770),
    "Sandia, 1 min": Place("sandia-1min.csv", 35, 1640),
    "Berlin, 5 min": Place("berlin-roof-2023.csv", 2, 40),
}
HEIGHTS = np.geomspace(0.2, 3, 25)  # m; the one constant that is fitted


def read(folder, place):
    """A set, with the rows that count marked as `scored`."""
    log = pd.read_csv(folder / place.file)
    log.index = pd.to_datetime(log.iloc[:, 0], utc=True)
    log = log.dropna(subset=["poa_global", "temp_air", "wind_speed"])
    irradiance, rise = log["poa_global"].clip(lower=0), log["temp_module"] - log["temp_air"]
    snow = (irradiance > 200) & (log["temp_air"] < 5) & (rise < 0.005 * irradiance)
    scored = (irradiance > 50) & rise.between(-10, 15 + 0.045 * irradiance) & ~snow
    return log.assign(poa_global=irradiance, scored=scored)


def ours(log, place, changes):
    keys = {"mount.tilt": place.tilt, "pv.efficiency": place.efficiency, "thermal.transient": True}
    keys["pv.temperature_coefficient"] = place.temperature_coefficient
    design = pvte.load_design("pv", keys | changes)
    weather = log["poa_global"], log["temp_air"], log["wind_speed"]
    return pvte.solve(design, *weather, altitude=place.altitude)


def pvlibs(log, place):
    weather = log["poa_global"], log["temp_air"], log["wind_speed"]
    sapm = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
    return {
        "Fuentes": temperature.fuentes(*weather, noct_installed=45, surface_tilt=place.tilt),
        "Faiman": temperature.faiman(*weather),
        "SAPM": temperature.sapm_module(*weather, sapm["a"], sapm["b"]),
        "PVsyst": temperature.pvsyst_cell(*weather, module_efficiency=place.efficiency),
    }


def rms(errors):
    return float((errors**2).mean() ** 0.5)


def miss(log, modelled):
    return (modelled - log["temp_module"])[log["scored"]]


def temperature_scores(folder):
    """RMSE [K] of the back. "Left out" has the height that is best for the other four places."""
    logs = {name: read(folder, place) for name, place in PLACES.items()}

    def scores(changes):
        backs = {name: ours(logs[name], PLACES[name], changes)["temp_back_c"] for name in logs}
        return pd.Series({name: rms(miss(logs[name], back)) for name, back in backs.items()})

    by_height = pd.DataFrame({height: scores({"surfaces.height": height}) for height in HEIGHTS})
    left_out = {name: by_height.loc[name, by_height.drop(name).mean().idxmin()] for name in logs}
    table = pd.DataFrame(
        {"pv": scores({}), "Left out": left_out, "Steady": scores({"thermal.transient": False})}
    )
    for name, log in logs.items():
        for model, modelled in pvlibs(log, PLACES[name]).items():
            table.loc[name, model] = rms(miss(log, modelled))
    table.loc["Mean"] = table.mean()
    return table


def power_scores(folder):
    """RMSE of DC power [% of its mean]. No rating is known well, so each model is scaled to fit."""
    rows = {}
    for name, place in PLACES.items():
        if "p_dc" not in (log := read(folder, place)):
            continue
        powers = {"pv": ours(log, place, {})["pv_w_m2"]}
        for model, temp in pvlibs(log, place).items():
            powers[model] = pvsystem.pvwatts_dc(
                log["poa_global"], temp, 1, place.temperature_coefficient
            )
        rows[name], measured = {}, log["p_dc"][log["scored"] & (log["p_dc"] > 0)]
        for model, power in powers.items():
            power = power[measured.index]
            scale = (power * measured).sum() / (power**2).sum()
            rows[name][model] = 100 * rms(scale * power - measured) / measured.mean()
    return pd.DataFrame(rows).T


def markdown(table, digits):
    rows = [["", *table], ["---"] * (1 + table.shape[1])]
    rows += [[name, *(f"{value:.{digits}f}" for value in row)] for name, row in table.iterrows()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    if not (reference := os.environ.get("PVTE_REFERENCE_DATA")):
        sys.exit("Set PVTE_REFERENCE_DATA to the folder that holds field/.")
    parts = (temperature_scores, 2), (power_scores, 1), (saar_days, 0), (iso_curves, 2)
    for part, digits in parts:
        print(part.__doc__, markdown(part(Path(reference, "field")), digits), "", sep="\n")
