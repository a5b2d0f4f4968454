"""The physics: designs, surfaces, materials and the solver. Arrays in, arrays out."""

import lazy_loader

# Loaded on first use, so that checking a design does not wait for Numba and pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
