"""A sheet of one material."""

from collections.abc import Iterable

from pvte_common.parameters import Parameters, quantity


class Layer(Parameters):
    """A uniform sheet of one material.

    Parameters
    ----------
    thickness : float, default 0
        In m. A layer of no thickness is absent.
    conductivity : float, default 1
        Thermal conductivity, in W/m/K.
    heat_capacity : float, default 1.5e6
        Heat capacity by volume, in J/m³/K.

    Examples
    --------
    >>> import pvte
    >>> pvte.Layer(thickness=0.003, conductivity=1.5).resistance  # m²K/W
    0.002
    """

    thickness: float = quantity(0.0, 0, 0.02, "m", "Thickness")
    conductivity: float = quantity(1.0, 0.01, 3000, "W/m/K", "Thermal conductivity")
    heat_capacity: float = quantity(1.5e6, 1e3, 1e7, "J/m³/K", "Heat capacity by volume")

    @property
    def resistance(self) -> float:
        """Thermal resistance [m²K/W]."""
        return self.thickness / self.conductivity


def effective_conductivity(layers: Iterable[Layer]) -> float:
    """Return the conductivity of the one slab that equals some layers in series.

    Parameters
    ----------
    layers : iterable of Layer
        In any order.

    Returns
    -------
    float
        Their thickness over their resistance, in W/m/K (Nuwayhid and others 2024, Eq. 5).

    Examples
    --------
    >>> import pvte
    >>> glass = pvte.Layer(thickness=0.003, conductivity=1.0)
    >>> backsheet = pvte.Layer(thickness=0.001, conductivity=0.2)
    >>> pvte.effective_conductivity([glass, backsheet])
    0.5
    """
    stack = list(layers)
    return sum(layer.thickness for layer in stack) / sum(layer.resistance for layer in stack)
