"""Decode text and tidy tables, however editors and spreadsheets have saved them."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from pvte_common.errors import InputError, about

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WITH_DECIMALS = {
    ",": re.compile(r"[-+]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?"),
    ".": re.compile(r"[-+]?(\d*|\d{1,3}(,\d{3})+)\.\d+([eE][-+]?\d+)?"),
}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")  # 1,234: thousands, or decimals?
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}([ \u202f']\d{3})+([.,]\d+)?")
_AS_WINDOWS = "pvte-cp1252"
# A table in one of these code pages is known by a word for temperature or sunlight.
_TELLING_WORDS = {
    "cp932": "気温|温度|日射",
    "gb18030": "温度|气温|辐射|辐照",
    "cp950": "溫度|氣溫|輻射|日射",
    "cp949": "온도|기온|일사",
    "cp1251": "емператур",
    "cp1253": "ερμοκρασ",
    "cp1256": "حرارة",
}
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


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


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
    return decode(content)


def require_no_other_kind(content: bytes, remedy: str) -> None:
    """Refuse a file that is plainly no table and no study, and say what it is."""
    head = content[:2000].removeprefix(codecs.BOM_UTF8)
    for start, kind in _OTHER_KINDS.items():
        if re.match(start, head):
            raise InputError(f"This is {kind}. {remedy}")
    text = decode(head)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text)) > 0.03 * len(text):
        raise InputError(f"This is a binary file, and not text. {remedy}")


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.")


def decode(content: bytes, encoding: str | None = None) -> str:
    """Decode Unicode, a known code page or else Windows-1252, and give lines a plain ending."""
    encoding = encoding or _wide_encoding(content)
    text = content.decode(encoding or "utf-8", "replace" if encoding else _AS_WINDOWS)
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text)
    return text.replace("\xa0", " ").replace("\u2212", "-").lstrip("\ufeff").rstrip("\x1a")


def code_page_of_table(content: bytes) -> str | None:
    """Return the code page in which a table's first lines make sense, unless they are UTF-8."""
    head = content[:20_000].rpartition(b"\n")[0]
    if not is_legacy(head):
        return None
    for encoding, words in _TELLING_WORDS.items():
        if re.search(words, head.decode(encoding, "replace")):
            return encoding
    return None


def is_legacy(content: bytes) -> bool:
    """Tell whether `decode` must fall back on the western code page."""
    return not _wide_encoding(content) and content.decode(errors="ignore").encode() != content


def _wide_encoding(content: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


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
