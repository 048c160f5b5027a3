import gc
import logging
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from graphinf.cli import main
from graphinf.runtime import compile_ahead

pytest_plugins = [
    "tests.support.application",
    "tests.support.servers",
    "tests.support.scheduling",
    "tests.support.timing",
]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    # The tests' graphs are small, and it is the compiled kernels that they must try. Whether some variant of one is
    # compiled yet must not change a command's notes.
    os.environ["GRAPHINF_INTERPRET"] = "0"
    compile_ahead._on_next_compile.clear()
    # A full search for cycles walks all the libraries' objects, which takes half a second.
    gc.set_threshold(20_000)


def pytest_collection_finish():
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("GRAPHINF_TEST_SLOW"):
        pytest.skip("It is slow, so it runs only with GRAPHINF_TEST_SLOW=1, as in CI")


@pytest.fixture(scope="session")
def network_file():
    """Return the path of one of the papers' networks, which the project does not ship."""

    def find(name):
        folder = os.environ.get("GRAPHINF_NETWORKS")
        if not folder or not (Path(folder) / name).exists():
            pytest.skip(f"GRAPHINF_NETWORKS does not name a folder that holds {name}")
        return Path(folder) / name

    return find


@pytest.fixture
def notes(caplog):
    """Return a function that gives all notes so far as one text."""
    caplog.set_level(logging.INFO, "graphinf")
    return lambda: "\n".join(each.getMessage() for each in caplog.records if each.name == "graphinf")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, caplog, notes, monkeypatch):
    """Run a command in this process. `err` holds its notes, then its error."""
    monkeypatch.setenv("GRAPHINF_DEBUG", "1")

    def run(*arguments):
        capsys.readouterr()
        caplog.clear()
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        return Outcome(stopped.value.code or 0, out, "\n".join(filter(None, [notes(), err])))

    return run
