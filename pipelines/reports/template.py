"""Pages as single HTML files that need nothing else."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from pipelines.figures.atomic_write import PAGE, written_whole
from pipelines.figures.style import PANEL, as_svg, for_a_phone

_WIDEST_MEDIUM_FIGURE = 5.6  # inches


def drawn(figure: Figure) -> Markup:
    return Markup(as_svg(figure))


def drawn_for_any_screen(draw: Callable[[], Figure]) -> Markup:
    """Return a figure and, if it is too wide for a phone, a narrow one that takes its place."""
    figure = draw()
    inches = figure.get_figwidth()
    if inches <= PANEL[0]:
        return drawn(figure)
    with for_a_phone():
        narrow = drawn(draw())
    size = "large" if inches > _WIDEST_MEDIUM_FIGURE else "medium"
    return Markup('<div class="{}"><div>{}</div><div>{}</div></div>').format(
        size, drawn(figure), narrow
    )


def rendered(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.html.jinja").render(**values)


@cache
def _environment() -> Environment:
    loader = PackageLoader(str(__package__), "")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["number"] = lambda value, layout, scale=1: (
        "-" if pd.isna(value) else format(value * scale, layout)
    )
    return environment


def write_page(path: Path, page: str) -> Path:
    with written_whole(path, PAGE) as draft:
        draft.write_text(page, encoding="utf-8")
    return path
