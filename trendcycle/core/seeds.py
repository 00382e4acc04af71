"""Generators for many sibling streams at once.

NumPy takes longer to hash one seed than a short series takes to draw. Siblings differ only in the
last word of their key, so the rest of `SeedSequence`'s hash (O'Neill's seed_seq_fe) is shared, and
its last round runs on all of them together. The streams are exactly NumPy's.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray

Words = NDArray[np.uint32]
Start = Callable[[], np.random.Generator]

_POOL = 4
# The first multiplier and its growth, for hashing into the pool and out of it.
_INTO, _OUT_OF = (0x43B0D7E5, 0x931E8875), (0x8B51F9DD, 0x58F38DED)
_LEFT, _RIGHT = np.uint32(0xCA01F9DD), np.uint32(0x4973F715)


def siblings(seed: int, key: tuple[int, ...], last: range) -> Iterator[Start]:
    """For each j in `last`, what makes `default_rng(SeedSequence(seed, spawn_key=(*key, j)))`.

    The seed is below 2¹²⁸, the key is not empty, and its words and each j are below 2³².
    """
    pool = np.random.SeedSequence(seed, spawn_key=key).pool
    # Four hashes fill the pool, twelve mix it, and each word of the key has taken four more.
    words = np.array(last, np.uint32)[:, None].repeat(_POOL, axis=1)
    pools = _fold(_LEFT * pool - _RIGHT * _hash(words, *_INTO, done=_POOL * (_POOL + len(key))))
    states = _hash(np.tile(pools, 2), *_OUT_OF, done=0).astype("<u4").view("<u8").astype(np.uint64)
    for j, state in zip(last, states, strict=True):
        yield partial(_generator, seed, (*key, j), state)


def _generator(seed: int, key: tuple[int, ...], state: NDArray[np.uint64]) -> np.random.Generator:
    sequence: Any = _Hashed(seed, key, state)
    return np.random.Generator(np.random.PCG64(sequence))


def _hash(words: Words, first: int, growth: int, done: int) -> Words:
    """Each column with the next multiplier, after `done` others."""
    steps = range(done, done + words.shape[1] + 1)
    factors = np.array([first * pow(growth, i, 2**32) % 2**32 for i in steps], np.uint32)
    return _fold((words ^ factors[:-1]) * factors[1:])


def _fold(words: Words) -> Words:
    return words ^ (words >> np.uint32(16))


class _Hashed(ISpawnableSeedSequence):
    """A seed sequence whose state for PCG64 is known. For anything else it makes the real one."""

    def __init__(self, seed: int, key: tuple[int, ...], state: NDArray[np.uint64]) -> None:
        self.entropy, self.spawn_key, self._state = seed, key, state

    @cached_property
    def _sequence(self) -> np.random.SeedSequence:
        return np.random.SeedSequence(self.entropy, spawn_key=self.spawn_key)

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if n_words == len(self._state) and dtype is np.uint64:
            return self._state
        return self._sequence.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._sequence.spawn(n_children)
