"""Handing freed memory back to the system."""

import ctypes
import sys
from contextlib import suppress

_FEWEST_ITEMS = 1_000_000


def release_freed_memory(items: int) -> None:
    """Follow a step over this many rows or arcs. Arrow and glibc keep what it freed, which adds to the next peak."""
    if items < _FEWEST_ITEMS:
        return
    if (arrow := sys.modules.get("pyarrow")) is not None:
        arrow.default_memory_pool().release_unused()
    if sys.platform == "linux":
        # Other C libraries lack it.
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).malloc_trim(0)
