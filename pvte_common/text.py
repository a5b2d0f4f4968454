"""Decode text and tidy tables, however editors and spreadsheets have saved them."""

import codecs
import csv
import io
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from charset_normalizer import from_bytes

from pvte_common.errors import InputError, about
from pvte_common.wording import first_few

_ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # a free guess misreads Windows-1252
_WITH_DECIMALS = {
    ",": re.compile(r"[-+]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?"),
    ".": re.compile(r"[-+]?(\d*|\d{1,3}(,\d{3})+)\.\d+([eE][-+]?\d+)?"),
}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")  # 1,234: thousands, or decimals?
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([ \u202f']\d{3})+([.,]\d+)?")
_OTHER_KINDS = {
    rb"CDF[\x01\x02\x05]": "a NetCDF file",
    rb"\x89HDF": "a NetCDF-4 or HDF5 file",
    rb"GRIB[\s\S]{3}[\x01\x02]": "a GRIB file",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "an image",
    rb"(?i)\s*<(!doctype html|html)": "a web page",
    rb"\s*PVObject_=pvModule": "a PVsyst module file (.PAN)",
    rb"\s*PVObject_=pvGInverter": "a PVsyst inverter file (.OND)",
    rb"\s*PVObject_=": "one of PVsyst's own files",
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": "an archive that is not zip or gzip",
}
MAX_COLUMNS = 3000
MAX_TEXT_BYTES = 10 << 20  # a study of 10,000 designs is about 1 MiB


def read_text(path: Path) -> str:
    """Read a study or a list of sites."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_TEXT_BYTES + 1)  # a pipe does not state its size
    except OSError as error:
        raise unreadable(path, error) from None
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path}: It is larger than the limit of 10 MiB for a study or a list of sites. If it "
            "is weather, give it as --weather."
        )
    with about(path):
        require_no_other_kind(content, "Give a study as TOML, and a list of sites as CSV.")
        encoding = encoding_of(content, "Save it as UTF-8.")
    text = decode(content, encoding)
    # Any other code page passes for this one, and nothing else checks how a name is spelt.
    if encoding == "cp1252" and (words := _not_ascii(text)):
        warnings.warn(
            f"{path} is read as Windows-1252, which gives {first_few(words, 5)}. If that is "
            "misspelt, save it as UTF-8.",
            stacklevel=2,
        )
    return text


def _not_ascii(text: str) -> list[str]:
    words = re.split(r"""#.*|[\s"',;\[\]]""", text)
    return [word for word in dict.fromkeys(words) if not word.isascii()]


def require_no_other_kind(content: bytes, remedy: str) -> None:
    """Refuse a file that is plainly no table and no study, and say what it is."""
    head = content[:2000].removeprefix(codecs.BOM_UTF8)
    for start, kind in _OTHER_KINDS.items():
        if re.match(start, head):
            raise InputError(f"This is {kind}. {remedy}")


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.")


def encoding_of(content: bytes, remedy: str) -> str:
    """Tell UTF-8, UTF-16 and Windows-1252 apart, and refuse what is none of them."""
    # The library's score is for prose: it would reject some tables, and take some UTF-8 for cp1252.
    fits = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf)
    fit = min(fits, key=lambda each: each.encoding == "cp1252", default=None)
    head = content[:2000].decode(fit.encoding, "replace") if fit else ""
    if fit is None or len(re.findall("[\0-\x08\x0e-\x19]", head)) > 0.03 * len(head):
        raise InputError(
            "This is a binary file, or text that is not UTF-8, Windows-1252 or UTF-16 with a "
            f"byte-order mark. {remedy}"
        )
    return fit.encoding


def decode(content: bytes, encoding: str) -> str:
    """Return the text with plain line ends, spaces and minus signs."""
    text = content.decode(encoding, "replace")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return text.replace("\xa0", " ").replace("\u2212", "-").lstrip("\ufeff").rstrip("\x1a")


def tidy_table(text: str) -> str:
    """Rewrite a table with commas, decimal points, trimmed cells and no blank rows."""
    text = re.sub(r"\A\"?sep=.\"?\n", "", text).strip("\n") + "\n"
    delimiter = _delimiter(text)
    first_lines = text[:3_000_000].split("\n", 300)[:300]
    require_columns(1 + max(line.rstrip(delimiter).count(delimiter) for line in first_lines))
    first_values = re.search(r"\n\d", text[:50_000])
    *lines, body = text.split(
        "\n", 10 + text.count("\n", 0, first_values.start() if first_values else 0)
    )
    head = "\n".join(lines)
    try:
        # Most files are tidy below their header: spare them the pass over each cell.
        if _is_tidy(body, delimiter):
            if delimiter == ",":
                return _rewrite(head, delimiter, _decimal_mark(head, delimiter)) + body
            mark = _decimal_mark(text, delimiter)
            if not _needs_care(body, mark):
                return _rewrite(head, delimiter, mark) + body.replace(",", ".").replace(
                    delimiter, ","
                )
        return _rewrite(text, delimiter, _decimal_mark(text, delimiter))
    except csv.Error:
        raise _damaged_table() from None


def require_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(
            f"{count:,} columns are more than the limit of {MAX_COLUMNS:,}. Keep those that are "
            "needed, with one row for each time."
        )


def _is_tidy(body: str, delimiter: str) -> bool:
    untidy = {f" {delimiter}", f"{delimiter} ", f"\n{delimiter}", '"', "\n\n", "\n ", " \n", "\t"}
    lines = f"\n{body}"
    return not any(mark in lines for mark in untidy - {delimiter})


def _needs_care(body: str, decimal_mark: str | None) -> bool:
    """Tell whether a comma may be other than a decimal mark, or thousands may be grouped."""
    if "'" in body or "\u202f" in body or re.search(r" \d\d\d", body):
        return True
    if decimal_mark != ",":
        return "," in body
    return any(re.search(odd, body) for odd in (r",(?!\d+[;\t|\n])", r"\.(\d\d\d(?!\d)|\d+,)"))


def table_rows(text: str) -> list[list[str]]:
    """Return the cells of a small table, without its `#` comment lines."""
    rows = csv.reader(io.StringIO(tidy_table(text)))
    try:
        return [row for row in rows if row and not row[0].startswith("#")]
    except csv.Error:
        raise _damaged_table() from None


def _damaged_table() -> InputError:
    return InputError(
        "The table is damaged. Look for a stray quote, or for a cell beyond the limit of "
        f"{csv.field_size_limit():,} characters."
    )


def _delimiter(text: str) -> str:
    """Go by most lines. csv.Sniffer gives up on a long preamble, and on rows of unequal length."""
    lines = [line for line in text[:200_000].split("\n", 400)[:400] if line.strip()]
    lines = [line for line in lines if not line.startswith(("#", '"#'))][:200] or lines
    for delimiter in ";\t|":
        counts = Counter(delimiter in line.strip() for line in lines)
        if counts[True] > counts[False]:
            return delimiter
    return ","


def _rewrite(text: str, delimiter: str, decimal_mark: str | None) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for row in _cells(text, delimiter):
        if any(row):
            writer.writerow([_plain_number(cell, decimal_mark) for cell in row])
    return output.getvalue()


def _cells(text: str, delimiter: str) -> Iterator[list[str]]:
    rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return ([cell.strip() for cell in row] for row in rows)


def _decimal_mark(text: str, delimiter: str) -> str | None:
    """Return the decimal mark of the table's unambiguous numbers, or None if they show none."""
    cells = {cell for row in islice(_cells(text[:500_000], delimiter), 500) for cell in row}
    clear = [cell for cell in cells if not _GROUPED.fullmatch(cell)]
    used = [mark for mark, form in _WITH_DECIMALS.items() if any(map(form.fullmatch, clear))]
    return used[0] if len(used) == 1 else None


def _plain_number(cell: str, decimal_mark: str | None) -> str:
    if len(cell) > 4 and _SPACED_THOUSANDS.fullmatch(cell):
        cell = re.sub(r"[ \u202f']", "", cell)
    if "," not in cell and (decimal_mark != "," or "." not in cell):
        return cell
    if decimal_mark and (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != decimal_mark:
        return cell.replace(grouped[1], "")
    if _WITH_DECIMALS[","].fullmatch(cell):
        return cell.replace(".", "").replace(",", ".")
    return cell.replace(",", "") if _WITH_DECIMALS["."].fullmatch(cell) else cell
