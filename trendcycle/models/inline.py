"""Kernels that are copied into their callers before anything is compiled.

Numba optimises a kernel again, and generates its code again, inside each kernel above it. So the
models' kernels call few others, Python drives them, and a part with one caller is inlined.
"""

from typing import Any, cast

from trendcycle.kernels.compiled import Function, kernel


def inline(function: Function) -> Function:
    """A `kernel` with Numba's option inline="always". It has code of its own only for Python."""
    compiled: Any = kernel(function)
    compiled.targetoptions["inline"] = "always"
    return cast(Function, compiled)
