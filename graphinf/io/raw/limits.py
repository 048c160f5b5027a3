"""Bounds on what a file may ask of memory. Each is far above real use, and a variable raises it."""

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from graphinf.runtime.limits import Limit, check_memory

DECLARED_NODES = Limit("GRAPHINF_MAX_DECLARED_NODES", 20_000_000)
LINE_BYTES = Limit("GRAPHINF_MAX_LINE_BYTES", 4_000_000)
COLUMNS = Limit("GRAPHINF_MAX_COLUMNS", 50_000)
NODE_VALUES = Limit("GRAPHINF_MAX_NODE_VALUES", 100_000_000)
NESTING = Limit("GRAPHINF_MAX_NESTING", 100)
EXPANSION = Limit("GRAPHINF_MAX_EXPANSION", 200)


# Small files may compress as well as they like.
_ALWAYS_ALLOWED = 640_000
# At the peak of reading, as measured.
_BYTES_PER_NUMBERED_NODE, _BYTES_PER_NAMED_NODE, _BYTES_PER_VALUE = 100, 300, 24
_SAMPLE_BYTES = 1 << 18


def check_declared_nodes(count: int, *, named: bool = False) -> None:
    DECLARED_NODES.check(count, f"It declares {count:,} nodes")
    check_memory(
        count * (_BYTES_PER_NAMED_NODE if named else _BYTES_PER_NUMBERED_NODE), f"Its {count:,} nodes need"
    )


def check_values(count: int) -> None:
    NODE_VALUES.check(count, f"Its nodes or edges times their attributes come to {count:,}")
    check_memory(count * _BYTES_PER_VALUE, "Its attributes need")


def check_text_fits(text: bytes, costs: Mapping[bytes, int]) -> None:
    """`costs` has bytes of memory for each match of a pattern. They are counted in samples from all over the text."""
    if len(text) > _SAMPLE_BYTES:
        sample = b"".join(text[at : at + _SAMPLE_BYTES // 16] for at in range(0, len(text), len(text) // 16))
        cost = sum(size * len(re.findall(pattern, sample)) for pattern, size in costs.items())
        check_memory(cost * len(text) / len(sample), "Reading it needs")


def check_expansion(size: int, packed_size: float) -> None:
    EXPANSION.check(size / max(packed_size, _ALWAYS_ALLOWED), "It unpacks to too many times its size")


def check_nesting(depth: int) -> None:
    NESTING.check(depth, "It is nested too many levels deep")


def check_lines(text: bytes) -> None:
    """Find a line past the limit by leaping from one line end to the last within its reach."""
    start, most = 0, LINE_BYTES.value
    while len(text) - start > most:
        end = text.rfind(b"\n", start, start + most + 1)
        if end < 0:
            line = text.count(b"\n", 0, start) + 1
            raise LINE_BYTES.refusal(f"Line {line:,} has too many bytes")
        start = end + 1


@contextmanager
def collector_paused() -> Iterator[None]:
    """Parsing makes millions of containers and no cycles, and looking for those would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
