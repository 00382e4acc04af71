"""The random streams. Replication r is the same whatever else a study runs, and however."""

import hashlib

import numpy as np

# Changing this, or the keys below, changes every simulated number.
BLOCK = 256


def stream(seed: int, process: str, *position: int) -> np.random.Generator:
    """The generator for a block, or for one replication in it, of the process with this name."""
    name = int.from_bytes(hashlib.sha256(process.encode()).digest()[:4], "big")
    return np.random.Generator(
        np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(name, *position)))
    )
