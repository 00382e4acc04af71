from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from llvmlite.binding import get_host_cpu_features
from numba import njit
from numpy.testing import assert_array_equal

from trendcycle.kernels.simd import WIDTH, broadcast, fma, lanes, sqrt, where_at_most
from trendcycle.kernels.strips import strip, strip_at


def mix(values, out):
    x, result = lanes(values), lanes(out)
    for i in range(len(values)):
        kept = x[i, 0]
        x[i, 0] = 7
        result[i] = sqrt(abs(kept * x[i, 1] - 2)) / (1.5 + x[i, 2] * x[i, 2]) + broadcast(i)
        result[i] -= kept


compiled_mix = njit(mix)


@given(arrays(float, (2, 3, WIDTH), elements=st.floats(-1e6, 1e6)))
def test_each_lane_gets_the_bits_of_scalar_arithmetic_compiled_or_not(values):
    a, b, c = values.transpose(1, 0, 2)
    expected = np.sqrt(np.abs(a * b - 2)) / (1.5 + c * c) + np.arange(2)[:, None] - a
    for function in (mix, compiled_mix):
        out = np.empty((2, WIDTH))
        function(values.copy(), out)
        assert_array_equal(out, expected)


@njit
def fused(values, out):
    x, result = lanes(values), lanes(out)
    result[0], result[1] = fma(x[0], x[1], x[2]), where_at_most(x[0], x[1], x[2], -1.0)


def test_a_product_and_a_sum_are_rounded_once_and_a_nan_is_at_most_nothing():
    values, out = np.random.default_rng(0).normal(size=(3, WIDTH)), np.empty((2, WIDTH))
    values[1, 0], values[2] = values[0, 0], -values[0] * values[1]
    fused(values, out)
    once = [float(Fraction(a) * Fraction(b) + Fraction(c)) for a, b, c in values.T]
    # Only some x86 processors lack the instruction, and only x86 lists it.
    assert out[0].tolist() == (once if get_host_cpu_features().get("fma", True) else [0] * WIDTH)
    assert_array_equal(out[1], np.where(values[0] <= values[1], values[2], -1))
    fused(np.full((3, WIDTH), np.nan), out)
    assert (out[1] == -1).all()


def copy_row(x, address, first, seen):
    lanes(seen)[0] = strip(x, first)[1]
    strip_at(address, x.shape[1], first)[2] = lanes(seen)[0] + 0.5


@pytest.mark.parametrize("function", [copy_row, njit(copy_row)])
@pytest.mark.parametrize(("width", "first"), [(1, 0), (7, 0), (8, 0), (19, 8), (19, 16)])
def test_a_strip_touches_only_its_own_columns_compiled_or_not(function, width, first):
    x, seen = np.arange(1.0, 4 * width + 1).reshape(4, width), np.empty((1, WIDTH))
    expected, own = x.copy(), x[1, first : first + WIDTH]
    expected[2, first : first + WIDTH] = own + 0.5
    function(x, x.ctypes.data, first, seen)
    assert_array_equal(seen[0], np.pad(own, (0, WIDTH - own.size)))
    assert_array_equal(x, expected)
