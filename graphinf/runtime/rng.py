"""Random numbers addressed by (random seed, purpose, run, index).

Algorithm: SplitMix64 (Steele, Lea and Flood 2014), used by counter.
Invariant: a draw depends on its key and index alone, so no result depends on how work is divided.
Cost: two multiplications a draw, and a logarithm for an exponential one.
"""

import hashlib
import math

import numpy as np

from graphinf.runtime.jit import Ints, int64, kernel, subkernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_TABLE_BITS = 12

# More trials than any run will make, yet safe to add to.
NEVER = 2**60


def stream_key(random_seed: int, purpose: str) -> np.uint64:
    """Return the key of one use of a random seed. Different purposes are independent."""
    digest = hashlib.blake2b(f"{int(random_seed)}:{purpose}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


def derived_seed(random_seed: int, purpose: str) -> int:
    """Return a random seed whose every use is independent of this one's."""
    return int(stream_key(random_seed, purpose)) >> 1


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
    return float(int64(bits(key, index) >> np.uint64(11))) * 2.0**-53


@kernel
def uniform_of(draw: np.uint64) -> float:
    """Return what `uniform` makes of 64 random bits. It leaves the lowest 11 free for another use."""
    return float(int64(draw >> np.uint64(11))) * 2.0**-53


@kernel
def exponential(key: np.uint64, index: int) -> float:
    """Return draw `index` of the stream `key`, exponential with mean 1 and never 0."""
    return -math.log((float(int64(bits(key, index) >> np.uint64(12))) + 0.5) * 2.0**-52)


def hazard_of(chance: float) -> float:
    """Return the h for which k trials of this chance all fail with probability exp(−k·h)."""
    return math.inf if chance == 1 else abs(math.log1p(-chance))


@kernel
def geometric(key: np.uint64, index: int, hazard: float) -> int:
    """Return how many trials fail before one succeeds: one draw in place of a coin for each."""
    return int(min(exponential(key, index) / hazard, NEVER))


def geometric_table(hazard: float) -> Ints:
    """Return what `geometric` gives for each value of a draw's leading bits, or -1 if they do not settle it."""
    with np.errstate(all="ignore"):
        bounds = np.floor(-np.log(np.linspace(0, 1, 2**_TABLE_BITS + 1)) / hazard)
    settled = (bounds[:-1] == bounds[1:]) & (bounds[1:] <= np.iinfo(np.int16).max)
    return np.where(settled, bounds[1:], -1).astype(np.int16)


@subkernel
def tabled_geometric(key: np.uint64, index: int, hazard: float, table: Ints) -> int:
    """Return `geometric`, nearly always without taking a logarithm."""
    known = int64(table[bits(key, index) >> np.uint64(64 - _TABLE_BITS)])
    return known if known >= 0 else geometric(key, index, hazard)
