"""Eight neighbouring columns of a batch, whose rows a kernel reads and writes as lanes.

A kernel that goes down one strip at a time keeps its sums in registers, and any copy that it makes
in the fastest cache. Like kernels/simd.py, this module uses Numba's internals.
"""

import ctypes
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from trendcycle.core.types import Array
from trendcycle.kernels.simd import LANES, VECTOR, WIDTH, as_vector, call_intrinsic, define

_INT, _INDEX = ir.IntType(32), ir.IntType(64)
_INDICES = ir.VectorType(_INDEX, WIDTH)


class _Uncompiled:
    """What `strip` gives under NUMBA_DISABLE_JIT."""

    def __init__(self, address: int, width: int, first: int) -> None:
        self._start, self._width = int(address) + 8 * first, width
        self._count = min(width - first, WIDTH)

    def _row(self, t: int) -> Array:
        address = int(self._start + 8 * t * self._width)
        return np.ctypeslib.as_array((ctypes.c_double * self._count).from_address(address))

    def __getitem__(self, t: int) -> Array:
        return np.pad(self._row(t), (0, WIDTH - self._count))

    def __setitem__(self, t: int, value: Array | float) -> None:
        self._row(t)[:] = np.broadcast_to(value, WIDTH)[: self._count]


def strip(x: Array, first: int) -> Any:
    """The columns of a C-contiguous x from `first` on. One index runs over all its other axes.

    Lanes past the last column read as 0 and are not written. The index is not checked, and a strip
    does not keep x alive: x must be an argument of the kernel, or be returned by it.
    """
    return _Uncompiled(x.ctypes.data, x.shape[-1], first)


def strip_at(address: int, width: int, first: int) -> Any:
    """The same of the batch at an address, which lets one kernel take any number of batches."""
    return _Uncompiled(address, width, first)


class _Strip(types.Type):
    def __init__(self) -> None:
        super().__init__("Strip")


_STRIP = _Strip()


@register_model(_Strip)
class _StripModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        # `left` counts the columns from the strip's first to the batch's last.
        start = types.CPointer(types.float64)
        members = [("start", start), ("width", types.int64), ("left", types.int64)]
        super().__init__(manager, kind, members)


def _new(context: Any, builder: Any, data: Any, width: Any, first: Any) -> Any:
    members = builder.gep(data, [first]), width, builder.sub(width, first)
    return cgutils.make_anonymous_struct(builder, members)


def _of_array(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    model, (x, first) = context.data_model_manager[signature.args[0]], values
    width = builder.extract_value(model.get(builder, x, "shape"), signature.args[0].ndim - 1)
    return _new(context, builder, model.get(builder, x, "data"), width, first)


def _at_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = builder.inttoptr(values[0], ir.DoubleType().as_pointer())
    return _new(context, builder, data, *values[1:])


def _at_row(
    builder: Any, values: Any, whole: Callable[[Any], Any], partial: Callable[[Any, Any], Any]
) -> list[tuple[Any, Any]]:
    """What each of the two branches gave, and where. Some processors mask lane by lane, so only a
    last strip that is not whole uses a mask."""
    start, width, left = (builder.extract_value(values[0], i) for i in range(3))
    row = builder.gep(start, [builder.mul(values[1], width)])
    # Rows lie too far apart for the processor to foresee them, so ask now for the next strip's.
    following = builder.gep(row, [_INDEX(WIDTH)])
    call_intrinsic(builder, "llvm.prefetch.p0", ir.VoidType(), following, _INT(0), _INT(2), _INT(1))
    pointer = builder.bitcast(row, VECTOR.as_pointer())
    with builder.if_else(builder.icmp_signed(">=", left, _INDEX(WIDTH)), likely=True) as branches:
        with branches[0]:
            usual = whole(pointer), builder.block
        with branches[1]:
            first = builder.insert_element(_INDICES(None), left, _INT(0))
            lefts = builder.shuffle_vector(first, first, ir.VectorType(_INT, WIDTH)(None))
            mask = builder.icmp_signed("<", _INDICES(list(range(WIDTH))), lefts)
            masked = partial(pointer, mask), builder.block
    return [usual, masked]


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def masked(pointer: Any, mask: Any) -> Any:
        name = f"llvm.masked.load.v{WIDTH}f64.p0"
        return call_intrinsic(builder, name, VECTOR, pointer, _INT(8), mask, VECTOR(None))

    branches = _at_row(builder, values, lambda pointer: builder.load(pointer, align=8), masked)
    value = builder.phi(VECTOR)
    for branch in branches:
        value.add_incoming(*branch)
    return value


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = as_vector(context, builder, values[2], signature.args[2])

    def masked(pointer: Any, mask: Any) -> Any:
        name = f"llvm.masked.store.v{WIDTH}f64.p0"
        return call_intrinsic(builder, name, ir.VoidType(), value, pointer, _INT(8), mask)

    _at_row(builder, values, lambda pointer: builder.store(value, pointer, align=8), masked)
    return context.get_dummy_value()


def _type_strip(x: Any, first: Any) -> Any:
    return _STRIP if x.layout == "C" and x.dtype == types.float64 else None


define(strip, _type_strip, _of_array, [types.Array, types.Integer])
define(strip_at, lambda address, width, first: _STRIP, _at_address, [types.Integer] * 3)
define(
    operator.getitem,
    lambda view, t: LANES if view == _STRIP else None,
    _load,
    [_Strip, types.Integer],
)
define(
    operator.setitem,
    lambda view, t, value: types.none if view == _STRIP else None,
    _store,
    [_Strip, types.Integer, types.Any],
)
