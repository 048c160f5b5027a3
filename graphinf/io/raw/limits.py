"""Bounds on what a file may ask of memory. Each is far above real use, and a variable raises it."""

import os
from dataclasses import dataclass

from graphinf.runtime import InputError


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


DECLARED_NODES = Limit("GRAPHINF_MAX_DECLARED_NODES", 20_000_000)
LINE_BYTES = Limit("GRAPHINF_MAX_LINE_BYTES", 4_000_000)
COLUMNS = Limit("GRAPHINF_MAX_COLUMNS", 50_000)
NODE_VALUES = Limit("GRAPHINF_MAX_NODE_VALUES", 100_000_000)
NESTING = Limit("GRAPHINF_MAX_NESTING", 100)
EXPANSION = Limit("GRAPHINF_MAX_EXPANSION", 200)


def check_declared_nodes(count: int) -> None:
    DECLARED_NODES.check(count, f"It declares {count:,} nodes")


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
