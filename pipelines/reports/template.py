"""Pages as single HTML files that need nothing else."""

from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from pipelines.figures.atomic_write import PAGE, written_whole
from pipelines.figures.style import as_svg


def drawn(figure: Figure) -> Markup:
    return Markup(as_svg(figure))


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
