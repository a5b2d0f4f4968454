"""The dominant-loss maps as HTML, in which each cell tells its shares when it is pointed at."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.colors import to_hex

from pipelines.comparison.comparison import Comparison
from pipelines.figures.loss_grids import (
    AXES,
    SHARES_IN_A_KEY,
    Grid,
    colours_of,
    losses_on_grid,
    map_rows,
    mechanism_name,
)
from pipelines.figures.style import title_for
from pipelines.reports.template import rendered

_LEAST_SHARE_NAMED = 0.005


class _Cell(NamedTuple):
    colour: str
    words: str


def loss_sheet(
    found: Comparison, table: str, sites: Sequence[str], designs: Sequence[str]
) -> Markup:
    """Set the sites side by side, with a row of maps for each design."""
    cases = set(zip(found.best["site"], found.best["design"], strict=True))
    grids = {
        (site, design): losses_on_grid(map_rows(found, table, site, design), table)
        for design in designs
        for site in sites
        if (site, design) in cases
    }
    codes = np.array([codes for codes, _ in grids.values()])
    columns = np.flatnonzero(~np.isnan(codes).all(axis=(0, 1)))  # those with any sun
    maps: dict[str, dict[str, Any]] = {}
    for (site, design), grid in grids.items():
        maps.setdefault(design, {})[site] = _cells(table, *grid, columns.tolist())
    key = {
        mechanism_name(code): {
            share: to_hex(colours_of(code, share))
            for share in SHARES_IN_A_KEY[: 3 if code >= 0 else 1]
        }
        for code in np.unique(codes[~np.isnan(codes)]).astype(int)
    }
    down, across = AXES[table]
    return Markup(
        rendered(
            "loss_sheet",
            maps=maps,
            key=key,
            down=down,
            across=across,
            columns=columns,
            note=title_for(found, "", list(sites)).note,
        )
    )


def _cells(table: str, codes: Grid, shares: Grid, columns: list[int]) -> list[list[_Cell | None]]:
    down, across = AXES[table]
    colours = colours_of(codes, shares.max(axis=0))

    def cell(row: int, column: int) -> _Cell | None:
        if np.isnan(codes[row, column]):
            return None
        words = _in_words(shares[:, row, column]) or mechanism_name(-1).lower()
        where = f"{down.names[row]}, {across.names[column]}"
        return _Cell(to_hex(colours[row, column]), f"{where}: {words}")

    return [[cell(row, column) for column in columns] for row in range(len(codes))]


def _in_words(shares: Grid) -> str:
    return ", ".join(
        f"{mechanism_name(code).lower()} {100 * shares[code]:.0f}\N{NO-BREAK SPACE}%"
        for code in np.argsort(-shares).tolist()
        if shares[code] >= _LEAST_SHARE_NAMED
    )
