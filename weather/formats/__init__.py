"""The readers of named weather formats, one to a module, found by looking in this folder.

A module has a `NAME`, `matches(document) -> bool` and `read(document) -> RawWeather`. No two match
the same file. Whatever none matches is read as a user's own table.
"""

from importlib import import_module
from pkgutil import iter_modules

FORMATS = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
