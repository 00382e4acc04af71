"""Excel workbooks: the cells of each sheet."""

import datetime
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import repeat
from typing import Any

from trendcycle.data.numbers import number_as_text
from trendcycle.data.readers.limits import check_bytes, check_shape
from trendcycle.data.text import tidy

# Each sheet's rows are read only on demand.
Sheets = dict[str, Callable[[], Iterator[list[str]]]]


def sheets_of(content: bytes) -> Sheets:
    return _xlsx_sheets(content) if content.startswith(b"PK") else _xls_sheets(content)


def _xlsx_sheets(content: bytes) -> Sheets:
    import openpyxl

    # zipfile never inflates a member past the size that it declares.
    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    check_bytes(sum(member.file_size for member in members), "unpacked, the workbook")

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # some writers declare a smaller sheet than they fill
        yield from _up_to_last_value(sheet.iter_rows(values_only=True))

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {tidy(sheet.title): partial(rows, sheet) for sheet in book.worksheets}


def _up_to_last_value(rows: Iterable[Sequence[object]]) -> Iterator[list[str]]:
    """Yield the rows as text. Cells that are only formatted may reach the very edge of a sheet."""
    n_empty = 0
    for number, row in enumerate(rows, 1):
        check_shape(number, 1)
        width = len(row)
        while width and row[width - 1] is None:
            width -= 1
        if width:
            yield from repeat([], n_empty)
            yield [_as_text(value) for value in row[:width]]
        n_empty = 0 if width else n_empty + 1


def _xls_sheets(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, on_demand=True
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(name: str) -> Iterator[list[str]]:
        for row in book.sheet_by_name(name).get_rows():
            yield [_as_text(value(cell)) for cell in row]

    return {tidy(name): partial(rows, name) for name in book.sheet_names()}


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return number_as_text(value)
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return "" if value is None else str(value)
