"""The whole report of a large network: its time, from a cold command, and its size."""

import re
import tempfile
from pathlib import Path

from benchmarks.harness import Figure, benchmark, in_process, network_file

_FIGURES = ["network", "scatter", "sweep", "correlation", "seeds", "curve", "blocking", "sensors", "degrees"]


@benchmark
def higgs():
    source = network_file("higgs-retweet_network.edgelist.gz")
    with tempfile.TemporaryDirectory() as folder:
        path, warm_up = Path(folder) / "report.html", Path(folder) / "ring.txt"
        # Kernels compile once after an install, which is not the report's work.
        warm_up.write_text("".join(f"{node} {(node + 1) % 30} 2\n" for node in range(30)))
        in_process("-m", "graphinf", "report", warm_up, "--flow", "against", "-o", path)
        run = in_process("-m", "graphinf", "report", source, "--flow", "against", "-o", path)
        page = path.read_bytes()
    text = page.decode()
    assert "256,491 nodes, 328,132 edges" in text
    assert re.findall(r'<figure id="(\w+)"', text) == _FIGURES
    assert "What was left out" in text
    yield Figure("The report of Higgs", run.seconds, "s", at_most=60, detail=f"peak {run.gigabytes:.1f} GB")
    yield Figure("The size of that page", len(page) / 1e6, "MB", at_most=5)
