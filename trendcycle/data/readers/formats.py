"""A file as tables. Its first bytes tell the format, since extensions often lie."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.messages import brief
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers import archive, matlab
from trendcycle.data.readers.delimited import read_delimited
from trendcycle.data.readers.find_table import find_tables
from trendcycle.data.readers.grid import to_grid
from trendcycle.data.readers.limits import MAX_BYTES, MAX_CELLS, check_bytes, check_shape
from trendcycle.data.readers.matlab_file import is_matlab, read_variables
from trendcycle.data.readers.sheets import Page, choose_page
from trendcycle.data.readers.workbook import sheets_of
from trendcycle.data.table import Table, typed_table, unique_names
from trendcycle.data.text import tidy

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Before Stata 13: the format's number, the byte order, and a 1.
_STATA = (b"<stata_dta>", *(bytes([n, order, 1]) for n in range(102, 116) for order in (1, 2)))


def load(path: Path) -> bytes:
    if re.search("[\0\ud800-\udc7f\udd00-\udfff]", str(path)):
        raise DataError("this is not a path")
    try:
        size = path.stat().st_size
        check_bytes(size, "the file")
        with path.open("rb") as file:
            content = file.read(-1 if size and path.is_file() else MAX_BYTES + 1)  # or a pipe
    except OSError as error:
        raise DataError(f"cannot read it ({error.strerror}); check the path") from None
    check_bytes(len(content), "the file")
    return content


def to_tables(
    content: bytes, options: ReadOptions, notes: list[str], taken_sheet: str | None = None
) -> list[Table]:
    pages = pages_of(content, options)
    if options.sheet is not None and list(pages) == [""]:
        raise SettingError("sheet", "only a workbook or an archive has sheets; leave it out")
    return choose_page(pages, options, notes, taken_sheet)


def pages_of(content: bytes, options: ReadOptions, unpack: bool = True) -> dict[str, Page]:
    """A workbook's sheets or an archive's files, by name; any other file is one unnamed page."""
    if unpack and content.startswith(archive.COMPRESSED):
        with _reading("compressed file"):
            content = archive.decompress(content)
    if content.startswith(_ZIP):
        with _reading("archive"):
            members = archive.members(content)
        if members is not None and unpack:
            return _archive_pages(members, options)
    if content.startswith((_ZIP, _XLS)):
        with _reading("workbook"):
            sheets = sheets_of(content)
        return {name: partial(_sheet_tables, rows, options) for name, rows in sheets.items()}
    return {"": partial(_file_tables, content, options)}


def _archive_pages(members: dict[str, bytes], options: ReadOptions) -> dict[str, Page]:
    pages = {}
    for member, content in members.items():
        for sheet, page in pages_of(content, options, unpack=False).items():
            names = [member, sheet] if len(members) > 1 else [sheet or member]
            pages["/".join(filter(None, names))] = page
    return pages


def _sheet_tables(
    rows: Callable[[], Iterator[list[str]]], options: ReadOptions, notes: list[str]
) -> list[Table]:
    with _reading("workbook"):
        grid = to_grid(rows())
    return find_tables(grid, options)


def _file_tables(content: bytes, options: ReadOptions, notes: list[str]) -> list[Table]:
    if content.startswith(b"PAR1"):
        with _reading("Parquet file"):
            return [_typed_table(_read_parquet(content))]
    if content.startswith(_STATA):
        with _reading("Stata file"):
            return [_typed_table(pd.read_stata(io.BytesIO(content)))]
    if is_matlab(content):
        with _reading("MATLAB file"):
            return _matlab_tables(read_variables(content), options.column or (), notes)
    return find_tables(read_delimited(content, options, notes), options)


def matlab_variables(content: bytes) -> matlab.Variables:
    """Return the variables of a MATLAB file as they were saved, or say that it is damaged."""
    with _reading("MATLAB file"):
        return read_variables(content)


def _matlab_tables(
    variables: matlab.Variables, asked: tuple[str, ...], notes: list[str]
) -> list[Table]:
    tables = []
    if (simulation := matlab.simulation_frame(variables, asked)) is not None:
        # A model may well have a variable called t or yr.
        tables.append(replace(_typed_table(simulation), is_undated=True))
    if not (tables and asked == ("all",)):
        tables += map(_typed_table, matlab.series_frames(variables, notes))
    if not tables:
        raise DataError("found no vector or matrix of numbers; tables and objects are not read")
    return tables


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries raise every sort of exception on a damaged file, and warn about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except TrendcycleError:
        raise
    except Exception as error:
        raise DataError(
            f"the {kind} is damaged or locked ({brief(error)}); save it again, or as CSV"
        ) from None


def _read_parquet(content: bytes) -> pd.DataFrame:
    import pyarrow.parquet as pq

    meta = pq.read_metadata(io.BytesIO(content))
    check_shape(meta.num_rows, meta.num_columns)
    unpacked = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
    check_bytes(unpacked, "unpacked, the file")
    # One long text repeated in every row is small on disk; as a dictionary it stays small
    # until its full size has been checked.
    file = pq.ParquetFile(io.BytesIO(content), read_dictionary=meta.schema.names)
    values = sum(
        meta.row_group(i).column(j).num_values
        for i in range(meta.num_row_groups)
        for j in range(meta.num_columns)
    )
    if values > MAX_CELLS:
        raise DataError("the file holds long lists in its cells; keep only plain columns")
    table = file.read()
    text_size = sum(
        pc.binary_length(chunk.dictionary).take(chunk.indices).sum().as_py() or 0
        for column in table.columns
        if pa.types.is_dictionary(column.type)
        for chunk in column.chunks
    )
    check_bytes(text_size, "unpacked, the file")
    frame = table.to_pandas()
    is_row_number = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    return frame if is_row_number else frame.reset_index(allow_duplicates=True)


def _typed_table(frame: pd.DataFrame) -> Table:
    check_shape(*frame.shape)
    names = unique_names([tidy(str(label)) for label in frame.columns])
    return typed_table(frame, names, np.arange(1, len(frame) + 1))
