"""The wait for a first answer, with nothing compiled, against the first release."""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

from benchmarks.harness import Figure, benchmark, in_process

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "e864f28"
NETWORK = (ROOT / "examples" / "retweets.csv", "--flow", "against")


def unpack_first_release(folder):
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for part in ("cypher", "loaders"):
        (folder / part).rename(folder / "graphinf" / part)
    in_process("-m", "compileall", "-q", folder / "graphinf")


def cold(source, *arguments):
    """`python -m` takes the package from the folder that it runs in."""
    with tempfile.TemporaryDirectory() as cache:
        return in_process("-m", "graphinf", *arguments, env={"NUMBA_CACHE_DIR": cache}, cwd=source)


@benchmark
def with_empty_caches():
    with tempfile.TemporaryDirectory() as name:
        old, page = Path(name), Path(name) / "report.html"
        unpack_first_release(old)
        rank = ("rank", *NETWORK, "-m", "ltr", "--format", "csv")
        report = ("report", *NETWORK, "-o", page)
        for command in (rank, report):
            # Neither side should pay for reading the libraries from disk, or for Matplotlib's list of fonts.
            warm = min(in_process("-m", "graphinf", *command).seconds for _ in range(2))
            before, now = cold(old, *command), cold(ROOT, *command)
            assert before.out == now.out
            yield Figure(
                f"A first `{command[0]}` of 200 nodes: speed against the first release",
                before.seconds / now.seconds,
                at_least=2,
                detail=f"{now.seconds:.1f} s against {before.seconds:.1f} s; a later one takes {warm:.1f} s",
            )
        assert "200 nodes, 543 edges" in page.read_text("utf-8")
    yield Figure("`graphinf compile`", cold(ROOT, "compile").seconds, "s", detail="a process for each core")
