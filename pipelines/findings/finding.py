"""What all findings have in common."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from pvte_common.number_formats import some_names

NEGLIGIBLE = 0.01  # of the yield: less than an annual figure's own uncertainty


@dataclass(frozen=True)
class Finding:
    """One conclusion, with its numbers as attributes. ``str`` gives it in words.

    Examples
    --------
    >>> import pvte
    >>> found = pvte.evaluate(["beirut", "madinah"], ["pv"])
    >>> [ranking] = [each for each in found.findings if each.kind == "site_ranking"]
    >>> ranking.best
    ('madinah',)
    """

    @property
    def kind(self) -> str:
        """What it is about, such as "verdict". The manual lists the kinds."""
        return re.sub("(?<=.)(?=[A-Z])", "_", type(self).__name__).lower()

    def as_dict(self) -> dict[str, Any]:
        """Return it in values that JSON can hold.

        Returns
        -------
        dict
            Its `kind`, its `text`, and each attribute.

        Examples
        --------
        >>> import pvte
        >>> pvte.evaluate(["beirut"], ["teg"]).verdicts[0].as_dict()["answer"]
        'no'
        """
        return {"kind": self.kind, "text": str(self), **asdict(self)}

    def __str__(self) -> str:
        return " ".join(self._sentences())

    def _sentences(self) -> Iterator[str]:
        raise NotImplementedError


@dataclass(frozen=True)
class Group:
    """A design at some sites."""

    design: str
    sites: tuple[str, ...]
    is_everywhere: bool  # the design is at no other site, so these need not be named

    def __str__(self) -> str:
        if self.is_everywhere:
            return self.design
        return f"{self.design} at {some_names(self.sites, 'sites')}"


Groups = tuple[Group, ...]


def named(groups: Iterable[Group]) -> str:
    return some_names(map(str, groups), "designs")


def groups_of(rows: pd.DataFrame, among: pd.DataFrame) -> Groups:
    """Gather the rows by design, and note whether each design is among other rows too."""
    elsewhere = set(among["design"][~among.index.isin(rows.index)])
    sites: dict[str, dict[str, None]] = {}
    for design, site in zip(rows["design"], rows["site"], strict=True):
        sites.setdefault(design, {})[site] = None
    return tuple(Group(name, tuple(own), name not in elsewhere) for name, own in sites.items())


def variant_values(variant: str) -> dict[str, str]:
    """Read a variant's label as its values by key."""
    pairs = (each.partition("=") for each in re.split(r" (?=\w+\.[\w.]+=)", variant) if each)
    return {key: value for key, _, value in pairs}


def design_label(design: str, variant: str, *left_out: str) -> str:
    """Name a design with its variant's values, less those whose keys start with `left_out`."""
    values = variant_values(variant)
    kept = [f"{key}={value}" for key, value in values.items() if not key.startswith(left_out)]
    return f"{design} ({', '.join(kept)})" if kept else design
