"""A plain module's year by pvlib alone."""

import pandas as pd
from pvlib import iotools, location, modelchain, pvsystem, temperature


def modelchain_kwh_m2(tmy3_path):
    """DC yield of a 20 % cell at -0.0035 /K on an open rack, tilted by the latitude."""
    data, site = iotools.read_tmy3(tmy3_path, coerce_year=1990)
    data.index -= pd.Timedelta(minutes=30)
    system = pvsystem.PVSystem(
        surface_tilt=site["latitude"],
        module_parameters={"pdc0": 200, "gamma_pdc": -0.0035},
        inverter_parameters={"pdc0": 200},
        temperature_model_parameters=temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][
            "open_rack_glass_polymer"
        ],
    )
    place = location.Location(site["latitude"], site["longitude"], altitude=site["altitude"])
    chain = modelchain.ModelChain(
        system, place, aoi_model="physical", spectral_model="no_loss", transposition_model="perez"
    )
    chain.run_model(data[["ghi", "dni", "dhi", "temp_air", "wind_speed"]])
    return chain.results.dc.sum() / 1000
