"""The data files that ship with pvte."""

import tomllib
from importlib.resources import files
from typing import Any

DATA = files("pvte_data")


def read_toml(name: str) -> dict[str, Any]:
    """Read a file by its path within the data, without ".toml"."""
    return tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))


def toml_names(folder: str) -> list[str]:
    names = sorted(path.name for path in (DATA / folder).iterdir())
    return [name.removesuffix(".toml") for name in names if name.endswith(".toml")]
