"""What a thermoelectric layer behind a PV module adds or costs over a real year.

The whole public interface under one name: `pvte.solve`, `pvte.read_weather`, `pvte.run` and the
rest. Each name loads on first use. `pvte.flows` has the Prefect flows.
"""

from importlib import import_module
from typing import Any

import pvte_core
from pvte_common.shadowed_packages import own_package

_PACKAGES = pvte_core, own_package("weather"), own_package("pipelines")
_HOMES = {name: package for package in _PACKAGES for name in package.__all__}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in ("figures", "flows"):
        return import_module(f"{__name__}.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_HOMES[name], name)


def __dir__() -> list[str]:
    return [*__all__, "flows"]
