"""Random numbers addressed by (random seed, purpose, run, index), so that no result depends on chunking.

This is SplitMix64 (Steele, Lea and Flood 2014) used by counter: draw i of a stream needs no earlier draw.
"""

import hashlib

import numpy as np

from graphinf.compiled import kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)


def root_key(random_seed: int, purpose: str) -> np.uint64:
    """Return the key of one use of a random seed. Different purposes are independent."""
    digest = hashlib.blake2b(f"{int(random_seed)}:{purpose}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@kernel
def bits(key: np.uint64, index: int) -> np.uint64:
    """Return 64 random bits: draw `index` of the stream `key`. They also serve as a new stream's key."""
    mixed = np.uint64(key) + (np.uint64(index) + np.uint64(1)) * _STEP
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@kernel
def uniform(key: np.uint64, index: int) -> float:
    """Return draw `index` of the stream `key`, uniform in [0, 1)."""
    return float(np.int64(bits(key, index) >> np.uint64(11))) * 2.0**-53
