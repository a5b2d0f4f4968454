"""Writing an output whole or not at all, and never in place of an input or a file of another kind.

A file's kind is told by its content, so that neither its name nor a link can hide an input. No
input is a page or a picture. Of workbooks and studies, only those that pvte wrote are outputs.
"""

import errno
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pvte_common.errors import InputError, refuse
from pvte_common.whole_files import replacing

FITTED_HEADING = (
    "# A design from `pvte fit`. Run its year: pvte run THIS.toml --site NAME, or --weather FILE."
)
_OWN_SHEETS = {"Summary", "Annual", "Monthly", "Parameters"}
_OPTIONAL_SHEETS = {"Verdicts", "Hourly", "History", "Loss diagram", "Assumptions"}


class Kind(NamedTuple):
    name: str
    matches: Callable[[Path], bool]


def _starts_as(pattern: bytes, path: Path) -> bool:
    with path.open("rb") as file:
        return bool(re.match(pattern, file.read(1000), re.IGNORECASE | re.DOTALL))


def _is_exported_workbook(path: Path) -> bool:
    """A sheet that the user has added, such as a log, makes the workbook theirs."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
            text = part.read(100_000).decode(errors="replace")
    except (zipfile.BadZipFile, KeyError):
        return False
    sheets = set(re.findall(r'<sheet\b[^>]*\bname="([^"]*)"', text))
    return sheets - _OPTIONAL_SHEETS == _OWN_SHEETS


PAGE = Kind("an HTML page", partial(_starts_as, rb"\s*<(!doctype )?html"))
WORKBOOK = Kind("a workbook as `pvte export` wrote it", _is_exported_workbook)
FITTED_STUDY = Kind("from `pvte fit`", partial(_starts_as, re.escape(FITTED_HEADING.encode())))
PICTURES = {
    ".png": Kind("a PNG picture", partial(_starts_as, rb"\x89PNG")),
    ".svg": Kind("an SVG picture", partial(_starts_as, rb"(<\?xml.*)?<svg")),
    ".pdf": Kind("a PDF file", partial(_starts_as, rb"%PDF")),
}


def require_replaceable(path: Path, kind: Kind, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that holds one of the `inputs`, or anything but an output of this kind."""
    with _explained(path):
        if not path.exists():
            return
        if any(each.exists() and path.samefile(each) for each in inputs):
            reason = "is an input of this command"
        elif path.is_file() and (path.stat().st_size == 0 or kind.matches(path)):
            return
        else:
            reason = f"exists, and is not {kind.name}"
    text = f"{path} {reason}, so it is not replaced. Give the output another name."
    refuse("output_in_place_of_a_file", text, None)


@contextmanager
def written_whole(path: Path, kind: Kind, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a draft of an output, if the output may take the place of what is there."""
    require_replaceable(path, kind, inputs)
    with _explained(path), replacing(path) as draft:
        yield draft


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Free some space" if error.errno == errno.ENOSPC else "Close it if it is open"
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. {remedy}, or write it elsewhere."
        ) from None
