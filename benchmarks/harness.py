"""What every benchmark shares: registration, timing, peak memory and the networks."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

BENCHMARKS = {}


@dataclass(frozen=True)
class Figure:
    """One measured figure and its target. `detail` gives the times behind a ratio.

    A run prints every figure in full. The manual gives the cases of one `what` a single row, without their details.
    """

    what: str
    value: float
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""
    digits: int = 2
    case: str = ""
    on_page: bool = True

    @property
    def met(self):
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )


def benchmark(function):
    """Register a generator of Figures. It verifies each result before it yields the figure."""
    BENCHMARKS[f"{function.__module__.rpartition('.')[2]}.{function.__name__}"] = function
    return function


def timed(function, repeat=3):
    """Return the best wall time in seconds, and the last result."""
    best = float("inf")
    for _ in range(repeat):
        start = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - start)
    return best, result


@dataclass(frozen=True)
class Process:
    seconds: float
    gigabytes: float
    out: str


_REPORT_PEAK = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "code = subprocess.call(sys.argv[1:]); took = time.perf_counter() - start;"
    "print(took, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr); sys.exit(code)"
)


def in_process(*arguments, env=None, cwd=None):
    """Run `python ARGUMENTS` and return its wall time, peak memory and output."""
    # A child inherits its parent's peak memory, so a small process stands between.
    command = [sys.executable, "-c", _REPORT_PEAK, sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | (env or {}), cwd=cwd, check=False
    )
    if done.returncode:
        raise RuntimeError(f"{arguments} failed: {done.stderr}")
    seconds, peak = map(float, done.stderr.split()[-2:])
    return Process(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, done.stdout)


def network_file(name):
    folder = os.environ.get("GRAPHINF_NETWORKS")
    if not folder:
        sys.exit("Set GRAPHINF_NETWORKS to the folder that holds the papers' networks.")
    return Path(folder) / name
