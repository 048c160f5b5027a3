"""How many of some targets each node can reach, for all nodes at once.

Algorithm: from the last contact to the first, the tail takes over the head's set of targets, as a row of bits.
Invariant: a contact reads its head's row as the contacts at least `gap` later left it, so what it read waits in a ring
until then. A node gets a row with its first contact, and its own bit is not counted.
Cost: contacts × targets / 64. Targets are taken in blocks that fit the scratch.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.temporal.stream import Stream
from graphinf.runtime.bit_counts import count_ones
from graphinf.runtime.jit import Bools, Ints, kernel, subkernel

_WORDS = 4_000_000


class Scratch(NamedTuple):
    words: Ints
    row_of: Ints  # by node: where its row begins among the words, or -1
    bit_of: Ints  # by node, or -1
    waits: Bools  # by contact: whether it left a row in the ring


@kernel
def blank_scratch(stream: Stream) -> Scratch:
    size, count = stream.size, len(stream.times)
    words = np.empty(max(_WORDS, size + 2 * count), np.uint64)
    return Scratch(words, np.full(size, -1, np.int64), np.full(size, -1, np.int64), np.empty(count, np.bool_))


@kernel
def reached_targets(stream: Stream, gap: int, targets: Ints) -> Ints:
    """Count, for each node, the other targets that it can reach."""
    counts = np.zeros(stream.size, np.int64)
    add_reached(stream, gap, targets, counts, blank_scratch(stream))
    return counts


@kernel
def add_reached(stream: Stream, gap: int, targets: Ints, counts: Ints, scratch: Scratch) -> None:
    times, ring = stream.times, 1
    for contact in range(len(times)):
        if contact >= ring and times[contact] - times[contact - ring] < gap:
            ring *= 2
    block = 64 * (len(scratch.words) // (stream.size + ring))
    for first in range(0, len(targets), block):
        _scan(stream, gap, targets[first : first + block], ring, counts, scratch)


@subkernel
def _scan(stream: Stream, gap: int, targets: Ints, ring: int, counts: Ints, scratch: Scratch) -> None:
    size, tails, heads, times, _ = stream
    words, row_of, bit_of, waits = scratch
    width = (len(targets) + 63) >> 6
    for place in range(len(targets)):
        bit_of[targets[place]] = place
    used, unread = ring * width, len(times)
    for contact in range(len(times) - 1, -1, -1):
        tail, theirs = np.uint32(tails[contact]), row_of[np.uint32(heads[contact])]
        if row_of[tail] < 0:
            row_of[tail] = used
            words[used : used + width] = 0
            used += width
        waits[contact] = theirs >= 0 and contact > 0 and times[contact] - times[contact - 1] < gap
        if waits[contact]:
            slot = (contact & (ring - 1)) * width
            for word in range(np.uint64(width)):
                words[np.uint64(slot) + word] = words[np.uint64(theirs) + word]
        elif theirs >= 0:
            _unite(words, row_of[tail], theirs, width)
        while unread > contact and (contact == 0 or times[unread - 1] - times[contact - 1] >= gap):
            unread -= 1
            own, bit = row_of[np.uint32(tails[unread])], bit_of[np.uint32(heads[unread])]
            if waits[unread]:
                _unite(words, own, (unread & (ring - 1)) * width, width)
            if bit >= 0:
                words[np.uint64(own + (bit >> 6))] |= np.uint64(1) << np.uint64(bit & 63)
    for node in range(size):
        own, bit = row_of[node], bit_of[node]
        row_of[node] = bit_of[node] = -1
        if own >= 0:
            if bit >= 0:
                words[own + (bit >> 6)] &= ~(np.uint64(1) << np.uint64(bit & 63))
            total = 0
            for word in range(np.uint64(width)):
                total += count_ones(words[np.uint64(own) + word])
            counts[node] += total


@subkernel
def _unite(words: Ints, own: int, other: int, width: int) -> None:
    for word in range(np.uint64(width)):
        words[np.uint64(own) + word] |= words[np.uint64(other) + word]
