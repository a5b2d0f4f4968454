"""Files, downloads and synthetic years as one weather table, and the light on a module."""

import lazy_loader

# Loaded on first use, so that checking a study does not wait for pvlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
