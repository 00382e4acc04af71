"""Eight numbers that compiled code treats as one, with the processor's vector instructions.

A recursion waits on its own last step, so eight series or parameter vectors cost little more than
one. Each lane gets the bits that scalar arithmetic would give. This module uses Numba's internals,
for which Numba is capped; docs/models.md has what it buys.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import lower_builtin, models, register_model, type_callable

from trendcycle.core.types import Array

WIDTH = 8
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Uncompiled:
    """What `lanes` gives under NUMBA_DISABLE_JIT. An element is a value, never a view."""

    def __init__(self, array: Array) -> None:
        self.array = array

    def __getitem__(self, index: Any) -> Array:
        return self.array[index].copy()

    def __setitem__(self, index: Any, value: Array) -> None:
        self.array[index] = value


def lanes(array: Array) -> Any:
    """A view of a C-contiguous (…, WIDTH) array whose elements take + - * /, abs and `sqrt`."""
    return _Uncompiled(array)


def aligned_zeros(shape: tuple[int, ...]) -> Array:
    """Zeros of shape (…, WIDTH) in which no element straddles two cache lines."""
    size = math.prod(shape) * WIDTH
    spare = np.zeros(size + WIDTH)
    first = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[first : first + size].reshape(*shape, WIDTH)


def broadcast(value: float) -> Any:
    """The value in every lane."""
    return np.full(WIDTH, value)


def sqrt(value: Any) -> Any:
    """The square root of each lane."""
    return np.sqrt(value)


def fma(a: Any, b: Any, c: Any) -> Any:
    """a b + c. Compiled, it is rounded once, unless the processor has no such instruction."""
    return a * b + c


def where_at_most(a: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if a ≤ limit."""
    return np.where(a <= limit, then, otherwise)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


class _View(types.Type):
    def __init__(self, array: Any) -> None:
        self.array = array
        super().__init__(f"LanesView({array})")


LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


@register_model(_View)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("array", kind.array)])


def define(function: Any, typer: Callable[..., Any], lower: Any, *signatures: Any) -> None:
    type_callable(function)(lambda context: typer)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _pointer(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """To the element values[1] of the view values[0]. Indices are not checked or wrapped."""
    # Numba's `make_array` would copy the whole structure at each access, which is slow to compile.
    model, array = context.data_model_manager[kinds[0].array], builder.extract_value(values[0], 0)
    indices = [(values[1], kinds[1])]
    if isinstance(kinds[1], types.BaseTuple):
        indices = list(zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True))
    if len(indices) != kinds[0].array.ndim - 1:
        raise TypeError(f"{kinds[0]} takes an index for each axis but the last")
    position, shape = (
        context.cast(builder, *indices[0], types.intp),
        model.get(builder, array, "shape"),
    )
    for axis, index in enumerate(indices[1:], 1):
        position = builder.mul(position, builder.extract_value(shape, axis))
        position = builder.add(position, context.cast(builder, *index, types.intp))
    data = builder.bitcast(model.get(builder, array, "data"), VECTOR.as_pointer())
    return builder.gep(data, [position])


def _view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    view = cgutils.create_struct_proxy(signature.return_type)(context, builder)
    view.array = values[0]
    return impl_ret_borrowed(context, builder, signature.return_type, view._getvalue())


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(context, builder, signature.args, values), align=8)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = as_vector(context, builder, values[2], signature.args[2])
    builder.store(value, _pointer(context, builder, signature.args, values), align=8)
    return context.get_dummy_value()


def call_intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _on_vectors(build: Callable[..., Any]) -> Callable[..., Any]:
    """`build` gets each argument as a vector, whether it was lanes or one number."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(as_vector(context, builder, *pair) for pair in pairs))

    return lower


def _arithmetic(instruction: str, *operators: Any) -> None:
    lower = _on_vectors(lambda builder, a, b: getattr(builder, instruction)(a, b))
    mixes = (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)
    for function in operators:
        define(function, lambda a, b: LANES if LANES in (a, b) else None, lower, *mixes)


def _lanewise(function: Any, typer: Callable[..., Any], build: Callable[..., Any]) -> None:
    others = [types.Any] * (typer.__code__.co_argcount - 1)
    define(function, typer, _on_vectors(build), [_Lanes, *others])


def _intrinsic(name: str) -> Callable[..., Any]:
    full_name = f"llvm.{name}.v{WIDTH}f64"
    return lambda builder, *values: call_intrinsic(builder, full_name, VECTOR, *values)


def _select(builder: Any, a: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<=", a, limit), then, otherwise)


define(lanes, lambda a: _View(a) if a.layout == "C" else None, _view, [types.Array])
define(
    broadcast,
    lambda value: LANES,
    lambda context, builder, signature, values: as_vector(
        context, builder, *values, *signature.args
    ),
    [types.Number],
)
define(
    operator.getitem,
    lambda view, index: LANES if isinstance(view, _View) else None,
    _load,
    [_View, types.Any],
)
define(
    operator.setitem,
    lambda view, index, value: types.none if isinstance(view, _View) else None,
    _store,
    [_View, types.Any, types.Any],
)
_arithmetic("fadd", operator.add, operator.iadd)
_arithmetic("fsub", operator.sub, operator.isub)
_arithmetic("fmul", operator.mul, operator.imul)
_arithmetic("fdiv", operator.truediv)
_lanewise(abs, lambda a: LANES if a == LANES else None, _intrinsic("fabs"))
_lanewise(sqrt, lambda a: LANES if a == LANES else None, _intrinsic("sqrt"))
_lanewise(fma, lambda a, b, c: LANES if a == LANES else None, _intrinsic("fmuladd"))
_lanewise(where_at_most, lambda a, limit, then, otherwise: LANES if a == LANES else None, _select)
