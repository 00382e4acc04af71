"""Frames as the sheets of an Excel workbook."""

import math
import re
from collections.abc import Mapping
from datetime import date
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

# The sheet that is laid out for a reader, with dates that a spreadsheet can chart.
BRIEFING = "briefing"
LATEST = "latest"
# Their numbers are shown rounded. Every sheet stores them in full.
_FOR_READERS = (BRIEFING, LATEST, "change")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook of the frames that have rows. It opens on any briefing sheet.

    The sheets keep their order, since programs read the first.
    """
    from openpyxl import Workbook

    book, buffer = Workbook(write_only=True), BytesIO()
    book.properties.creator = "trendcycle"
    filled = {title: frame for title, frame in sheets.items() if len(frame)}
    opening = BRIEFING if BRIEFING in filled else next(iter(filled))
    for title, frame in filled.items():
        sheet = book.create_sheet(title)
        sheet.sheet_view.tabSelected = title == opening
        _fill(sheet, frame)
    book.active = list(filled).index(opening)
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, frame: pd.DataFrame) -> None:
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    formats: list[str | None] = [None] * frame.shape[1]
    if sheet.title in _FOR_READERS:
        formats = [_number_format(column) for _, column in frame.items()]
        if sheet.title != BRIEFING:
            # These columns are read across, so they get the same decimals.
            common = min(filter(None, formats), key=len, default=None)
            formats = [own and common for own in formats]
        for place, heading in enumerate(frame.columns, 1):
            width = min(max(len(heading) + 2, 12), 40)
            sheet.column_dimensions[get_column_letter(place)].width = width
    if "series" in frame and sheet.title != "estimates":
        frame = frame.astype({"series": str})
    sheet.append([_cell(sheet, heading, None) for heading in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, formats, strict=True)])


def _number_format(column: pd.Series) -> str | None:
    """Return a format with two decimals, fewer for large numbers and more for small ones."""
    if column.dtype.kind != "f" or column.name == "band_level":
        return None
    if not 1e-9 < (largest := column.abs().max()) < 1e15:
        return None
    power = math.floor(math.log10(largest))
    places = 2 - power if power < 0 else min(max(4 - power, 0), 2)
    return f"#,##0.{'0' * places}".rstrip(".")


def _cell(sheet: Any, value: Any, number_format: str | None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if pd.isna(value):
        return None
    if isinstance(value, float | int | np.number):
        if number_format is None:
            return value
        number = WriteOnlyCell(sheet, float(value))
        number.number_format = number_format
        return number
    # A spreadsheet has no dates before 1900.
    if sheet.title == BRIEFING and isinstance(value, date) and value.year >= 1900:
        return value
    text = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", str(value).removesuffix(" 00:00:00")))
    # Else "=A1" would be stored as a formula and "#N/A" as an error.
    text.data_type = "s"
    return text
