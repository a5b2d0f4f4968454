"""Shares of the reference spectra of ASTM G173, which pvlib ships. Wavelengths are in nm."""

from functools import cache

import numpy as np

from pvte_core.physics.stack_parameters import Array

_NM_TIMES_EV = 1239.84


def gap_wavelength(band_gap: float) -> float:
    """Return the longest wavelength that a band gap [eV] absorbs."""
    return _NM_TIMES_EV / band_gap


def energy_below(wavelength: float, is_direct: bool) -> float:
    """Return the share of the direct or the global spectrum's energy at shorter wavelengths."""
    wavelengths, energy, _ = _cumulative(is_direct)
    return float(np.interp(wavelength, wavelengths, energy) / energy[-1])


def usable_photons_below(wavelength: float, band_gap: float, is_direct: bool) -> float:
    """Return the share of the photons above a band gap [eV] that have shorter wavelengths."""
    wavelengths, _, photons = _cumulative(is_direct)
    below, usable = np.interp([wavelength, gap_wavelength(band_gap)], wavelengths, photons)
    return float(min(below / usable, 1.0))


@cache
def _cumulative(is_direct: bool) -> tuple[Array, Array, Array]:
    from pvlib.spectrum import get_reference_spectra
    from scipy.integrate import cumulative_trapezoid

    spectrum = get_reference_spectra()["direct" if is_direct else "global"]
    wavelengths, energy = spectrum.index.to_numpy(), spectrum.to_numpy()
    return (
        wavelengths,
        cumulative_trapezoid(energy, wavelengths, initial=0),
        cumulative_trapezoid(energy * wavelengths, wavelengths, initial=0),
    )
