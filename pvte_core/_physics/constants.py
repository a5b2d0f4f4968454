"""Physical constants and the names of the losses."""

# Part of every case's identity: raise it with any change that moves a result.
MODEL_VERSION = 1

ZERO_CELSIUS = 273.15  # K
RATING_TEMPERATURE = 298.15  # K, at which a cell's efficiency is stated
SUN_TEMPERATURE = 6000.0  # K, as in Monedero Khouri and Olivares Robles (2018)
STEFAN_BOLTZMANN = 5.670374419e-8  # W/m²/K⁴
GRAVITY = 9.81  # m/s²

MECHANISMS = ("radiation", "forced_convection", "natural_convection")
LOSSES = tuple(
    f"loss_{face}_{mechanism}"
    for face in ("front", "rear")
    for mechanism in ("radiation", "forced", "natural")
)
