"""The wait for a first answer, with nothing compiled."""

import tempfile
from pathlib import Path

from benchmarks.harness import Figure, benchmark, in_process

NETWORK = (Path(__file__).parents[1] / "examples" / "retweets.csv", "--flow", "against")


def cold(*arguments):
    with tempfile.TemporaryDirectory() as cache:
        return in_process("-m", "graphinf", *arguments, env={"NUMBA_CACHE_DIR": cache})


@benchmark
def with_empty_caches():
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        rank = ("rank", *NETWORK, "-m", "ltr", "--format", "csv")
        report = ("report", *NETWORK, "-o", page)
        for command in (rank, report):
            # These go first, so that the cold run does not pay for reading the libraries from disk, or for
            # Matplotlib's list of fonts.
            warm = min(
                (in_process("-m", "graphinf", *command) for _ in range(2)), key=lambda run: run.seconds
            )
            first = cold(*command)
            assert first.out == warm.out
            detail = f"a later one takes {warm.seconds:.1f} s"
            yield Figure(f"A first `{command[0]}` of 200 nodes", first.seconds, "s", detail=detail)
        assert "200 nodes, 543 edges" in page.read_text("utf-8")
    yield Figure("`graphinf compile`", cold("compile").seconds, "s", detail="a process for each core")
