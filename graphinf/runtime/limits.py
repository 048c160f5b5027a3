"""Bounds on what an input may ask for: those that a variable raises, and the memory that is left."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from graphinf.runtime.errors import InputError

_CONTAINER_CAPS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_BYTES_NEVER_LACKING = 50_000_000


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int

    @property
    def value(self) -> int:
        given = os.environ.get(self.variable)
        if not given:
            return self.default
        try:
            return int(float(given))
        except (ValueError, OverflowError):
            raise InputError(f"{self.variable} must be a number, not {given!r}.") from None

    def check(self, amount: float, fault: str) -> None:
        if amount > self.value:
            raise self.refusal(fault)

    def refusal(self, fault: str) -> InputError:
        return InputError(
            f"{fault}; the limit is {self.value:,}. If the file is sound, raise {self.variable}."
        )


def check_memory(size: float, subject: str) -> None:
    """Refuse early, since the libraries below Python may crash where it would raise a MemoryError."""
    if size > _BYTES_NEVER_LACKING and size > (left := memory_left()):
        digits = 1 if size - left > 1e8 else 2 if size - left > 1e7 else 3
        needed, free = (f"{each / 1e9:,.{digits}f} GB" for each in (size, left))
        raise InputError(f"{subject} about {needed} of memory, and this process has {free} left.")


def memory_left() -> float:
    """Return the bytes that this process may still take: of the machine, of its container, and under `ulimit`."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    left = [psutil.virtual_memory().total + psutil.swap_memory().total - used.rss]
    for path in _CONTAINER_CAPS:
        with suppress(OSError, ValueError):
            left.append(int(Path(path).read_text("ascii")) - used.rss)
    if hasattr(process, "rlimit"):
        for kind, taken in (
            (psutil.RLIMIT_AS, used.vms),
            (psutil.RLIMIT_DATA, getattr(used, "data", used.rss)),
        ):
            if (cap := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                left.append(cap - taken)
    return float(max(min(left), 0))
