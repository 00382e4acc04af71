"""Parses MATLAB's files of versions 5 to 7: matrices, lists of text, and structs of these.

SciPy's loadmat is not used, since a damaged file can crash the interpreter inside it and it
unpacks without a limit.
"""

import struct
import zlib
from collections.abc import Iterator

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.data.readers import limits

# The types of the file's elements, and the classes of its arrays.
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
    17: "u2",  # UTF-16, in which Octave saves text
    18: "u4",  # UTF-32
}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX = 0x800

Variable = tuple[str, np.ndarray | None]


def is_matlab(content: bytes) -> bool:
    return content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI")


def read_variables(content: bytes) -> dict[str, np.ndarray | None]:
    """Return each variable by name, and each field of a struct by a name such as `oo_.dr.ys`.

    Numbers keep their rows and columns, and text is one column of objects. Anything else is None,
    as is an empty matrix.
    """
    if content.startswith(b"MATLAB 7.3"):
        raise DataError("version 7.3 of MATLAB's format is not read; use save(name, '-v7')")
    variables, cells = {}, 0
    for name, values in _File(content).variables():
        cells += 0 if values is None else values.size
        limits.check_bytes(cells * 4, "unpacked, the file")
        variables[name] = values
    return variables


class _File:
    def __init__(self, content: bytes) -> None:
        self.content = memoryview(content)
        self.order = "<" if content[126:128] == b"IM" else ">"

    def variables(self) -> Iterator[Variable]:
        room = limits.MAX_BYTES
        for kind, data in self._elements(self.content[128:]):
            if kind == _COMPRESSED:
                stream = zlib.decompressobj()
                unpacked = stream.decompress(data, room + 1)
                room -= len(unpacked)
                limits.check_bytes(limits.MAX_BYTES - room, "unpacked, the file")
                if not stream.eof:
                    raise ValueError("cut short")
                kind, data = next(self._elements(memoryview(unpacked)))
            if kind == _MATRIX:
                yield from self._array(data)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at + 8 <= len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # a small element shares eight bytes with its tag
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if at + 8 + size > len(data):
                raise ValueError("cut short")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: tuple[int, memoryview]) -> np.ndarray:
        return np.frombuffer(element[1], self.order + _NUMBERS[element[0]])

    def _array(self, data: memoryview, field: str = "", depth: int = 0) -> Iterator[Variable]:
        parts = self._elements(data)
        flags = int(self._numbers(next(parts))[0]) if len(data) else 0
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            yield field, None
            return
        shape = tuple(self._numbers(next(parts)).tolist())
        name = bytes(next(parts)[1]).decode(errors="replace") or field
        if not name or len(shape) != 2 or min(shape) < 1 or flags & _COMPLEX or depth > 3:
            yield name, None
        elif kind in _NUMERIC:
            limits.check_shape(max(shape), min(shape))
            yield name, self._numbers(next(parts)).astype(np.float64).reshape(shape, order="F")
        elif kind == _CHAR:
            yield name, self._lines(next(parts), shape)
        elif kind == _STRUCT and shape == (1, 1):
            width, names = int(self._numbers(next(parts))[0]), bytes(next(parts)[1])
            for i, (_, inner) in enumerate(parts):
                own = names[i * width : (i + 1) * width].split(b"\0")[0].decode(errors="replace")
                yield from self._array(inner, f"{name}.{own}", depth + 1)
        elif kind == _CELL and min(shape) == 1:
            items = [v for _, inner in parts for _, v in self._array(inner, name, depth + 1)]
            single = [item for item in items if item is not None and item.size == 1]
            is_list = len(single) == len(items) == max(shape)
            yield name, np.array([[item.item()] for item in single], object) if is_list else None
        else:
            yield name, None

    def _lines(self, element: tuple[int, memoryview], shape: tuple[int, ...]) -> np.ndarray | None:
        if element[0] == _UTF8:
            letters = list(bytes(element[1]).decode(errors="replace"))
        else:
            letters = [chr(code) for code in self._numbers(element).tolist()]
        # Octave counts bytes where MATLAB counts letters, so accents can upset the shape.
        if len(letters) % shape[0]:
            return None
        rows = np.array(letters, object).reshape((shape[0], -1), order="F")
        return np.array([["".join(row)] for row in rows], object)
