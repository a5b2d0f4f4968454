"""Tables as the sheets of an Excel file."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

EXCEL_ROWS = 1_048_576
_DIGITS_SHOWN = 3
_MOST_DECIMALS = 8
_UNROUNDED = "Parameters", "Assumptions", "Hourly"
_OF_SENTENCES = "Verdicts", "Assumptions"


def excel_file(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return the file's content. On a full disk, openpyxl would fail again as it closed."""
    workbook = Workbook(write_only=True)
    content = io.BytesIO()
    try:
        for title, rows in sheets.items():
            _add_sheet(workbook, title, rows)
        workbook.save(content)
    except OSError:  # openpyxl streams each sheet through a temporary file
        for sheet in workbook.worksheets:
            with suppress(Exception):
                sheet.close()
        raise
    return content.getvalue()


def _add_sheet(workbook: Workbook, title: str, rows: pd.DataFrame) -> None:
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "C2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows.columns))}{len(rows) + 1}"
    for position, (_, column) in enumerate(rows.head(200).items(), start=1):
        longest = max((len(str(v)) for v in column if isinstance(v, str | pd.Timestamp)), default=0)
        sheet.column_dimensions[get_column_letter(position)].width = min(max(longest + 2, 15), 90)

    def cells(values: Iterable[Any], **look: Any) -> Iterator[Any]:
        for value in (v.item() if isinstance(v, np.generic) else v for v in values):
            if isinstance(value, str):
                cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", value))
                cell.data_type = "s"  # so that a name such as =1+1 stays text
                for name, setting in look.items():
                    setattr(cell, name, setting)
                yield cell
            elif pd.isna(value):
                yield None
            elif isinstance(value, float) and title not in _UNROUNDED:
                cell = WriteOnlyCell(sheet, value)
                cell.number_format = _number_format(value)
                yield cell
            else:
                yield value

    wrapped = Alignment(wrap_text=True, vertical="top")
    sheet.append(list(cells(rows.columns, font=Font(bold=True), alignment=wrapped)))
    look = {"alignment": wrapped} if title in _OF_SENTENCES else {}
    for row in rows.itertuples(index=False):
        sheet.append(list(cells(row, **look)))


def _number_format(value: float) -> str:
    """Choose how a number is shown: with three digits, however small. Its value stays whole."""
    if value == 0 or abs(value) >= 10 ** (_DIGITS_SHOWN - 1):
        return "0"
    decimals = _DIGITS_SHOWN - 1 - math.floor(math.log10(abs(value)))
    return "0." + "0" * min(decimals, _MOST_DECIMALS)
