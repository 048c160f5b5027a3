"""The bits that are set in a word, for kernels that keep sets as words.

Algorithm: sideways addition, in fields that double in width.
Invariant: a word with no bit set has its lowest at 64.
Cost: an instruction or two.
"""

import numpy as np

from graphinf.runtime.jit import int64, subkernel

_ONE = np.uint64(1)


@subkernel
def lowest_bit(word: np.uint64) -> int:
    """Return the place of the lowest bit that is set."""
    return count_ones(~word & (word - _ONE))


@subkernel
def count_ones(word: np.uint64) -> int:
    """Count the bits that are set. The compiler knows this form, and makes it one instruction."""
    word -= (word >> _ONE) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))
