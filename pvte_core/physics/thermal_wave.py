"""The exact travelling thermal wave in a slab (the problem of Hounkpatin 2017, Eqs. 1 and 7-8)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pvte_common.parameters import Parameters, quantity
from pvte_core.physics.stack_parameters import Array


class ThermalWave(Parameters):
    """A slab heated at depth 0 and inside, and cooled at its other face.

    With the phase ``phi = wavenumber x - 2 pi t / period``, the surface takes
    ``surface_flux (1 + cos phi)`` and the inside
    ``decaying_heat exp(-absorption z) + wave_heat (1 + cos phi)``.

    Parameters
    ----------
    thickness, conductivity, diffusivity : float
        The slab's, in m, W/m/K and m²/s.
    loss_coefficient : float
        Heat transfer coefficient of the cooled face, in W/m²/K.
    surface_flux : float
        Mean and amplitude of the heat at depth 0, in W/m².
    period, wavenumber : float
        Of the heating, in s, and along the surface, in 1/m.
    wave_heat, decaying_heat : float
        Heat released inside, in W/m³: mean and amplitude of the first, and the second at depth 0.
    absorption : float
        How fast `decaying_heat` falls with depth, in 1/m.

    Examples
    --------
    >>> import pvte
    >>> wave = pvte.ThermalWave(thickness=0.005, period=600)
    >>> print(f"{wave.swing(0):.2f} K, {wave.lag(0):.1f}° behind the heating")
    3.81 K, 18.3° behind the heating
    """

    thickness: float = quantity(0.005, 1e-6, 10, "m", "Thickness of the slab")
    conductivity: float = quantity(1.6, 1e-3, 3000, "W/m/K", "Thermal conductivity")
    diffusivity: float = quantity(1.3493e-6, 1e-10, 1e-2, "m²/s", "Thermal diffusivity")
    loss_coefficient: float = quantity(200.0, 1e-3, 1e9, "W/m²/K", "Heat loss of the cooled face")
    surface_flux: float = quantity(500.0, 0, 1e7, "W/m²", "Mean and amplitude of the heating")
    period: float = quantity(600.0, 1e-6, 1e9, "s", "Period of the heating")
    wavenumber: float = quantity(0.0, 0, 1e6, "1/m", "Wavenumber along the surface")
    wave_heat: float = quantity(0.0, 0, 1e10, "W/m³", "Mean and amplitude of the heat inside")
    decaying_heat: float = quantity(0.0, 0, 1e10, "W/m³", "Steady heat inside, at depth 0")
    absorption: float = quantity(1000.0, 1e-2, 1e8, "1/m", "Decay of that heat with depth")

    def mean_rise(self, depth: ArrayLike) -> Array:
        """Return the mean temperature above the sink's [K] at a depth [m]."""
        z, bottom, beta = np.asarray(depth, dtype=float), self.thickness, self.absorption
        decayed = self.decaying_heat / beta
        flux_out = self.surface_flux + self.wave_heat * bottom - decayed * np.expm1(-beta * bottom)
        # The downward flux, integrated from this depth to the cooled face.
        carried = (self.surface_flux + decayed) * (bottom - z)
        carried = carried + self.wave_heat * (bottom**2 - z**2) / 2
        carried = carried + decayed * np.exp(-beta * z) * np.expm1(-beta * (bottom - z)) / beta
        return np.asarray(flux_out / self.loss_coefficient + carried / self.conductivity)

    def swing(self, depth: ArrayLike) -> Array:
        """Return the amplitude of the temperature [K] at a depth [m]."""
        return np.abs(self._amplitude(depth))

    def lag(self, depth: ArrayLike) -> Array:
        """Return how far the temperature trails the heating [°], from 0 to 360, at a depth [m]."""
        return np.asarray(np.degrees(np.angle(self._amplitude(depth))) % 360)

    def rise(self, depth: ArrayLike, time: ArrayLike, position: ArrayLike = 0.0) -> Array:
        """Return the rise above the sink [K] at a depth [m], a time [s] and a position [m]."""
        phase = self.wavenumber * np.asarray(position) - 2 * np.pi * np.asarray(time) / self.period
        wave = (self._amplitude(depth) * np.exp(1j * phase)).real
        return np.asarray(self.mean_rise(depth) + wave)

    def _amplitude(self, depth: ArrayLike) -> NDArray[np.complex128]:
        """Return the complex amplitude [K], in decaying exponentials that cannot overflow."""
        z, bottom = np.asarray(depth, dtype=float), self.thickness
        m = np.sqrt(self.wavenumber**2 - 2j * np.pi / (self.period * self.diffusivity))
        b = self.loss_coefficient / self.conductivity
        denominator = (m + b) - (m - b) * np.exp(-2 * m * bottom)
        from_surface = ((m + b) * np.exp(-m * z) + (m - b) * np.exp(-m * (2 * bottom - z))) / m
        cooled = b * (np.exp(-m * (bottom - z)) + np.exp(-m * (bottom + z)))
        from_inside = (denominator - cooled) / m**2
        heating = self.surface_flux * from_surface + self.wave_heat * from_inside
        return np.asarray(heating / (self.conductivity * denominator))
