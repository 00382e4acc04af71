import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from trendcycle.core.seeds import siblings

words = st.integers(0, 2**32 - 1)


@given(st.integers(0, 2**63), st.lists(words, min_size=1, max_size=3), st.integers(0, 400))
def test_siblings_and_their_children_are_numpys(seed, key, first):
    last = range(first, first + 3)
    for j, start in zip(last, siblings(seed, tuple(key), last), strict=True):
        start().spawn(1)[0].random()
        ours = start()
        numpys = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(*key, j)))
        assert ours.bit_generator.state == numpys.bit_generator.state
        for _ in range(2):
            assert ours.spawn(1)[0].random() == numpys.spawn(1)[0].random()
