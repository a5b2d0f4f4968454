"""Printing: results to standard output, warnings to standard error."""

import io
import json
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from textwrap import TextWrapper
from typing import Any

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table

from pvte_common.doubts import Doubt, labelled
from pvte_common.number_formats import numbers as numbers
from pvte_common.wording import written

WIDTH = 80
_MOST_WARNINGS = 12
_JOINT = "\ue000"  # stands for a space at which no line may break
_UNBROKEN_SPACE = re.compile(r" (?=%|[?*]$)")  # before a number's %, or a design's mark
_JSON = {"date_format": "iso", "double_precision": 15, "force_ascii": False, "default_handler": str}
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


def _console(width: int | None = None) -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = width or (min(console.width, WIDTH) if console.is_terminal else WIDTH)
    return console


def say(*paragraphs: str, indent: str = "") -> None:
    wrapper = TextWrapper(
        _console().width, indent, indent, break_long_words=False, break_on_hyphens=False
    )
    for paragraph in paragraphs:
        # A number keeps its % on its line.
        text = _CONTROL_CHARACTERS.sub("?", paragraph).replace(" %", "\0%")
        print(wrapper.fill(text).replace("\0", " "))


def warn(messages: Sequence[str], kind: str = "Warning") -> None:
    sys.stdout.flush()  # so that the two streams keep their order in one file
    for message in messages[:_MOST_WARNINGS]:
        print(f"{kind}: {message}", file=sys.stderr)
    if len(messages) > _MOST_WARNINGS:
        print(f"{kind}: and {len(messages) - _MOST_WARNINGS} more.", file=sys.stderr)


def doubts(found: Sequence[Doubt]) -> None:
    sys.stdout.flush()
    for doubt in found:
        print(labelled(doubt), file=sys.stderr)


def table(
    columns: Mapping[str, Iterable[Any]], left: Iterable[int] = (0,), wide: bool = False
) -> None:
    """Print columns by their headings. `left` are the positions of those that are not numbers."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [
        [_UNBROKEN_SPACE.sub(_JOINT, _CONTROL_CHARACTERS.sub("?", str(cell))) for cell in each]
        for each in columns.values()
    ]
    console = _console(width=100_000 if wide else None)
    widths = _widths(list(columns), cells, console.width)
    console.width = max(console.width, sum(widths) + 2 * (len(widths) - 1))
    for position, (heading, width) in enumerate(zip(columns, widths, strict=True)):
        justify: JustifyMethod = "left" if position in left else "right"
        grid.add_column(heading, justify=justify, overflow="fold", width=width)
    for row in zip(*cells, strict=True):
        grid.add_row(*row)
    with console.capture() as captured:
        console.print(grid)
    print(
        "\n".join(line.rstrip() for line in captured.get().replace(_JOINT, " ").splitlines()),
        end="\n\n",
    )


def _widths(headings: list[str], cells: list[list[str]], room: int) -> list[int]:
    """Narrow the widest column until all fit. A table overflows before a word is broken."""
    texts = [
        [*h.split("\n"), *"\n".join(c).split("\n")] for h, c in zip(headings, cells, strict=True)
    ]
    widths = [max(1, *map(cell_len, lines)) for lines in texts]
    words = [max(map(cell_len, " ".join(lines).split()), default=1) for lines in texts]
    for _ in range(sum(widths) + 2 * (len(widths) - 1) - room):
        spare = [place for place, width in enumerate(widths) if width > words[place]]
        if not spare:
            break
        widths[max(spare, key=widths.__getitem__)] -= 1
    return widths


def frame(rows: pd.DataFrame, layout: str) -> None:
    """Print any DataFrame as a table, CSV or JSON."""
    if layout != "table":
        _in_utf8()
    if layout == "json":
        print(rows.to_json(orient="records", **_JSON))
    elif layout == "csv":
        safe = rows.rename(columns=_not_a_formula)
        for name in safe.select_dtypes(["object", "string", "category"]):
            safe[name] = safe[name].map(_not_a_formula)
        safe.to_csv(sys.stdout, index=False, lineterminator="\n")
    else:
        texts = {str(name): map(_cell, column) for name, column in rows.items()}
        left = [i for i, kind in enumerate(rows.dtypes) if kind.kind not in "iuf"]
        table(texts, left, wide=True)


def records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a DataFrame's rows in values that JSON can hold."""
    return list(json.loads(rows.to_json(orient="records", **_JSON)))


def as_json(values: Mapping[str, Any]) -> None:
    _in_utf8()
    print(json.dumps(values, indent=2, ensure_ascii=False, allow_nan=False))


def _in_utf8() -> None:
    """Switch to UTF-8 for a program to read, as Windows would use cp1252 and lose letters."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")


def out_flag(out: Path) -> str:
    return "" if out == Path("results") else f" --out {quoted(out)}"


def quoted(path: Path) -> str:
    """Quote a path as one word of a command, with the double quotes that Windows needs."""
    if sys.platform == "win32":
        return str(path) if re.fullmatch(r"[\w.:/\\-]+", str(path)) else f'"{path}"'
    return shlex.quote(str(path))


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return written(value)


def _not_a_formula(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
