"""The cells of a text file or a sheet, before anything is known of titles and headers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pyarrow as pa

from trendcycle.core.errors import DataError
from trendcycle.core.messages import counted, listing
from trendcycle.data.dates.numeric import DAY_NUMBER, DECIMAL_YEAR
from trendcycle.data.dates.periods import GLUED_FLAG, MONTH_NAME, PERIOD
from trendcycle.data.dates.spell_out import looks_like_date
from trendcycle.data.numbers import is_missing, is_number
from trendcycle.data.readers.limits import check_shape
from trendcycle.data.text import as_cells, as_numpy, matches, tidy_all

_BATCH = 200_000
# How FAOSTAT, R and others make a date fit to be a column's name: Y1961, X1961.Q1.
NAME_PREFIX = r"(?:[xyf_]|yr|year[ _]?)"


class _Is(IntEnum):
    FILLED = 1
    NUMBER = 2
    MISSING = 4
    DATE = 8
    PERIOD = 16
    MAY_BE_DATE = 32


@dataclass(frozen=True, eq=False)
class Grid:
    """Each distinct text is judged once. Every mask is (row, column)."""

    words: pa.Array  # distinct and tidy
    kinds: np.ndarray  # of each word
    at: np.ndarray  # the word in each cell
    rows: np.ndarray  # the file's numbers for the rows and columns, from 1
    columns: np.ndarray
    separator: str | None = None  # None in a workbook

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Grid":
        at = self.at[rows, columns]
        return replace(self, at=at, rows=self.rows[rows], columns=self.columns[columns])

    def cells(self, at: np.ndarray) -> pa.Array:
        return self.words.take(at)

    def line(self, row: int) -> list[str]:
        return list(self.cells(self.at[row]).to_pylist())

    def text(self, row: int, column: int) -> str:
        return str(self.words[self.at[row, column]].as_py())

    def skipped(self, rows: np.ndarray, where: str) -> list[str]:
        """A note on those of the rows that hold anything."""
        rows = rows[self.filled[rows].any(axis=1)]
        if not len(rows):
            return []
        starts = [self.text(row, int(self.filled[row].argmax())) for row in rows[:2]]
        more = ", …" if len(rows) > 2 else ""
        return [f"skipped {counted(len(rows), 'row')} {where} the data ({listing(starts)}{more})"]

    def _mask(self, kind: _Is) -> np.ndarray:
        return (self.kinds[self.at] & kind) > 0

    @cached_property
    def filled(self) -> np.ndarray:
        return self._mask(_Is.FILLED)

    @cached_property
    def number(self) -> np.ndarray:
        return self._mask(_Is.NUMBER)

    @cached_property
    def missing(self) -> np.ndarray:
        return self._mask(_Is.MISSING)

    @cached_property
    def worded(self) -> np.ndarray:
        return ~self.number & ~self.missing

    @cached_property
    def date(self) -> np.ndarray:
        """Shaped like a date, as any number of four digits is."""
        return self._mask(_Is.DATE)

    @cached_property
    def spelled(self) -> np.ndarray:
        """A date and nothing else."""
        return self.date & ~self.number

    @cached_property
    def period(self) -> np.ndarray:
        """A month or a quarter without its year."""
        return self._mask(_Is.PERIOD)

    @cached_property
    def may_be_date(self) -> np.ndarray:
        """Also 1947.25, 43831 and Y1961, which are dates only in a run of their kind."""
        return self._mask(_Is.MAY_BE_DATE)


def to_grid(rows: Iterable[Sequence[str]], separator: str | None = None) -> Grid:
    """Short rows are filled up with empty cells."""
    lengths: list[int] = []
    batches: list[pa.Array] = []
    pending: list[str] = []
    width = 0
    for row in rows:
        lengths.append(len(row))
        pending += row
        if len(row) > width or len(pending) > _BATCH or len(lengths) % _BATCH == 1:
            width = max(width, len(row))
            check_shape(len(lengths), width)
            batches.append(as_cells(pending))
            pending = []
    check_shape(len(lengths), width)
    if not width:
        raise DataError("there is nothing in it")
    encoded = tidy_all(pa.concat_arrays([*batches, as_cells([*pending, ""])])).dictionary_encode()
    words, indices = encoded.dictionary, as_numpy(encoded.indices)
    at = np.full((len(lengths), width), indices[-1])
    at[np.arange(width) < np.array(lengths)[:, None]] = indices[:-1]
    numbers = np.arange(1, len(lengths) + 1), np.arange(1, width + 1)
    return Grid(words, _kinds(words), at, *numbers, separator)


def _kinds(words: pa.Array) -> np.ndarray:
    date = looks_like_date(words)
    named_date = rf"{NAME_PREFIX}(1[6-9]|2[01])\d\d([._]?[qm]\d\d?|([._]\d\d){{1,2}})?"
    period = matches(words, rf"(?:{PERIOD})(?: ?\*+| [pref]| ?\([pref]\))?")
    if (flagged := matches(words, GLUED_FLAG)).any():
        period[flagged] |= matches(words.filter(flagged), f"(?:{MONTH_NAME}).")
    masks = {
        _Is.FILLED: ~matches(words, ""),
        _Is.NUMBER: is_number(words),
        # Some offices mark a missing value with x, but more often it names a column.
        _Is.MISSING: is_missing(words) & ~matches(words, "x"),
        _Is.DATE: date,
        _Is.PERIOD: period,
        _Is.MAY_BE_DATE: date | matches(words, f"{DECIMAL_YEAR}|{DAY_NUMBER}|{named_date}"),
    }
    kinds = np.zeros(len(words), np.uint8)
    for kind, mask in masks.items():
        kinds[mask] |= np.uint8(kind)
    return kinds
