"""Some of a stream's places, put in order without comparing them.

Algorithm: a bit for each place. Before each 64 words stands one that says which of them are in use.
Invariant: all bits are clear once the marks have been taken.
Cost: the places that were marked, and a step for each 4,096 of the others.
"""

import numpy as np

from graphinf.runtime.jit import Ints, int64, kernel, subkernel

_GROUP = 65


@kernel
def blank_marks(places: int) -> Ints:
    return np.zeros(_GROUP * ((places >> 12) + 1), np.uint64)


@subkernel
def mark(marks: Ints, place: int) -> None:
    group, word = _GROUP * (place >> 12), place >> 6 & 63
    marks[np.uint64(group)] |= np.uint64(1) << np.uint64(word)
    marks[np.uint64(group + 1 + word)] |= np.uint64(1) << np.uint64(place & 63)


@subkernel
def take_marked(marks: Ints, places: Ints) -> int:
    """List the marked places, and return their number."""
    count = 0
    for group in range(len(marks) // _GROUP):
        in_use, marks[_GROUP * group] = marks[_GROUP * group], 0
        while in_use:
            word, in_use = _lowest_bit(in_use), in_use & (in_use - np.uint64(1))
            at = np.uint64(_GROUP * group + 1 + word)
            bits, marks[at] = marks[at], 0
            while bits:
                places[np.uint64(count)] = group << 12 | word << 6 | _lowest_bit(bits)
                count, bits = count + 1, bits & (bits - np.uint64(1))
    return count


@kernel
def _lowest_bit(word: np.uint64) -> int:
    return count_ones(~word & (word - np.uint64(1)))


@kernel
def count_ones(word: np.uint64) -> int:
    """The compiler knows this form, and makes one instruction of it."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))
