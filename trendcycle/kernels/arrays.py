"""Batches that start on a cache line.

NumPy's and Numba's own start on 16 or 32 bytes, so that every wide load straddles two lines.
"""

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel


# A shape is one tuple, or Numba would compile these again for each constant that they are given.
@kernel
def empty_batch(shape: tuple[int, ...]) -> Array:
    size = shape[0] * shape[1]
    buffer = np.empty(size + 7)
    skipped = -(np.int64(buffer.ctypes.data) // 8) % 8
    return buffer[skipped : skipped + size].reshape(shape)


@kernel
def zero_batch(shape: tuple[int, ...]) -> Array:
    out = empty_batch(shape)
    for t in range(shape[0]):
        for j in range(shape[1]):
            out[t, j] = 0.0
    return out
