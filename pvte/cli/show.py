"""Printing: results to standard output, warnings to standard error."""

import io
import json
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from textwrap import TextWrapper
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

from pvte_common.doubts import Doubt, labelled
from pvte_common.wording import written

if TYPE_CHECKING:
    import pandas as pd

WIDTH = 80
_UNLIMITED = 100_000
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
    console = _console(width=_UNLIMITED if wide else None)
    texts = ["\n".join([heading, *own]) for heading, own in zip(columns, cells, strict=True)]
    widths = _widths(texts, room=console.width - 2 * (len(texts) - 1))
    console.width = _UNLIMITED
    for position, (heading, width) in enumerate(zip(columns, widths, strict=True)):
        grid.add_column(heading, justify="left" if position in left else "right", width=width)
    for row in zip(*cells, strict=True):
        grid.add_row(*row)
    with console.capture() as captured:
        console.print(grid)
    lines = captured.get().replace(_JOINT, " ").splitlines()
    print("\n".join(line.rstrip() for line in lines), end="\n\n")


def _widths(texts: list[str], room: int) -> list[int]:
    """Narrow the widest columns until all fit, but break no word.

    Rich heeds a column's `min_width` only after it has shared out the room, and so overflows.
    """
    sizes = list(map(_console(_UNLIMITED).measure, texts))
    widths = [max(1, size.maximum) for size in sizes]
    for _ in range(sum(widths) - room):
        if spare := [place for place, size in enumerate(sizes) if widths[place] > size.minimum]:
            widths[max(spare, key=widths.__getitem__)] -= 1
    return widths


def frame(rows: "pd.DataFrame", layout: str) -> None:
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
        filled = rows.astype(object).where(rows.notna(), "")
        texts = {str(name): map(written, column) for name, column in filled.items()}
        left = [i for i, kind in enumerate(rows.dtypes) if kind.kind not in "iuf"]
        table(texts, left, wide=True)


def records(rows: "pd.DataFrame") -> list[dict[str, Any]]:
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


def _not_a_formula(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
