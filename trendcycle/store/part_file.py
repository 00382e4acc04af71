"""One file of the `replications/` dataset: a range of replications of one case.

Its name, `<case>_<start>_<stop>_<checksum>.parquet`, says what it holds and proves it whole.
Arrays go to and from Arrow as buffers, since its converters are slower and import pandas.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import ArrayLike, NDArray

from trendcycle.core.errors import StoreError
from trendcycle.core.types import Array, Target
from trendcycle.files.atomic_write import put_in_place, write_file, write_hidden
from trendcycle.files.own_files import checksum
from trendcycle.files.steady_read import read_if_there
from trendcycle.metrics.base import Average

LABEL_COLUMNS = ("dgp", "filter", "target", "replication", "status", "reason", "case")
_TEXT_COLUMNS = [name for name in LABEL_COLUMNS if name != "replication"]
_STATUSES = ["ok", "warning", "failed"]
_NAME = re.compile(r"([0-9a-f]{16})_(\d{9})_(\d{9})_([0-9a-f]{16})\.parquet")


@dataclass(frozen=True)
class CaseSchema:
    """A case's rows: for each replication, one per target."""

    # A hash of the settings and the code that make them.
    case: str
    dgp: str
    filter: str
    # Each target's metrics, and how each is averaged.
    averages: Mapping[Target, Mapping[str, Average]]

    @cached_property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for names in self.averages.values() for name in names))

    @cached_property
    def column_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.columns)}


@dataclass(frozen=True)
class Scores:
    start: int
    stop: int
    # (column, replication, target)
    values: Array
    # The status and the reason at each (row, target) that is not ok.
    flags: dict[tuple[int, int], tuple[str, str]] = field(default_factory=dict)

    @classmethod
    def empty(cls, layout: CaseSchema, start: int, stop: int) -> Self:
        shape = (len(layout.columns), stop - start, len(layout.averages))
        return cls(start, stop, np.full(shape, np.nan))

    def to_table(self, layout: CaseSchema) -> pa.Table:
        n_targets = len(layout.averages)
        rows = self.values.reshape(len(self.values), -1)
        zeros = np.zeros(rows.shape[1], dtype=np.int32)
        status, reason = zeros.copy(), zeros.copy()
        reasons: dict[str, int] = {}
        for (row, t), (state, why) in sorted(self.flags.items()):
            status[row * n_targets + t] = _STATUSES.index(state)
            reason[row * n_targets + t] = reasons.setdefault(why, len(reasons))
        targets = np.tile(np.arange(n_targets, dtype=np.int32), self.stop - self.start)
        numbers = np.arange(self.start, self.stop, dtype=np.int64).repeat(n_targets)
        labels = {
            "dgp": _text(zeros, [layout.dgp]),
            "filter": _text(zeros, [layout.filter]),
            "target": _text(targets, list(layout.averages)),
            "replication": _array(numbers),
            "status": _text(status, _STATUSES),
            "reason": _text(reason, list(reasons) or [""], defined=status != 0),
            "case": _text(zeros, [layout.case]),
        }
        metrics = dict(zip(layout.columns, map(_array, rows, rows == rows), strict=True))
        return _table(labels | metrics)


def same_values(a: ArrayLike, b: ArrayLike) -> bool:
    """But for rounding, in which another kind of processor may differ."""
    return bool(np.allclose(a, b, rtol=1e-11, atol=1e-13, equal_nan=True))


@dataclass(frozen=True)
class Part:
    path: Path
    case: str
    start: int
    stop: int
    checksum: str

    @classmethod
    def at(cls, path: Path) -> Self | None:
        match = _NAME.fullmatch(path.name)
        return cls(path, match[1], int(match[2]), int(match[3]), match[4]) if match else None

    def is_whole(self) -> bool:
        """Say whether the file is there with the content that its name gives a checksum of."""
        content = read_if_there(self.path)
        return content is not None and checksum(content) == self.checksum

    def column_names(self) -> list[str]:
        return list(pq.read_metadata(self.path).schema.names)

    def read(self, start: int, stop: int, columns: Sequence[str] | None = None) -> pa.Table:
        """The rows of the replications from `start` to `stop` that it has."""
        with pq.ParquetFile(self.path, pre_buffer=False) as file:
            table = file.read(columns, use_threads=False)
        per_replication = len(table) // (self.stop - self.start)
        first, last = max(start, self.start) - self.start, min(stop, self.stop) - self.start
        return table.slice(first * per_replication, (last - first) * per_replication)

    def numbers(self, start: int, stop: int, columns: Sequence[str]) -> list[Array]:
        """Each column's rows, with NaN for null."""
        return [_floats(column) for column in self.read(start, stop, columns).columns]

    def has_flags(self) -> bool:
        group = pq.read_metadata(self.path).row_group(0)
        reason = group.column(group.num_columns - 2)
        return bool(reason.statistics is None or reason.statistics.null_count < group.num_rows)


@dataclass(frozen=True)
class NewPart:
    """A file on its way into the dataset, which only the holder of the folder's lock completes."""

    name: str
    # Its bytes, which Dask sends without copying them, or a hidden file that has them.
    content: NDArray[np.uint8] | Path

    def left_in(self, folder: Path) -> Self:
        """Written under a hidden name; or as it was, if this machine may not write there."""
        assert isinstance(self.content, np.ndarray)
        try:
            return replace(self, content=write_hidden(folder / self.name, self.content.data))
        except StoreError:
            return self

    def add_to(self, folder: Path) -> Part:
        if isinstance(self.content, Path):
            put_in_place(self.content, folder / self.name)
        else:
            write_file(folder / self.name, self.content.data)
        part = Part.at(folder / self.name)
        assert part is not None
        return part


def encode(case: str, start: int, stop: int, table: pa.Table, metrics: list[str]) -> NewPart:
    """Every file gets all the study's metrics, as readers of a dataset expect one schema."""
    present = dict(zip(table.column_names, table.columns, strict=True))
    absent = pa.nulls(len(table), pa.float64())
    sink = pa.BufferOutputStream()
    pq.write_table(
        _table({name: present.get(name, absent) for name in schema(metrics)}),
        sink,
        # Simulated floats do not compress, and without Arrow's own schema every reader sees
        # the labels as plain text.
        compression="none",
        store_schema=False,
        use_dictionary=_TEXT_COLUMNS,
        write_statistics=["replication", "reason"],
        column_encoding={"replication": "DELTA_BINARY_PACKED"},
        write_batch_size=2**16,
        row_group_size=len(table),
    )
    content = np.frombuffer(sink.getvalue(), np.uint8)
    name = f"{case}_{start:09d}_{stop:09d}_{checksum(content.data)}.parquet"
    return NewPart(name, content)


def schema(metrics: Sequence[str]) -> list[str]:
    return [*LABEL_COLUMNS[:4], *metrics, *LABEL_COLUMNS[4:]]


def _table(columns: Mapping[str, Any]) -> pa.Table:
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _array(x: NDArray[Any], defined: NDArray[np.bool_] | None = None) -> pa.Array:
    bits = None if defined is None else pa.py_buffer(np.packbits(defined, bitorder="little"))
    return pa.Array.from_buffers(pa.from_numpy_dtype(x.dtype), len(x), [bits, pa.py_buffer(x)])


def _text(codes: NDArray[Any], words: Sequence[str], defined: Any = None) -> pa.Array:
    encoded = [word.encode() for word in words]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    dictionary = pa.Array.from_buffers(pa.string(), len(words), buffers)
    return pa.DictionaryArray.from_arrays(_array(codes, defined), dictionary, safe=False)


def _floats(column: pa.ChunkedArray) -> Array:
    chunk = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    (bits, data), end = chunk.buffers(), chunk.offset + len(chunk)
    values = np.frombuffer(data, np.float64, end)[chunk.offset :]
    if not chunk.null_count:
        return values
    defined = np.unpackbits(np.frombuffer(bits, np.uint8), count=end, bitorder="little")
    return np.where(defined[chunk.offset :], values, np.nan)
