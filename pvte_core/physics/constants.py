"""Physical constants and the names of the losses."""

# Raise it with any change that moves a result, so that stored cases are computed again.
MODEL_VERSION = 7

ZERO_CELSIUS = 273.15  # K
RATING_TEMPERATURE = 298.15  # K, at which a cell's efficiency is stated
SUN_TEMPERATURE = 6000.0  # K, as in Monedero Khouri and Olivares Robles (2018)
STEFAN_BOLTZMANN = 5.670374419e-8  # W/m²/K⁴
BOLTZMANN = 8.617333e-5  # eV/K
SEA_LEVEL_PRESSURE = 101_325.0  # Pa
GRAVITY = 9.81  # m/s²
PRANDTL = 0.71  # of air
AIR_VISCOSITY = 1.575e-5  # m²/s, at 300 K and sea level
AIR_DENSITY = 1.177  # kg/m³, at 300 K and sea level
AIR_SPECIFIC_HEAT = 1007.0  # J/kg/K
WATER_SPECIFIC_HEAT = 4180.0  # J/kg/K
WATER_DENSITY = 1000.0  # kg/m³
WATER_LATENT_HEAT = 2.43e6  # J/kg, of evaporation at 30 °C
ALUMINIUM_CONDUCTIVITY = 200.0  # W/m/K
ALUMINIUM_DENSITY = 2700.0  # kg/m³
ALUMINIUM_SPECIFIC_HEAT = 900.0  # J/kg/K

MECHANISMS = ("radiation", "forced_convection", "natural_convection", "sink", "evaporation")
FACE_LOSSES = tuple(
    f"loss_{face}_{mechanism}"
    for face in ("front", "rear")
    for mechanism in ("radiation", "forced", "natural")
)
LOSSES = (*FACE_LOSSES, "loss_sink", "loss_evaporation")  # the ways out for the stack's heat
