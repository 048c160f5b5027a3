"""Some of a stream's places, put in order without comparing them.

Algorithm: a bit for each place. Before each 64 words stands one that says which of them are in use.
Invariant: all bits are clear once the marks have been taken.
Cost: the places that were marked, and a step for each 4,096 of the others.
"""

import numpy as np

from graphinf.runtime.bit_counts import lowest_bit
from graphinf.runtime.jit import Ints, kernel, subkernel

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
            word, in_use = lowest_bit(in_use), in_use & (in_use - np.uint64(1))
            at = np.uint64(_GROUP * group + 1 + word)
            bits, marks[at] = marks[at], 0
            while bits:
                places[np.uint64(count)] = group << 12 | word << 6 | lowest_bit(bits)
                count, bits = count + 1, bits & (bits - np.uint64(1))
    return count
