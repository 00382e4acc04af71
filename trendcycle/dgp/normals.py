"""The same numbers as NumPy's `standard_normal` on PCG64, several times as fast.

The generator is s ← M s + increment mod 2¹²⁸, whose halves, xored and rotated, give a word of 64
bits (O'Neill, 2014). Many steps of it are one step with other constants, so a run of successive
states advances together, in vector instructions. The ziggurat (Marsaglia and Tsang, 2000) turns
most words into a normal with one product and one comparison.
"""

import numpy as np
from numba.np.random import _constants as ziggurat
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.arrays import empty_batch
from trendcycle.kernels.compiled import kernel

Word = np.uint64
Words = NDArray[np.uint64]

_RUN = 256
_M = 0x2360ED051FC65DA44385DF649FCCF645
_M_OF_A_RUN = pow(_M, _RUN, 2**128)
_INCREMENTS_IN_A_RUN = sum(pow(_M, step, 2**128) for step in range(_RUN))
# The lowest eight bits of a word choose the layer, and the ninth the sign.
_WIDTHS = np.concatenate([ziggurat.wi_double, -ziggurat.wi_double])
_INSIDE, _HEIGHTS = np.tile(ziggurat.ki_double.astype(np.int64), 2), ziggurat.fi_double
_TAIL, _TAIL_SCALE = ziggurat.ziggurat_nor_r, ziggurat.ziggurat_nor_inv_r


def standard_normal(bits: np.random.PCG64, size: int) -> Array:
    state = bits.state
    start, increment = state["state"]["state"], state["state"]["inc"]
    numbers = (start, _M, increment, _M_OF_A_RUN, increment * _INCREMENTS_IN_A_RUN % 2**128)
    halves = np.array([divmod(number, 2**64) for number in numbers], Word)
    out = _draw(halves, size)
    state["state"]["state"] = int(halves[0, 0]) << 64 | int(halves[0, 1])
    bits.state = state
    return out


@kernel
def _draw(halves: Words, size: int) -> Array:
    """`halves` has s, which it advances, and the two constants of a step and of a run."""
    # The high and the low half of each state, and its word.
    run = empty_batch((3, _RUN)).view(Word)
    high, low = halves[0, 0], halves[0, 1]
    for i in range(_RUN):
        high, low = _step(high, low, halves[1, 0], halves[1, 1], halves[2, 0], halves[2, 1])
        run[0, i], run[1, i], run[2, i] = high, low, _word(high, low)
    out, words, used, filled = empty_batch((1, size))[0], run[2], 0, 0
    while filled < size:
        if used == _RUN:
            _advance(run, halves)
            used = 0
        count, taken = Word(min(_RUN - used, size - filled)), Word(0)
        # Unsigned indices spare this loop the check for negative ones.
        while taken < count:
            word = words[Word(used) + taken]
            layer, magnitude = word & Word(0x1FF), np.int64((word >> Word(9)) & Word(2**52 - 1))
            out[Word(filled) + taken] = magnitude * _WIDTHS[layer]
            if magnitude >= _INSIDE[layer]:
                break
            taken += Word(1)
        used, filled = used + np.int64(taken), filled + np.int64(taken)  # type: ignore[assignment]
        if taken == count:
            continue
        # Beyond the rectangle, x is kept if the next word puts it under the density.
        x, layer, used = out[filled], layer & Word(0xFF), used + 1
        if layer == 0:
            excess, used = _beyond_the_tail(run, used, halves)
            out[filled] = -(_TAIL + excess) if (word >> Word(17)) & Word(1) else _TAIL + excess
            filled += 1
            continue
        if used == _RUN:
            _advance(run, halves)
            used = 0
        top, bottom = _HEIGHTS[layer - Word(1)], _HEIGHTS[layer]
        filled += (top - bottom) * _uniform(words[used]) + bottom < np.exp(-0.5 * x * x)
        used += 1
    halves[0, 0], halves[0, 1] = run[0, used - 1], run[1, used - 1]
    return out


@kernel
def _advance(run: Words, halves: Words) -> None:
    m_high, m_low, add_high, add_low = halves[3, 0], halves[3, 1], halves[4, 0], halves[4, 1]
    for i in range(_RUN):
        high, low = _step(run[0, i], run[1, i], m_high, m_low, add_high, add_low)
        run[0, i], run[1, i], run[2, i] = high, low, _word(high, low)


@kernel
def _step(
    high: Word, low: Word, m_high: Word, m_low: Word, add_high: Word, add_low: Word
) -> tuple[Word, Word]:
    """Vector instructions have no 128-bit product, so low × m_low + add_low goes by 32 bits. Were
    add_low added afterwards, LLVM would recognise the product, and use scalar instructions."""
    half, mask = Word(32), Word(2**32 - 1)
    a, b, c, d = low >> half, low & mask, m_low >> half, m_low & mask
    lowest = b * d + (add_low & mask)
    cross = a * d + (add_low >> half) + (lowest >> half)
    middle = b * c + (cross & mask)
    carried = a * c + (cross >> half) + (middle >> half)
    return high * m_low + low * m_high + carried + add_high, (middle << half) | (lowest & mask)


@kernel
def _word(high: Word, low: Word) -> Word:
    folded, turn = high ^ low, high >> Word(58)
    return (folded >> turn) | (folded << ((Word(64) - turn) & Word(63)))


@kernel
def _uniform(word: Word) -> float:
    return float(np.int64(word >> Word(11))) * 2.0**-53


@kernel
def _beyond_the_tail(run: Words, used: int, halves: Words) -> tuple[float, int]:
    """How far a draw from the tail lies past its start, and how many words are then used."""
    while True:
        excess = height = 0.0
        for _ in range(2):
            if used == _RUN:
                _advance(run, halves)
                used = 0
            excess, height = height, -np.log1p(-_uniform(run[2, used]))
            used += 1
        excess *= _TAIL_SCALE
        if 2 * height > excess * excess:
            return excess, used
