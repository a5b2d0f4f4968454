"""Studies, their runs through Prefect, and the Parquet results."""

import lazy_loader

from pvte_common.shadowed_packages import own_package as _own_package

_own_package("weather")

# Loaded on first use, so that the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
