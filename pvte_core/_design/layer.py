"""A sheet of one material."""

from collections.abc import Iterable

from _pvte_shared.parameters import Parameters, quantity


class Layer(Parameters):
    """A uniform sheet of one material."""

    thickness: float = quantity(0.0, 0, 0.02, "m", "Thickness")
    conductivity: float = quantity(1.0, 0.01, 3000, "W/m/K", "Thermal conductivity")
    heat_capacity: float = quantity(1.5e6, 1e3, 1e7, "J/m³/K", "Heat capacity by volume")

    @property
    def resistance(self) -> float:
        """Thermal resistance [m²K/W]."""
        return self.thickness / self.conductivity


def effective_conductivity(layers: Iterable[Layer]) -> float:
    """Conductivity [W/m/K] of the one slab that equals layers in series (Nuwayhid 2024, Eq. 5)."""
    stack = list(layers)
    return sum(layer.thickness for layer in stack) / sum(layer.resistance for layer in stack)
