"""The figures of a run, or of a design. Each function returns a Matplotlib figure.

`__init__.pyi` lists them, and so the kinds that `plot` draws.
"""

import lazy_loader

# Loaded on first use, so that the command line can name them without Matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
